//! `guided`: `predictive`, booking a route with each slot.

use tollflow_model::Duration;

use super::predictive;
use crate::parameters::ParameterSpec;
use crate::planner::{self, Knowledge, Lever, Planner};
use crate::strategy::Strategy;

const SPECS: &[ParameterSpec] = &[ParameterSpec::new(
    "max_detour_min",
    "120",
    "the most by which a route that it gives is longer than the quickest",
)];

pub const STRATEGY: Strategy = Strategy {
    name: "guided",
    summary: "Books a slot and a route together, on the prices of predictive.",
    gate: "booking",
    knows: "all that predictive does, and the share of drivers who comply",
    specs: &[planner::SPECS, predictive::SPECS, SPECS],
    make: |parameters| {
        let longest = Duration::MINUTE.scaled(parameters.number("max_detour_min", 0.0..=1e4));
        let policy = predictive::policy(parameters, Lever::Guidance(longest));
        Box::new(Planner::new(parameters, Knowledge::Forecast, policy))
    },
};
