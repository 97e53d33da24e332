//! The figures of sweeps and of the two-layer model.

pub mod allocation;
pub mod balance;
pub mod layers;
pub mod sweep;
