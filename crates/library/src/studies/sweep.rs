//! Sweeps: the same comparison over a grid of settings.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Mutex;

use rayon::prelude::*;
use tollflow_formats::{KeptRuns, OutputFolder, study_files};
use tollflow_model::comparison::SweepTable;
use tollflow_model::results::{Summary, Trial};
use tollflow_model::stored::{Setup, Stored};
use tollflow_regulate::check_parameters;
use tollflow_study::{Axis, Grid, Job, Progress, StudyError, Swept};

use crate::output::publish::store_and_publish;
use crate::strategy::{contenders, own_regulators};
use crate::{Error, Scenario, Strategy};

/// Compares the strategies under every combination of the values in `vary`, on all cores.
///
/// ```
/// use tollflow::{Scenario, Strategy};
///
/// let strategies = [Strategy::named("none")?, Strategy::named("alinea")?];
/// let sweep = tollflow::sweep(&Scenario::load("ramp-merge")?, &[("scale", &["0.9", "1.1"])], &strategies, 2)?;
/// assert_eq!(sweep.table().points.len(), 2);
/// # Ok::<(), tollflow::Error>(())
/// ```
pub fn sweep(
    scenario: &Scenario,
    vary: &[(&str, &[&str])],
    strategies: &[Strategy],
    seeds: usize,
) -> Result<Sweep, Error> {
    sweep_with(scenario, vary, strategies, seeds, &())
}

/// [`sweep`], with progress and cancelling.
pub fn sweep_with(
    scenario: &Scenario,
    vary: &[(&str, &[&str])],
    strategies: &[Strategy],
    seeds: usize,
    progress: &dyn Progress,
) -> Result<Sweep, Error> {
    let axes: Vec<Axis> = vary
        .iter()
        .map(|(key, values)| {
            (
                key.to_string(),
                values.iter().map(ToString::to_string).collect(),
            )
        })
        .collect();
    let work = SweepWork::new(scenario, &axes, strategies, seeds, None)?;
    work.run(&work.missing(), progress)?;
    work.assemble()
}

/// A sweep under way.
pub(crate) struct SweepWork {
    scenario: Scenario,
    pub grid: Grid,
    on_disk: Option<KeptRuns>,
    /// Nothing shows when a user's own regulator has changed, so its runs are never kept on disk.
    in_memory: Mutex<HashMap<String, Trial>>,
}

impl SweepWork {
    /// With a `folder`, finished runs are kept in it, and those found there are not made again.
    pub fn new(
        scenario: &Scenario,
        axes: &[Axis],
        strategies: &[Strategy],
        seeds: usize,
        folder: Option<&Path>,
    ) -> Result<Self, Error> {
        let grid = Grid::new(
            &scenario.model,
            axes,
            &contenders(strategies),
            seeds,
            check_parameters,
        )?;
        let on_disk = folder.map(KeptRuns::open).transpose()?;
        Ok(Self {
            scenario: scenario.clone(),
            grid,
            on_disk,
            in_memory: Mutex::default(),
        })
    }

    fn get(&self, key: &str) -> Option<Trial> {
        let remembered = self.in_memory.lock().ok()?.get(key).cloned();
        remembered.or_else(|| self.on_disk.as_ref()?.get(key))
    }

    /// The runs still to be made, each with its place among all runs.
    pub fn missing(&self) -> Vec<(usize, String, &Job)> {
        let runs = self.grid.runs().into_par_iter().enumerate();
        runs.filter(|(_, (key, _))| self.get(key).is_none())
            .map(|(place, (key, job))| (place, key, job))
            .collect()
    }

    pub fn keep(&self, key: &str, is_built_in: bool, trial: Trial) -> Result<(), StudyError> {
        let failure = |error: &dyn ToString| StudyError::Store(error.to_string());
        match self.on_disk.as_ref().filter(|_| is_built_in) {
            Some(kept) => kept.put(key, &trial).map_err(|error| failure(&error)),
            None => self
                .in_memory
                .lock()
                .map(|mut trials| _ = trials.insert(key.into(), trial))
                .map_err(|error| failure(&error)),
        }
    }

    pub fn run(
        &self,
        runs: &[(usize, String, &Job)],
        progress: &dyn Progress,
    ) -> Result<(), Error> {
        let make = |(_, key, job): &(usize, String, &Job)| {
            self.keep(key, job.contender.is_built_in, job.run(progress)?)
        };
        let make_all = || runs.par_iter().with_max_len(1).map(make).collect();
        let outcomes: Vec<_> = tollflow_study::stage(progress, "simulating", runs.len(), make_all);
        Ok(outcomes.into_iter().collect::<Result<_, _>>()?)
    }

    pub fn assemble(&self) -> Result<Sweep, Error> {
        let vanished = |key: &str| {
            StudyError::Store(format!(
                "the kept run {key} has vanished; start the sweep again to make it anew"
            ))
        };
        let swept = self
            .grid
            .assemble(&|key| self.get(key).ok_or_else(|| vanished(key)))?;
        Ok(Sweep {
            scenario: self.scenario.clone(),
            swept,
        })
    }
}

/// The results of a sweep.
#[derive(Clone, Debug)]
pub struct Sweep {
    scenario: Scenario,
    swept: Swept,
}

impl Sweep {
    /// A comparison for each combination of values.
    pub fn table(&self) -> &SweepTable {
        &self.swept.table
    }

    /// Every run's summary, with the values that it ran under.
    pub fn summaries(&self) -> impl Iterator<Item = (&[String], &Summary)> {
        let points = self.swept.table.points.iter().zip(&self.swept.summaries);
        points.flat_map(|(point, summaries)| {
            summaries.iter().map(|summary| (&point.values[..], summary))
        })
    }

    /// Writes the tables, figures and report that `tollflow sweep` does. Returns any warnings.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        crate::output::folder::write_folder(folder.as_ref(), &self.scenario.model, |folder| {
            self.write_into(folder, true)
        })
    }

    pub(crate) fn write_into(
        &self,
        folder: &mut OutputFolder,
        with_plots: bool,
    ) -> Result<Vec<String>, Error> {
        study_files::write_sweep(folder, &self.swept.table, &self.swept.summaries)?;
        store_and_publish(folder, &self.stored(), with_plots, |_| Ok(()))
    }

    pub(crate) fn stored(&self) -> Stored {
        let names = self.table().points[0]
            .comparison
            .regulators
            .iter()
            .map(|standing| &standing.name);
        let setup = Setup {
            own_regulators: own_regulators(names),
            ..Setup::of(&self.scenario.model)
        };
        Stored::Sweep(setup.into(), self.swept.table.clone())
    }
}
