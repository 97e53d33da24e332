//! What several commands share.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use tollflow_formats::{OutputFolder, add_observed, file_name, replay_records};
use tollflow_model::{Place, Problems};
use tollflow_regulate::check_parameters;
use tollflow_study::{Axis, Progress, StudyError};

use crate::{Error, Scenario, Strategy};

/// A scenario, and changes to it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ScenarioChoice {
    /// A `.ron` file, a GMNS folder, or a built-in scenario.
    pub source: PathBuf,
    /// A table of toll records, to be the demand.
    pub replay: Option<PathBuf>,
    /// A table of counts, speeds or travel times, to set the results against.
    pub observed: Option<PathBuf>,
    /// A table of learned plans, from which drivers start.
    pub plans: Option<PathBuf>,
    /// Settings that have a flag of their own, such as `("scale", "1.1")`. A fault is laid at that
    /// flag.
    pub flags: Vec<(String, String)>,
    /// Any settings or parameters, each as `KEY=VALUE`.
    pub set: Vec<String>,
}

impl ScenarioChoice {
    /// Loads the scenario, changes it, and warns of what was assumed.
    pub(super) fn load(&self, progress: &dyn Progress) -> Result<Scenario, Error> {
        let mut scenario = Scenario::load(&self.source)?;
        if let Some(path) = &self.replay {
            replay_records(&mut scenario.model, path)?;
        }
        if let Some(path) = &self.observed {
            add_observed(&mut scenario.model, path)?;
        }
        self.change_settings(&mut scenario.model)?;
        if let Some(path) = &self.plans {
            if !scenario.model.settings.drivers_learn() {
                return Err(Error::input(
                    "--plans: only drivers who learn have plans; add --routing equilibrium or \
                     --departures chosen",
                ));
            }
            scenario.start_from(path)?;
        }
        warn(progress, &scenario.model.assumptions);
        Ok(scenario)
    }

    fn change_settings(&self, scenario: &mut tollflow_model::Scenario) -> Result<(), Problems> {
        let mut problems = Problems::default();
        for (flag, value) in &self.flags {
            problems.keep(scenario.set(flag, value, &Place::new(format!("--{flag}"))));
        }

        let place = Place::new("--set");
        for assignment in &self.set {
            let lacks_value =
                || place.problem(format!("`{assignment}` has no value; write KEY=VALUE"));
            let split = assignment.rsplit_once('=').ok_or_else(lacks_value);
            problems.keep(split.and_then(|(key, value)| scenario.set(key, value, &place)));
        }
        problems.keep(check_parameters(scenario));
        problems.keep(scenario.check_settings());
        problems.or(())
    }
}

/// Where results go, and the machine's part in making them.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Output {
    /// The folder; by default one in `results/`.
    pub folder: Option<PathBuf>,
    /// Whether to write no figures.
    pub no_plots: bool,
    /// The threads to use, which never change a result; by default all cores.
    pub threads: Option<u16>,
}

impl Output {
    /// The chosen folder, or else the one in `results/` that is named after `name`.
    pub(super) fn path(&self, name: &[&str]) -> PathBuf {
        let parts: Vec<String> = name.iter().map(|part| file_name(part)).collect();
        self.folder
            .clone()
            .unwrap_or_else(|| PathBuf::from("results").join(parts.join("-")))
    }

    pub(super) fn open(&self, name: &[&str], inputs: &[PathBuf]) -> Result<OutputFolder, Error> {
        Ok(OutputFolder::open(&self.path(name), inputs)?)
    }
}

/// Does `work` on so many threads, or else on all cores.
pub fn on_threads<T: Send>(
    threads: Option<u16>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, usize::from))
        .build();
    pool.map_err(|error| {
        Error::other(format!(
            "threads cannot be started: {error}; ask for fewer with --threads"
        ))
    })?
    .install(work)
}

/// The regulator that a flag names, or else the scenario, or else `none`.
pub fn one_strategy(flag: Option<&str>, scenario: &Scenario) -> Result<Strategy, Error> {
    Strategy::named(
        flag.or(scenario.model.regulator.as_ref().map(|(name, _)| &**name))
            .unwrap_or("none"),
    )
}

/// A scenario file's path, with `.ron` added if it is missing.
pub fn ron_path(given: &Path) -> PathBuf {
    let mut path = given.to_owned();
    if path
        .extension()
        .is_none_or(|extension| !extension.eq_ignore_ascii_case("ron"))
    {
        path.as_mut_os_string().push(".ron");
    }
    path
}

/// The strategies with these names. Without any: none, two-layer, predictive and the scenario's
/// own.
pub fn chosen_strategies(names: &[String], scenario: &Scenario) -> Result<Vec<Strategy>, Error> {
    const USUAL: &[&str] = &["none", "two-layer", "predictive"];
    if !names.is_empty() {
        return names.iter().map(|name| Strategy::named(name)).collect();
    }

    let own = scenario
        .model
        .regulator
        .as_ref()
        .map(|(name, _)| Strategy::named(name))
        .transpose()?;
    let usual = USUAL.iter().map(|name| Strategy::named(name));
    usual
        .chain(own.filter(|own| !USUAL.contains(&own.name())).map(Ok))
        .collect()
}

/// How many days a comparison simulates unless it is told. Days that differ take more.
pub fn usual_seeds(scenario: &Scenario) -> usize {
    if scenario.model.settings.uncertainty.is_on {
        10
    } else {
        5
    }
}

/// An option's value as `read` understands it. A fault is laid at its flag.
pub fn parsed<T>(
    flag: &str,
    text: &Option<String>,
    read: impl FnOnce(&str) -> Result<T, String>,
) -> Result<Option<T>, Error> {
    text.as_deref()
        .map(read)
        .transpose()
        .map_err(|fault| Error::input(format!("{flag}: {fault}")))
}

/// Reads each `KEY=HEADER`.
pub fn parse_mappings(mappings: &[String]) -> Result<Vec<(String, String)>, Error> {
    let parse = |mapping: &String| {
        let (key, header) = mapping.split_once('=').ok_or_else(|| {
            Error::input(format!(
                "--column: `{mapping}` names no header; write KEY=HEADER, such as length=Laenge"
            ))
        })?;
        Ok((key.trim().into(), header.trim().into()))
    };
    mappings.iter().map(parse).collect()
}

pub fn warn(progress: &dyn Progress, warnings: impl IntoIterator<Item = impl ToString>) {
    warnings
        .into_iter()
        .for_each(|warning| progress.warn(&warning.to_string()));
}

/// Every command asks this before it changes a file.
pub fn stop_if_told(progress: &dyn Progress) -> Result<(), Error> {
    if progress.should_stop() {
        Err(StudyError::Stopped.into())
    } else {
        Ok(())
    }
}

/// Moves a folder's files into place, unless the work has been called off. Returns the folder.
pub fn commit(folder: OutputFolder, progress: &dyn Progress) -> Result<PathBuf, Error> {
    stop_if_told(progress)?;
    let path = folder.path().to_owned();
    folder.commit()?;
    Ok(path)
}

pub fn parse_axis(text: &str) -> Result<Axis, String> {
    let (key, values) = text
        .rsplit_once('=')
        .ok_or("there are no values; write KEY=A,B,C")?;
    Ok((
        key.trim().into(),
        values.split(',').map(|value| value.trim().into()).collect(),
    ))
}
