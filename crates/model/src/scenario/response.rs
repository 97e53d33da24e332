//! The settings by which drivers respond to what they met on earlier days.

use serde::{Deserialize, Serialize};

use crate::base::units::Duration;

/// Who sets the time at which a trip leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Timing {
    /// The demand.
    Fixed,
    /// The driver, who weighs travel against being early or late.
    Chosen,
}

/// How drivers respond. [`crate::SETTINGS`] describes each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Response {
    pub departures: Timing,
    pub departure_scale: Duration,
    pub early_cost: f64,
    pub late_cost: f64,
    pub elasticity: f64,
    pub value_of_time_per_h: f64,
    pub max_days: u32,
    pub gap_target: f64,
    /// `None` leaves it to the kind of routing.
    pub turn_away: Option<bool>,
    /// `None` leaves it to the kind of routing.
    pub last_resort: Option<bool>,
}

impl Default for Response {
    fn default() -> Self {
        Self {
            departures: Timing::Fixed,
            departure_scale: Duration::MINUTE * 12,
            // Small (1982), "The scheduling of consumer activities: work trips".
            early_cost: 0.61,
            late_cost: 2.38,
            elasticity: 0.0,
            value_of_time_per_h: 20.0,
            max_days: 100,
            gap_target: 0.003,
            turn_away: None,
            last_resort: None,
        }
    }
}
