//! `tollflow compare`.

use tollflow_report::{finding, measures};

use super::DONE;
use super::options::{ContenderArgs, OutputArgs, ScenarioArgs};
use super::progress::Progress;
use super::terminal::{Terminal, table, table_if_filled, warn};
use crate::{Error, Study};

/// Simulate the same days under several regulators, and write a report
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow compare jilin --regulators none,segment --seeds 10")]
pub struct Args {
    #[command(flatten)]
    contenders: ContenderArgs,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<u8, Error> {
    let scenario = args.scenario.load()?;
    let (strategies, seeds) = (args.contenders.strategies(&scenario)?, args.contenders.seeds as usize);
    scenario.0.check_runnable()?;
    let mut folder = args.output.open(&[scenario.name()], &scenario.0.files)?;
    let study = args.output.on_threads(|| {
        let study = Study::new(&scenario, &strategies, seeds, &Progress::of_runs(seeds * strategies.len()))?;
        warn(study.write_into(&mut folder, !args.output.no_plots)?);
        Ok(study)
    })?;
    let written = format!("The report is {}", folder.path().join("report.html").display());
    folder.commit()?;

    let locked = study.summaries().filter(|summary| summary.gridlock.is_some());
    warn(locked.filter_map(|summary| {
        Some(format!("{}, seed {}: {}", summary.regulator, summary.seed, finding::trouble(summary)?))
    }));
    let comparison = study.comparison();
    let poor_fit = finding::poor_fit(&study.day.runs[0].summary);
    warn(poor_fit.as_ref().filter(|_| terminal.is_json));
    terminal.result(comparison, || {
        let heading = format!(
            "{}, {}",
            scenario.name(),
            if seeds == 1 { "one seed".into() } else { format!("means over {seeds} seeds") }
        );
        vec![
            poor_fit.unwrap_or_default(),
            heading,
            table(&measures::of_comparison(comparison, false), 1),
            table_if_filled(&measures::by_class(&study.day.runs[0].summary, Some(comparison))),
            finding::of_comparison(comparison).join("\n"),
            written,
        ]
    })?;
    Ok(DONE)
}
