//! The ways to start: a built-in scenario, a file in the folder, or dropped files to import or to
//! fit.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};
use tollflow_formats::file_name;
use tollflow_model::text::grouped;
use tollflow_report::fit::tables;

use super::folders::{Folders, UPLOADED, plain};
use crate::commands::{self, ImportRequest};
use crate::{Error, FitOptions, Progress, fit_with};

const MOST_FILES_LISTED: usize = 200;

/// What `list` gives, with the scenarios in the folder and the one to open first.
pub fn choices(folders: &Folders, first: Option<&str>) -> Result<Value, Error> {
    let mut answer: Value = serde_json::from_str(commands::list()?.json()).map_err(Error::other)?;
    let is_scenario = |path: &PathBuf| {
        path.extension()
            .is_some_and(|kind| kind.eq_ignore_ascii_case("ron"))
            || path.join("link.csv").is_file()
    };
    let paths = folders
        .own
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut files: Vec<String> = paths
        .filter(is_scenario)
        .filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()))
        .collect();
    files.sort();
    files.truncate(MOST_FILES_LISTED);
    answer["files"] = files.into();
    answer["first"] = first.into();
    Ok(answer)
}

/// Where the scenario that is made from a batch goes, and its name as a source.
fn made_from(folders: &Folders, batch: &str, name: &str) -> Result<(PathBuf, String), Error> {
    let inner = format!("made/{}/{}.ron", plain(batch)?, file_name(name));
    let path = folders.passing.join(&inner);
    path.parent()
        .map(std::fs::create_dir_all)
        .transpose()
        .map_err(Error::other)?;
    Ok((path, format!("{UPLOADED}{inner}")))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Import {
    batch: String,
    /// The one file to read, or else the whole batch.
    file: Option<String>,
    /// Any table that they name is one of the batch.
    options: ImportRequest,
}

pub fn import(folders: &Folders, request: Import, progress: &dyn Progress) -> Result<Value, Error> {
    let batch = folders.batch(&request.batch)?;
    let file = request.file.as_deref().map(plain).transpose()?;
    let name = file
        .and_then(|file| Path::new(file).file_stem()?.to_str())
        .unwrap_or("imported");
    let (out, source) = made_from(folders, &request.batch, name)?;
    let inside =
        |table: Option<PathBuf>| table.and_then(|table| Some(batch.join(table.file_name()?)));
    let given = request.options;
    let options = ImportRequest {
        path: file.map_or_else(|| batch.clone(), |file| batch.join(file)),
        out,
        nodes: inside(given.nodes),
        roads: inside(given.roads),
        demand: inside(given.demand),
        counts: inside(given.counts),
        records: inside(given.records),
        ..given
    };
    let answer = commands::import(&options, progress)?;
    let facts: Value = serde_json::from_str(answer.json()).map_err(Error::other)?;
    let finding = format!(
        "It has {} links, {} stations and {} trips.",
        facts["links"],
        facts["stations"],
        grouped(facts["trips"].as_f64().unwrap_or(0.0), 0)
    );
    Ok(json!({ "source": source, "finding": [finding], "assumptions": facts["assumptions"] }))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fit {
    batch: String,
    readings: String,
    stations: Option<String>,
    /// The source of a scenario whose network is to be fitted, in place of a corridor.
    network: Option<String>,
    options: Vec<(String, String)>,
}

pub fn fit(folders: &Folders, request: &Fit, progress: &dyn Progress) -> Result<Value, Error> {
    let batch = folders.batch(&request.batch)?;
    let readings = batch.join(plain(&request.readings)?);
    let stations = request
        .stations
        .as_deref()
        .map(plain)
        .transpose()?
        .map(|name| batch.join(name));
    let network = request
        .network
        .as_deref()
        .map(|source| folders.load(source))
        .transpose()?;
    let mut options = FitOptions::on_either(&readings, stations.as_deref(), network.as_ref())
        .ok_or_else(|| {
            Error::input(
                "there is no road; drop in a table of the detectors' positions with the readings",
            )
        })?;
    for (key, value) in &request.options {
        options.set(key, value)?;
    }
    let mut fitted = fit_with(&options, progress)?;
    let (out, source) = made_from(folders, &request.batch, "fitted")?;
    fitted.save(out)?;
    fitted.write(folders.passing.join("out").join("fit"))?;
    let assumptions = fitted
        .warnings()
        .iter()
        .chain(&fitted.summary().assumptions)
        .map(|warning| folders.shortened(warning));
    let summary = fitted.summary();
    let found = [tables::bottlenecks(summary), tables::detectors(summary)];
    Ok(json!({
        "source": source,
        "finding": fitted.finding(),
        "tables": Vec::from_iter(found.iter().filter(|rows| rows.len() > 1)),
        "assumptions": Vec::from_iter(assumptions),
        "page": "fit/report.html",
    }))
}
