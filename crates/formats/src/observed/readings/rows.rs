//! The rows of a table of measurements, each with its period and in known units.

use std::collections::BTreeMap;
use std::ops::Range;

use tollflow_model::text::grouped;
use tollflow_model::validation::Reading;
use tollflow_model::{Duration, Flow, Speed, Time, clock, limits};

use super::lanes::{self, LaneReading, Lanes};
use crate::table::reader::Table;
use crate::table::record::{Column, Record};
use crate::text::calendar::Calendar;
use crate::text::timestamp::Timestamp;
use crate::text::units::Dimension;

pub const START: Column = Column::required(&[
    "start",
    "start_time",
    "time",
    "timestamp",
    "datetime",
    "date_time",
    "开始时间",
    "时间",
]);
const FLOW: Column = Column::optional(&["flow_veh_per_h", "flow", "total_flow"])
    .measuring(Dimension::Flow)
    .with_gaps();
const COLUMNS: &[Column] = &[
    START,
    Column::optional(&["end", "end_time", "结束时间"]),
    Column::optional(&["date", "day", "日期"]),
    Column::optional(&["lane", "lane_id", "lane_no", "lane_number", "车道"]),
    Column::optional(&["count_veh", "count", "vehicles", "volume", "车流量"]).with_gaps(),
    FLOW,
    Column::optional(&["speed_kmh", "speed", "avg_speed", "mean_speed", "速度"])
        .measuring(Dimension::Speed)
        .with_gaps(),
    Column::optional(&["travel_time_s", "travel_time"])
        .measuring(Dimension::Time)
        .with_gaps(),
    Column::optional(&["observed_pct", "pct_observed", "percent_observed"]).with_gaps(),
    Column::optional(&["is_observed"]),
    Column::optional(&[
        "is_estimated",
        "estimated",
        "is_imputed",
        "imputed",
        "is_missing",
    ]),
];
/// A reading of which less than this percentage was measured is the agency's estimate.
pub const LEAST_OBSERVED_PERCENT: f64 = 50.0;
/// Speeds that seldom pass this number could be miles an hour.
const HIGHEST_MPH: f64 = 85.0;
/// Flows that seldom pass this number could be the counts of short periods.
const HIGHEST_SHORT_COUNT: f64 = 1500.0;
/// No carriageway carries this much.
const IMPOSSIBLE_VEH_PER_H: f64 = 30_000.0;

/// The sizes of the units that headers leave unsaid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Units {
    pub speed: Option<f64>,
    pub flow: Option<f64>,
    /// Whether the command has flags for them, so that a doubt is an error and not a warning.
    pub has_flags: bool,
}

/// A row as it is written.
struct Written<S> {
    line: usize,
    site: S,
    lane: Option<usize>,
    start: Timestamp,
    end: Option<Timestamp>,
    count: Option<f64>,
    flow: Option<Flow>,
    speed: Option<Speed>,
    travel_time: Option<Duration>,
    is_estimated: bool,
}

/// What reading the rows showed about their columns.
#[derive(Default)]
struct Seen {
    lanes: Lanes,
    negative_cells: usize,
    is_speed_unit_unsaid: bool,
    is_flow_unit_unsaid: bool,
}

/// Reads every row, and adds lanes up. The readings come in order of site, then time.
pub fn read_rows<S: Ord + Clone>(
    table: &Table,
    site_columns: &[Column],
    units: Units,
    mut site: impl FnMut(&Record) -> Option<S>,
) -> Vec<Reading<S>> {
    let log = table.log;
    let mut written = Vec::new();
    let mut seen = Seen::default();
    table.records(&[site_columns, COLUMNS].concat(), |record| {
        if written.len() <= limits::DEMAND_ROWS {
            written.extend(read_row(record, site(record), units, &mut seen));
        }
    });
    log.keep(
        &table.place,
        limits::check_count(written.len(), limits::DEMAND_ROWS, "rows"),
    );
    if seen.negative_cells > 0 {
        log.assume(
            &table.place,
            format!(
                "{} negative value(s) are taken as gaps",
                seen.negative_cells
            ),
        );
    }

    let stamps = written
        .iter()
        .flat_map(|row| std::iter::once(row.start).chain(row.end));
    let Some(calendar) = log.calendar(&table.place, stamps) else {
        return Vec::new();
    };
    drop_early_rows(&mut written, &calendar, table);

    let steps = steps_by_site(&written, &calendar);
    let by_lane = written.iter().filter_map(|row| {
        let period = log.keep(
            &table.place.line(row.line),
            period_of(row, &calendar, steps.get(&row.site).copied()),
        )?;
        let count = row.count.or(row
            .flow
            .map(|flow| flow.vehicles_in(period.end - period.start)));
        let Written {
            speed,
            travel_time,
            is_estimated,
            ..
        } = *row;
        let reading = Reading {
            site: row.site.clone(),
            period,
            count,
            speed,
            travel_time,
            is_estimated,
        };
        Some(LaneReading {
            line: row.line,
            lane: row.lane,
            reading,
        })
    });
    let readings = lanes::add_up(by_lane.collect(), table);
    if log.is_clean() {
        check_sizes(&readings, &seen, units, table);
    }
    readings
}

fn read_row<S>(
    record: &Record,
    site: Option<S>,
    units: Units,
    seen: &mut Seen,
) -> Option<Written<S>> {
    let stamp = |text: &str| Timestamp::dated(text, record.text("date"));
    let start = record.read("start", stamp);
    let end = record.read_present("end", stamp);

    // Detectors write a negative number where they have none.
    let mut measure = |column: &str, most: f64, unit: Option<f64>| {
        let value = record.number_in(
            column,
            &(-most..=most),
            unit.or(record.unit(column)).unwrap_or(1.0),
        )?;
        seen.negative_cells += usize::from(value < 0.0);
        Some(value).filter(|&value| value >= 0.0)
    };
    let flow = measure("flow_veh_per_h", 1e6, units.flow);
    let count = measure("count_veh", 1e8, None).filter(|_| !record.log.is_mapped(FLOW.names));
    // They write zero where no vehicle passed to be timed.
    let speed = measure("speed_kmh", 500.0, units.speed).filter(|&speed| speed > 0.0);
    let travel_time = measure("travel_time_s", 1e6, None).filter(|&seconds| seconds > 0.0);
    seen.is_speed_unit_unsaid |=
        speed.is_some() && units.speed.or(record.unit("speed_kmh")).is_none();
    seen.is_flow_unit_unsaid |=
        count.is_none() && flow.is_some() && units.flow.or(record.unit("flow_veh_per_h")).is_none();

    let is_estimated = record
        .number("observed_pct", &(0.0..=100.0))
        .is_some_and(|part| part < LEAST_OBSERVED_PERCENT)
        || record.flag("is_observed") == Some(false)
        || record.flag("is_estimated") == Some(true);
    Some(Written {
        line: record.line,
        site: site?,
        lane: record
            .text("lane")
            .and_then(|name| seen.lanes.number_of(name)),
        start: start?,
        end,
        count,
        flow: flow.map(Flow::from_veh_per_h),
        speed: speed.map(Speed::from_kmh),
        travel_time: travel_time.map(Duration::from_seconds),
        is_estimated,
    })
}

/// Leaves out the rows that are dated before the scenario's first day.
fn drop_early_rows<S>(written: &mut Vec<Written<S>>, calendar: &Calendar, table: &Table) {
    let all = written.len();
    written.retain(|row| calendar.day(row.start) >= 0);
    let Some(origin) = calendar.origin.filter(|_| written.len() < all) else {
        return;
    };
    let early = format!("before the scenario's first day, {}", origin.first_day);
    if written.is_empty() {
        let remedy = "give readings of that day, or change the scenario's `date`";
        table
            .log
            .fault(&table.place, format!("every reading is {early}; {remedy}"));
    } else {
        let count = grouped((all - written.len()) as f64, 0);
        table.log.assume(
            &table.place,
            format!("{count} reading(s) are {early}, and are left out"),
        );
    }
}

/// For each site, the shortest gap between two of its starts that is no mere slip of a clock.
fn steps_by_site<S: Ord + Clone>(
    written: &[Written<S>],
    calendar: &Calendar,
) -> BTreeMap<S, Duration> {
    let open_ended = written.iter().filter(|row| row.end.is_none());
    let mut starts: Vec<(&S, Time)> = open_ended
        .filter_map(|row| Some((&row.site, calendar.time(row.start).ok()?)))
        .collect();
    starts.sort_unstable();
    starts.dedup();
    let step = |alike: &[(&S, Time)]| {
        let mut gaps: Vec<Duration> = alike.windows(2).map(|two| two[1].1 - two[0].1).collect();
        gaps.sort_unstable();
        let mut runs = gaps.chunk_by(|a, b| a == b);
        let step = runs
            .find(|run| 20 * run.len() > gaps.len())
            .map(|run| run[0])
            .or(gaps.first().copied())?;
        Some((alike[0].0.clone(), step))
    };
    starts
        .chunk_by(|a, b| a.0 == b.0)
        .filter_map(step)
        .collect()
}

fn period_of<S>(
    row: &Written<S>,
    calendar: &Calendar,
    step: Option<Duration>,
) -> Result<Range<Time>, String> {
    let start = calendar.time(row.start)?;
    let end = match row.end {
        Some(end) => calendar.time(end)?,
        None => start + step.ok_or("nothing shows how long this period is; give its `end`")?,
    };
    let is_midnight = end < start && end.time_of_day() == Time::START;
    clock::period(
        start,
        if is_midnight {
            end + Duration::DAY
        } else {
            end
        },
    )
}

/// The value that a twentieth of these exceed.
fn high_value(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let place = values.len().checked_sub(1)? * 19 / 20;
    Some(*values.select_nth_unstable_by(place, f64::total_cmp).1)
}

/// Checks that something was measured, and that its size fits the unit that it was read in.
fn check_sizes<S>(readings: &[Reading<S>], seen: &Seen, units: Units, table: &Table) {
    if readings
        .iter()
        .all(|row| row.count.is_none() && row.speed.is_none() && row.travel_time.is_none())
    {
        let remedy = "give a column `count_veh`, `speed_kmh` or `travel_time_s`";
        return table.log.fault(
            &table.place,
            format!("this table holds no measurement; {remedy}"),
        );
    }

    let doubt = |cause: String, flags: &str, headers: &str| match units.has_flags {
        true => table
            .log
            .fault(&table.place, format!("{cause}; say which with {flags}")),
        false => table.log.assume(
            &table.place,
            format!("{cause}; say which by naming the column {headers}"),
        ),
    };
    let length = |row: &Reading<S>| row.period.end - row.period.start;
    let speed = high_value(readings.iter().filter_map(|row| row.speed.map(Speed::kmh)));
    if let Some(speed) = speed.filter(|&speed| seen.is_speed_unit_unsaid && speed <= HIGHEST_MPH) {
        let cause = format!("speeds of up to {speed:.0} name no unit, and could be km/h or mph");
        doubt(
            cause,
            "--speed-unit km/h or --speed-unit mph",
            "`speed_kmh` or `speed_mph`",
        );
    }

    let short = readings.iter().filter(|row| length(row) < Duration::HOUR);
    let Some(flow) =
        high_value(short.filter_map(|row| Some(Flow::of(row.count?, length(row)).veh_per_h())))
    else {
        return;
    };
    let flags = "--flow-unit veh/h or --column count=HEADER";
    let headers = "`flow_veh_per_h` or `count_veh`";
    if seen.is_flow_unit_unsaid && flow <= HIGHEST_SHORT_COUNT {
        doubt(
            format!(
                "flows of up to {flow:.0} name no unit, and could be veh/h or each period's count"
            ),
            flags,
            headers,
        );
    } else if flow > IMPOSSIBLE_VEH_PER_H {
        let cause = format!(
            "these counts make {} veh/h, so they look like hourly flows",
            grouped(flow, 0)
        );
        doubt(cause, "--column flow=HEADER", headers);
    }
}
