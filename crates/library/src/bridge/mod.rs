//! What the Python package needs beyond the public library, as plain bytes, numbers and text. None
//! of it is promised.
#![allow(missing_docs)]

mod by_name;
mod outcome;
mod plan;
mod readings;
mod stepper;
mod transport;

use serde_json::json;

pub use by_name::command;
pub use outcome::{Choice, Outcome, Picture, allocation, fit_results};
pub use plan::{Plan, Task};
pub use stepper::{Keep, Orders, Stepper, Way};
pub use transport::{name_original, pack_fit, pack_scenario, unpack_fit, unpack_scenario};

use crate::{Error, Scenario, Strategy};

/// A built-in strategy, or else a name for the decisions that come from outside.
pub fn strategy(name: &str, is_built_in: bool) -> Result<Strategy, Error> {
    if is_built_in {
        Strategy::named(name)
    } else {
        Ok(Strategy::custom(name, || tollflow_engine::Unregulated))
    }
}

/// The regulator that a scenario names.
pub fn own_regulator(scenario: &Scenario) -> Option<&str> {
    scenario.model.regulator.as_ref().map(|(name, _)| &**name)
}

pub fn parse_clock(text: &str) -> Result<f64, Error> {
    tollflow_model::clock::parse(text)
        .map(|time| time.hours())
        .map_err(Error::input)
}

/// What does not change in a run, as JSON, in the order of the arrays.
pub fn describe(scenario: &Scenario) -> String {
    let network = scenario.model.network();
    let pairs = scenario.model.demand().pairs();
    let stations = network.stations().iter().map(|station| {
        let leaving = network
            .leaving(station.node)
            .map(|(id, _)| network.segments()[id].capacity.veh_per_h());
        json!([
            station.name,
            network.cities()[station.city].name,
            leaving.fold(0.0, |sum, capacity| sum + capacity)
        ])
    });
    let segments = network.segments().iter().map(|segment| {
        let link = &network.links()[segment.pieces[0].link];
        let ends = [segment.from, segment.to].map(|node| &network.nodes()[node].name);
        let length = segment.length.km();
        let free_time = segment.free_time.seconds();
        json!([
            link.name,
            link.road_name,
            ends[0],
            ends[1],
            length,
            free_time,
            segment.capacity.veh_per_h(),
            segment.critical_count()
        ])
    });
    json!({
        "stations": Vec::from_iter(stations),
        "segments": Vec::from_iter(segments),
        "pairs": Vec::from_iter(pairs.iter().map(|pair| [pair.origin.index(), pair.destination.index()])),
        "period_s": scenario.model.settings.control_period.seconds(),
    })
    .to_string()
}

pub fn station_named(scenario: &Scenario, name: &str) -> Result<usize, Error> {
    scenario
        .model
        .network()
        .station_named(name)
        .map(|station| station.index())
        .map_err(Error::input)
}

pub fn segments_named(scenario: &Scenario, name: &str) -> Result<Vec<usize>, Error> {
    let segments = scenario
        .model
        .network()
        .segments_named(name)
        .map_err(Error::input)?;
    Ok(segments
        .into_iter()
        .map(|segment| segment.index())
        .collect())
}

pub fn usual_seeds(scenario: &Scenario) -> usize {
    crate::commands::usual_seeds(scenario)
}
