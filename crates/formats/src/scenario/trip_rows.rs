//! Demand in tables: rows with a start and an end, and daily trips as a list or a square matrix.

use std::cell::OnceCell;
use std::ops::{Range, RangeInclusive};

use tollflow_model::daily::{self, DailyTrips};
use tollflow_model::{
    ClassId, DemandRow, Duration, End, Place, Time, TripSpan, WishedArrival, clock, limits, text,
};

use crate::scenario::names::{Directory, Names};
use crate::table::columns::is_total;
use crate::table::reader::{Header, Table, trimmed};
use crate::table::record::{Column, Record, is_nan, means_missing};
use crate::table::workbook;
use crate::text::log::Log;
use crate::text::numbers::{self, DecimalMark};
use crate::text::timestamp::Timestamp;

pub const TRIP_COUNTS: RangeInclusive<f64> = 0.0..=limits::TRIPS;

pub const FROM: Column = Column::required(&[
    "from",
    "o_zone_id",
    "origin",
    "from_zone_id",
    "orig_taz",
    "from_zone",
    "o",
    "起点",
]);
const TO: Column = Column::required(&[
    "to",
    "d_zone_id",
    "destination",
    "to_zone_id",
    "dest_taz",
    "to_zone",
    "dest",
    "d",
    "终点",
]);
const TRIPS: Column = Column::required(&[
    "trips",
    "volume",
    "vehicles",
    "demand",
    "trips_per_day",
    "flow",
    "total",
    "交通量",
]);

const START: Column = Column::optional(&["start", "start_time", "开始时间"]);
const HOUR: Column = Column::optional(&["hour", "小时"]);
const DATE: Column = Column::optional(&["date", "day", "日期"]);
/// A table with any of these has times of its own.
pub const TIME_COLUMNS: [Column; 3] = [START, HOUR, DATE];

pub const TIMED_COLUMNS: &[Column] = &[
    FROM,
    TO,
    START,
    Column::optional(&["end", "end_time", "结束时间"]),
    TRIPS,
    Column::optional(&["class"]),
    HOUR,
    DATE,
    Column::optional(&["arrive", "wished_arrival", "desired_arrival"]),
];
pub const DAILY_COLUMNS: &[Column] = &[FROM, TO, TRIPS];

/// Whether a name that is no place labels a total, as pivot tables and data frames write it.
fn labels_total(name: &str, stations: &Names<End>) -> bool {
    (is_total(name) || name == "All") && stations.get(name).is_none()
}

/// Whether a row adds others up, which is noted.
fn is_total_row(record: &Record, stations: &Names<End>) -> bool {
    let is_total = ["from", "to"]
        .into_iter()
        .filter_map(|end| record.text(end))
        .any(|name| labels_total(name, stations));
    if is_total {
        record
            .log
            .assume(&record.place.whole_file(), "left out the rows of totals");
    }
    is_total
}

fn daily_trips(record: &Record, stations: &Names<End>) -> Option<DailyTrips> {
    let station = |column| record.read(column, |name| stations.find(name, record.log));
    let origin = station("from");
    let destination = station("to");
    let trips = record.number("trips", &TRIP_COUNTS);
    let origin = origin?;
    let destination = destination?;
    let trips = trips?;
    if trips > 0.0 {
        record.log.note_trips(origin, destination, &record.place);
    }
    Some((origin, destination, trips))
}

/// Gathers rows of [`TIMED_COLUMNS`], whose dates can be judged only when all are known.
#[derive(Default)]
pub struct TimedRows(Vec<TimedRow>);

struct TimedRow {
    place: Place,
    trips: DailyTrips,
    class: Option<ClassId>,
    times: Times,
}

/// Dated stamps are large, and a demand may have millions of rows without any.
enum Times {
    ByTheClock(Range<Time>),
    Other(Box<Stamps>),
}

#[derive(Clone, Copy)]
struct Stamps {
    start: Timestamp,
    /// None for a whole day's trips, which follow the profile.
    end: Option<Timestamp>,
    arrive: Option<Timestamp>,
}

impl Times {
    fn of(stamps: Stamps) -> Self {
        let end = stamps.end.and_then(Timestamp::as_clock);
        match (stamps.start.as_clock(), end, stamps.arrive) {
            (Some(start), Some(end), None) => Self::ByTheClock(start..end),
            _ => Self::Other(stamps.into()),
        }
    }

    #[inline]
    fn stamps(&self) -> Stamps {
        match self {
            Self::ByTheClock(period) => Stamps {
                start: Timestamp::of_clock(period.start),
                end: Some(Timestamp::of_clock(period.end)),
                arrive: None,
            },
            Self::Other(stamps) => **stamps,
        }
    }
}

impl TimedRows {
    pub fn add(&mut self, record: &Record, directory: &Directory) {
        if is_total_row(record, &directory.ends) {
            return;
        }

        let class = directory.class_in(record);
        let Some(((start, end), trips)) =
            period_in(record).zip(daily_trips(record, &directory.ends))
        else {
            return;
        };
        if self.0.len() == limits::DEMAND_ROWS {
            record.fault(format!(
                "demand is past the limit of {} rows; use longer periods",
                limits::DEMAND_ROWS
            ));
        }
        if self.0.len() <= limits::DEMAND_ROWS {
            let arrive = record.read_present("arrive", |text| stamp_in(record, text));
            self.0.push(TimedRow {
                place: record.place.clone(),
                trips,
                class,
                times: Times::of(Stamps { start, end, arrive }),
            });
        }
    }

    /// Adds the rows, on the scenario's calendar, to others. One with only a date is spread
    /// over `profile`.
    pub fn finish(self, profile: &[f64], log: &Log, rows: &mut Vec<DemandRow<End>>) {
        let stamps = self
            .0
            .iter()
            .map(|row| row.times.stamps())
            .flat_map(|row| std::iter::once(row.start).chain(row.end).chain(row.arrive));
        let Some(calendar) = self
            .0
            .first()
            .and_then(|first| log.calendar(&first.place, stamps))
        else {
            return;
        };
        let whole_days: Vec<&TimedRow> = self
            .0
            .iter()
            .filter(|row| row.times.stamps().end.is_none())
            .collect();
        if let Some(first) = whole_days.first() {
            log.assume(
                &first.place,
                "trips with a date and no time leave over that day by the profile",
            );
            let rows = whole_days.len() * profile.len();
            if log
                .keep(
                    &first.place,
                    limits::check_count(rows, limits::DEMAND_ROWS, "rows of demand"),
                )
                .is_none()
            {
                return;
            }
        }

        rows.reserve(self.0.len());
        for TimedRow {
            place,
            trips,
            class,
            times,
        } in self.0
        {
            let Stamps { start, end, arrive } = times.stamps();
            let (origin, destination, count) = trips;
            let Some(start) = log.keep(&place, calendar.time(start)) else {
                continue;
            };
            let wished = |stamp| match calendar.time(stamp)? {
                time if time + Duration::HOUR * 12 < start => Err(format!(
                    "arrive: {time} is long before these trips leave; if it is on the next day, \
                     write {}",
                    time + Duration::DAY
                )),
                time => Ok(WishedArrival::at(time)),
            };
            let arrive = arrive.and_then(|stamp| log.keep(&place, wished(stamp)));
            let Some(end) = end else {
                for row in daily::spread(&[trips], profile, 1) {
                    let period = row.span.start + start.elapsed()..row.span.end + start.elapsed();
                    let span = TripSpan {
                        class,
                        arrive,
                        ..TripSpan::new(period, row.span.trips)
                    };
                    rows.push(DemandRow { span, ..row });
                }
                continue;
            };
            if let Some(period) = log.keep(
                &place,
                calendar.time(end).and_then(|end| clock::period(start, end)),
            ) {
                let span = TripSpan {
                    class,
                    arrive,
                    ..TripSpan::new(period, count)
                };
                rows.push(DemandRow {
                    origin,
                    destination,
                    span,
                });
            }
        }
    }
}

/// A time of a row, on the row's date if it has one.
fn stamp_in(record: &Record, text: &str) -> Result<Timestamp, String> {
    let date = record.text("date");
    // Most rows hold plain clock times, and for those the clock's own message says the most.
    match clock::parse(text).map(Timestamp::of_clock) {
        Ok(stamp) => date.map_or(Ok(stamp), |date| stamp.on(date)),
        Err(fault) => Timestamp::dated(text, date).map_err(|_| fault),
    }
}

/// A row's start, and its end unless it gives only a date.
fn period_in(record: &Record) -> Option<(Timestamp, Option<Timestamp>)> {
    let date = record.text("date");
    let stamp = |text: &str| stamp_in(record, text);
    match [
        record.text("start"),
        record.text("end"),
        record.text("hour"),
        date,
    ]
    .map(|text| text.is_some())
    {
        [true, true, ..] => record
            .read("start", stamp)
            .zip(record.read("end", stamp).map(Some)),
        [false, false, true, _] => {
            let start = record.read("hour", |hour| {
                stamp(&if hour.contains(':') {
                    hour.into()
                } else {
                    format!("{hour}:00")
                })
            })?;
            Some((start, Some(start.later_by(Duration::HOUR))))
        }
        [false, false, false, true] => Some((record.read("date", |_| stamp("00:00"))?, None)),
        [has_start, ..] => {
            let missing = if has_start { "end" } else { "start" };
            record.fault(format!(
                "no value for `{missing}`; fill it in, or remove the entry"
            ));
            None
        }
    }
}

/// Reads trips a day from a list with `from`, `to` and `trips`, or from a matrix with origins down
/// the side.
pub fn read_daily(table: &Table, stations: &Names<End>) -> Vec<DailyTrips> {
    let mut daily = Vec::new();
    let Some(header) = matrix_header(table, stations).filter(|_| !table.has(DAILY_COLUMNS)) else {
        table.records(DAILY_COLUMNS, |record| {
            if !is_total_row(record, stations) {
                daily.extend(daily_trips(record, stations));
            }
        });
        return daily;
    };
    read_matrix(table, &header, stations)
}

/// The row that names the most destinations, if any does.
pub fn matrix_header(table: &Table, stations: &Names<End>) -> Option<Header> {
    // A matrix's corner is empty or a label, which tells its header from a row of small numbers.
    let destinations = |names: &[String]| match names.split_first() {
        Some((corner, rest)) if stations.get(corner).is_none() => rest
            .iter()
            .filter(|name| stations.get(name).is_some())
            .count(),
        _ => 0,
    };
    table
        .best_header(destinations)
        .filter(|&(found, _)| found > 0)
        .map(|(_, header)| header)
}

fn read_matrix(table: &Table, header: &Header, stations: &Names<End>) -> Vec<DailyTrips> {
    let mut daily = Vec::new();
    let log = table.log;
    let station = |name: &str, line: usize| {
        (!name.is_empty() && !labels_total(name, stations))
            .then(|| log.keep(&table.place.line(line), stations.find(name, log)))
            .flatten()
    };
    let mut has_numbers = vec![false; header.names.len()];
    table.body(header, |_, row| {
        let is_number = |cell: &str| numbers::parse(trimmed(cell), || DecimalMark::Point).is_ok();
        has_numbers
            .iter_mut()
            .zip(row)
            .for_each(|(has, cell)| *has = *has || is_number(cell));
    });
    let columns = header
        .names
        .iter()
        .zip(has_numbers)
        .skip(1)
        .map(|(name, has_numbers)| {
            if has_numbers || name.is_empty() || stations.get(name).is_some() {
                return station(name, header.line);
            }
            log.assume(
                &table.place,
                format!(
                    "column `{name}` is no city or zone and holds no numbers, so it is not used"
                ),
            );
            None
        });
    let columns: Vec<_> = columns.collect();
    let mark = OnceCell::new();
    let mut missing = 0;
    table.body(header, |line, row| {
        let place = table.place.line(line);
        let cells: Vec<&str> = row.iter().map(trimmed).collect();
        let is_unnamed = |column: usize| header.names.get(column).is_none_or(String::is_empty);
        if stations.get(cells[0]).is_none() && cells[1..].iter().all(|cell| cell.is_empty()) {
            return log.assume(
                &place,
                "left out a row that names no city or zone and holds no trips",
            );
        }
        if cells[0].is_empty()
            || (1..cells.len()).any(|column| is_unnamed(column) && !cells[column].is_empty())
        {
            return log.fault(
                &place,
                "a value here has no origin or no destination; name its row and its column",
            );
        }

        let Some(origin) = station(cells[0], line) else {
            return;
        };
        for (cell, destination) in cells[1..].iter().zip(&columns) {
            let is_between_two = destination.is_some_and(|end| end != origin);
            let is_gap = means_missing(cell) && !(is_nan(cell) && is_between_two);
            missing += usize::from(is_gap && is_between_two && *cell != "-");
            if let Some(destination) = destination.filter(|_| !cell.is_empty() && !is_gap) {
                let trips = workbook::lacks_value(cell).map_or_else(
                    || {
                        numbers::parse(cell, || {
                            *mark.get_or_init(|| table.decimal_mark(header, |column| column > 0))
                        })
                    },
                    Err,
                );
                daily.extend(
                    log.keep(
                        &place,
                        trips.and_then(|trips| text::within(trips, &TRIP_COUNTS)),
                    )
                    .map(|trips| (origin, destination, trips)),
                );
                log.note_trips(origin, destination, &place);
            }
        }
    });
    if missing > 0 {
        log.assume(
            &table.place,
            format!("{missing} cell(s) say that the value is missing, and count as no trips"),
        );
    }
    daily
}
