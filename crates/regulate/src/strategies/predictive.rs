//! `predictive`: plans admissions over a rolling horizon from what an operator could know.

use tollflow_model::load::peak_loads;
use tollflow_model::{Duration, Routing, Scenario, text};

use crate::parameters::{ParameterSpec, Parameters};
use crate::planner::{self, Knowledge, Lever, Planner, Policy};
use crate::rehearsal::Rehearsed;
use crate::strategy::Strategy;

/// Demand over capacity, in a road's busiest hour, from which queues grow long enough for drivers
/// to go far round.
const HEAVY_LOAD: f64 = 1.35;
/// Roads may take this much more than it is told.
const MOST_UNDERRATED: f64 = 1.1;

pub const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "fill",
        "0.99",
        "the share of a bottleneck's capacity that is planned; the rest absorbs chance",
    )
    .tuned(&["0.95", "0.97", "1.01"]),
    ParameterSpec::new(
        "max_wait_min",
        "",
        "the longest that it holds anyone, whatever that does to the road",
    ),
];
const GATE: &[ParameterSpec] = &[ParameterSpec::new(
    "gate",
    "booking",
    "booking: a quota for each pair; meter: one rate for each station",
)];

pub const STRATEGY: Strategy = Strategy {
    name: "predictive",
    summary: "Prices every segment's coming time slots, and holds the trips for which waiting \
              is cheaper.",
    gate: "booking",
    knows: "vehicles on the road and their routes, station queues, detectors, current \
            capacities and the forecast",
    specs: &[planner::SPECS, SPECS, GATE],
    make: |parameters| {
        let lever = parameters.value("gate", |word| {
            text::choice(
                word,
                &[("booking", Lever::Booking), ("meter", Lever::Meter)],
            )
        });
        let planner = Planner::new(parameters, Knowledge::Forecast, policy(parameters, lever));
        match load_on_free_drivers(parameters.scenario) {
            // A meter also holds trips that meet no bottleneck, which can cost more than a queue.
            load if lever == Lever::Meter || load > HEAVY_LOAD * MOST_UNDERRATED => {
                Box::new(Rehearsed::new(planner, parameters.scenario))
            }
            load if load > HEAVY_LOAD => Box::new(
                Rehearsed::new(planner, parameters.scenario)
                    .standing_down_once(Planner::finds_no_more_room),
            ),
            _ => Box::new(planner),
        }
    },
};

pub fn policy(parameters: &Parameters, lever: Lever) -> Policy {
    let max_wait_min =
        parameters.optional("max_wait_min", |digits| text::number(digits, &(0.0..=1e5)));
    Policy {
        fill: parameters.number("fill", 0.1..=1.5),
        max_wait: max_wait_min.map(|minutes| Duration::MINUTE.scaled(minutes)),
        lever,
    }
}

/// The highest load on any road, if drivers choose routes as they set out. They go round a queue on
/// the road, but not one at their station. So under a heavy load, holding them can keep more on the
/// full road than it saves.
fn load_on_free_drivers(scenario: &Scenario) -> f64 {
    let settings = &scenario.settings;
    if settings.routing != Routing::Dynamic || settings.drivers_learn() {
        return 0.0;
    }
    peak_loads(scenario)
        .iter()
        .map(|load| load.ratio)
        .fold(0.0, f64::max)
}
