//! The RON files of `allocate` and `regulate`, version 1. `docs/two-layer.md` describes them.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use tollflow_model::{Matrix, Place, Problems, Time, clock, limits, text};
use tollflow_two_layer::allocation::{AllocationProblem, Iteration, Part};
use tollflow_two_layer::segment_rule::{Snapshot, SnapshotSegment, count_at};

use crate::scenario::names::Names;
use crate::scenario::ron_tree::{Document, Fields, Value};
use crate::table::record::{Column, Record};
use crate::text::decode::read_text;
use crate::text::log::Log;

const VERSION: u32 = 1;
const VEHICLES: RangeInclusive<f64> = 0.0..=1e12;
const SHARES: RangeInclusive<f64> = 0.0..=1.0;

#[rustfmt::skip]
const PROBLEM_FIELDS: &[&str] = &[
    "version", "name", "cities", "total_veh", "min_share", "max_share", "min_veh", "max_veh",
    "volumes_veh", "demand_veh", "min_outbound_veh", "min_inbound_veh", "transition", "seed",
    "step_divisor", "beta", "delta", "network", "period",
];
const SNAPSHOT_FIELDS: &[&str] = &[
    "version",
    "name",
    "cities",
    "trips_veh",
    "segment_defaults",
    "segments",
];
/// `segment_defaults` has all but the first four of these.
const SEGMENT_COLUMNS: &[Column] = &[
    Column::required(&["from"]),
    Column::required(&["to"]),
    Column::required(&["predicted_veh"]),
    Column::optional(&["other_new_veh"]),
    Column::optional(&["length_km"]),
    Column::optional(&["critical_veh"]),
    Column::optional(&["jam_veh"]),
    Column::optional(&["max_congestion"]),
    Column::optional(&["limit_veh"]),
];

/// A RON file's text, from disk or built in.
#[derive(Clone, Copy, Debug)]
pub enum RonInput<'a> {
    /// A file.
    File(&'a Path),
    /// A name and its text.
    Text(&'a str, &'a str),
}

impl RonInput<'_> {
    fn read<T>(
        self,
        fields: &[&str],
        read: impl FnOnce(&Fields, String, Place) -> Option<T>,
    ) -> Result<T, Problems> {
        let log = Log::default();
        let (path, text) = match self {
            Self::File(path) => (path, read_text(path, &log)),
            Self::Text(name, text) => (Path::new(name), Some(text.to_owned())),
        };
        let source = Place::new(path.display());
        let value = text.and_then(|text| {
            let document = Document::parse(&text, &source, &log)?;
            let root = document.root(fields, VERSION)?;
            let name = root.text("name").unwrap_or_else(|| {
                path.file_stem()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into_owned()
            });
            read(&root, name, source.clone())
        });
        log.finish(value)
    }

    /// Whether it is a scenario, by its having `roads`.
    pub fn is_scenario(self) -> bool {
        let log = Log::default();
        let place = Place::default();
        let text = match self {
            Self::File(path) => read_text(path, &log).unwrap_or_default(),
            Self::Text(_, text) => text.to_owned(),
        };
        Document::parse(&text, &place, &log).is_some_and(|document| {
            document
                .root(&["roads"], VERSION)
                .is_some_and(|root| root.get("roads").is_some())
        })
    }
}

/// An allocation problem, and the scenario and period that its capacities are to come from.
#[derive(Clone, Debug)]
pub struct ProblemFile {
    /// The problem.
    pub problem: AllocationProblem,
    /// The scenario, as the file names it.
    pub network: Option<String>,
    /// The period.
    pub period: Option<Range<Time>>,
}

fn read_cities(root: &Fields) -> Option<(Vec<String>, Names<usize>)> {
    let list = root.require("cities")?;
    let mut cities = Vec::new();
    let mut names = Names::new("city");
    for item in list.items()? {
        let name = item.text()?;
        item.log()
            .keep(&item.place(), names.define(&name, cities.len()));
        cities.push(name);
    }

    let counted = if cities.is_empty() {
        Err("there are no cities; list their names".into())
    } else {
        limits::check_count(cities.len(), limits::MATRIX_CITIES, "cities")
    };
    list.log()
        .keep(&list.place(), counted)
        .map(|()| (cities, names))
}

/// One number for every city, or a list with one for each.
fn read_row(row: Value, cities: usize, range: &RangeInclusive<f64>) -> Option<Vec<f64>> {
    let numbers = if row.is_scalar() {
        vec![row.number(range)?; cities]
    } else {
        row.numbers(range)?
    };
    if numbers.len() != cities {
        row.fault(format!(
            "this list has {} numbers and there are {cities} cities; give one for each",
            numbers.len()
        ));
        return None;
    }
    Some(numbers)
}

/// One number for every pair, or a row for each city.
fn read_square(square: Value, cities: usize, range: &RangeInclusive<f64>) -> Option<Matrix> {
    if square.is_scalar() {
        return Some(Matrix::filled(cities, square.number(range)?));
    }

    let rows: Vec<_> = square
        .items()?
        .into_iter()
        .map(|row| read_row(row, cities, range))
        .collect();
    if rows.len() != cities {
        square.fault(format!(
            "this table has {} rows and there are {cities} cities; give one for each",
            rows.len()
        ));
        return None;
    }

    let cells = rows.into_iter().collect::<Option<Vec<_>>>()?.concat();
    Some(Matrix::from_cells(cities, |cell| cells[cell]))
}

/// Reads an allocation problem, and checks that it can be solved as far as that shows without
/// solving it.
pub fn read_problem(input: RonInput) -> Result<ProblemFile, Problems> {
    input.read(PROBLEM_FIELDS, |root, name, source| {
        let (cities, _) = read_cities(root)?;
        let square = |field: &str, range| {
            root.get(field)
                .and_then(|value| read_square(value, cities.len(), range))
        };
        let row = |field: &str| {
            root.get(field)
                .and_then(|value| read_row(value, cities.len(), &VEHICLES))
                .unwrap_or_default()
        };
        let number = |field: &str, range, usual: f64| {
            root.get(field)
                .and_then(|value| value.number(&range))
                .unwrap_or(usual)
        };
        let fixed = square("volumes_veh", &VEHICLES);
        let total = match fixed.as_ref().filter(|_| root.get("total_veh").is_none()) {
            Some(volumes) => volumes.sum().max(1.0),
            None => root
                .require("total_veh")?
                .read(|digits| text::whole(text::number(digits, &(1.0..=1e12))?))?
                as f64,
        };
        // Volumes are whole vehicles, so bounds are rounded inwards.
        let bound = |[share, vehicles]: [&str; 2], usual: f64, round: fn(f64) -> f64| {
            let given: Vec<_> = [share, vehicles, "volumes_veh"]
                .into_iter()
                .filter_map(|field| root.get(field))
                .collect();
            given.iter().skip(1).for_each(|again| {
                again.fault(format!(
                    "give only one of `{share}`, `{vehicles}` and `volumes_veh`"
                ))
            });
            let stated = square(share, &SHARES)
                .map(|shares| shares.map(|share| share * total))
                .or(square(vehicles, &VEHICLES))
                .or(fixed.clone());
            (
                stated
                    .unwrap_or(Matrix::filled(cities.len(), usual))
                    .map(round),
                given.first().map_or(source.clone(), Value::place),
            )
        };
        let (min, min_place) = bound(["min_share", "min_veh"], 0.0, |volume| {
            (volume - 1e-6).ceil() + 0.0
        });
        let (max, max_place) = bound(["max_share", "max_veh"], total, |volume| {
            (volume + 1e-6).floor()
        });
        let usual = Iteration::default();
        let iteration = Iteration {
            transition: square("transition", &SHARES),
            seed: number("seed", 0.0..=1e15, usual.seed as f64) as u64,
            step_divisor: root
                .get("step_divisor")
                .and_then(|value| value.number(&(1.0..=1e9))),
            beta: number("beta", 0.0..=1.0, usual.beta),
            delta: number("delta", 0.0..=1.0, usual.delta),
        };
        let demand = square("demand_veh", &VEHICLES);
        let min_outbound = row("min_outbound_veh");
        let min_inbound = row("min_inbound_veh");
        let network = root.text("network");
        let period = root
            .get("period")
            .and_then(|period| period.read(clock::parse_period));
        let problem = AllocationProblem {
            name,
            source: source.clone(),
            cities,
            total,
            min,
            max,
            demand,
            min_outbound,
            min_inbound,
            limits: Vec::new(),
            iteration,
        };

        let log = root.require("cities")?.log();
        let place_of = |fields: &[&str]| {
            fields
                .iter()
                .find_map(|field| root.get(field))
                .map_or(source.clone(), |value| value.place())
        };
        for (part, fault) in if log.is_clean() {
            problem.faults()
        } else {
            Vec::new()
        } {
            let place = match part {
                Part::Min => min_place.clone(),
                Part::Max => max_place.clone(),
                Part::CityMinima => place_of(&["min_outbound_veh", "min_inbound_veh"]),
                Part::Transition => place_of(&["transition"]),
            };
            log.fault(&place, fault);
        }
        Some(ProblemFile {
            problem,
            network,
            period,
        })
    })
}

/// Reads a snapshot.
pub fn read_snapshot(input: RonInput) -> Result<Snapshot, Problems> {
    input.read(SNAPSHOT_FIELDS, |root, name, source| {
        let (cities, names) = read_cities(root)?;
        let trips = root.require("trips_veh").and_then(|table| {
            let trips = read_square(table, cities.len(), &VEHICLES)?;
            table
                .log()
                .keep(
                    &table.place(),
                    trips
                        .cells
                        .iter()
                        .try_for_each(|&cell| text::whole(cell).map(drop)),
                )
                .map(|()| trips)
        });
        let defaults = root
            .get("segment_defaults")
            .and_then(|defaults| defaults.record(SEGMENT_COLUMNS.split_at(4).1));
        let mut segments: Vec<SnapshotSegment> = Vec::new();
        for record in root
            .require("segments")?
            .items()?
            .iter()
            .filter_map(|item| item.record(SEGMENT_COLUMNS))
        {
            let Some(segment) = read_segment(&record, defaults.as_ref(), &names) else {
                continue;
            };
            if segments
                .iter()
                .any(|earlier| (earlier.from, earlier.to) == (segment.from, segment.to))
            {
                record.fault(
                    "there is already a segment between these cities in this direction; remove one",
                );
            }
            segments.push(segment);
        }
        Some(Snapshot {
            name,
            source,
            cities,
            trips: trips?,
            segments,
        })
    })
}

fn read_segment(
    record: &Record,
    defaults: Option<&Record>,
    cities: &Names<usize>,
) -> Option<SnapshotSegment> {
    let city = |column| record.read(column, |name| cities.find(name, record.log));
    let count = |column| {
        record.read(column, |digits| {
            text::whole(text::number(digits, &VEHICLES)?)
        })
    };
    let number = |column, range| {
        record
            .number(column, range)
            .or_else(|| defaults?.number(column, range))
    };
    let from = city("from");
    let to = city("to");
    let predicted = count("predicted_veh");
    let other_new = count("other_new_veh");
    let diagram = number("critical_veh", &VEHICLES)
        .zip(number("jam_veh", &VEHICLES))
        .filter(|&(critical, jam)| 0.0 < critical && critical < jam);
    let missing = || {
        "give `critical_veh` above zero and a larger `jam_veh`, here or in `segment_defaults`"
            .to_owned()
    };
    let (critical, jam) = record
        .log
        .keep(&record.place, diagram.ok_or_else(missing))?;
    let limit_in = |record: &Record| {
        record.number("limit_veh", &VEHICLES).or_else(|| {
            Some(count_at(
                record.number("max_congestion", &SHARES)?,
                critical,
                jam,
            ))
        })
    };
    let limit = limit_in(record)
        .or_else(|| limit_in(defaults?))
        .unwrap_or(count_at(0.7, critical, jam));
    let length_km = number("length_km", &VEHICLES).unwrap_or(1.0);
    Some(SnapshotSegment {
        from: from?,
        to: to?,
        length_km,
        predicted: predicted?,
        other_new: other_new.unwrap_or(0),
        critical,
        jam,
        limit,
    })
}
