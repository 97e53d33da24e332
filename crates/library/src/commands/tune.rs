//! `tollflow tune`.

use serde::Deserialize;
use serde_json::json;
use tollflow_report::{finding, measures};
use tollflow_study::Progress;

use super::answer::Answer;
use super::columns::table;
use super::options::{Output, ScenarioChoice, commit, on_threads, parse_axis, usual_seeds, warn};
use crate::error::Error;
use crate::studies::tune::tune_with;

/// What [`tune`] is to do.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TuneRequest {
    /// The scenario.
    pub scenario: ScenarioChoice,
    /// The regulator.
    pub regulator: String,
    /// Each parameter with the values to try, as `KEY=A,B,C`; by default the regulator's own list.
    pub vary: Vec<String>,
    /// How many days to tune on, and how many others to judge on; by default 5, or 10 where days
    /// differ.
    pub seeds: Option<usize>,
    /// Where the results go.
    pub output: Output,
}

/// Finds a regulator's best parameters on some days, and writes a report on others.
pub fn tune(request: &TuneRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let axes = request
        .vary
        .iter()
        .map(|text| parse_axis(text).map_err(|fault| Error::input(format!("--vary: {fault}"))));
    let axes = axes.collect::<Result<Vec<_>, Error>>()?;
    let values: Vec<Vec<&str>> = axes
        .iter()
        .map(|(_, values)| values.iter().map(String::as_str).collect())
        .collect();
    let vary: Vec<(&str, &[&str])> = axes
        .iter()
        .zip(&values)
        .map(|((key, _), values)| (&**key, &values[..]))
        .collect();
    let scenario = request.scenario.load(progress)?;
    let seeds = request.seeds.unwrap_or(usual_seeds(&scenario));
    scenario.model.check_runnable()?;
    let mut folder = request.output.open(
        &[scenario.name(), &request.regulator, "tuned"],
        &scenario.model.files,
    )?;

    let tuned = on_threads(request.output.threads, || {
        let tuned = tune_with(&scenario, &request.regulator, &vary, seeds, progress)?;
        warn(
            progress,
            tuned
                .study()
                .write_into(&mut folder, !request.output.no_plots)?,
        );
        Ok(tuned)
    })?;
    let comparison = tuned.study().comparison();
    let parameters: serde_json::Map<_, _> = tuned
        .parameters()
        .iter()
        .map(|(key, value)| (key.clone(), json!(value)))
        .collect();
    folder.write_json("tuned.json", &parameters)?;
    let folder = commit(folder, progress)?;
    warn(progress, finding::unsettled(comparison));

    let flags: String = tuned
        .parameters()
        .iter()
        .map(|(key, value)| format!(" --set {key}={value}"))
        .collect();
    let paragraphs = vec![
        if flags.is_empty() {
            "No value that was tried does better than the present ones.".into()
        } else {
            format!("The best that was found:{flags}")
        },
        format!(
            "{}, on {seeds} day(s) that were not tuned on",
            scenario.name()
        ),
        table(&measures::of_comparison(comparison, false), 1),
        finding::of_comparison(comparison).join("\n"),
        format!("The report is {}", folder.join("report.html").display()),
    ];
    let mut json = json!(comparison);
    json["parameters"] = parameters.into();
    Answer::new(&json, paragraphs)
}
