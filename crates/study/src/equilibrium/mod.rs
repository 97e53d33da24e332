//! Drivers who respond: day after day they change routes, stations and departure times, or stay at
//! home.
//!
//! Each day is simulated with the drivers' plans. Its log gives `yesterday`, the cost of any trip
//! at any time, on which `drivers` measure the gap and make new plans. `learning` decides when to
//! stop. Every day has the same trips and the same chance, and all that is random in a choice
//! follows from the seed, the trip and the day.

mod conditions;
mod departures;
mod drivers;
mod habits;
pub mod learning;
mod logit;
mod participation;
mod pivot;
mod profile;
mod queues;
mod routes;
mod search;
mod slots;
mod trees;
mod wishes;
mod yesterday;
