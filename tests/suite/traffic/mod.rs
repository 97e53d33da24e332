//! The traffic model against theory.

pub mod capacity_drop;
pub mod classes;
pub mod cutting;
pub mod demand;
pub mod fluid_answers;
pub mod incidents;
pub mod plazas;
pub mod random_networks;
pub mod routing;
