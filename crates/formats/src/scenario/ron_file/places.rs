//! A scenario's `cities`, `stations` and `junctions`.

use tollflow_model::{ById, City, CityId, NetworkParts, Node, NodeId, Place, Position, limits};

use super::Lists;
use crate::scenario::names::Names;
use crate::scenario::ron_tree::Fields;
use crate::scenario::station_fields::{self, StationFields};
use crate::table::record::{Column, Record};
use crate::text::log::Log;

/// A junction has the first eight of these.
const STATION_COLUMNS: &[Column] = &[
    Column::required(&["name", "station", "junction", "id", "city"]),
    Column::optional(&["lon", "longitude"]),
    Column::optional(&["lat", "latitude"]),
    Column::optional(&["x_km"]),
    Column::optional(&["y_km"]),
    Column::optional(&["x"]),
    Column::optional(&["y"]),
    Column::optional(&["through"]),
    Column::optional(&["city"]),
    Column::optional(&["at"]),
    Column::optional(&["population"]),
];
const JUNCTION_COLUMNS: &[Column] = STATION_COLUMNS.split_at(8).0;

pub struct Places {
    /// Its nodes, cities and stations are filled in.
    pub parts: NetworkParts,
    pub node_names: Names<NodeId>,
    pub populations: ById<CityId, Option<f64>>,
    /// Whether any coordinates are in a unit that is not stated, and so give no lengths.
    pub is_unscaled: bool,
}

/// A station as it is listed, before the junctions that it may stand at are known.
struct Listed {
    place: Place,
    name: String,
    city: String,
    /// Its own node, or a junction's name.
    at: Result<NodeId, String>,
    population: Option<f64>,
    fields: StationFields,
}

pub fn read(root: &Fields, lists: &Lists) -> Places {
    let mut places = Places {
        parts: NetworkParts::default(),
        node_names: Names::new("city or junction"),
        populations: ById::default(),
        is_unscaled: false,
    };
    let mut listed = Vec::new();
    let cities = if root.get("stations").is_some() {
        root.get("cities")
    } else {
        root.require("cities")
    };
    for list in cities.into_iter().chain(root.get("stations")) {
        lists.each(
            list,
            &station_fields::columns_after(STATION_COLUMNS),
            |record| listed.extend(places.list_station(record)),
        );
        list.log().keep(
            &list.place(),
            limits::check_count(listed.len(), limits::STATIONS, "stations"),
        );
    }
    if let Some(junctions) = root.get("junctions") {
        lists.each(junctions, JUNCTION_COLUMNS, |record| {
            _ = places.add_node(record)
        });
        junctions.log().keep(
            &junctions.place(),
            limits::check_count(places.parts.nodes.len(), limits::NODES, "places"),
        );
    }
    places.add_stations(&listed, root.log());
    places
}

impl Places {
    fn add_node(&mut self, record: &Record) -> Option<NodeId> {
        let name = record.text("name")?;
        self.is_unscaled |= record.text("x").is_some();
        let node = self.parts.nodes.push(Node {
            is_through: record.flag("through").unwrap_or(true),
            ..Node::new(name, position(record))
        });
        record
            .log
            .keep(&record.place, self.node_names.define(name, node))
            .map(|()| node)
    }

    fn list_station(&mut self, record: &Record) -> Option<Listed> {
        let name = record.text("name")?.to_owned();
        let population = record.number("population", &(0.0..=1e10));
        let fields = StationFields::read(record);
        let city = record.text("city").unwrap_or(&name).to_owned();
        let at = match record.text("at") {
            Some(junction) => Err(junction.to_owned()),
            None => Ok(self.add_node(record)?),
        };
        Some(Listed {
            place: record.place.clone(),
            name,
            city,
            at,
            population,
            fields,
        })
    }

    fn add_stations(&mut self, listed: &[Listed], log: &Log) {
        let mut cities = Names::new("city");
        let mut stations = Names::new("station");
        let mut is_taken = ById::filled(self.parts.nodes.len(), false);
        let mut places = Vec::new();
        for entry in listed {
            let node = entry
                .at
                .clone()
                .or_else(|junction| self.node_names.find(&junction, log));
            let Some(node) = log.keep(
                &entry.place,
                node.and_then(|node| stations.define(&entry.name, ()).map(|()| node)),
            ) else {
                continue;
            };
            if std::mem::replace(&mut is_taken[node], true) {
                log.fault(
                    &entry.place,
                    "this junction has a station already; put each station at a junction of its \
                     own",
                );
            }
            let city = cities.get_exactly(&entry.city).unwrap_or_else(|| {
                self.populations.push(None);
                self.parts.cities.push(City {
                    name: entry.city.clone(),
                    stations: Vec::new(),
                })
            });
            _ = cities.define(&entry.city, city);
            let station = self.parts.add_station(&entry.name, Some(city), node);
            entry.fields.give_to(&mut self.parts.stations[station]);
            self.populations[city] = self.populations[city]
                .into_iter()
                .chain(entry.population)
                .reduce(|a, b| a + b);
            places.push(&entry.place);
        }

        for (station, place) in self.parts.stations.iter().zip(places) {
            let own = &self.parts.cities[station.city];
            if cities
                .get_exactly(&station.name)
                .is_some_and(|city| city != station.city || own.stations.len() > 1)
            {
                log.fault(
                    place,
                    format!(
                        "`{}` is also the name of a city with other stations; give this station \
                         another name",
                        station.name
                    ),
                );
            }
            if station.share.is_none()
                && own
                    .stations
                    .iter()
                    .any(|&other| self.parts.stations[other].share.is_some())
            {
                log.fault(
                    place,
                    format!(
                        "other stations of {} have a `share`; give this one too, or none of them",
                        own.name
                    ),
                );
            }
        }
    }
}

fn position(record: &Record) -> Option<Position> {
    let both = |(first, first_limit): (&str, f64), (second, second_limit): (&str, f64)| {
        if record.text(first).is_some() != record.text(second).is_some() {
            record.fault(format!(
                "only one of `{first}` and `{second}` is given; give both or neither"
            ));
        }
        record
            .number(first, &(-first_limit..=first_limit))
            .zip(record.number(second, &(-second_limit..=second_limit)))
    };
    let on_globe = both(("lon", 180.0), ("lat", 90.0)).map(|(lon, lat)| Position::Globe(lon, lat));
    on_globe.or(both(("x_km", 1e5), ("y_km", 1e5))
        .or(both(("x", 1e9), ("y", 1e9)))
        .map(|(x, y)| Position::Plane(x, y)))
}
