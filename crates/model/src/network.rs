//! The expressway graph: nodes, links, stations, and the segments that links join up into.

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use serde::{Deserialize, Serialize};

use crate::{
    ById, CityId, ClassId, DetectorId, DetectorSite, Duration, End, Highway, Id, Incident, Length, LinkId, NodeId,
    Plaza, Restriction, Road, Segment, SegmentId, Speed, StationId, Time, VehicleClass, segment, suggestion,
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
                let across = lat.to_radians().cos() * other_lat.to_radians().cos() * haversine(lon - other_lon);
                Some(Length::from_km(
                    2.0 * EARTH_RADIUS_KM * (haversine(lat - other_lat) + across).sqrt().min(1.0).asin(),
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
        Self { name: name.into(), position, is_through: true }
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
    #[serde(default)]
    pub detectors: ById<DetectorId, DetectorSite>,
}

impl NetworkParts {
    /// Adds a station at a node, to a city that exists or else to a new one of its own name.
    pub fn add_station(&mut self, name: &str, city: Option<CityId>, node: NodeId) -> StationId {
        let city = city.unwrap_or_else(|| self.cities.push(City { name: name.into(), stations: Vec::new() }));
        let station = Station {
            name: name.into(),
            city,
            node,
            share: None,
            merge_lanes: None,
            entry_plaza: None,
            exit_plaza: None,
        };
        let id = self.stations.push(station);
        self.cities[city].stations.push(id);
        id
    }

    /// A link's speed when it runs free, over the classes by their shares.
    pub fn mean_free_speed(&self, link: LinkId) -> Speed {
        let limit = self.links[link].road.free_speed;
        if self.classes.is_empty() {
            return limit;
        }
        let pace = |class: &VehicleClass| class.share / class.top_speed.map_or(limit, |top| top.min(limit)).kmh();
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

/// A road network that does not change.
#[derive(Clone, Debug)]
pub struct Network {
    parts: NetworkParts,
    segments: ById<SegmentId, Segment>,
    segment_of: ById<LinkId, SegmentId>,
    /// In order of link.
    detectors_by_link: Vec<(LinkId, DetectorId)>,
    /// Each segment's free-flow time for each class that cannot keep up with every road.
    slow_times: ById<ClassId, Option<ById<SegmentId, Duration>>>,
    /// Nodes and edges have the indices of the nodes and segments.
    graph: DiGraph<(), ()>,
    mean_pce: f64,
}

impl Serialize for Network {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (&self.parts, self.mean_pce).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (parts, mean_pce) = Deserialize::deserialize(deserializer)?;
        let mut network = Self::new(parts);
        network.count_in_mix(mean_pce);
        Ok(network)
    }
}

impl Network {
    /// Joins links into segments and builds the graph.
    pub fn new(parts: NetworkParts) -> Self {
        let segments = segment::join(&parts);
        let mut segment_of = ById::filled(parts.links.len(), SegmentId::END);
        let mut graph = DiGraph::with_capacity(parts.nodes.len(), segments.len());
        for _ in parts.nodes.ids() {
            graph.add_node(());
        }
        for (id, segment) in segments.entries() {
            graph.add_edge(NodeIndex::new(segment.from.index()), NodeIndex::new(segment.to.index()), ());
            segment.pieces.iter().for_each(|piece| segment_of[piece.link] = id);
        }
        let mut detectors_by_link: Vec<_> = parts.detectors.entries().map(|(id, site)| (site.link, id)).collect();
        detectors_by_link.sort_unstable();
        let mut network =
            Self { parts, segments, segment_of, detectors_by_link, slow_times: ById::default(), graph, mean_pce: 1.0 };
        network.slow_times = network.classes().iter().map(|class| network.times_at(class.top_speed?)).collect();
        network
    }

    /// Each segment's time at a top speed, if any road is faster.
    fn times_at(&self, top_speed: Speed) -> Option<ById<SegmentId, Duration>> {
        let time_on = |segment| self.drive_time(segment, &Restriction::NONE, Some(top_speed));
        let is_slow = self.links().iter().any(|link| link.road.free_speed > top_speed);
        is_slow.then(|| self.segments.ids().map(time_on).collect())
    }

    /// Each segment's free-flow time for a class, unless the class is as fast as every road.
    #[inline]
    pub fn slow_times(&self, class: ClassId) -> Option<&ById<SegmentId, Duration>> {
        self.slow_times.get(class.index())?.as_ref()
    }

    /// Whether any class is slower than some road.
    pub fn has_slow_classes(&self) -> bool {
        self.slow_times.iter().any(Option::is_some)
    }

    /// The time that a class takes on a segment that runs free.
    pub fn free_time_for(&self, segment: SegmentId, class: ClassId) -> Duration {
        self.slow_times(class).map_or(self.segments[segment].free_time, |times| times[segment])
    }

    /// Counts the segments' capacity and storage in vehicles of a mix with this mean passenger-car equivalent.
    pub(crate) fn count_in_mix(&mut self, mean_pce: f64) {
        let factor = std::mem::replace(&mut self.mean_pce, mean_pce) / mean_pce;
        for segment in self.segments.iter_mut() {
            (segment.capacity, segment.storage) = (segment.capacity * factor, segment.storage * factor);
            segment.pieces.iter_mut().for_each(|piece| piece.storage *= factor);
        }
    }

    /// The cars that the mean vehicle stands for. Links count in cars, and segments in such vehicles.
    pub fn mean_pce(&self) -> f64 {
        self.mean_pce
    }

    /// What it was made from.
    pub fn parts(&self) -> &NetworkParts {
        &self.parts
    }

    /// Every node.
    pub fn nodes(&self) -> &ById<NodeId, Node> {
        &self.parts.nodes
    }

    /// Every link, in the input's order.
    pub fn links(&self) -> &ById<LinkId, Link> {
        &self.parts.links
    }

    /// Every city.
    pub fn cities(&self) -> &ById<CityId, City> {
        &self.parts.cities
    }

    /// Every station.
    pub fn stations(&self) -> &ById<StationId, Station> {
        &self.parts.stations
    }

    /// The classes of vehicles; none if all are alike.
    pub fn classes(&self) -> &ById<ClassId, VehicleClass> {
        &self.parts.classes
    }

    /// The day's incidents.
    pub fn incidents(&self) -> &[Incident] {
        &self.parts.incidents
    }

    /// The detectors; most networks have none.
    pub fn detectors(&self) -> &ById<DetectorId, DetectorSite> {
        &self.parts.detectors
    }

    /// The detectors on a link.
    pub fn detectors_on(&self, link: LinkId) -> impl Iterator<Item = DetectorId> {
        let first = self.detectors_by_link.partition_point(|&(on, _)| on < link);
        self.detectors_by_link[first..].iter().take_while(move |&&(on, _)| on == link).map(|&(_, detector)| detector)
    }

    /// How far along its link a detector stands, from 0 at the entrance to 1 at the exit.
    pub fn share_of_link(&self, detector: DetectorId) -> f64 {
        let site = &self.parts.detectors[detector];
        let length = self.parts.links[site.link].road.length;
        if length.km() > 0.0 { (site.offset / length).min(1.0) } else { 1.0 }
    }

    /// Every segment.
    pub fn segments(&self) -> &ById<SegmentId, Segment> {
        &self.segments
    }

    /// The incidents that hold on a segment at a time.
    pub fn incidents_on(&self, segment: SegmentId, time: Time) -> impl Iterator<Item = &Incident> {
        let all = self.segments[segment].incidents.iter().map(|&incident| &self.parts.incidents[incident]);
        all.filter(move |incident| incident.period.contains(&time))
    }

    /// What incidents do to a segment at a time.
    pub fn restriction(&self, segment: SegmentId, time: Time) -> Restriction {
        self.incidents_on(segment, time).fold(Restriction::NONE, |all, incident| all.and(incident.effect))
    }

    /// The time to drive a segment that runs free, under a restriction and with a top speed.
    pub fn drive_time(&self, segment: SegmentId, restriction: &Restriction, top_speed: Option<Speed>) -> Duration {
        let segment = &self.segments[segment];
        let hours = segment.pieces.iter().map(|piece| {
            let road = &self.parts.links[piece.link].road;
            let speed = top_speed.into_iter().fold(restriction.speed_on(road), Speed::min);
            road.length.km() / speed.kmh()
        });
        Duration::from_hours(hours.sum()).max(segment.free_time)
    }

    /// A link's speed when it runs free, over the classes by their shares.
    pub fn mean_free_speed(&self, link: LinkId) -> Speed {
        self.parts.mean_free_speed(link)
    }

    /// The segment that a link is part of.
    pub fn segment_of(&self, link: LinkId) -> SegmentId {
        self.segment_of[link]
    }

    /// The segments that start at a node, each with the node that it leads to.
    pub fn leaving(&self, node: NodeId) -> impl Iterator<Item = (SegmentId, NodeId)> {
        let edges = self.graph.edges_directed(NodeIndex::new(node.index()), Direction::Outgoing);
        edges.map(|edge| (SegmentId::at(edge.id().index()), NodeId::at(edge.target().index())))
    }

    /// The segments that end at a node, each with the node that it comes from.
    pub fn entering(&self, node: NodeId) -> impl Iterator<Item = (SegmentId, NodeId)> {
        let edges = self.graph.edges_directed(NodeIndex::new(node.index()), Direction::Incoming);
        edges.map(|edge| (SegmentId::at(edge.id().index()), NodeId::at(edge.source().index())))
    }

    /// The station with this name.
    pub fn station_named(&self, name: &str) -> Result<StationId, String> {
        named("station", name, self.stations().iter().map(|station| &*station.name))
    }

    /// The city with this name.
    pub fn city_named(&self, name: &str) -> Result<CityId, String> {
        named("city", name, self.cities().iter().map(|city| &*city.name))
    }

    /// The node of the station, city or junction with this name.
    pub fn place_named(&self, name: &str) -> Result<NodeId, String> {
        let node_of = |station: StationId| self.stations()[station].node;
        let stations = self.stations().iter().map(|station| (&*station.name, station.node));
        let cities = self.cities().iter().map(|city| (&*city.name, node_of(city.stations[0])));
        let places: Vec<_> =
            stations.chain(cities).chain(self.nodes().entries().map(|(id, node)| (&*node.name, id))).collect();
        named::<NodeId>("place", name, places.iter().map(|place| place.0)).map(|found| places[found.index()].1)
    }

    /// The link with this id.
    pub fn link_named(&self, name: &str) -> Result<LinkId, String> {
        named("link", name, self.links().iter().map(|link| &*link.name))
    }

    /// The class with this name.
    pub fn class_named(&self, name: &str) -> Result<ClassId, String> {
        named("class", name, self.classes().iter().map(|class| &*class.name))
    }

    /// The segments that hold the link with this id, or any link of the road with this name.
    pub fn segments_named(&self, name: &str) -> Result<Vec<SegmentId>, String> {
        let named = self
            .links()
            .entries()
            .filter(|(_, link)| !name.is_empty() && (link.name == name || link.road_name == name));
        let mut segments: Vec<_> = named.map(|(id, _)| self.segment_of[id]).collect();
        segments.sort_unstable();
        segments.dedup();
        if segments.is_empty() {
            let known =
                self.links().iter().flat_map(|link| [&*link.name, &*link.road_name]).filter(|name| !name.is_empty());
            return Err(format!("there is no link or road `{name}`; {}", suggestion(name, known)));
        }
        Ok(segments)
    }

    /// A link as a reader knows it: `G12 Jilin → Changchun`, or `link 202` where ids are all there is.
    pub fn link_label(&self, link: LinkId) -> String {
        let link = &self.links()[link];
        let label = match link.name.split_once('>') {
            Some((from, to)) => format!("{} {from} → {to}", link.road_name),
            None => format!("{} link {}", link.road_name, link.name),
        };
        label.trim_start().to_owned()
    }
}

fn named<'a, I: Id>(kind: &str, name: &str, names: impl Iterator<Item = &'a str> + Clone) -> Result<I, String> {
    let found = names.clone().position(|known| known == name);
    found.map(I::at).ok_or_else(|| format!("there is no {kind} `{name}`; {}", suggestion(name, names)))
}
