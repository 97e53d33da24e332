//! GMNS's `link_tod`: lanes, capacities and speeds that hold for part of the day. They become
//! incidents. It may also hold tolls.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use tollflow_model::{
    Duration, Incident, LinkId, Restriction, Road, Speed, Time, Toll, clock, limits,
};

use super::link_ids::LinkIds;
use super::uses::{ALLOWED_USES, Uses};
use crate::Draft;
use crate::import::roads::Tally;
use crate::scenario::names::tidy_id;
use crate::table::reader::Table;
use crate::table::record::{Column, Record};

const COLUMNS: &[Column] = &[
    Column::required(&["link_id"]),
    Column::optional(&["time_day"]),
    Column::optional(&["timeday_id"]),
    Column::optional(&["capacity"]),
    Column::optional(&["free_speed"]),
    Column::optional(&["lanes"]),
    Column::optional(&["link_tod_id"]),
    Column::optional(&["toll"]).with_gaps(),
    ALLOWED_USES,
];
/// The days of the week come first, from Sunday.
const SET_COLUMNS: &[Column] = &[
    Column::optional(&["sunday"]),
    Column::optional(&["monday"]),
    Column::optional(&["tuesday"]),
    Column::optional(&["wednesday"]),
    Column::optional(&["thursday"]),
    Column::optional(&["friday"]),
    Column::optional(&["saturday"]),
    Column::required(&["timeday_id"]),
    Column::required(&["start_time"]),
    Column::required(&["end_time"]),
];
/// Wednesday's place among the days from Sunday.
const WEDNESDAY: usize = 3;

/// Hours of some days of the week.
#[derive(Clone)]
struct TimeSet {
    days: [bool; 7],
    hours: Range<Time>,
}

/// Reads `HHMM_HHMM`.
pub fn period_of(text: &str) -> Option<Range<Time>> {
    let time =
        |digits: &str| clock::parse(&format!("{}:{}", digits.get(..2)?, digits.get(2..)?)).ok();
    let (start, end) = text.split_once('_')?;
    Some(time(start)?..time(end)?)
}

/// Reads `XXXXXXXX_HHMM_HHMM`, whose eighth day is a holiday.
fn read_time_day(text: &str) -> Result<TimeSet, String> {
    let read = text
        .split_once('_')
        .filter(|(days, _)| days.len() == 8 && days.bytes().all(|day| b"01".contains(&day)));
    let read = read.and_then(|(days, hours)| {
        Some(TimeSet {
            days: std::array::from_fn(|day| days.as_bytes()[day] == b'1'),
            hours: period_of(hours)?,
        })
    });
    read.ok_or(format!(
        "`{text}` is not days and hours; write them as in 01111100_0700_0900"
    ))
}

fn read_sets(sets: &Table) -> HashMap<String, TimeSet> {
    let mut named = HashMap::new();
    sets.records(SET_COLUMNS, |record| {
        let days = std::array::from_fn(|day| record.flag(SET_COLUMNS[day].name()) == Some(true));
        if let Some((start, end)) = record
            .read("start_time", clock::parse)
            .zip(record.read("end_time", clock::parse))
        {
            named.insert(
                tidy_id(record.text("timeday_id").unwrap_or_default()).to_owned(),
                TimeSet {
                    days,
                    hours: start..end,
                },
            );
        }
    });
    named
}

fn restriction(
    record: &Record,
    road: &Road,
    uses: &Uses,
    speed_unit: f64,
    tally: &mut Tally,
) -> Restriction {
    let lanes = record
        .number("lanes", &(0.0..=1000.0))
        .unwrap_or(road.lanes);
    let capacity = record
        .number("capacity", &(0.0..=1e5))
        .unwrap_or(road.lane_capacity.veh_per_h());
    let speed = record
        .number_in("free_speed", &Road::SPEEDS, speed_unit)
        .map(Speed::from_kmh);
    if speed.is_some_and(|speed| speed > road.free_speed) {
        tally.note(
            "are faster for part of the day, which is not modelled, so they keep their usual speed",
        );
    }
    if lanes * capacity == 0.0 || !uses.admit_cars(record) {
        return Restriction {
            is_closed: true,
            ..Restriction::NONE
        };
    }
    Restriction {
        lane_share: (lanes / road.lanes).clamp(0.001, 100.0),
        capacity_share: (capacity / road.lane_capacity.veh_per_h()).clamp(0.001, 10.0),
        speed_limit: speed.filter(|&speed| speed < road.free_speed),
        ..Restriction::NONE
    }
}

pub fn read(
    table: &Table,
    sets: Option<Table>,
    ids: &LinkIds,
    uses: &Uses,
    speed_unit: f64,
    draft: &mut Draft,
) {
    let named = sets.as_ref().map(read_sets).unwrap_or_default();
    let first_day = table.log.first_day();
    let weekday =
        |day: i64| first_day.map_or(WEDNESDAY, |date| date.plus_days(day).days_since_sunday());
    let last = draft
        .rows
        .iter()
        .map(|row| row.span.end)
        .chain(draft.records.iter().map(|record| record.entered))
        .max()
        .unwrap_or_default();
    let days = (last.elapsed() / Duration::DAY).ceil().max(1.0) as i64;
    let parts = &mut draft.parts;
    let mut tally = Tally::default();
    let mut count = 0;
    let mut timed_tolls: BTreeMap<LinkId, Vec<(Range<Time>, f64)>> = BTreeMap::new();
    // Links that change alike share an incident, so that they can still join up into one segment.
    let mut incidents: BTreeMap<(Time, Time, String), Incident> = BTreeMap::new();
    table.records(COLUMNS, |record| {
        if record
            .text("time_day")
            .or(record.text("timeday_id"))
            .is_none()
        {
            record.fault("this row has no time; give `time_day` or `timeday_id`");
        }

        let set = |id: &str| {
            named.get(tidy_id(id)).cloned().ok_or(format!(
                "there is no time set `{id}`; add it to time_set_definitions.csv"
            ))
        };
        let time_set = record
            .read_present("time_day", read_time_day)
            .or_else(|| record.read_present("timeday_id", set));
        let links = ids.named(record, "link_id", parts);
        let (
            Some(&link),
            Some(TimeSet {
                days: holds_on,
                hours,
            }),
        ) = (links.first(), time_set)
        else {
            return;
        };
        let effect = restriction(
            record,
            &parts.links[link].road,
            uses,
            speed_unit,
            &mut tally,
        );
        let end = if hours.end <= hours.start {
            hours.end + Duration::DAY
        } else {
            hours.end
        };
        if let Some(amount) = record.number("toll", &Toll::AMOUNTS) {
            if (0..days).any(|day| holds_on[weekday(day)]) {
                links.iter().for_each(|&link| {
                    timed_tolls
                        .entry(link)
                        .or_default()
                        .push((hours.start..end, amount))
                });
            }
            if (0..days).any(|day| holds_on[weekday(day)] != holds_on[weekday(0)]) {
                tally.note("have a toll on only some of these days, which is charged on all");
            }
        }

        for shift in (-1..days)
            .filter(|&day| holds_on[weekday(day)])
            .map(|day| Duration::DAY * day)
            .filter(|&shift| end + shift > Time::START && effect != Restriction::NONE)
        {
            let period = (hours.start + shift).max(Time::START)
                ..(end + shift).min(Time::START + Duration::DAY * limits::DAYS);
            count += 2;
            if count <= limits::INCIDENT_LINKS {
                let new = || Incident {
                    name: "time of day".into(),
                    period: period.clone(),
                    links: Vec::new(),
                    stations: Vec::new(),
                    effect,
                };
                incidents
                    .entry((period.start, period.end, format!("{effect:?}")))
                    .or_insert_with(new)
                    .links
                    .extend(&links);
            }
        }
    });
    table.log.keep(
        &table.place,
        limits::check_count(count, limits::INCIDENT_LINKS, "links under incidents"),
    );
    let days_taken = if first_day.is_some() {
        "no day is taken as a holiday"
    } else {
        "the demand has no dates, so every day is taken as a Wednesday"
    };
    table.log.assume(&table.place, days_taken);
    tally.report(&table.place, table.log);
    replace_tolls(timed_tolls, &mut parts.tolls);
    for mut incident in incidents.into_values() {
        incident.links.sort_unstable();
        incident.links.dedup();
        parts.incidents.push(incident);
    }
}

/// A toll for part of the day replaces the link's own for that time, and a later row an earlier
/// one.
fn replace_tolls(timed: BTreeMap<LinkId, Vec<(Range<Time>, f64)>>, tolls: &mut Vec<Toll>) {
    let is_replaced = |toll: &mut Toll| {
        toll.hours.is_none() && matches!(toll.links[..], [only] if timed.contains_key(&only))
    };
    let usual: BTreeMap<LinkId, f64> = tolls
        .extract_if(.., is_replaced)
        .map(|toll| (toll.links[0], toll.amount))
        .collect();
    for (link, periods) in timed {
        let changes = periods
            .iter()
            .flat_map(|(hours, _)| [hours.start.time_of_day(), hours.end.time_of_day()]);
        let changes: BTreeSet<Time> = changes
            .chain([Time::START, Time::START + Duration::DAY])
            .collect();
        for (&start, &end) in changes.iter().zip(changes.iter().skip(1)) {
            let holding = periods
                .iter()
                .rfind(|(hours, _)| clock::daily_contains(hours, start));
            let amount = holding
                .map(|period| period.1)
                .or(usual.get(&link).copied())
                .unwrap_or(0.0);
            tolls.extend((amount > 0.0).then(|| Toll {
                links: vec![link],
                amount,
                hours: Some(start..end),
                ..Toll::default()
            }));
        }
    }
}
