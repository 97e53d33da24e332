//! What the page asks about a variant: a day of it, its command, its file and its report.

use std::fs;

use serde::Deserialize;
use serde_json::{Value, json};
use tollflow_formats::{Draft, file_name, save_scenario};
use tollflow_model::comparison::Comparison;
use tollflow_model::{Network, Place, Plaza};
use tollflow_report::{Appearance, DAY_FIGURES, View, finding, scene, shell_word};

use super::folders::{Folders, UPLOADED};
use super::variant::Variant;
use crate::commands::usual_seeds;
use crate::{Error, Progress, Strategy, compare_with, run_with};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DayRequest {
    variant: Variant,
    regulator: String,
    /// Counted from the scenario's seed, as `compare` does. The first comes with its map.
    day: u64,
}

pub fn day(
    folders: &Folders,
    request: &DayRequest,
    progress: &dyn Progress,
) -> Result<Value, Error> {
    let mut scenario = request.variant.scenario(folders)?;
    let settings = &mut scenario.model.settings;
    settings.seed = settings.seed.wrapping_add(request.day);
    let run = run_with(&scenario, &Strategy::named(&request.regulator)?, progress)?;
    let summary = run.summary();
    let appearance = Appearance::default();
    let view = View::new(&run.day, &appearance)?;
    let warnings = [
        finding::poor_fit(summary),
        finding::trouble(summary),
        finding::doubts_on_response(summary),
    ];
    let mut answer = json!({
        "measure": Comparison::measure_for(scenario.model.settings.drivers_learn()),
        "numbers": summary.numbers(),
        "cities": view.minutes_lost_by_city(0),
        "warnings": Vec::from_iter(warnings.into_iter().flatten()),
    });
    if request.day == 0 {
        let assumptions = scenario
            .model
            .assumptions
            .iter()
            .map(|assumption| assumption.without_folders().to_string());
        answer["scene"] = scene(&view);
        answer["about"] = json!({
            "name": scenario.name(),
            "description": scenario.model.description,
            "assumptions": Vec::from_iter(assumptions),
            "settings": Value::from_iter(run.day.setup.settings.iter().cloned()),
            "days": usual_seeds(&scenario),
            "network": editable(scenario.model.network()),
        });
    }
    Ok(answer)
}

/// What can be changed of each link and station, in the order of the scene.
fn editable(network: &Network) -> Value {
    let links = network.links().iter().map(|link| {
        json!({
            "name": link.name,
            "lanes": link.road.lanes,
            "speedKmh": link.road.free_speed.kmh(),
        })
    });
    let booths = |plaza: &Option<Plaza>| {
        plaza
            .as_ref()
            .map_or([0, 0], |plaza| [plaza.lanes.electronic, plaza.lanes.manual])
    };
    let stations = network.stations().iter().map(|station| {
        json!({
            "name": station.name,
            "entry": booths(&station.entry_plaza),
            "exit": booths(&station.exit_plaza),
        })
    });
    json!({
        "links": Vec::from_iter(links),
        "stations": Vec::from_iter(stations),
        "places": Vec::from_iter(network.nodes().iter().map(|node| &node.name)),
    })
}

/// A comparison of some regulators on a variant.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StudyRequest {
    variant: Variant,
    regulators: Vec<String>,
    days: usize,
}

/// The command that gives the same numbers, or null if the variant must be saved first.
pub fn command(request: &StudyRequest) -> Value {
    let Variant {
        source,
        edits,
        settings,
    } = &request.variant;
    if !edits.is_empty() || source.starts_with(UPLOADED) {
        return Value::Null;
    }
    let start = [
        "tollflow",
        "compare",
        source,
        "--regulators",
        &request.regulators.join(","),
        "--seeds",
        &request.days.to_string(),
    ]
    .map(shell_word);
    let flags = settings
        .iter()
        .map(|(key, value)| format!("--set {}", shell_word(&format!("{key}={value}"))));
    Vec::from_iter(start.into_iter().chain(flags))
        .join(" ")
        .into()
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SaveRequest {
    variant: Variant,
    name: String,
    /// Whether the planner has agreed to replace an earlier save of that name.
    replace: bool,
}

/// Writes an ordinary scenario into the workbench's folder. The files that it was read from, and
/// any that a person has edited, are never replaced.
pub fn save(folders: &Folders, request: &SaveRequest) -> Result<Value, Error> {
    let scenario = request.variant.scenario(folders)?.model;
    let name = file_name(request.name.trim().trim_end_matches(".ron"));
    let file = format!("{name}.ron");
    let path = folders.own.join(&file);
    if path.symlink_metadata().is_ok() && !request.replace {
        return Ok(json!({ "file": file, "isSaved": false }));
    }
    let mut named = scenario.clone();
    named.name = name;
    save_scenario(&Draft::of(&named), &path, &scenario.files)?;
    Ok(json!({ "file": file, "isSaved": true }))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReportRequest {
    study: StudyRequest,
    /// The file that holds the variant, if it has been saved. The report's command names it.
    saved_as: Option<String>,
}

/// Writes all that `compare` does, for downloading, and names its figures.
pub fn report(
    folders: &Folders,
    request: &ReportRequest,
    progress: &dyn Progress,
) -> Result<Value, Error> {
    let StudyRequest {
        variant,
        regulators,
        days,
    } = &request.study;
    let mut scenario = variant.scenario(folders)?;
    let model = &mut scenario.model;
    model.source = Place::new(&variant.source);
    if command(&request.study).is_null() {
        model.source = Place::new(request.saved_as.as_deref().unwrap_or("SAVED.ron"));
        model.changes.clear();
        model.description += &format!(
            " It was made in the workbench, and the command at the end needs it saved as a \
             file. Changes to the roads: {}.",
            variant.edits.len()
        );
    }
    let strategies = regulators
        .iter()
        .map(|name| Strategy::named(name))
        .collect::<Result<Vec<_>, _>>()?;
    let study = compare_with(&scenario, &strategies, *days, progress)?;

    let folder = folders.passing.join("out").join("report");
    let warnings = tollflow_study::stage(progress, "drawing", 1, || study.write(&folder))?;
    let names = DAY_FIGURES.iter().map(|(name, _)| name);
    let figures = names
        .filter(|name| fs::exists(folder.join(format!("figures/{name}.svg"))).unwrap_or(false));
    Ok(json!({ "figures": Vec::from_iter(figures), "warnings": warnings }))
}
