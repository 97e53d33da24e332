//! A scenario with the pressure of its demand, and the tables that need both.

use std::sync::Arc;

use tollflow_formats::{OutputFolder, result_files};
use tollflow_model::load::{PeakLoad, overloaded_links, peak_loads};
use tollflow_model::results::RunResults;
use tollflow_model::stored::{Day, Stored};
use tollflow_model::{ById, SegmentId};

use crate::output::publish::{run_prefixes, store_and_publish};
use crate::strategy::own_regulators;
use crate::{Error, Scenario};

/// A scenario with the pressure of its demand, which results are set against.
#[derive(Clone, Debug)]
pub(crate) struct LoadedScenario {
    pub scenario: tollflow_model::Scenario,
    pub loads: ById<SegmentId, PeakLoad>,
}

impl LoadedScenario {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            scenario: scenario.model.clone(),
            loads: peak_loads(&scenario.model),
        }
    }

    pub fn day(&self, runs: Vec<RunResults>) -> Day {
        let mut day = Day::new(&self.scenario, runs);
        day.setup.own_regulators =
            own_regulators(day.runs.iter().map(|run| &run.summary.regulator));
        day
    }

    pub fn overloaded_names(&self) -> Vec<String> {
        let network = self.scenario.network();
        overloaded_links(network, &self.loads)
            .into_iter()
            .map(|link| network.links()[link].name.clone())
            .collect()
    }

    /// Writes a day's tables, but for its series, and all that is drawn from it. Returns any
    /// warnings.
    pub fn write(
        &self,
        folder: &mut OutputFolder,
        day: &Arc<Day>,
        with_plots: bool,
    ) -> Result<Vec<String>, Error> {
        store_and_publish(folder, &Stored::Day(day.clone()), with_plots, |folder| {
            for (run, prefix) in day.runs.iter().zip(run_prefixes(day)) {
                result_files::write_run(folder, &prefix, &self.scenario, &self.loads, run)?;
            }
            Ok(())
        })
    }
}
