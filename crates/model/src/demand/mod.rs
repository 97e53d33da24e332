//! Who wants to go where, and when.
//!
//! Demand is from station to station, in order of origin and destination, whatever order the input
//! had. Every pair has a route; trips without one are kept apart.

pub mod cities;
pub mod daily;
pub mod plans;
pub mod span;
pub mod station_choice;
pub mod trips;
