//! Regulators, and what the refused do.

pub mod guidance;
mod planning;
pub mod refusal;
pub mod regulator_contract;
pub mod strategies;
pub mod two_layer;
mod uncertain_days;
