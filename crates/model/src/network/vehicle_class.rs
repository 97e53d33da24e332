//! Cars, lorries and others.

use serde::{Deserialize, Serialize};

use crate::Speed;

/// A class of vehicles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VehicleClass {
    /// Its name.
    pub name: String,
    /// Its share of the trips whose class the demand does not give. All classes' shares add up to
    /// one.
    pub share: f64,
    /// The cars whose capacity and room one of it takes.
    pub pce: f64,
    /// The speed that it never exceeds.
    pub top_speed: Option<Speed>,
    /// What an hour of its delay costs, in the scenario's money.
    pub value_of_time_per_h: f64,
    /// The hours of travel that an hour early is worth, in place of the setting.
    pub early_cost: Option<f64>,
    /// The same for an hour late.
    pub late_cost: Option<f64>,
}
