//! Regulation strategies, one to a file in `strategies`.
//!
//! A strategy sees traffic only through an [`tollflow_engine::Observation`]; this crate knows
//! nothing of the hecs worlds.

mod catalog;
mod insight;
mod parameters;
mod planner;
mod rehearsal;
mod requests;
mod strategies;
mod strategy;

pub use catalog::{check_parameters, strategy};
pub use parameters::ParameterSpec;
pub use strategies::STRATEGIES;
pub use strategy::Strategy;
