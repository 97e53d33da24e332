//! Tables of what detectors and probe vehicles measured, and of where the detectors stand.
//!
//! Every such table is read by `rows`, whatever it is for, so that lanes, gaps and dates mean the
//! same everywhere.

mod for_fitting;
mod lanes;
mod positions;
mod rows;

use std::collections::BTreeMap;
use std::path::Path;

use tollflow_model::text::{self, grouped};
use tollflow_model::validation::{DetectorSeries, Observed, Reading, Site};
use tollflow_model::{Duration, Flow, Place, Problem, Problems, Scenario, Speed, Time};

use crate::scenario::names::Directory;
use crate::table::reader::Table;
use crate::table::record::{Column, Record};
use crate::text::log::Log;

pub use for_fitting::{FitFiles, FitInput, read_corridor, read_on_network};
pub use positions::{DETECTOR_SITE_COLUMNS, DetectorList};
use rows::{Units, read_rows};

pub const LINK: Column = Column::optional(&["link", "link_id", "road", "路段"]);
pub const STATION: Column = Column::optional(&["station", "city", "收费站"]);
pub const DETECTOR: Column = Column::optional(&[
    "detector",
    "detector_id",
    "station_id",
    "sensor",
    "sensor_id",
    "检测器",
]);
pub use rows::START;

/// The columns that name a site of a network.
const SITE_COLUMNS: &[Column] = &[
    DETECTOR,
    LINK,
    STATION,
    Column::optional(&["direction", "side", "方向"]),
];
/// The column that names a detector where there is no network.
const ANY_DETECTOR: Column = Column::required(&[
    "detector",
    "detector_id",
    "station_id",
    "sensor",
    "sensor_id",
    "检测器",
    "link",
    "link_id",
    "station",
]);
const DIRECTIONS: &[(&str, bool)] = &[
    ("entry", true),
    ("in", true),
    ("on", true),
    ("入口", true),
    ("exit", false),
    ("out", false),
    ("off", false),
    ("出口", false),
];

/// The site that a row names: a detector of the scenario, or else a link, or else one side of a
/// station.
fn site_of(record: &Record, directory: &Directory) -> Option<Site> {
    let named_detector = record.text("detector").or(record
        .text("station")
        .filter(|_| record.text("direction").is_none()));
    if let Some(detector) = named_detector.and_then(|name| directory.detectors.get(name)) {
        return Some(Site::Detector(detector));
    }
    if record.text("link").is_some() {
        return record
            .read("link", |name| directory.links.find(name, record.log))
            .map(Site::Link);
    }
    if let Some(name) = record
        .text("detector")
        .filter(|_| record.text("station").is_none())
    {
        let unknown = || {
            record.read("detector", |name| {
                directory.detectors.find(name, record.log)
            })
        };
        return directory
            .links
            .get(name)
            .map(Site::Link)
            .or_else(|| unknown().map(Site::Detector));
    }
    if record
        .text("station")
        .and(record.text("direction"))
        .is_none()
    {
        record.fault(
            "this row has no site; give a `detector`, a `link`, or a `station` with the \
             `direction` entry or exit",
        );
    }

    let station = record.read("station", |name| directory.stations.find(name, record.log));
    let is_entry = record.read("direction", |word| text::choice(word, DIRECTIONS));
    Some(if is_entry? {
        Site::Entry(station?)
    } else {
        Site::Exit(station?)
    })
}

/// The readings without those that the agency estimated.
fn measured<S>(mut readings: Vec<Reading<S>>, table: &Table) -> Vec<Reading<S>> {
    let all = readings.len();
    readings.retain(|reading| !reading.is_estimated);
    if readings.len() < all {
        let estimated = grouped((all - readings.len()) as f64, 0);
        table.log.assume(
            &table.place,
            format!("{estimated} reading(s) are estimates by the agency, and are left out"),
        );
    }
    readings
}

/// What was measured on a network, in order of site and then time.
pub fn read_readings(table: &Table, directory: &Directory) -> Vec<Reading> {
    measured(
        read_rows(table, SITE_COLUMNS, Units::default(), |record| {
            site_of(record, directory)
        }),
        table,
    )
}

/// The readings with their times counted from a later first day, without those that then fall
/// before it.
pub fn moved_earlier(readings: &[Reading], by: Duration) -> Vec<Reading> {
    let moved = |reading: &Reading| Reading {
        period: reading.period.start - by..reading.period.end - by,
        ..*reading
    };
    readings
        .iter()
        .map(moved)
        .filter(|reading| reading.period.start >= Time::START)
        .collect()
}

/// Reads a table of counts, speeds and travel times on a scenario's network and calendar.
///
/// The scenario takes note of the file and of what was assumed, and takes the table's first date if
/// it has none.
pub fn read_reading_file(path: &Path, scenario: &mut Scenario) -> Result<Vec<Reading>, Problems> {
    let log = Log::default();
    log.set_first_day(scenario.date);
    let directory = Directory::of(scenario.network().parts());
    let readings = Table::open(path, &log).map(|table| read_readings(&table, &directory));
    let (files, assumptions) = log.take_notes();
    let date = log.first_day();
    let readings = log.finish(readings)?;
    scenario.date = date;
    scenario.files.extend(files);
    scenario.assumptions.extend(assumptions);
    Ok(readings)
}

/// Makes a table of counts, speeds and travel times what a scenario's runs are set against.
pub fn add_observed(scenario: &mut Scenario, path: &Path) -> Result<(), Problems> {
    let mut readings = read_reading_file(path, scenario)?;
    if let Some(first_day) = scenario.date {
        let last_moment = scenario.demand().period().end - Duration::MICROSECOND;
        let end = last_moment
            .next_multiple(Duration::DAY)
            .max(Time::START + Duration::DAY);
        let all = readings.len();
        readings.retain(|reading| reading.period.start < end);
        let place = Place::new(path.display());
        if readings.is_empty() {
            Err(place.problem(format!(
                "no reading is on a day of the scenario, which starts on {first_day}; give \
                 readings of that day"
            )))?;
        }
        if readings.len() < all {
            let later = grouped((all - readings.len()) as f64, 0);
            let note =
                format!("{later} reading(s) are after the scenario's last day, and are left out");
            scenario.assumptions.push(place.problem(note));
        }
    }
    scenario.observed = Observed {
        readings,
        passages: scenario.observed.passages.clone(),
    }
    .into();
    scenario
        .changes
        .push(("--observed".into(), path.display().to_string()));
    Ok(())
}

fn read_detectors(table: &Table) -> Vec<DetectorSeries> {
    let mut detectors: BTreeMap<String, Vec<(Flow, Speed)>> = BTreeMap::new();
    let name = |record: &Record| record.text("detector").map(str::to_owned);
    for reading in measured(
        read_rows(table, &[ANY_DETECTOR], Units::default(), name),
        table,
    ) {
        let flow = reading
            .count
            .map(|count| Flow::of(count, reading.period.end - reading.period.start));
        detectors
            .entry(reading.site)
            .or_default()
            .extend(flow.zip(reading.speed));
    }
    if table.log.is_clean() && detectors.values().all(Vec::is_empty) {
        table.log.fault(
            &table.place,
            "no row has both a count and a speed; give `count_veh` or `flow_veh_per_h`, and \
             `speed_kmh`",
        );
    }
    detectors
        .into_iter()
        .map(|(name, samples)| DetectorSeries { name, samples })
        .collect()
}

/// Reads each detector's flows and speeds, with headers mapped to columns. Returns what was assumed
/// too.
pub fn read_detector_file(
    path: &Path,
    columns: &[(String, String)],
) -> Result<(Vec<DetectorSeries>, Vec<Problem>), Problems> {
    let log = Log::with_mappings(columns);
    let detectors = Table::open(path, &log).map(|table| read_detectors(&table));
    log.check_mappings();
    let (_, assumptions) = log.take_notes();
    Ok((log.finish(detectors)?, assumptions))
}
