//! The two-layer regulation model of Wang and Wang (2025), as published.
//!
//! This crate knows nothing of the simulator. `tollflow-regulate` applies its two rules through a
//! day.

pub mod allocation;
pub mod apportion;
pub mod network;
pub mod programme;
pub mod segment_rule;
