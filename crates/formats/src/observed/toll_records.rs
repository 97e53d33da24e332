//! Toll records: a row for each trip, with its stations and times.

use std::path::Path;

use tollflow_model::validation::{Observed, Passage};
use tollflow_model::{
    ClassId, DemandRow, Duration, End, Place, Problems, Scenario, StationId, Time, TripSpan, limits,
};

use crate::observed::readings::moved_earlier;
use crate::scenario::names::Directory;
use crate::table::reader::Table;
use crate::table::record::{Column, means_missing};
use crate::text::log::{Log, note_if_only_records};
use crate::text::timestamp::Timestamp;

pub const RECORD_COLUMNS: &[Column] = &[
    Column::required(&[
        "entry_station",
        "en_station",
        "entry",
        "in_station",
        "origin",
        "from",
        "入口站",
        "入口收费站",
    ]),
    Column::required(&[
        "exit_station",
        "ex_station",
        "exit",
        "out_station",
        "destination",
        "to",
        "出口站",
        "出口收费站",
    ]),
    Column::required(&[
        "entry_time",
        "en_time",
        "in_time",
        "departure_time",
        "time",
        "timestamp",
        "入口时间",
    ]),
    Column::optional(&[
        "exit_time",
        "ex_time",
        "out_time",
        "arrival_time",
        "出口时间",
    ]),
    Column::optional(&["class", "vehicle_class", "vehicle_type", "车型"]),
    Column::optional(&["entry_date", "date", "en_date", "day", "入口日期", "日期"]),
    Column::optional(&["exit_date", "ex_date", "出口日期"]),
    Column::optional(&["trip"]),
];

/// One recorded trip.
#[derive(Clone, Copy, Debug)]
pub struct TollRecord {
    pub origin: StationId,
    pub destination: StationId,
    pub entered: Time,
    pub exited: Option<Time>,
    pub class: Option<ClassId>,
}

impl TollRecord {
    pub fn row(&self) -> DemandRow<End> {
        let span = TripSpan {
            class: self.class,
            ..TripSpan::new(self.entered..self.entered + Duration::MICROSECOND, 1.0)
        };
        DemandRow {
            origin: End::Station(self.origin),
            destination: End::Station(self.destination),
            span,
        }
    }
}

/// The records that have both times, in order.
pub fn passages(records: &[TollRecord]) -> Vec<Passage> {
    let passage = |&TollRecord {
                       origin,
                       destination,
                       entered,
                       exited,
                       ..
                   }: &TollRecord| {
        Some(Passage {
            origin,
            destination,
            entered,
            exited: exited?,
        })
    };
    let mut passages: Vec<Passage> = records.iter().filter_map(passage).collect();
    passages.sort_unstable();
    passages
}

pub fn read_records(table: &Table, directory: &Directory) -> Vec<TollRecord> {
    let mut read = Vec::new();
    let mut has_unused_classes = false;
    table.records(RECORD_COLUMNS, |record| {
        let station =
            |column| record.read(column, |name| directory.stations.find(name, record.log));
        let entry_date = record.text("entry_date");
        let exit_date = record.text("exit_date").filter(|date| !means_missing(date));
        let stamp = |text: &str| Timestamp::dated(text, entry_date);
        let ends = station("entry_station").zip(station("exit_station"));
        let entered = record.read("entry_time", stamp);
        let exited = record.read_present("exit_time", |text| {
            Timestamp::dated(text, exit_date.or(entry_date))
        });
        let only_a_clock = exit_date.is_none()
            && record
                .text("exit_time")
                .is_some_and(|text| Timestamp::parse(text).is_ok_and(|stamp| !stamp.has_date()));
        has_unused_classes |= directory.classes.is_empty() && record.text("class").is_some();
        let class = (!directory.classes.is_empty())
            .then(|| directory.class_in(record))
            .flatten();
        if read.len() <= limits::DEMAND_ROWS {
            read.extend(
                ends.zip(entered).map(|(ends, entered)| {
                    (record.line, ends, entered, exited, only_a_clock, class)
                }),
            );
        }
    });
    if has_unused_classes {
        table.log.assume(
            &table.place,
            "the scenario has no `classes`, so the records' classes are not used",
        );
    }
    table.log.keep(
        &table.place,
        limits::check_count(read.len(), limits::DEMAND_ROWS, "records"),
    );
    let stamps = read
        .iter()
        .flat_map(|record| std::iter::once(record.2).chain(record.3));
    let Some(calendar) = table.log.calendar(&table.place, stamps) else {
        return Vec::new();
    };
    let timed = read.into_iter().filter_map(
        |(line, (origin, destination), entered, exited, only_a_clock, class)| {
            let times = || {
                let entered = calendar.time(entered)?;
                match exited.map(|exited| calendar.time(exited)).transpose()? {
                    // Without a date of its own, an exit well before its entry is after midnight.
                    Some(exited) if only_a_clock && entered - exited > Duration::HOUR * 12 => {
                        Ok((entered, Some(exited + Duration::DAY)))
                    }
                    Some(exited) if exited < entered => Err(
                        "this trip leaves before it enters; mend it, or empty its exit time".into(),
                    ),
                    exited => Ok((entered, exited)),
                }
            };
            let (entered, exited) = table.log.keep(&table.place.line(line), times())?;
            table.log.note_trips(
                End::Station(origin),
                End::Station(destination),
                &table.place.line(line),
            );
            Some(TollRecord {
                origin,
                destination,
                entered,
                exited,
                class,
            })
        },
    );
    timed.collect()
}

/// Replaces a scenario's demand with a table of toll records.
pub fn replay_records(scenario: &mut Scenario, path: &Path) -> Result<(), Problems> {
    let log = Log::default();
    let records = Table::open(path, &log)
        .map(|table| read_records(&table, &Directory::of(scenario.network().parts())));
    let (files, assumptions) = log.take_notes();
    let date = log.first_day().or(scenario.date);
    let records = log.finish(records)?;
    // The records' first day is now the scenario's, and what was observed keeps its dates.
    let days_later = date
        .zip(scenario.date)
        .map_or(0, |(new, old)| new.days_since(old));
    let readings = moved_earlier(&scenario.observed.readings, Duration::DAY * days_later);
    if readings.len() < scenario.observed.readings.len() {
        let note = "what was observed before these records' first day is not used";
        scenario
            .assumptions
            .push(Place::new(path.display()).problem(note));
    }
    scenario.date = date;
    scenario.replay(records.iter().map(TollRecord::row).collect());
    scenario.observed = Observed {
        readings,
        passages: passages(&records),
    }
    .into();
    log.locate_unroutable(scenario);
    scenario.files.extend(files);
    scenario
        .changes
        .push(("--replay".into(), path.display().to_string()));
    scenario.assumptions.extend(assumptions);
    note_if_only_records(scenario);
    Ok(())
}
