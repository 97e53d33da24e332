//! A scenario's `classes`, `plazas`, `detectors`, `tolls` and `incidents`.

use std::collections::BTreeMap;

use tollflow_model::{
    ByLaneKind, Duration, EARLY_COSTS, Incident, LATE_COSTS, Length, LinkId, NetworkParts, Plaza,
    Restriction, Road, Speed, VehicleClass, clock, limits, text,
};

use super::{Lists, tolls};
use crate::observed::readings::{DETECTOR_SITE_COLUMNS, DetectorList};
use crate::scenario::names::{Directory, Names, find_all};
use crate::scenario::ron_tree::{Fields, Value};
use crate::table::record::{Column, Record};

const CLASS_COLUMNS: &[Column] = &[
    Column::required(&["name", "class"]),
    Column::required(&["share"]),
    Column::optional(&["pce"]),
    Column::optional(&["top_speed_kmh"]),
    Column::optional(&["value_of_time_per_h"]),
    Column::optional(&["early_cost"]),
    Column::optional(&["late_cost"]),
];
/// An entry with `hours` has only the first five of these.
const PLAZA_COLUMNS: &[Column] = &[
    Column::required(&["station", "city"]),
    Column::optional(&["side"]),
    Column::optional(&["hours"]),
    Column::optional(&["electronic_lanes"]),
    Column::optional(&["manual_lanes"]),
    Column::optional(&["electronic_service_s"]),
    Column::optional(&["manual_service_s"]),
    Column::optional(&["service_cv"]),
    Column::optional(&["storage_m"]),
];
/// Those from the sixth on act on roads.
const INCIDENT_COLUMNS: &[Column] = &[
    Column::optional(&["name"]),
    Column::required(&["start"]),
    Column::required(&["end"]),
    Column::optional(&["roads", "road"]).listing(),
    Column::optional(&["closed_stations"]).listing(),
    Column::optional(&["closed"]),
    Column::optional(&["lanes_closed"]),
    Column::optional(&["capacity_share"]),
    Column::optional(&["speed_share"]),
    Column::optional(&["speed_kmh"]),
    Column::optional(&["weather"]),
    Column::optional(&["lane_share"]),
];

const USUAL_VALUE_OF_TIME: f64 = 20.0;
/// Whether each word means the way in, and the way out.
const SIDES: &[(&str, [bool; 2])] = &[
    ("entry", [true, false]),
    ("exit", [false, true]),
    ("both", [true, true]),
];
/// The shares of capacity and of speed that weather leaves.
const WEATHER: &[(&str, (f64, f64))] = &[
    ("rain", (0.9, 0.93)),
    ("fog", (0.88, 0.8)),
    ("snow", (0.75, 0.7)),
];

/// Adds the classes, plazas, detectors and incidents to a network that has all else.
pub fn read(root: &Fields, lists: &Lists, parts: &mut NetworkParts) {
    root.get("classes")
        .into_iter()
        .for_each(|list| read_classes(list, lists, parts));
    if root
        .get("plazas")
        .or(root.get("incidents"))
        .or(root.get("detectors"))
        .or(root.get("tolls"))
        .is_none()
    {
        return;
    }

    let directory = Directory::of(parts);
    if let Some(list) = root.get("plazas") {
        lists.each(list, PLAZA_COLUMNS, |record| {
            _ = add_plaza(record, &directory, parts)
        });
    }
    if let Some(list) = root.get("detectors") {
        let mut detectors = DetectorList::new(&directory, parts);
        lists.each(list, DETECTOR_SITE_COLUMNS, |record| detectors.add(record));
    }

    let mut by_name: BTreeMap<&str, Vec<LinkId>> =
        BTreeMap::from([("all", parts.links.ids().collect())]);
    for (id, link) in parts.links.entries() {
        [&link.name, &link.road_name]
            .into_iter()
            .filter(|name| !name.is_empty())
            .for_each(|name| by_name.entry(name).or_default().push(id));
    }

    let roads = Names::of(
        "link or road",
        by_name.iter().map(|(name, links)| (*name, &links[..])),
    );
    if let Some(list) = root.get("tolls") {
        let tolls = tolls::read(list, lists, &roads, &directory, parts);
        parts.tolls.extend(tolls);
    }
    if let Some(list) = root.get("incidents") {
        let mut incidents = Vec::new();
        let mut links = 0;
        lists.each(list, INCIDENT_COLUMNS, |record| {
            if links <= limits::INCIDENT_LINKS {
                incidents.extend(
                    read_incident(record, &roads, &directory)
                        .inspect(|incident| links += incident.links.len()),
                );
            }
        });
        list.log().keep(
            &list.place(),
            limits::check_count(links, limits::INCIDENT_LINKS, "links under incidents"),
        );
        parts.incidents.extend(incidents);
    }
}

fn read_classes(list: Value, lists: &Lists, parts: &mut NetworkParts) {
    let mut names = Names::new("class");
    lists.each(list, CLASS_COLUMNS, |record| {
        let name = record.text("name").unwrap_or_default().to_owned();
        record.log.keep(&record.place, names.define(&name, ()));
        let value_of_time_per_h =
            record
                .number("value_of_time_per_h", &(0.0..=1e9))
                .unwrap_or_else(|| {
                    record.log.assume(
                &record.place,
                format!("{name} has no `value_of_time_per_h`, so {USUAL_VALUE_OF_TIME} is assumed"),
            );
                    USUAL_VALUE_OF_TIME
                });
        parts.classes.push(VehicleClass {
            name,
            share: record.number("share", &(0.0..=1.0)).unwrap_or(0.0),
            pce: record.number("pce", &(0.2..=10.0)).unwrap_or(1.0),
            top_speed: record
                .number("top_speed_kmh", &Road::SPEEDS)
                .map(Speed::from_kmh),
            value_of_time_per_h,
            early_cost: record.number("early_cost", &EARLY_COSTS),
            late_cost: record.number("late_cost", &LATE_COSTS),
        });
    });
    list.log().keep(
        &list.place(),
        limits::check_count(parts.classes.len(), limits::CLASSES, "classes"),
    );
    let total: f64 = parts.classes.iter().map(|class| class.share).sum();
    if (total - 1.0).abs() > 0.005 && !parts.classes.is_empty() && list.log().is_clean() {
        list.fault(format!(
            "the classes' shares add up to {total:.3}; make them add up to 1"
        ));
    }
}

fn add_plaza(record: &Record, directory: &Directory, parts: &mut NetworkParts) -> Option<()> {
    let station = record.read("station", |name| directory.stations.find(name, record.log));
    let sides = record
        .read("side", |word| text::choice(word, SIDES))
        .unwrap_or([true, true]);
    let count = |column| {
        let lanes = record
            .number(column, &(0.0..=1000.0))
            .and_then(|lanes| record.read(column, |_| text::whole(lanes)));
        lanes.unwrap_or(0) as u32
    };
    let lanes = ByLaneKind {
        electronic: count("electronic_lanes"),
        manual: count("manual_lanes"),
    };
    let service = |column, usual| {
        Duration::from_seconds(record.number(column, &(0.01..=3600.0)).unwrap_or(usual))
    };
    let hours =
        record.read("hours", |text| {
            let hours = clock::parse_period(text)?;
            let is_daily =
                hours.start.elapsed() < Duration::DAY && hours.end - hours.start <= Duration::DAY;
            if is_daily {
                Ok(hours)
            } else {
                Err("lanes follow the same clock every day; give hours that start on the first and \
                     last at most 24".into())
            }
        });
    let station = &mut parts.stations[station?];
    for (side, plaza) in [&mut station.entry_plaza, &mut station.exit_plaza]
        .into_iter()
        .enumerate()
        .filter(|&(side, _)| sides[side])
    {
        match (plaza.as_mut(), record.text("hours")) {
            (Some(_), None) => record.fault(
                "this plaza is listed already; give this entry the `hours` in \
                 which its lanes differ",
            ),
            (None, Some(_)) => record
                .fault("this plaza has no entry without `hours` yet; list its usual lanes first"),
            (Some(_), Some(_))
                if PLAZA_COLUMNS[5..]
                    .iter()
                    .any(|column| record.text(column.name()).is_some()) =>
            {
                record.fault(
                    "only the lanes can change by the clock; move the other fields to the entry \
                     without `hours`",
                );
            }
            (Some(plaza), Some(_)) => plaza.timetable.push((hours.clone()?, lanes)),
            (None, None) => {
                let usual = Plaza::usual(lanes, side == 0);
                *plaza = Some(Plaza {
                    service: ByLaneKind {
                        electronic: service(
                            "electronic_service_s",
                            usual.service.electronic.seconds(),
                        ),
                        manual: service("manual_service_s", usual.service.manual.seconds()),
                    },
                    service_cv: record
                        .number("service_cv", &(0.0..=5.0))
                        .unwrap_or(usual.service_cv),
                    storage_length: record
                        .number("storage_m", &(0.0..=1e5))
                        .map_or(usual.storage_length, |metres| Length::from_km(metres / 1e3)),
                    ..usual
                });
            }
        }
    }
    Some(())
}

fn read_incident(
    record: &Record,
    roads: &Names<&[LinkId]>,
    directory: &Directory,
) -> Option<Incident> {
    let mut links = find_all(record, "roads", roads)
        .unwrap_or_default()
        .concat();
    links.sort_unstable();
    links.dedup();
    let stations = find_all(record, "closed_stations", &directory.stations).unwrap_or_default();
    let weather = record
        .read("weather", |word| text::choice(word, WEATHER))
        .unwrap_or((1.0, 1.0));
    let effect = Restriction {
        is_closed: record.flag("closed").unwrap_or(false),
        lanes_closed: record
            .number("lanes_closed", &(0.0..=1000.0))
            .unwrap_or(0.0),
        capacity_share: record
            .number("capacity_share", &(0.001..=10.0))
            .unwrap_or(weather.0),
        speed_share: record
            .number("speed_share", &(0.01..=1.0))
            .unwrap_or(weather.1),
        speed_limit: record
            .number("speed_kmh", &Road::SPEEDS)
            .map(Speed::from_kmh),
        lane_share: record.number("lane_share", &(0.001..=100.0)).unwrap_or(1.0),
    };
    match (
        record.text("roads").is_some(),
        INCIDENT_COLUMNS[5..]
            .iter()
            .any(|column| record.text(column.name()).is_some()),
    ) {
        (true, false) => record.fault(
            "this does nothing to its roads; give `closed`, `lanes_closed`, `capacity_share`, \
             `speed_kmh` or `weather`",
        ),
        (false, true) => record
            .fault("this names no road; give `roads`, such as \"A>B\", a road's name or \"all\""),
        (false, false) if record.text("closed_stations").is_none() => {
            record.fault("this hinders nothing; give `roads` or `closed_stations`")
        }
        _ => {}
    }

    let start = record.read("start", clock::parse);
    let end = record.read("end", clock::parse);
    let period = record
        .log
        .keep(&record.place, clock::period(start?, end?))?;
    Some(Incident {
        name: record.text("name").unwrap_or_default().to_owned(),
        period,
        links,
        stations,
        effect,
    })
}
