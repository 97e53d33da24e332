//! The same days under several strategies.

use std::path::Path;
use std::sync::Arc;

use tollflow_formats::{OutputFolder, study_files};
use tollflow_model::comparison::Comparison;
use tollflow_model::results::Summary;
use tollflow_model::stored::Day;
use tollflow_study::{Fetch, Job, Progress};

use crate::output::folder::{write_folder, write_series};
use crate::output::loaded::LoadedScenario;
use crate::strategy::contenders;
use crate::{Error, Scenario, Strategy};

/// Simulates the same `seeds` days under each strategy, on all cores. The first strategy is the
/// baseline.
pub fn compare(scenario: &Scenario, strategies: &[Strategy], seeds: usize) -> Result<Study, Error> {
    compare_with(scenario, strategies, seeds, &())
}

/// [`compare`], with progress and cancelling.
pub fn compare_with(
    scenario: &Scenario,
    strategies: &[Strategy],
    seeds: usize,
    progress: &dyn Progress,
) -> Result<Study, Error> {
    let jobs = tollflow_study::jobs(&scenario.model, &contenders(strategies), seeds)?;
    let runs = jobs.len() * strategies.len();
    tollflow_study::stage(progress, "simulating", runs, || {
        Study::of_jobs(scenario, &jobs, &|job| job.run(progress))
    })
}

/// The results of a comparison.
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) loaded: LoadedScenario,
    pub(crate) day: Arc<Day>,
    comparison: Comparison,
    summaries: Vec<Summary>,
}

impl Study {
    pub(crate) fn of_jobs(
        scenario: &Scenario,
        jobs: &[Vec<Job>],
        fetch: Fetch,
    ) -> Result<Self, Error> {
        let mut study = tollflow_study::compare(jobs, fetch)?;
        let loaded = LoadedScenario::new(scenario);
        let overloaded = loaded.overloaded_names();
        let day_shown = study.day_shown.iter_mut().map(|run| &mut run.summary);
        day_shown
            .chain(study.summaries.iter_mut().flatten())
            .for_each(|summary| summary.overloaded_links.clone_from(&overloaded));
        let day = Day {
            comparison: Some(study.comparison.clone()),
            curves: study.curves,
            ..loaded.day(study.day_shown)
        };
        Ok(Self {
            loaded,
            day: day.into(),
            comparison: study.comparison,
            summaries: study.summaries.concat(),
        })
    }

    /// The means over seeds, and each regulator's paired difference from the baseline.
    pub fn comparison(&self) -> &Comparison {
        &self.comparison
    }

    /// Every run's summary, seed by seed.
    pub fn summaries(&self) -> impl Iterator<Item = &Summary> {
        self.summaries.iter()
    }

    /// Writes the tables, figures and report that `tollflow compare` does. Returns any warnings.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        write_folder(folder.as_ref(), &self.loaded.scenario, |folder| {
            self.write_into(folder, true)
        })
    }

    pub(crate) fn write_into(
        &self,
        folder: &mut OutputFolder,
        with_plots: bool,
    ) -> Result<Vec<String>, Error> {
        study_files::write_comparison(folder, self.comparison(), self.summaries())?;
        write_series(folder, &self.day)?;
        self.loaded.write(folder, &self.day, with_plots)
    }
}
