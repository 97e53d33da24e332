//! A table of links or roads.

use std::collections::{HashMap, HashSet};

use tollflow_model::{NetworkParts, Road, Toll, limits};

use super::Config;
use super::nodes::Places;
use super::uses::ALLOWED_USES;
use crate::Dimension;
use crate::import::Job;
use crate::import::roads::{RawRoad, Tally, Units};
use crate::import::sense::{self, Frame, Stated, median};
use crate::scenario::names::tidy_id;
use crate::table::reader::Table;
use crate::table::record::{Column, Record, means_missing};
use crate::text::shape;

pub const COLUMNS: &[Column] = &[
    Column::optional(&["length_km", "length", "distance", "dist", "长度", "里程"])
        .measuring(Dimension::Length),
    Column::optional(&[
        "speed_kmh",
        "free_speed",
        "free_flow_speed",
        "speed",
        "speed_limit",
        "max_speed",
        "限速",
        "速度",
    ])
    .measuring(Dimension::Speed),
    Column::optional(&[
        "free_flow_time_s",
        "free_flow_time",
        "fftt",
        "fft",
        "travel_time",
    ])
    .measuring(Dimension::Time),
    Column::optional(&[
        "lanes",
        "number_of_lanes",
        "num_lanes",
        "lane_count",
        "车道数",
    ]),
    Column::optional(&[
        "capacity_veh_per_h",
        "capacity",
        "link_capacity",
        "通行能力",
    ])
    .measuring(Dimension::Flow),
    Column::optional(&[
        "lane_capacity_veh_per_h",
        "lane_capacity",
        "capacity_per_lane",
    ])
    .measuring(Dimension::Flow),
    Column::required(&[
        "from_node_id",
        "from",
        "from_node",
        "source_node",
        "source",
        "start_node",
        "a_node",
        "init_node",
        "from_city",
        "from_id",
        "origin",
        "start",
        "起点",
    ]),
    Column::required(&[
        "to_node_id",
        "to",
        "to_node",
        "target_node",
        "target",
        "end_node",
        "b_node",
        "term_node",
        "to_city",
        "to_id",
        "destination",
        "end",
        "终点",
    ]),
    Column::optional(&[
        "link_id",
        "id",
        "link",
        "edge_id",
        "edge_index",
        "road_id",
        "编号",
    ]),
    Column::optional(&["name", "road_name", "road", "route", "道路", "名称"]),
    Column::optional(&["directed", "one_way"]),
    Column::optional(&["two_way", "bidirectional"]),
    Column::optional(&["jam_density"]),
    Column::optional(&["lane_jam_density_veh_per_km"]),
    Column::optional(&["geometry", "shape", "wkt"]),
    Column::optional(&["geometry_id"]),
    Column::optional(&["highway_length_km"]),
    Column::optional(&["highway_speed_kmh"]),
    Column::optional(&["highway_capacity_veh_per_h"]),
    Column::optional(&["drop_factor"]),
    Column::optional(&["toll"]).with_gaps(),
    ALLOWED_USES,
];
/// The columns that tell a table of roads from others.
pub const TRAITS: &[Column] = COLUMNS.split_at(6).0;
const GEOMETRY_COLUMNS: &[Column] = &[
    Column::required(&["geometry_id"]),
    Column::optional(&["geometry"]),
];
/// No one lane carries this much, so a larger capacity is a whole link's.
const MOST_FOR_A_LANE: f64 = 2800.0;

/// Reads the links. Returns them with their nodes, the table's units, and the ids of those that
/// carry no cars.
pub fn read(
    job: &Job,
    table: &Table,
    geometry: Option<Table>,
    config: &Config,
    is_gmns: bool,
    places: &mut Places,
) -> Option<(NetworkParts, Units, HashSet<String>)> {
    let mut lines = HashMap::new();
    if let Some(table) = geometry {
        table.records(GEOMETRY_COLUMNS, |record| {
            lines.extend(
                record
                    .text("geometry_id")
                    .zip(record.text("geometry"))
                    .map(|(id, line)| (tidy_id(id).to_owned(), line.to_owned())),
            )
        });
    }

    let mut roads = Vec::new();
    let mut tally = Tally::default();
    let mut headers = [None; 3];
    let mut is_density_per_km = false;
    let mut left_out = HashSet::new();
    table.records(COLUMNS, |record| {
        headers = ["length_km", "speed_kmh", "free_flow_time_s"].map(|column| record.unit(column));
        is_density_per_km |= record.text("lane_jam_density_veh_per_km").is_some();
        if !config.uses.admit_cars(record) {
            tally.note("are not for cars by their `allowed_uses`, and are left out");
            left_out.extend(record.text("link_id").map(|id| tidy_id(id).to_owned()));
        } else if let (Some(from), Some(to), true) = (
            places.end(record, "from_node_id"),
            places.end(record, "to_node_id"),
            roads.len() <= limits::LINKS,
        ) {
            roads.push(RawRoad {
                ends: [from, to],
                ..read_road(record, &lines, &mut tally)
            });
        }
    })?;
    settle_zeros(&mut roads, &mut left_out, &mut tally);
    if roads.is_empty() && job.log.is_clean() {
        job.log.fault(
            &table.place,
            "this table lists no road for cars; add a row for each",
        );
    }
    settle_directions(job, is_gmns, &mut roads, &mut tally);
    settle_capacities(
        job,
        table,
        is_gmns && table.has(&[Column::required(&["capacity"])]),
        &mut roads,
    );
    tally.report(&table.place, job.log);

    let mut network = std::mem::take(&mut places.network);
    network.roads = roads;
    let options = job.options;
    let [length_header, speed_header, time_header] = headers;
    let stated = |flag, file: Option<f64>| match (flag, file) {
        (None, Some(size)) if config.is_own => Stated::Certain(size),
        _ => Stated::of(flag, file),
    };
    let frame = if places.are_in_degrees {
        Some(Frame::Globe)
    } else {
        config
            .frame
            .or((places.are_in_km || config.is_own).then_some(Frame::Plane))
    };
    let lengths = network.lengths(frame);
    if frame.is_none()
        && lengths.frame == Frame::Plane
        && lengths.ratio.is_some()
        && network.looks_like_degrees()
    {
        let doubt = "the coordinates could be degrees, but no unit of length fits that, so they \
                     are taken as a sketch; if they are degrees, check the lengths";
        job.log.assume(&table.place, doubt);
    }

    let length = lengths.median.map_or(Some(1.0), |_| {
        lengths.unit(
            stated(options.length_unit, length_header.or(config.length_unit)),
            job,
            &table.place,
        )
    });
    // A few connectors often have made-up speeds, so the fastest twentieth are passed over.
    let mut speeds: Vec<f64> = network.roads.iter().filter_map(|road| road.speed).collect();
    speeds.sort_by(f64::total_cmp);
    let first_point = network
        .points
        .iter()
        .flatten()
        .next()
        .filter(|_| lengths.frame == Frame::Globe);
    let in_miles = match first_point {
        Some(&point) => Some(sense::signs_in_miles(point)),
        None => length
            .filter(|size| {
                [
                    crate::text::units::KM_PER_MILE,
                    crate::text::units::KM_PER_FOOT,
                ]
                .contains(size)
            })
            .map(|_| true),
    };
    let top = speeds
        .get(speeds.len().saturating_sub(1 + speeds.len() / 20))
        .copied()
        .unwrap_or(0.0);
    let top = if top <= sense::SLOWEST_TOP_KMH {
        speeds.last().copied()
    } else {
        Some(top)
    };
    let speed = top.map_or(Some(1.0), |top| {
        sense::speed_unit(
            stated(options.speed_unit, speed_header.or(config.speed_unit)),
            top,
            in_miles,
            job,
            &table.place,
        )
    });
    let (length, speed) = length.zip(speed)?;
    let time = time_unit(
        job,
        table,
        &network.roads,
        length,
        options.time_unit.or(time_header),
    )?;
    let units = Units {
        length,
        speed,
        time,
        // Jam densities are per mile or per kilometre, even where lengths are in feet or metres.
        jam_density: if !is_density_per_km
            && [
                crate::text::units::KM_PER_MILE,
                crate::text::units::KM_PER_FOOT,
            ]
            .contains(&length)
        {
            1.0 / crate::text::units::KM_PER_MILE
        } else {
            1.0
        },
        coordinates: if lengths.frame == Frame::Globe || places.are_in_km {
            Some(1.0)
        } else {
            options.length_unit
        },
    };
    Some((
        network.build(lengths.frame, &units, &table.place, job.log),
        units,
        left_out,
    ))
}

fn read_road(record: &Record, lines: &HashMap<String, String>, tally: &mut Tally) -> RawRoad {
    let written = |column, least: f64| record.number_in(column, &(least..=1e12), 1.0);
    let flow = |column| record.number(column, &(0.0..=1e8));
    let text = |column| record.text(column).filter(|text| !means_missing(text));
    let line =
        text("geometry").or_else(|| lines.get(tidy_id(text("geometry_id")?)).map(String::as_str));
    RawRoad {
        line: record.line,
        id: record.text("link_id").map(|id| tidy_id(id).to_owned()),
        name: text("name").unwrap_or_default().to_owned(),
        ends: [0; 2],
        is_one_way: record
            .flag("directed")
            .or(record.flag("two_way").map(|is_two_way| !is_two_way)),
        length: written("length_km", 0.0),
        speed: written("speed_kmh", 0.0),
        time: written("free_flow_time_s", 0.0),
        lanes: record.number("lanes", &(0.0..=*Road::LANES.end())),
        lane_capacity: flow("lane_capacity_veh_per_h"),
        link_capacity: flow("capacity_veh_per_h"),
        jam_density: written("lane_jam_density_veh_per_km", 1e-3).or(written("jam_density", 1e-3)),
        drop_factor: record.number("drop_factor", &Road::DROP_FACTORS),
        toll: record.number("toll", &Toll::AMOUNTS).unwrap_or(0.0),
        highway: [
            ("highway_length_km", Road::LENGTHS),
            ("highway_speed_kmh", Road::SPEEDS),
            ("highway_capacity_veh_per_h", Road::CAPACITIES),
        ]
        .map(|(column, range)| record.number(column, &range)),
        shape: line
            .and_then(|line| {
                shape::parse(line)
                    .map_err(|_| {
                        tally
                            .note("have a geometry that cannot be read, so they are drawn straight")
                    })
                    .ok()
            })
            .unwrap_or_default(),
    }
}

/// A link with no lanes or no capacity carries nothing. But a column of nothing but zeros was never
/// filled in.
fn settle_zeros(roads: &mut Vec<RawRoad>, left_out: &mut HashSet<String>, tally: &mut Tally) {
    type Field = fn(&mut RawRoad) -> &mut Option<f64>;
    let fields: [(&str, Field); 3] = [
        ("lanes", |road| &mut road.lanes),
        ("capacity", |road| &mut road.lane_capacity),
        ("capacity", |road| &mut road.link_capacity),
    ];
    for (name, field) in fields {
        let is_filled_in = roads
            .iter_mut()
            .any(|road| field(road).is_some_and(|value| value > 0.0));
        roads.retain_mut(|road| {
            let is_closed = field(road).take_if(|value| *value == 0.0).is_some() && is_filled_in;
            if is_closed {
                tally.note(&format!("have 0 for {name}, and are left out"));
                left_out.extend(road.id.take());
            }
            !is_closed
        });
    }

    for _ in roads
        .iter_mut()
        .filter_map(|road| road.speed.take_if(|speed| *speed == 0.0))
    {
        tally.note("have a speed of 0, which is taken as not given");
    }
}

/// Decides for the rows that do not say. A plain table that never lists a way back means two-way
/// roads.
fn settle_directions(job: &Job, is_gmns: bool, roads: &mut [RawRoad], tally: &mut Tally) {
    let lists_both_ways = || {
        let unsaid: HashSet<[usize; 2]> = roads
            .iter()
            .filter(|road| road.is_one_way.is_none())
            .map(|road| road.ends)
            .collect();
        unsaid
            .iter()
            .any(|&[from, to]| from != to && unsaid.contains(&[to, from]))
    };
    let is_one_way = job
        .options
        .is_one_way
        .unwrap_or_else(|| is_gmns || lists_both_ways());
    let (taken, other) = if is_one_way {
        ("one-way", "--two-way")
    } else {
        ("two-way", "--one-way")
    };
    let note = format!(
        "give no direction, so they are {taken}; if that is wrong, use {}",
        job.flag(other)
    );
    for road in roads.iter_mut().filter(|road| road.is_one_way.is_none()) {
        road.is_one_way = Some(is_one_way);
        if job.options.is_one_way.is_none() {
            tally.note(&note);
        }
    }
}

/// Decides whether `capacity` is one lane's, as GMNS specifies, or the whole link's.
fn settle_capacities(job: &Job, table: &Table, is_specified: bool, roads: &mut [RawRoad]) {
    let given = || roads.iter().filter(|road| road.lane_capacity.is_none());
    let Some(usual) = median(given().filter_map(|road| road.link_capacity)) else {
        return;
    };
    let with_several_lanes = median(
        given()
            .filter(|road| road.lanes.is_some_and(|lanes| lanes >= 2.0))
            .filter_map(|road| road.link_capacity),
    );
    let looks_per_lane = given().any(|road| road.lanes.is_some())
        && with_several_lanes.unwrap_or(usual) <= MOST_FOR_A_LANE;
    let is_per_lane = job
        .options
        .is_capacity_per_lane
        .unwrap_or(is_specified || looks_per_lane);
    if job.options.is_capacity_per_lane.is_none() && (!is_specified || usual > MOST_FOR_A_LANE) {
        let (taken, other) = if is_per_lane {
            ("one lane's", "link")
        } else {
            ("the whole link's", "lane")
        };
        job.log.assume(
            &table.place,
            format!(
                "capacities such as {usual:.0} are read as {taken}, in veh/h; if that is wrong, \
                 use {}",
                job.flag(&format!("--capacity-per {other}"))
            ),
        );
    }

    for road in roads.iter_mut().filter(|_| is_per_lane) {
        road.lane_capacity = road.lane_capacity.or(road.link_capacity.take());
    }
}

/// The unit of free-flow times, which must give speeds that make sense.
fn time_unit(
    job: &Job,
    table: &Table,
    roads: &[RawRoad],
    length_unit: f64,
    stated: Option<f64>,
) -> Option<f64> {
    let Some(km_per_unit) = median(
        roads
            .iter()
            .filter(|road| road.speed.is_none())
            .filter_map(|road| Some(road.length? * length_unit / road.time?)),
    ) else {
        return Some(stated.unwrap_or(60.0));
    };
    let name = |size| Dimension::Time.name_of(size);
    let kmh = |size: f64| km_per_unit * 3600.0 / size;
    let fitting = Dimension::Time
        .units()
        .iter()
        .map(|unit| unit.1)
        .find(|&size| (8.0..=200.0).contains(&kmh(size)));
    let remedy = job.flag(&format!(
        "--time-unit {}",
        fitting.map_or("or --length-unit", name)
    ));
    match stated {
        Some(size)
            if Road::SPEEDS.contains(&kmh(size))
                && fitting.is_none_or(|fitting| fitting == size) =>
        {
            Some(size)
        }
        None if fitting.is_some() => fitting.inspect(|&size| {
            job.log.assume(
                &table.place,
                format!(
                    "times name no unit, so they are read as {}, which gives {:.0} km/h",
                    name(size),
                    kmh(size)
                ),
            )
        }),
        _ => job.log.keep(
            &table.place,
            Err(format!(
                "lengths and times give speeds of about {:.1} km/h; use {remedy}",
                kmh(stated.unwrap_or(60.0))
            )),
        ),
    }
}
