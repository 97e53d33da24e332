//! Regulators, and what the refused do.

pub mod planning;
pub mod refusal;
pub mod regulator_contract;
pub mod strategies;
pub mod two_layer;
