//! A scenario's lists with the field names of the RON format.

use std::ops::Range;

use tollflow_model::clock::exact;
use tollflow_model::validation::Site;
use tollflow_model::{
    ByLaneKind, ClassId, Highway, Link, NetworkParts, Node, Plaza, Position, Restriction, Road,
    Speed, Station, StationId, Time,
};

use super::list::{Entry, List, entry, unless};
use crate::Draft;
use crate::scenario::station_fields;
use crate::text::shape;

fn place<'a>(name: &'a str, node: Option<&Node>) -> Entry<'a> {
    let (globe, plane) = match node.and_then(|node| node.position) {
        Some(Position::Globe(lon, lat)) => (Some((lon, lat)), None),
        Some(Position::Plane(x, y)) => (None, Some((x, y))),
        None => (None, None),
    };
    let (lon, lat) = globe.unzip();
    let (x, y) = plane.unzip();
    entry![
        "name" => name,
        "lon" => lon,
        "lat" => lat,
        "x" => x,
        "y" => y,
        "through" => node.and_then(|node| unless(node.is_through, true)),
    ]
}

/// The stations and the junctions. Stations are places of their own for as long as that keeps the
/// nodes in order.
pub fn places(draft: &Draft) -> [List<'_>; 2] {
    let NetworkParts {
        nodes,
        stations,
        cities,
        ..
    } = &draft.parts;
    let is_own = |(id, station): &(StationId, &Station)| {
        station.node.index() == id.index() && nodes[station.node].name == station.name
    };
    let own = stations.entries().take_while(is_own).count();
    let station = move |index: usize| {
        let station = &(**stations)[index];
        let node = &nodes[station.node];
        let city = &cities[station.city];
        let population = draft
            .populations
            .get(station.city.index())
            .copied()
            .flatten()
            .filter(|_| city.stations[0].index() == index);
        let mut fields = place(&station.name, (index < own).then_some(node));
        fields.extend(entry![
        "city" => unless(&city.name, &station.name),
        "at" => (index >= own).then_some(&node.name),

        "population" => population,
        ]);
        fields.extend(
            station_fields::values(Some(station)).map(|(name, value)| (name, value.into())),
        );
        fields
    };
    [
        List::new(stations.len(), station),
        List::of(&(**nodes)[own..], |node| place(&node.name, Some(node))),
    ]
}

/// The fields of a link's highway that differ from the assumed one's.
pub fn highway(link: &Link) -> Entry<'static> {
    let own = link.highway;
    let usual = Highway::beside(&link.road);
    entry![
        "highway_length_km" => unless(own.length.km(), usual.length.km()),
        "highway_speed_kmh" => unless(own.speed.kmh(), usual.speed.kmh()),
        "highway_capacity_veh_per_h" => unless(own.capacity.veh_per_h(), usual.capacity.veh_per_h()),
    ]
}

/// The roads. A link and its mirror image share an entry.
pub fn roads(parts: &NetworkParts) -> List<'_> {
    let by_ends = |link: &Link| {
        format!(
            "{}>{}",
            parts.nodes[link.from].name, parts.nodes[link.to].name
        )
    };
    let id = move |link: &Link| {
        (link.name != by_ends(link) || link.from == link.to).then(|| link.name.clone())
    };
    let mirrors = |link: &Link, back: &Link| {
        (back.from, back.to, back.road, back.highway, &back.road_name)
            == (link.to, link.from, link.road, link.highway, &link.road_name)
            && back.shape.iter().eq(link.shape.iter().rev())
            && id(back) == id(link).map(|id| format!("{id} back"))
    };
    let mut roads = Vec::new();
    let mut links = parts.links.iter().peekable();
    while let Some(link) = links.next() {
        roads.push((link, links.next_if(|back| mirrors(link, back)).is_none()));
    }
    List::new(roads.len(), move |index| {
        let (link, is_one_way) = roads[index];
        let mut fields = entry![
            "id" => id(link),
            "name" => &link.road_name,
            "from" => &parts.nodes[link.from].name,
            "to" => &parts.nodes[link.to].name,
            "one_way" => unless(is_one_way, false),
            "length_km" => link.road.length.km(),
            "lanes" => link.road.lanes,
            "speed_kmh" => link.road.free_speed.kmh(),
            "lane_capacity_veh_per_h" => link.road.lane_capacity.veh_per_h(),
            "lane_jam_density_veh_per_km" => unless(link.road.lane_jam_density, Road::USUAL.lane_jam_density).map(|density| density.veh_per_km()),
            "drop_factor" => unless(link.road.drop_factor, Road::USUAL.drop_factor),
        ];
        fields.extend(
            highway(link)
                .into_iter()
                .chain(entry!["shape" => shape::listed(link.shape.iter().copied())]),
        );
        fields
    })
}

pub fn classes(parts: &NetworkParts) -> List<'_> {
    List::of(&parts.classes, |class| {
        entry![
            "name" => &class.name,
            "share" => class.share,
            "pce" => class.pce,
            "top_speed_kmh" => class.top_speed.map(Speed::kmh),
            "value_of_time_per_h" => class.value_of_time_per_h,
            "early_cost" => class.early_cost,
            "late_cost" => class.late_cost,
        ]
    })
}

pub fn plazas(parts: &NetworkParts) -> List<'_> {
    type Line<'a> = (
        &'a str,
        &'static str,
        &'a Plaza,
        Option<&'a Range<Time>>,
        ByLaneKind<u32>,
    );
    let mut lines: Vec<Line> = Vec::new();
    for station in parts.stations.iter() {
        for (side, plaza) in [
            ("entry", &station.entry_plaza),
            ("exit", &station.exit_plaza),
        ] {
            let Some(plaza) = plaza else { continue };
            lines.push((&station.name, side, plaza, None, plaza.lanes));
            lines.extend(
                plaza
                    .timetable
                    .iter()
                    .map(|(hours, lanes)| (&*station.name, side, plaza, Some(hours), *lanes)),
            );
        }
    }
    List::new(lines.len(), move |index| {
        let (station, side, plaza, hours, lanes) = lines[index];
        let once = |value: f64| hours.is_none().then_some(value);
        entry![
            "station" => station,
            "side" => side,
            "hours" => hours.map(|hours| format!("{}-{}", exact(hours.start), exact(hours.end))),
            "electronic_lanes" => f64::from(lanes.electronic),
            "manual_lanes" => f64::from(lanes.manual),
            "electronic_service_s" => once(plaza.service.electronic.seconds()),
            "manual_service_s" => once(plaza.service.manual.seconds()),
            "service_cv" => once(plaza.service_cv),
            "storage_m" => once(plaza.storage_length.km() * 1e3),
        ]
    })
}

pub fn incidents(parts: &NetworkParts) -> List<'_> {
    List::of(&parts.incidents, |incident| {
        let Restriction {
            is_closed,
            lanes_closed,
            capacity_share,
            speed_share,
            speed_limit,
            lane_share,
        } = incident.effect;
        entry![
            "name" => &incident.name,
            "start" => exact(incident.period.start),
            "end" => exact(incident.period.end),
            "roads" => incident.links.iter().map(|&link| &*parts.links[link].name).collect::<Vec<_>>(),
            "closed_stations" => incident.stations.iter().map(|&station| &*parts.stations[station].name).collect::<Vec<_>>(),
            "closed" => (is_closed || (incident.effect == Restriction::NONE && !incident.links.is_empty())).then_some(is_closed),
            "lanes_closed" => unless(lanes_closed, 0.0),
            "lane_share" => unless(lane_share, 1.0),
        "capacity_share" => unless(capacity_share, 1.0),
            "speed_share" => unless(speed_share, 1.0),
            "speed_kmh" => speed_limit.map(Speed::kmh),
        ]
    })
}

pub fn tolls(parts: &NetworkParts) -> List<'_> {
    List::of(&parts.tolls, |toll| {
        let stations = |listed: &[StationId]| {
            Vec::from_iter(listed.iter().map(|&station| &*parts.stations[station].name))
        };
        let roads: Vec<&str> = toll
            .links
            .iter()
            .map(|&link| &*parts.links[link].name)
            .collect();
        let classes: Vec<&str> = toll
            .classes
            .iter()
            .map(|&class| &*parts.classes[class].name)
            .collect();
        entry![
            "roads" => roads,
            "from" => stations(&toll.from),
            "to" => stations(&toll.to),
            "amount" => toll.amount,
            "per_km" => unless(toll.per_km, 0.0),
            "classes" => classes,
            "start" => toll.hours.as_ref().map(|hours| exact(hours.start)),
            "end" => toll.hours.as_ref().map(|hours| exact(hours.end)),
        ]
    })
}

pub fn detectors(parts: &NetworkParts) -> List<'_> {
    List::of(&parts.detectors, |detector| {
        entry![
            "name" => &detector.name,
            "link" => &parts.links[detector.link].name,
            "at_km" => detector.offset.km(),
            "count_share" => unless(detector.count_share, 1.0),
        ]
    })
}

fn class_name(parts: &NetworkParts, class: Option<ClassId>) -> Option<&String> {
    class.map(|class| &parts.classes[class].name)
}

/// The rows of demand, under these names for origin, destination and trips.
pub fn rows<'a>(draft: &'a Draft, [from, to, trips]: [&'static str; 3]) -> List<'a> {
    List::of(&draft.rows, move |row| {
        vec![
            (from, draft.parts.name_of(row.origin).into()),
            (to, draft.parts.name_of(row.destination).into()),
            ("start", exact(row.span.start).into()),
            ("end", exact(row.span.end).into()),
            (trips, row.span.trips.into()),
            ("class", class_name(&draft.parts, row.span.class).into()),
            (
                "arrive",
                row.span.arrive.map(|wished| exact(wished.time())).into(),
            ),
        ]
    })
}

pub fn daily(draft: &Draft) -> List<'_> {
    List::of(&draft.daily, |&(from, to, trips)| {
        entry![
            "from" => draft.parts.name_of(from),
            "to" => draft.parts.name_of(to),
            "trips" => trips,
        ]
    })
}

pub fn records(draft: &Draft) -> List<'_> {
    List::of(&draft.records, |record| {
        entry![
            "entry_station" => &draft.parts.stations[record.origin].name,
            "exit_station" => &draft.parts.stations[record.destination].name,
            "entry_time" => exact(record.entered),
            "exit_time" => record.exited.map(exact),
            "class" => class_name(&draft.parts, record.class),
        ]
    })
}

pub fn readings(draft: &Draft) -> List<'_> {
    List::of(&draft.readings, |reading| {
        let (link, station) = match reading.site {
            Site::Link(link) => (Some(&draft.parts.links[link].name), None),
            Site::Entry(station) | Site::Between(station, _) => (None, Some((station, "entry"))),
            Site::Exit(station) => (None, Some((station, "exit"))),
            Site::Detector(_) => (None, None),
        };
        let detector = match reading.site {
            Site::Detector(detector) => Some(&draft.parts.detectors[detector].name),
            _ => None,
        };
        entry![
            "detector" => detector,
            "link" => link,
            "station" => station.map(|(station, _)| &draft.parts.stations[station].name),
            "direction" => station.map(|(_, direction)| direction),
            "start" => exact(reading.period.start),
            "end" => exact(reading.period.end),
            "count_veh" => reading.count,
            "speed_kmh" => reading.speed.map(Speed::kmh),
            "travel_time_s" => reading.travel_time.map(|time| time.seconds()),
        ]
    })
}
