//! `tollflow sweep`.

use serde::Deserialize;
use serde_json::json;
use tollflow_formats::OutputFolder;
use tollflow_report::measures;
use tollflow_study::{Axis, Progress};

use super::answer::Answer;
use super::columns::table;
use super::options::{
    Output, ScenarioChoice, chosen_strategies, commit, on_threads, parsed, usual_seeds, warn,
};
use crate::Error;
use crate::commands::options::parse_axis;
use crate::studies::sweep::SweepWork;

/// What [`sweep`] is to do.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SweepRequest {
    /// The scenario.
    pub scenario: ScenarioChoice,
    /// Each setting or parameter with its values, as `KEY=A,B,C`.
    pub vary: Vec<String>,
    /// `I/N`, to make only that part of the runs.
    pub shard: Option<String>,
    /// The regulators; the first is the baseline. By default none, two-layer, predictive and the
    /// scenario's own.
    pub regulators: Vec<String>,
    /// How many days to simulate, counting up from the seed; by default 5, or 10 where days differ.
    pub seeds: Option<usize>,
    /// Where the results go.
    pub output: Output,
}

/// Compares regulators over a grid of settings. Started again, it goes on where it stopped.
pub fn sweep(request: &SweepRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let axes = request
        .vary
        .iter()
        .map(|text| parse_axis(text).map_err(|fault| Error::input(format!("--vary: {fault}"))));
    let axes = axes.collect::<Result<Vec<Axis>, Error>>()?;
    let shard = parsed("--shard", &request.shard, parse_shard)?;
    let scenario = request.scenario.load(progress)?;
    let strategies = chosen_strategies(&request.regulators, &scenario)?;
    let seeds = request.seeds.unwrap_or(usual_seeds(&scenario));
    let path = request.output.path(&[scenario.name(), "sweep"]);
    let work = SweepWork::new(&scenario, &axes, &strategies, seeds, Some(&path))?;

    let (part, parts) = shard.unwrap_or((1, 1));
    let is_mine = |place: usize| place % parts == part - 1;
    let simulated = on_threads(request.output.threads, || {
        let mut missing = work.missing();
        missing.retain(|run| is_mine(run.0));
        work.run(&missing, progress).map(|()| missing.len())
    })?;
    let reused = (0..work.grid.runs().len())
        .filter(|&place| is_mine(place))
        .count()
        - simulated;
    let tally = format!(
        "{simulated} runs were simulated and {reused} were found in {}",
        path.join("runs").display()
    );
    if shard.is_some() {
        let next = "Once every part is done, run the same command without --shard.".into();
        return Answer::new(
            &json!({ "simulated": simulated, "reused": reused }),
            vec![tally, next],
        );
    }

    let mut folder = OutputFolder::open(&path, &scenario.model.files)?;
    let sweep = on_threads(request.output.threads, || {
        let sweep = work.assemble()?;
        warn(
            progress,
            sweep.write_into(&mut folder, !request.output.no_plots)?,
        );
        Ok(sweep)
    })?;
    commit(folder, progress)?;

    let locked = sweep
        .summaries()
        .filter(|(_, summary)| summary.gridlock.is_some())
        .count();
    if locked > 0 {
        progress.warn(&format!(
            "{locked} runs ended in gridlock; the tables mark them"
        ));
    }

    let unsettled = sweep
        .summaries()
        .filter(|(_, summary)| {
            summary
                .equilibrium
                .as_ref()
                .is_some_and(|learned| !learned.converged)
        })
        .count();
    if unsettled > 0 {
        progress.warn(&format!(
            "drivers had not settled in {unsettled} runs; runs.csv gives \
             their gaps, and --max-days gives them longer"
        ));
    }

    let mut json = json!(sweep.table());
    json["simulated"] = simulated.into();
    json["reused"] = reused.into();
    let paragraphs = vec![
        format!(
            "{}: {} in veh-h, means over {seeds} seed(s)",
            scenario.name(),
            measures::name_for_sweep(sweep.table())
        ),
        table(&measures::of_sweep(sweep.table()), axes.len()),
        tally,
        format!(
            "The table is sweep.csv, and the report {}",
            path.join("report.html").display()
        ),
    ];
    Answer::new(&json, paragraphs)
}

fn parse_shard(text: &str) -> Result<(usize, usize), String> {
    let shard = text
        .split_once('/')
        .and_then(|(part, parts)| Some((part.parse().ok()?, parts.parse().ok()?)));
    shard
        .filter(|&(part, parts)| (1..=parts).contains(&part))
        .ok_or("write I/N with I from 1 to N, such as 3/8".into())
}
