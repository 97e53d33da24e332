//! What a network is made from: nodes, links, stations and cities, as the input lists them.

use serde::{Deserialize, Serialize};

use crate::network::toll::Toll;
use crate::{
    ById, CityId, ClassId, DetectorId, DetectorSite, End, Highway, Incident, Length, LinkId,
    NodeId, Plaza, Road, Speed, StationId, VehicleClass,
};

/// Where a node is on a map.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Position {
    /// Longitude and latitude in degrees.
    Globe(f64, f64),
    /// East and north in any one unit.
    Plane(f64, f64),
}

impl Position {
    /// East and north on a flat map that is true to scale at `latitude`.
    pub fn projected(self, latitude: f64) -> (f64, f64) {
        match self {
            Self::Globe(lon, lat) => (lon * latitude.to_radians().cos(), lat),
            Self::Plane(x, y) => (x, y),
        }
    }

    /// The straight line to another position of the same kind, taking a plane's unit as kilometres.
    pub fn distance_to(self, other: Self) -> Option<Length> {
        const EARTH_RADIUS_KM: f64 = 6371.0;
        match (self, other) {
            (Self::Plane(x, y), Self::Plane(other_x, other_y)) => {
                Some(Length::from_km((x - other_x).hypot(y - other_y)))
            }
            (Self::Globe(lon, lat), Self::Globe(other_lon, other_lat)) => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let across = lat.to_radians().cos()
                    * other_lat.to_radians().cos()
                    * haversine(lon - other_lon);
                Some(Length::from_km(
                    2.0 * EARTH_RADIUS_KM
                        * (haversine(lat - other_lat) + across).sqrt().min(1.0).asin(),
                ))
            }
            _ => None,
        }
    }
}

/// A city or junction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    /// Its name or id in the input.
    pub name: String,
    /// Where it is, if the input says.
    pub position: Option<Position>,
    /// Whether routes may pass through it, and not only start or end there.
    pub is_through: bool,
}

impl Node {
    /// A node that routes may pass through.
    pub fn new(name: &str, position: Option<Position>) -> Self {
        Self {
            name: name.into(),
            position,
            is_through: true,
        }
    }
}

/// One direction of a road.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    /// Its id, which no other link has.
    pub name: String,
    /// The road that it belongs to, such as `G12`; may be empty.
    pub road_name: String,
    /// Where it starts.
    pub from: NodeId,
    /// Where it ends.
    pub to: NodeId,
    /// What it is like.
    pub road: Road,
    /// The highway beside it.
    pub highway: Highway,
    /// The points that it passes between its ends.
    pub shape: Vec<Position>,
}

/// A toll station, where trips start and end. A node has at most one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Station {
    /// Its name, which is its city's if that has no other station.
    pub name: String,
    /// The city that it serves.
    pub city: CityId,
    /// Where it joins the network.
    pub node: NodeId,
    /// Its weight among its city's stations. Without any, each trip uses the quickest.
    pub share: Option<f64>,
    /// The lanes by which it merges into each road; as many as that road has, unless given.
    pub merge_lanes: Option<f64>,
    /// The booths on the way in; unlimited if absent.
    pub entry_plaza: Option<Plaza>,
    /// The booths on the way out; unlimited if absent.
    pub exit_plaza: Option<Plaza>,
    /// The most vehicles that a regulator may hold here.
    pub max_queue_veh: Option<f64>,
}

impl Station {
    /// A station with nothing but its name and its place.
    pub fn new(name: &str, city: CityId, node: NodeId) -> Self {
        Self {
            name: name.into(),
            city,
            node,
            share: None,
            merge_lanes: None,
            entry_plaza: None,
            exit_plaza: None,
            max_queue_veh: None,
        }
    }
}

/// A city or zone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct City {
    /// Its name or id in the input.
    pub name: String,
    /// Its stations; at least one.
    pub stations: Vec<StationId>,
}

/// All that a network is made from. Ids must refer to the lists here.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)] // Each field is described by the method of [`Network`] that returns it.
pub struct NetworkParts {
    pub nodes: ById<NodeId, Node>,
    pub links: ById<LinkId, Link>,
    pub cities: ById<CityId, City>,
    pub stations: ById<StationId, Station>,
    pub classes: ById<ClassId, VehicleClass>,
    pub incidents: Vec<Incident>,
    pub detectors: ById<DetectorId, DetectorSite>,
    pub tolls: Vec<Toll>,
}

impl NetworkParts {
    /// Adds a station at a node, to a city that exists or else to a new one of its own name.
    pub fn add_station(&mut self, name: &str, city: Option<CityId>, node: NodeId) -> StationId {
        let city = city.unwrap_or_else(|| {
            self.cities.push(City {
                name: name.into(),
                stations: Vec::new(),
            })
        });
        let id = self.stations.push(Station::new(name, city, node));
        self.cities[city].stations.push(id);
        id
    }

    /// A link's speed when it runs free, over the classes by their shares.
    pub fn mean_free_speed(&self, link: LinkId) -> Speed {
        let limit = self.links[link].road.free_speed;
        if self.classes.is_empty() {
            return limit;
        }

        let pace = |class: &VehicleClass| {
            class.share / class.top_speed.map_or(limit, |top| top.min(limit)).kmh()
        };
        Speed::from_kmh(1.0 / self.classes.iter().map(pace).sum::<f64>())
    }

    /// The name by which demand refers to a city or station.
    pub fn name_of(&self, end: End) -> &str {
        match end {
            End::City(city) => &self.cities[city].name,
            End::Station(station) => &self.stations[station].name,
        }
    }
}
