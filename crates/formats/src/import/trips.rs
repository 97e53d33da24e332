//! The demand of an import: from tables with or without times, from toll records, or by gravity.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use tollflow_model::daily::{DailyTrips, PROFILES};
use tollflow_model::{ById, DemandRow, End, Place, Time, TripSpan, limits};

use super::{Job, stations};
use crate::Draft;
use crate::observed::readings::{STATION, read_readings};
use crate::observed::toll_records::{RECORD_COLUMNS, read_records};
use crate::scenario::names::{Directory, Names};
use crate::scenario::trip_rows::{
    DAILY_COLUMNS, FROM, TIME_COLUMNS, TIMED_COLUMNS, TimedRows, matrix_header, read_daily,
};
use crate::table::columns::is_total;
use crate::table::reader::{Table, trimmed};
use crate::table::record::Column;

/// The hour that a transport model's matrix is taken to stand for.
pub fn peak_hour() -> Range<Time> {
    Time::from_hours(7.0)..Time::from_hours(8.0)
}

/// The tables that refer to a network.
pub struct Tables<'a> {
    pub demand: Option<Table<'a>>,
    counts: Option<Table<'a>>,
    records: Option<Table<'a>>,
}

impl<'a> Tables<'a> {
    /// Opens the demand, the counts and the toll records.
    pub fn open(job: &Job<'a>, paths: [Option<&Path>; 3]) -> Self {
        let [demand, counts, records] = paths.map(|path| Table::open(path?, job.log));
        Self {
            demand,
            counts,
            records,
        }
    }

    /// Every place that they name. `nodes` tells a matrix's header from its title.
    pub fn places_named(&self, nodes: &Names<End>) -> BTreeSet<String> {
        let mut named = BTreeSet::new();
        let mut add = |name: &str| {
            if !named.contains(name) {
                named.insert(name.to_owned());
            }
        };
        let unlisted = self
            .demand
            .as_ref()
            .filter(|table| !table.has(DAILY_COLUMNS));
        let matrix = unlisted.and_then(|table| Some((table, matrix_header(table, nodes)?)));
        let lists: [(Option<&Table>, &[Column]); 3] = [
            (
                self.demand.as_ref().filter(|_| matrix.is_none()),
                &DAILY_COLUMNS[..2],
            ),
            (self.records.as_ref(), &RECORD_COLUMNS[..2]),
            (self.counts.as_ref(), &[STATION]),
        ];
        for (table, columns) in lists {
            let Some(table) = table else { continue };
            if table.names_all(columns.iter()) {
                table.peek(columns, |record| {
                    columns
                        .iter()
                        .filter_map(|column| record.text(column.name()))
                        .for_each(&mut add)
                });
            }
        }
        if let Some((table, header)) = matrix {
            header.names.iter().skip(1).for_each(|name| add(name));
            table.body(&header, |_, row| add(trimmed(&row[0])));
            named.retain(|name| nodes.get(name).is_some());
        }
        named.retain(|name| nodes.get(name).is_some() || !is_total(name));
        named
    }

    /// Adds them to a draft. Trips without times fall in `usual_period`, or else over a day, unless
    /// a flag says otherwise.
    pub fn read(
        &self,
        job: &Job,
        directory: &Directory,
        usual_period: Option<Range<Time>>,
        draft: &mut Draft,
    ) {
        if let Some(table) = &self.demand {
            if TIME_COLUMNS
                .iter()
                .any(|time| table.names_all([time, &FROM].into_iter()))
            {
                let mut timed = TimedRows::default();
                table.records(TIMED_COLUMNS, |record| timed.add(record, directory));
                let profile = PROFILES[job.options.profile.unwrap_or(0)].1;
                timed.finish(profile, job.log, &mut draft.rows);
                if job.options.period.is_some() {
                    job.log.assume(
                        &table.place,
                        "the demand has its own times, so --period is not used",
                    );
                }
            } else {
                let is_daily = table.has(&[Column::required(&["trips_per_day", "daily_trips"])]);
                add_untimed(
                    job,
                    read_daily(table, &directory.ends),
                    usual_period.filter(|_| !is_daily),
                    &table.place,
                    draft,
                );
            }
        }

        // Demand comes first, so that its dates set the first day.
        draft.records.extend(
            self.records
                .iter()
                .flat_map(|table| read_records(table, directory)),
        );
        draft.readings.extend(
            self.counts
                .iter()
                .flat_map(|table| read_readings(table, directory)),
        );
    }
}

/// Adds trips that come without times.
pub fn add_untimed(
    job: &Job,
    trips: Vec<DailyTrips>,
    usual_period: Option<Range<Time>>,
    place: &Place,
    draft: &mut Draft,
) {
    let options = job.options;
    let remedy = job.flag("--period HH:MM-HH:MM or --profile");
    let trips = trips.into_iter().filter(|&(_, _, trips)| trips > 0.0);
    let period = options
        .period
        .clone()
        .or(usual_period.filter(|_| options.profile.is_none()));
    if options.period.is_none() && options.profile.is_none() {
        let when = period.as_ref().map_or(
            format!("over a day by the `{}` profile", PROFILES[0].0),
            |period| format!("evenly from {} to {}", period.start, period.end),
        );
        job.log.assume(
            place,
            format!("the trips have no times, so they leave {when}; change that with {remedy}"),
        );
    }
    draft.profile = options.profile.unwrap_or(0);
    match period {
        Some(period) => draft
            .rows
            .extend(trips.map(|(origin, destination, trips)| DemandRow {
                origin,
                destination,
                span: TripSpan::new(period.clone(), trips),
            })),
        None => draft.daily.extend(trips),
    }

    let rows = draft.rows.len() + draft.daily.len() * PROFILES[draft.profile].1.len();
    job.log.keep(
        place,
        limits::check_count(rows, limits::DEMAND_ROWS, "rows of demand"),
    );
}

/// Gives a draft gravity demand if that was asked for, with stations and sizes if it lacks them.
pub fn add_gravity(job: &Job, draft: &mut Draft) -> Option<()> {
    let log = job.log;
    let source = &job.source;
    let Some(trips) = job.options.gravity else {
        if !draft.has_demand() {
            let otherwise = if draft.readings.is_empty() {
                ""
            } else {
                ", or run `tollflow estimate` on the counts"
            };
            log.assume(
                source,
                format!(
                    "there is no demand; add some with --demand FILE or --gravity TRIPS{otherwise}"
                ),
            );
        }
        return Some(());
    };
    if draft.has_demand() || job.options.period.is_some() {
        return log.keep(
            source,
            Err(
                "--gravity makes a whole day's demand for an input that has \
                 none; leave it out, or leave out the demand and --period"
                    .into(),
            ),
        );
    }

    let parts = &mut draft.parts;
    if parts.stations.is_empty() {
        let ends = stations::dead_ends(parts);
        let is_open = parts.nodes.len() > limits::MATRIX_CITIES / 5 && ends.len() >= 2;
        if is_open {
            stations::add_interchanges(parts, &ends, |_| None);
        } else {
            parts.nodes.ids().for_each(|node| {
                _ = parts.add_station(&parts.nodes[node].name.clone(), None, node)
            });
        }
        log.assume(
            source,
            format!(
                "there are no zones, so each {} is a station",
                if is_open { "dead end" } else { "node" }
            ),
        );
    }
    log.keep(
        source,
        limits::check_count(
            parts.cities.len(),
            limits::MATRIX_CITIES,
            "cities in a gravity model",
        ),
    )?;
    let is_sized = draft.populations.iter().any(Option::is_some);
    let sizes = (0..parts.cities.len()).map(|city| draft.populations.get(city).copied().flatten());
    let unsized_cities = sizes.clone().filter(Option::is_none).count();
    if unsized_cities > 0 {
        let outcome = if is_sized {
            "they send no trips"
        } else {
            "all count alike"
        };
        log.assume(
            source,
            format!("{unsized_cities} cities have no `population`, so {outcome}"),
        );
    }
    draft.populations = sizes
        .map(|size| size.or(Some(if is_sized { 0.0 } else { 1.0 })))
        .collect::<ById<_, _>>();
    draft.gravity = Some(trips);
    draft.profile = job.options.profile.unwrap_or(0);
    log.assume(
        source,
        format!(
            "the demand is invented: a gravity model over the `{}` profile",
            PROFILES[draft.profile].0
        ),
    );
    Some(())
}
