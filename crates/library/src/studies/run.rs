//! One day under one strategy.

use std::path::Path;
use std::sync::Arc;

use tollflow_formats::{OutputFolder, write_plans};
use tollflow_model::results::{RunResults, Summary};
use tollflow_model::stored::Day;
use tollflow_study::{Progress, SharedStart, Sink, settled_day};

use crate::output::folder::{write_folder, write_series};
use crate::output::loaded::LoadedScenario;
use crate::{Error, Scenario, Strategy};

/// With more pairs than this, another thread works out the demand's loads while a run starts.
const PAIRS_WORTH_A_THREAD: usize = 2000;

/// Simulates a scenario under one strategy.
pub fn run(scenario: &Scenario, strategy: &Strategy) -> Result<Run, Error> {
    run_with(scenario, strategy, &())
}

/// [`run`], with progress and cancelling.
pub fn run_with(
    scenario: &Scenario,
    strategy: &Strategy,
    progress: &dyn Progress,
) -> Result<Run, Error> {
    Run::simulate(scenario, strategy, progress, &mut ())
}

/// The results of one run.
#[derive(Clone, Debug)]
pub struct Run {
    pub(crate) loaded: LoadedScenario,
    pub(crate) day: Arc<Day>,
}

impl Run {
    pub(crate) fn simulate(
        scenario: &Scenario,
        strategy: &Strategy,
        progress: &dyn Progress,
        sink: &mut dyn Sink,
    ) -> Result<Self, Error> {
        let mut loaded = None;
        let simulate = || {
            rayon::in_place_scope(|scope| {
                if scenario.model.demand().pairs().len() > PAIRS_WORTH_A_THREAD {
                    scope.spawn(|_| loaded = Some(LoadedScenario::new(scenario)));
                }
                let start = SharedStart::default();
                settled_day(&scenario.model, &strategy.contender, true, &start, progress)?
                    .complete(progress, sink)
            })
        };
        let results = tollflow_study::stage(progress, "simulating", 1, simulate)?;
        Ok(Self::against(
            loaded.unwrap_or_else(|| LoadedScenario::new(scenario)),
            results,
        ))
    }

    pub(crate) fn of(scenario: &Scenario, results: RunResults) -> Self {
        Self::against(LoadedScenario::new(scenario), results)
    }

    fn against(loaded: LoadedScenario, mut results: RunResults) -> Self {
        results.summary.overloaded_links = loaded.overloaded_names();
        Self {
            day: loaded.day(vec![results]).into(),
            loaded,
        }
    }

    /// The run in brief.
    pub fn summary(&self) -> &Summary {
        &self.day.runs[0].summary
    }

    /// Writes the tables, figures and report that `tollflow run` does. Returns any warnings.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        write_folder(folder.as_ref(), &self.loaded.scenario, |folder| {
            self.write_into(folder, true)
        })
    }

    /// [`Self::write`], and with that `plans.csv`: what its drivers learned, for
    /// [`Scenario::start_from`].
    pub fn save_plans(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let write = |folder: &mut OutputFolder| {
            self.write_plans(folder)?;
            self.write_into(folder, true)
        };
        write_folder(folder.as_ref(), &self.loaded.scenario, write).map(drop)
    }

    pub(crate) fn write_plans(&self, folder: &mut OutputFolder) -> Result<(), Error> {
        let plans = self.day.runs[0].plans.as_ref().ok_or_else(no_plans)?;
        Ok(folder.write_with("plans.csv", |file| {
            write_plans(file, &self.loaded.scenario, plans)
        })?)
    }

    pub(crate) fn write_into(
        &self,
        folder: &mut OutputFolder,
        with_plots: bool,
    ) -> Result<Vec<String>, Error> {
        write_series(folder, &self.day)?;
        self.loaded.write(folder, &self.day, with_plots)
    }
}

pub(crate) fn no_plans() -> Error {
    Error::input(
        "only a lone run whose drivers learn has plans to save; use --routing equilibrium or \
         --departures chosen",
    )
}
