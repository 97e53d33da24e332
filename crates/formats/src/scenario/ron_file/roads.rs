//! A scenario's `roads` and `road_defaults`.

use std::collections::HashMap;

use tollflow_model::{
    ById, Density, Flow, Highway, Length, Link, LinkId, NodeId, Road, Speed, limits,
};

use super::Lists;
use super::places::Places;
use super::plausibility::Doubts;
use crate::scenario::names::{Names, link_name, look_alikes};
use crate::scenario::ron_tree::Fields;
use crate::table::record::{Column, Record};
use crate::text::shape;
use crate::text::units::Dimension;

/// `road_defaults` has all but the first seven of these.
const ROAD_COLUMNS: &[Column] = &[
    Column::required(&["from"]),
    Column::required(&["to"]),
    Column::optional(&["name", "road"]),
    Column::optional(&["id", "link_id"]),
    Column::optional(&["shape", "geometry"]),
    Column::optional(&["length_km", "length"]).measuring(Dimension::Length),
    Column::optional(&["highway_length_km"]),
    Column::optional(&["one_way"]),
    Column::optional(&["lanes"]),
    Column::optional(&["speed_kmh", "speed"]).measuring(Dimension::Speed),
    Column::optional(&["lane_capacity_veh_per_h"]),
    Column::optional(&["lane_jam_density_veh_per_km"]),
    Column::optional(&["drop_factor"]),
    Column::optional(&["highway_speed_kmh"]),
    Column::optional(&["highway_capacity_veh_per_h"]),
];
const DEFAULT_COLUMNS: &[Column] = ROAD_COLUMNS.split_at(7).1;

/// What a road may take from the defaults.
#[derive(Clone, Copy)]
struct Traits {
    road: Road,
    is_one_way: bool,
    highway_speed: Option<Speed>,
    highway_capacity: Option<Flow>,
}

impl Traits {
    const USUAL: Self = Self {
        road: Road::USUAL,
        is_one_way: false,
        highway_speed: None,
        highway_capacity: None,
    };

    fn overridden_by(self, record: &Record) -> Self {
        let speed = |name| record.number(name, &Road::SPEEDS).map(Speed::from_kmh);
        let flow = |name| {
            record
                .number(name, &Road::CAPACITIES)
                .map(Flow::from_veh_per_h)
        };
        let jam_density = record
            .number("lane_jam_density_veh_per_km", &Road::JAM_DENSITIES)
            .map(Density::from_veh_per_km);
        Self {
            road: Road {
                lanes: record
                    .number("lanes", &Road::LANES)
                    .unwrap_or(self.road.lanes),
                free_speed: speed("speed_kmh").unwrap_or(self.road.free_speed),
                lane_capacity: flow("lane_capacity_veh_per_h").unwrap_or(self.road.lane_capacity),
                lane_jam_density: jam_density.unwrap_or(self.road.lane_jam_density),
                drop_factor: record
                    .number("drop_factor", &Road::DROP_FACTORS)
                    .unwrap_or(self.road.drop_factor),
                ..self.road
            },
            is_one_way: record.flag("one_way").unwrap_or(self.is_one_way),
            highway_speed: speed("highway_speed_kmh").or(self.highway_speed),
            highway_capacity: flow("highway_capacity_veh_per_h").or(self.highway_capacity),
        }
    }
}

pub fn read(root: &Fields, lists: &Lists, places: &Places) -> ById<LinkId, Link> {
    let stated = root
        .get("road_defaults")
        .and_then(|defaults| defaults.record(DEFAULT_COLUMNS));
    let defaults = stated.map_or(Traits::USUAL, |record| Traits::USUAL.overridden_by(&record));
    let mut links = ById::default();
    let Some(roads) = root.require("roads") else {
        return links;
    };
    let mut parallels: HashMap<String, u32> = HashMap::new();
    let mut measured = 0;
    let mut ids = Names::new("link");
    let mut doubts = Doubts::default();
    lists.each(roads, ROAD_COLUMNS, |record| {
        let node = |column| record.read(column, |name| places.node_names.find(name, record.log));
        let length_of = |column| record.number(column, &Road::LENGTHS).map(Length::from_km);
        let from = node("from");
        let to = node("to");
        let traits = defaults.overridden_by(record);
        let length = length_of("length_km");
        let highway_length = length_of("highway_length_km");
        record.log.keep(&record.place, traits.road.check());
        let (Some(from), Some(to)) = (from, to) else {
            return;
        };
        if from == to && record.text("id").is_none() {
            return record.fault(
                "this road starts and ends at the same place; change `from` or `to`, or give a \
                 true loop an `id`",
            );
        }

        let is_measured = !record.has_number("length_km");
        measured += usize::from(is_measured);
        let Some(length) = (if is_measured {
            straight_line(record, places, from, to)
        } else {
            length
        }) else {
            return;
        };

        let road = Road {
            length,
            ..traits.road
        };
        doubts.look_at(
            &road,
            places.parts.nodes[from].position,
            distance(places, from, to),
            &record.place,
        );
        let usual = Highway::beside(&road);
        let highway = Highway {
            length: highway_length.unwrap_or(usual.length),
            speed: traits.highway_speed.unwrap_or(usual.speed),
            capacity: traits.highway_capacity.unwrap_or(usual.capacity),
        };
        let mut points = record.read("shape", shape::parse).unwrap_or_default();
        for (way, (from, to)) in [(from, to), (to, from)]
            .into_iter()
            .take(if traits.is_one_way { 1 } else { 2 })
            .enumerate()
        {
            let name = link_name(
                record.text("id"),
                way == 1,
                [from, to].map(|end| &*places.parts.nodes[end].name),
                &mut parallels,
            );
            record.log.keep(&record.place, ids.define(&name, ()));
            let road_name = record.text("name").unwrap_or_default().to_owned();
            let shape = shape::placed(&points, places.parts.nodes[from].position);
            links.push(Link {
                name,
                road_name,
                from,
                to,
                road,
                highway,
                shape,
            });
            points.reverse();
        }
    });
    doubts.report(roads.log());
    if measured > 0 {
        roads.log().assume(
            &roads.place(),
            format!("{measured} road(s) give no `length_km`, so the straight line is used"),
        );
    }
    if let Some([first, second]) = look_alikes(links.iter().map(|link| &*link.road_name)) {
        let message = format!(
            "`{first}` and `{second}` are taken as two roads; if they are one, spell it one way"
        );
        roads.log().assume(&roads.place(), message);
    }
    roads.log().keep(
        &roads.place(),
        limits::check_count(links.len(), limits::LINKS, "links"),
    );
    links
}

fn straight_line(record: &Record, places: &Places, from: NodeId, to: NodeId) -> Option<Length> {
    let missing = || {
        "there is no `length_km`; give it, or give both ends `lon` and `lat`, or `x_km` and `y_km`"
            .to_owned()
    };
    record.log.keep(
        &record.place,
        distance(places, from, to).ok_or_else(missing),
    )
}

/// The straight line between two nodes, if their coordinates have a scale.
fn distance(places: &Places, from: NodeId, to: NodeId) -> Option<Length> {
    let [from, to] = [from, to].map(|end| places.parts.nodes[end].position);
    from.filter(|_| !places.is_unscaled)?.distance_to(to?)
}
