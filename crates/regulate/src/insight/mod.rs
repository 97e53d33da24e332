//! What several strategies work out for themselves: where the bottlenecks are, and what load is on
//! its way.
//!
//! All of it comes from the usual demand and from an `Observation`, and none from the day to come.

pub mod bottlenecks;
pub mod commitments;
pub mod outlook;
pub mod waits;
