//! `tollflow estimate`.

use std::path::PathBuf;

use serde::Deserialize;
use tollflow_formats::{Draft, read_reading_file, save_scenario};
use tollflow_study::{Progress, estimate_demand, queued_counts};

use super::answer::Answer;
use super::check::describe;
use super::options::{ron_path, stop_if_told, warn};
use crate::output::loaded::LoadedScenario;
use crate::{Error, Scenario};

/// What [`estimate`] is to work from.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EstimateRequest {
    /// The network; its demand, if it has any, is the prior.
    pub scenario: PathBuf,
    /// The table of counts; by default the scenario's `observed`.
    pub counts: Option<PathBuf>,
    /// The scenario to write.
    pub out: PathBuf,
}

/// Estimates demand from entry, exit and mainline counts.
pub fn estimate(request: &EstimateRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let mut scenario = Scenario::load(&request.scenario)?.model;
    let mut observed = (*scenario.observed).clone();
    let readings = match &request.counts {
        Some(path) => read_reading_file(path, &mut scenario)?,
        None => observed.readings.clone(),
    };
    warn(progress, &scenario.assumptions);
    warn(progress, queued_counts(&scenario, &readings));

    let basis = if scenario.demand().pairs().is_empty() {
        "with no prior matrix"
    } else {
        "with the earlier demand as the prior"
    };
    scenario.set_demand(estimate_demand(&scenario, &readings)?);
    if observed.readings.is_empty() {
        observed.readings = readings;
    }
    scenario.observed = observed.into();

    let mut draft = Draft::of(&scenario);
    draft.notes.push(format!(
        "the demand is estimated from counts, {basis}; counts alone do not settle who goes where"
    ));
    let path = ron_path(&request.out);
    stop_if_told(progress)?;
    let saved = Scenario {
        model: save_scenario(&draft, &path, &scenario.files)?,
    };

    let (mut description, facts) = describe(&LoadedScenario::new(&saved));
    description["file"] = path.display().to_string().into();
    let next = format!(
        "Wrote {0}. To see how well it fits, run: tollflow run {0}",
        path.display()
    );
    Answer::new(&description, vec![facts, next])
}
