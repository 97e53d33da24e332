//! Regulation strategies, one to a file, and the two-layer model of Wang and Wang (2025).
//!
//! A strategy sees traffic only through an [`tollflow_engine::Observation`]; this crate knows nothing of the hecs world.

mod alinea;
pub mod allocate;
mod apportion;
mod booking;
mod bottlenecks;
mod catalog;
mod commitments;
mod fixed;
mod gating;
mod hero;
pub mod layers;
mod optimal;
mod outlook;
mod parameters;
mod planner;
mod predictive;
mod programme;
mod quota;
mod requests;
mod segment;
mod snapshot;
mod two_layer;

pub use catalog::{STRATEGIES, Strategy, check_parameters, strategy};
pub use parameters::Spec;
pub use snapshot::regulate;
