//! `tollflow run`.

use std::fs::File;

use tollflow_formats::trip_sheets::{TripSheet, TripTable};
use tollflow_formats::{OutputFolder, SeriesSheets};
use tollflow_model::results::TripRecord;
use tollflow_model::series::Interval;
use tollflow_report::{finding, measures};
use tollflow_study::Sink;

use super::check::overload_paragraph;
use super::options::{OutputArgs, ScenarioArgs, one_strategy};
use super::progress::Progress;
use super::terminal::{Terminal, table_if_filled, warn};
use super::{DONE, GRIDLOCK};
use crate::{Error, Run, Scenario, Strategy};

/// Simulate one day under one regulator
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow run jilin --regulator segment --set segment.max_congestion=0.3")]
pub struct Args {
    /// The regulator [default: the scenario's, or none]
    #[arg(long, value_name = "NAME")]
    regulator: Option<String>,
    /// Also write trips.csv, with a row for every trip
    #[arg(long)]
    trips: bool,
    /// Also write toll_records.csv, which --replay reads
    #[arg(long)]
    records: bool,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<u8, Error> {
    let scenario = args.scenario.load()?;
    let strategy = one_strategy(args.regulator.as_deref(), &scenario)?;
    scenario.0.check_runnable()?;
    let mut folder = args.output.open(&[scenario.name(), strategy.name()], &scenario.0.files)?;
    let run = args.output.on_threads(|| {
        let tables = [(args.trips, TripTable::Trips), (args.records, TripTable::TollRecords)]
            .into_iter()
            .filter_map(|(is_wanted, table)| is_wanted.then_some(table));
        let run = simulate(&scenario, &strategy, tables, &mut folder)?;
        warn(run.loaded.write(&mut folder, &run.day, !args.output.no_plots)?);
        Ok(run)
    })?;
    let written = format!("Results are in {}", folder.path().display());
    folder.commit()?;

    let summary = run.summary();
    warn(finding::poor_fit(summary).filter(|_| terminal.is_json));
    warn(finding::trouble(summary));
    terminal.result(summary, || {
        let heading = format!("{}, seed {}", scenario.name(), summary.seed);
        let tables = [measures::of_run(summary, false), measures::by_class(summary, None), measures::of_fit(summary)]
            .map(|rows| table_if_filled(&rows));
        finding::poor_fit(summary)
            .into_iter()
            .chain([heading])
            .chain(tables)
            .chain([overload_paragraph(&run.loaded), written])
            .collect()
    })?;
    Ok(if summary.gridlock.is_some() { GRIDLOCK } else { DONE })
}

/// The tables that are written as the run goes, so that they never have to fit in memory.
struct Streams<'a> {
    scenario: &'a tollflow_model::Scenario,
    series: SeriesSheets,
    trips: Vec<(TripTable, TripSheet<File>)>,
}

impl Sink for Streams<'_> {
    fn wants_trips(&self) -> bool {
        !self.trips.is_empty()
    }

    fn take_trips(&mut self, trips: &mut [TripRecord]) {
        self.trips.iter_mut().for_each(|(_, sheet)| sheet.add(self.scenario, trips));
    }

    fn wants_intervals(&self) -> bool {
        true
    }

    fn take_interval(&mut self, interval: &Interval) {
        self.series.add(self.scenario.network(), interval.end, &interval.network, &interval.links, &interval.stations);
    }

    fn has_failed(&self) -> bool {
        self.series.has_failed() || self.trips.iter().any(|(_, sheet)| sheet.has_failed())
    }
}

/// Runs with a progress bar, and streams the series and these tables of trips into the folder.
fn simulate(
    scenario: &Scenario,
    strategy: &Strategy,
    tables: impl Iterator<Item = TripTable>,
    folder: &mut OutputFolder,
) -> Result<Run, Error> {
    let mut streams = Streams { scenario: &scenario.0, series: SeriesSheets::start(folder, "")?, trips: Vec::new() };
    for table in tables {
        streams.trips.push((table, TripSheet::new(table, folder.create(table.file())?)));
    }
    let run = Run::simulate(scenario, strategy, &Progress::of_runs(1), &mut streams)?;
    streams.series.finish(folder)?;
    for (table, sheet) in streams.trips {
        sheet.finish().map_err(|cause| folder.failure(table.file(), cause))?;
    }
    Ok(run)
}
