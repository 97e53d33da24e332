//! Fits a scenario to detector readings, so that its simulated day has the real day's queues.
//!
//! 1. `readings` judges the detectors and takes one day from them.
//! 2. `corridor` builds a road from the detectors' positions, or `own_network` takes the user's.
//!    Each guesses the demand.
//! 3. `road` finds each link's diagram, and the bottlenecks.
//! 4. `search` moves demand and bottleneck capacities until the day matches: first in `fluid`, then
//!    in the simulator.
//! 5. `scenario` writes them as an ordinary scenario, and `assessment` judges a run of that.
//!
//! Queues come only from demand meeting capacity. No speed changes through the day, and no capacity
//! does but at a bottleneck that the readings show.

mod assessment;
mod choices;
mod corridor;
mod fluid;
mod own_network;
mod readings;
mod road;
mod scenario;
mod search;
mod setup;
mod spread;

use tollflow_model::Scenario;
use tollflow_model::fitting::{Contours, FitSummary, Milepost, Readings};
use tollflow_model::validation::Criterion;

use crate::run::error::StudyError;
use crate::run::progress::Progress;

pub use choices::Choices;

/// The road to fit.
pub enum Road<'a> {
    /// Only detectors, in order of position. A reading's detector is its place among them.
    Corridor(&'a [Milepost]),
    /// The user's own network, whose demand is the prior.
    Network(&'a Scenario),
}

/// A fitted scenario, and how well it fits.
#[derive(Clone, Debug)]
pub struct Fitted {
    /// It holds the readings that were used, as what its runs are set against.
    pub scenario: Scenario,
    /// What was found.
    pub summary: FitSummary,
    /// The two days side by side.
    pub contours: Contours,
}

/// Fits a day. The watcher hears of the whole as one run.
pub fn fit(
    road: Road,
    readings: &Readings,
    choices: &Choices,
    progress: &dyn Progress,
) -> Result<Fitted, StudyError> {
    let setup = match road {
        Road::Corridor(mileposts) => corridor::set_up(mileposts, readings, choices),
        Road::Network(scenario) => own_network::set_up(scenario, readings, choices),
    };
    let setup = setup.map_err(tollflow_model::Problems::from)?;
    let best = search::best_day(&setup, progress)?;
    let results = search::simulate(&best.scenario)?;
    let (summary, contours) = assessment::assess(&setup, &best, &results);
    let mut scenario = best.scenario;
    if let Some(uncertainty) = spread::learn(&setup, &scenario, progress)? {
        scenario.settings.uncertainty = uncertainty;
        // A drawn day is not held against the typical one, so a poor fit must be said here.
        let shortfall = results
            .summary
            .validation
            .and_then(|fit| Criterion::shortfall(&fit.criteria()));
        scenario.description = shortfall
            .into_iter()
            .chain([scenario.description])
            .collect::<Vec<_>>()
            .join(" ");
    }
    Ok(Fitted {
        scenario,
        summary,
        contours,
    })
}
