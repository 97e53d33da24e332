//! `tollflow new`.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;
use tollflow_formats::write_new_file;
use tollflow_model::suggestion;
use tollflow_scenarios::{PROBLEMS, SCENARIOS, SNAPSHOTS};
use tollflow_study::Progress;

use super::answer::Answer;
use super::options::{ron_path, stop_if_told};
use crate::Error;

/// What [`new`] is to write.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NewRequest {
    /// The scenario's name; it is written to `NAME.ron`.
    pub name: PathBuf,
    /// The built-in scenario, problem or snapshot to start from; by default `two-cities`.
    pub from: Option<String>,
}

/// Writes a commented scenario to edit.
pub fn new(request: &NewRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let from = request.from.as_deref().unwrap_or("two-cities");
    let kinds = [
        ("compare", SCENARIOS),
        ("allocate", PROBLEMS),
        ("regulate", SNAPSHOTS),
    ];
    let builtins = || {
        kinds
            .iter()
            .flat_map(|&(command, list)| list.iter().map(move |builtin| (command, builtin)))
    };
    let Some((command, builtin)) =
        builtins().find(|(_, builtin)| builtin.name.eq_ignore_ascii_case(from))
    else {
        let nearest = suggestion(from, builtins().map(|(_, builtin)| builtin.name));
        return Err(Error::input(format!(
            "--from: there is no built-in `{from}`; {nearest}"
        )));
    };

    let path = ron_path(&request.name);
    // Rust's debug form of a string is also RON's.
    let field = |name: &str| format!("name: {name:?},");
    let own_name = field(&path.file_stem().unwrap_or_default().to_string_lossy());
    stop_if_told(progress)?;
    write_new_file(
        &path,
        builtin
            .text
            .replacen(&field(builtin.name), &own_name, 1)
            .as_bytes(),
    )?;

    let shown = path.display().to_string();
    let next = format!("Wrote {shown}. Edit it, then run: tollflow {command} {shown}");
    Answer::new(&json!({ "file": shown }), vec![next])
}
