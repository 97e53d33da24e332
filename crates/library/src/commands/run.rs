//! `tollflow run`.

use serde::Deserialize;
use tollflow_formats::trip_sheets::{TripSheet, TripTable};
use tollflow_formats::{OutputFolder, SeriesSheets};
use tollflow_model::results::TripRecord;
use tollflow_model::series::Interval;
use tollflow_report::{finding, measures};
use tollflow_study::{Progress, Sink};

use super::answer::Answer;
use super::check::overload_paragraph;
use super::columns::table_if_filled;
use super::options::{Output, ScenarioChoice, commit, on_threads, one_strategy, warn};
use crate::studies::run::no_plans;
use crate::{Error, Run, Scenario, Strategy};

/// What [`run`] is to do.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RunRequest {
    /// The scenario.
    pub scenario: ScenarioChoice,
    /// The regulator; by default the scenario's, or none.
    pub regulator: Option<String>,
    /// Whether to write `trips.csv`.
    pub trips: bool,
    /// Whether to write `toll_records.csv`.
    pub records: bool,
    /// Whether to write `plans.csv`.
    pub save_plans: bool,
    /// Where the results go.
    pub output: Output,
}

/// Simulates one day under one regulator, and writes its results.
pub fn run(request: &RunRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let scenario = request.scenario.load(progress)?;
    let strategy = one_strategy(request.regulator.as_deref(), &scenario)?;
    scenario.model.check_runnable()?;
    if request.save_plans && !scenario.model.settings.drivers_learn() {
        return Err(no_plans());
    }

    let mut folder = request
        .output
        .open(&[scenario.name(), strategy.name()], &scenario.model.files)?;

    let wanted = [
        request.trips.then_some(TripTable::Trips),
        request.records.then_some(TripTable::TollRecords),
    ];
    let run = on_threads(request.output.threads, || {
        let run = simulate(
            &scenario,
            &strategy,
            wanted.into_iter().flatten(),
            &mut folder,
            progress,
        )?;
        if request.save_plans {
            run.write_plans(&mut folder)?;
        }
        warn(
            progress,
            run.loaded
                .write(&mut folder, &run.day, !request.output.no_plots)?,
        );
        Ok(run)
    })?;
    let folder = commit(folder, progress)?;

    let summary = run.summary();
    warn(progress, finding::trouble(summary));
    warn(progress, finding::doubts_on_response(summary));
    let caveat = finding::poor_fit(summary);
    let paragraphs = vec![
        caveat.clone().unwrap_or_default(),
        format!("{}, seed {}", scenario.name(), summary.seed),
        table_if_filled(&measures::of_run(summary, false)),
        table_if_filled(&measures::by_class(summary, None)),
        table_if_filled(&measures::of_fit(summary)),
        overload_paragraph(&run.loaded),
        format!("Results are in {}", folder.display()),
    ];
    let mut answer = Answer::new(summary, paragraphs)?;
    answer.caveat = caveat;
    answer.has_gridlock = summary.gridlock.is_some();
    Ok(answer)
}

/// The tables that are written as the run goes, so that they never have to fit in memory.
struct Streams<'a> {
    scenario: &'a tollflow_model::Scenario,
    series: SeriesSheets<'static>,
    trips: Vec<(TripTable, TripSheet<'static>)>,
    /// The last interval, and how many of its links are written. Writing them all at once would
    /// take a thread from the roads for most of a tick.
    unwritten: Option<(Interval, usize)>,
}

/// As a rule.
const TICKS_IN_AN_INTERVAL: usize = 5;

impl Streams<'_> {
    fn write_links(&mut self, most: usize) {
        if let Some((Interval { end, links, .. }, written)) = &mut self.unwritten {
            let some = *written..written.saturating_add(most).min(links.len());
            *written = some.end;
            self.series
                .add_links(self.scenario.network(), *end, links, some);
        }
    }
}

impl Sink for Streams<'_> {
    fn wants_trips(&self) -> bool {
        !self.trips.is_empty()
    }

    fn take_trips(&mut self, trips: &mut [TripRecord]) {
        self.trips
            .iter_mut()
            .for_each(|(_, sheet)| sheet.add(self.scenario, trips));
    }

    fn wants_intervals(&self) -> bool {
        true
    }

    fn take_interval(&mut self, interval: Interval) {
        self.write_links(usize::MAX);
        let network = self.scenario.network();
        self.series
            .add_all_but_links(network, interval.end, &interval.network, &interval.stations);
        self.unwritten = Some((interval, 0));
    }

    fn use_spare_time(&mut self) {
        self.write_links(
            self.scenario
                .network()
                .links()
                .len()
                .div_ceil(TICKS_IN_AN_INTERVAL),
        );
    }

    fn has_failed(&self) -> bool {
        self.series.has_failed() || self.trips.iter().any(|(_, sheet)| sheet.has_failed())
    }
}

/// Runs, and streams the series and these tables of trips into the folder.
fn simulate(
    scenario: &Scenario,
    strategy: &Strategy,
    tables: impl Iterator<Item = TripTable>,
    folder: &mut OutputFolder,
    progress: &dyn Progress,
) -> Result<Run, Error> {
    let mut streams = Streams {
        scenario: &scenario.model,
        series: SeriesSheets::start(folder, "")?,
        trips: Vec::new(),
        unwritten: None,
    };
    for table in tables {
        streams
            .trips
            .push((table, TripSheet::new(table, folder.create(table.file())?)));
    }

    let run = Run::simulate(scenario, strategy, progress, &mut streams)?;
    streams.write_links(usize::MAX);
    streams.series.finish(folder)?;
    for (table, sheet) in streams.trips {
        sheet
            .finish()
            .map_err(|cause| folder.failure(table.file(), cause))?;
    }
    Ok(run)
}
