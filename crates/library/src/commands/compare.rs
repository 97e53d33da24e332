//! `tollflow compare`.

use serde::Deserialize;
use tollflow_report::{finding, measures};
use tollflow_study::Progress;

use super::answer::Answer;
use super::columns::{table, table_if_filled};
use super::options::{
    Output, ScenarioChoice, chosen_strategies, commit, on_threads, usual_seeds, warn,
};
use crate::{Error, compare_with};

/// What [`compare`] is to do.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompareRequest {
    /// The scenario.
    pub scenario: ScenarioChoice,
    /// The regulators; the first is the baseline. By default none, two-layer, predictive and the
    /// scenario's own.
    pub regulators: Vec<String>,
    /// How many days to simulate, counting up from the seed; by default 5, or 10 where days differ.
    pub seeds: Option<usize>,
    /// Where the results go.
    pub output: Output,
}

/// Simulates the same days under several regulators, and writes a report.
pub fn compare(request: &CompareRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let scenario = request.scenario.load(progress)?;
    let strategies = chosen_strategies(&request.regulators, &scenario)?;
    let seeds = request.seeds.unwrap_or(usual_seeds(&scenario));
    scenario.model.check_runnable()?;
    let mut folder = request
        .output
        .open(&[scenario.name()], &scenario.model.files)?;

    let study = on_threads(request.output.threads, || {
        let study = compare_with(&scenario, &strategies, seeds, progress)?;
        warn(
            progress,
            study.write_into(&mut folder, !request.output.no_plots)?,
        );
        Ok(study)
    })?;
    let folder = commit(folder, progress)?;

    for summary in study
        .summaries()
        .filter(|summary| summary.gridlock.is_some())
    {
        let in_run = |trouble| format!("{}, seed {}: {trouble}", summary.regulator, summary.seed);
        warn(progress, finding::trouble(summary).map(in_run));
    }

    let comparison = study.comparison();
    warn(progress, finding::unsettled(comparison));
    let baseline = &study.day.runs[0].summary;
    let caveat = finding::poor_fit(baseline);
    let days = if seeds == 1 {
        "one seed".into()
    } else if comparison.uncertain {
        format!("means over {seeds} days that differ")
    } else {
        format!("means over {seeds} seeds")
    };
    let paragraphs = vec![
        caveat.clone().unwrap_or_default(),
        format!("{}, {days}", scenario.name()),
        table(&measures::of_comparison(comparison, false), 1),
        table_if_filled(&measures::by_class(baseline, Some(comparison))),
        finding::of_comparison(comparison).join("\n"),
        format!("The report is {}", folder.join("report.html").display()),
    ];
    let mut answer = Answer::new(comparison, paragraphs)?;
    answer.caveat = caveat;
    Ok(answer)
}
