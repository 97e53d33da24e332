//! A network with its demand and settings, and what can be worked out from those without
//! simulating.
//!
//! Copies of a scenario share the network and the demand, so a study makes one for each run.

pub mod forecast;
pub mod load;
pub mod parameter;
pub mod settings;
pub mod whole;
