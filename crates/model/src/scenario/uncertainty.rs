//! How much days differ, and how well a regulator knows the roads.

use serde::{Deserialize, Serialize};

/// How days differ. [`crate::SETTINGS`] describes each field, and `docs/uncertainty.md` gives the
/// defaults' sources.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Uncertainty {
    pub is_on: bool,
    pub demand_level: f64,
    pub demand_sd: f64,
    pub station_hour_sd: f64,
    pub capacity_sd: f64,
    pub drop_sd: f64,
    pub onset_sd: f64,
    pub compliance_sd: f64,
    pub incidents_per_million_km: f64,
    pub incident_min: f64,
}

impl Default for Uncertainty {
    fn default() -> Self {
        Self {
            is_on: false,
            demand_level: 1.0,
            demand_sd: 0.025,
            station_hour_sd: 0.04,
            capacity_sd: 0.02,
            drop_sd: 0.4,
            onset_sd: 0.5,
            compliance_sd: 0.05,
            incidents_per_million_km: 0.05,
            incident_min: 30.0,
        }
    }
}

impl Uncertainty {
    /// The settings that a scenario's `uncertainty` block may hold.
    pub const KEYS: [&str; 9] = [
        "demand_level",
        "demand_sd",
        "station_hour_sd",
        "capacity_sd",
        "drop_sd",
        "onset_sd",
        "compliance_sd",
        "incidents_per_million_km",
        "incident_min",
    ];
}

/// How well a regulator knows the roads. [`crate::SETTINGS`] describes each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Belief {
    pub capacity: f64,
    pub detector_noise: f64,
    pub detector_gaps: f64,
}

impl Default for Belief {
    fn default() -> Self {
        Self {
            capacity: 1.0,
            detector_noise: 0.0,
            detector_gaps: 0.0,
        }
    }
}
