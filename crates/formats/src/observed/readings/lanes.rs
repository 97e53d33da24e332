//! Makes one reading of all the rows that share a site and a period.
//!
//! A road's count is the sum of its lanes' counts, and its speed is their harmonic mean by count.
//! Rows that repeat one another with no lane to tell them apart are neither added nor averaged, as
//! either could be wrong.

use std::collections::{BTreeSet, HashMap};

use tollflow_model::validation::Reading;
use tollflow_model::{Duration, Speed};

use crate::table::columns::is_total;
use crate::table::reader::Table;
use crate::text::spelling::plain;

/// Repeats in under this share of the periods are a slip, such as the hour that comes twice in
/// autumn.
const MOST_STRAY_REPEATS: f64 = 0.05;

/// Numbers the lanes that a table names.
#[derive(Default)]
pub struct Lanes(HashMap<String, usize>);

impl Lanes {
    /// None for a row that holds all lanes together.
    pub fn number_of(&mut self, name: &str) -> Option<usize> {
        let next = self.0.len();
        (!is_total(name) && plain(name) != "all")
            .then(|| *self.0.entry(plain(name)).or_insert(next))
    }
}

/// A row of one lane, or of the whole road.
pub struct LaneReading<S> {
    pub line: usize,
    pub lane: Option<usize>,
    pub reading: Reading<S>,
}

/// One reading for each site and period, in that order.
pub fn add_up<S: Ord + Clone>(mut rows: Vec<LaneReading<S>>, table: &Table) -> Vec<Reading<S>> {
    let key = |row: &LaneReading<S>| {
        (
            row.reading.period.start,
            row.reading.period.end,
            row.lane,
            row.line,
        )
    };
    rows.sort_by(|a, b| {
        a.reading
            .site
            .cmp(&b.reading.site)
            .then_with(|| key(a).cmp(&key(b)))
    });
    let mut readings = Vec::new();
    let mut repeats = Vec::new();
    let mut incomplete = 0;
    for of_site in rows.chunk_by(|a, b| a.reading.site == b.reading.site) {
        let counted = of_site.iter().filter(|row| row.reading.count.is_some());
        let lanes: BTreeSet<usize> = counted.filter_map(|row| row.lane).collect();
        for mut alike in of_site.chunk_by(|a, b| a.reading.period == b.reading.period) {
            if let Some(lines) = first_repeat(alike) {
                repeats.push(lines);
                continue;
            }
            // A row for the whole road already holds its lanes.
            let whole_road = alike.partition_point(|row| row.lane.is_none());
            if alike[..whole_road]
                .iter()
                .any(|row| row.reading.count.is_some())
            {
                alike = &alike[..whole_road];
            }
            let mut reading = together(alike);
            let lanes_counted = alike
                .iter()
                .filter(|row| row.lane.is_some() && row.reading.count.is_some())
                .count();
            if (1..lanes.len()).contains(&lanes_counted) {
                reading.count = None;
                incomplete += 1;
            }
            readings.push(reading);
        }
    }
    if incomplete > 0 {
        table.log.assume(
            &table.place,
            format!("{incomplete} period(s) lack a lane's count, so they have no count"),
        );
    }
    if let Some(&[first, second]) = repeats.iter().min() {
        let cause = format!("lines {first} and {second} measure the same site in the same period");
        if (repeats.len() as f64) < MOST_STRAY_REPEATS * readings.len() as f64 {
            table.log.assume(
                &table.place,
                format!("{cause}, so {} such period(s) are left out", repeats.len()),
            );
        } else {
            let remedy =
                "if they are lanes, number them in a column `lane`, and otherwise keep one";
            table
                .log
                .fault(&table.place.line(second), format!("{cause}; {remedy}"));
        }
    }
    readings
}

/// The lines of two rows that give the same quantity for the same lane.
fn first_repeat<S>(alike: &[LaneReading<S>]) -> Option<[usize; 2]> {
    let quantities: [fn(&Reading<S>) -> bool; 3] = [
        |row| row.count.is_some(),
        |row| row.speed.is_some(),
        |row| row.travel_time.is_some(),
    ];
    alike.chunk_by(|a, b| a.lane == b.lane).find_map(|of_lane| {
        quantities.iter().find_map(|is_given| {
            let mut lines = of_lane
                .iter()
                .filter(|row| is_given(&row.reading))
                .map(|row| row.line);
            Some([lines.next()?, lines.next()?])
        })
    })
}

fn together<S: Clone>(rows: &[LaneReading<S>]) -> Reading<S> {
    if let [only] = rows {
        return only.reading.clone();
    }

    let readings = || rows.iter().map(|row| &row.reading);
    let mean_by_count = |value: fn(&Reading<S>) -> Option<f64>| {
        let weighted =
            || readings().filter_map(|row| Some((value(row)?, row.count.unwrap_or(1.0).max(1e-6))));
        let weight: f64 = weighted().map(|(_, weight)| weight).sum();
        (weight > 0.0).then(|| {
            weighted()
                .map(|(value, weight)| value * weight)
                .sum::<f64>()
                / weight
        })
    };
    Reading {
        count: readings()
            .filter_map(|row| row.count)
            .reduce(|sum, count| sum + count),
        speed: mean_by_count(|row| Some(1.0 / row.speed?.kmh()))
            .map(|pace| Speed::from_kmh(1.0 / pace)),
        travel_time: mean_by_count(|row| Some(row.travel_time?.seconds()))
            .map(Duration::from_seconds),
        is_estimated: readings().any(|row| row.is_estimated),
        ..rows[0].reading.clone()
    }
}
