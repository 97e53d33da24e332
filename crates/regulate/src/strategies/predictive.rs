//! `predictive`: plans admissions over a rolling horizon from what an operator could know.

use tollflow_model::{Duration, text};

use crate::parameters::{ParameterSpec, Parameters};
use crate::planner::{self, Knowledge, Planner, Policy};
use crate::strategy::Strategy;

const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "fill",
        "0.99",
        "the share of a bottleneck's capacity that is planned; the rest absorbs chance",
    ),
    ParameterSpec::new(
        "max_wait_min",
        "",
        "the longest that it holds anyone, whatever that does to the road",
    ),
];

pub const STRATEGY: Strategy = Strategy {
    name: "predictive",
    summary: "Prices every segment's coming time slots, and holds the trips for which waiting \
              is cheaper.",
    gate: "booking",
    knows: "vehicles on the road and their routes, station queues, current capacities and the \
            forecast",
    specs: &[planner::SPECS, SPECS],
    make: |parameters| {
        Box::new(Planner::new(
            parameters,
            Knowledge::Forecast,
            policy(parameters),
        ))
    },
};

fn policy(parameters: &Parameters) -> Policy {
    Policy {
        fill: parameters.number("fill", 0.1..=1.5),
        max_wait: parameters
            .optional("max_wait_min", |digits| text::number(digits, &(0.0..=1e5)))
            .map(|minutes| Duration::MINUTE.scaled(minutes)),
    }
}
