//! `tollflow export`.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;
use tollflow_formats::{Draft, OutputFolder, write_gmns};
use tollflow_study::Progress;

use super::answer::Answer;
use super::options::{ScenarioChoice, commit};
use crate::Error;

/// What [`export`] is to write.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ExportRequest {
    /// The scenario.
    pub scenario: ScenarioChoice,
    /// The folder to write.
    pub out: PathBuf,
}

/// Writes a scenario as a GMNS folder.
pub fn export(request: &ExportRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let scenario = request.scenario.load(progress)?.model;
    let mut folder = OutputFolder::open(&request.out, &scenario.files)?;
    write_gmns(&Draft::of(&scenario), &mut folder)?;
    let shown = commit(folder, progress)?.display().to_string();
    Answer::new(
        &json!({ "folder": shown }),
        vec![format!("Wrote the GMNS folder {shown}")],
    )
}
