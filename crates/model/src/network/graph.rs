//! The expressway graph: nodes, links, stations, and the segments that links join up into.

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use serde::{Deserialize, Serialize};

use crate::network::parts::{City, Link, NetworkParts, Node, Station};
use crate::network::segment;
use crate::network::toll::Toll;
use crate::{
    ById, CityId, ClassId, DetectorId, DetectorSite, Duration, Id, Incident, LinkId, NodeId,
    Restriction, Segment, SegmentId, Speed, StationId, Time, VehicleClass, suggestion,
};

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
        Ok(Self::with_mix(parts, mean_pce))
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
            graph.add_edge(
                NodeIndex::new(segment.from.index()),
                NodeIndex::new(segment.to.index()),
                (),
            );
            segment
                .pieces
                .iter()
                .for_each(|piece| segment_of[piece.link] = id);
        }

        let mut detectors_by_link: Vec<_> = parts
            .detectors
            .entries()
            .map(|(id, site)| (site.link, id))
            .collect();
        detectors_by_link.sort_unstable();
        let mut network = Self {
            parts,
            segments,
            segment_of,
            detectors_by_link,
            slow_times: ById::default(),
            graph,
            mean_pce: 1.0,
        };
        network.slow_times = network
            .classes()
            .iter()
            .map(|class| network.times_at(class.top_speed?))
            .collect();
        network
    }

    /// Each segment's time at a top speed, if any road is faster.
    fn times_at(&self, top_speed: Speed) -> Option<ById<SegmentId, Duration>> {
        let time_on = |segment| self.drive_time(segment, &Restriction::NONE, Some(top_speed));
        let is_slow = self
            .links()
            .iter()
            .any(|link| link.road.free_speed > top_speed);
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
        self.slow_times(class)
            .map_or(self.segments[segment].free_time, |times| times[segment])
    }

    /// The network whose segments count in vehicles of a mix with this mean passenger-car
    /// equivalent.
    pub fn with_mix(parts: NetworkParts, mean_pce: f64) -> Self {
        let mut network = Self::new(parts);
        network.count_in_mix(mean_pce);
        network
    }

    /// Counts the segments' capacity and storage in vehicles of a mix with this mean passenger-car
    /// equivalent.
    pub(crate) fn count_in_mix(&mut self, mean_pce: f64) {
        let factor = std::mem::replace(&mut self.mean_pce, mean_pce) / mean_pce;
        for segment in self.segments.iter_mut() {
            segment.capacity = segment.capacity * factor;
            segment.storage *= factor;
            segment
                .pieces
                .iter_mut()
                .for_each(|piece| piece.storage *= factor);
        }
    }

    /// The cars that the mean vehicle stands for. Links count in cars, and segments in such
    /// vehicles.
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

    /// The tolls; most networks have none.
    pub fn tolls(&self) -> &[Toll] {
        &self.parts.tolls
    }

    /// The detectors; most networks have none.
    pub fn detectors(&self) -> &ById<DetectorId, DetectorSite> {
        &self.parts.detectors
    }

    /// The detectors on a link.
    pub fn detectors_on(&self, link: LinkId) -> impl Iterator<Item = DetectorId> {
        let first = self.detectors_by_link.partition_point(|&(on, _)| on < link);
        self.detectors_by_link[first..]
            .iter()
            .take_while(move |&&(on, _)| on == link)
            .map(|&(_, detector)| detector)
    }

    /// How far along its link a detector stands, from 0 at the entrance to 1 at the exit.
    pub fn share_of_link(&self, detector: DetectorId) -> f64 {
        let site = &self.parts.detectors[detector];
        let length = self.parts.links[site.link].road.length;
        if length.km() > 0.0 {
            (site.offset / length).min(1.0)
        } else {
            1.0
        }
    }

    /// Every segment.
    pub fn segments(&self) -> &ById<SegmentId, Segment> {
        &self.segments
    }

    /// The incidents that hold on a segment at a time.
    pub fn incidents_on(&self, segment: SegmentId, time: Time) -> impl Iterator<Item = &Incident> {
        let all = self.segments[segment]
            .incidents
            .iter()
            .map(|&incident| &self.parts.incidents[incident]);
        all.filter(move |incident| incident.period.contains(&time))
    }

    /// What incidents do to a segment at a time.
    pub fn restriction(&self, segment: SegmentId, time: Time) -> Restriction {
        self.incidents_on(segment, time)
            .fold(Restriction::NONE, |all, incident| all.and(incident.effect))
    }

    /// The time to drive a segment that runs free, under a restriction and with a top speed.
    pub fn drive_time(
        &self,
        segment: SegmentId,
        restriction: &Restriction,
        top_speed: Option<Speed>,
    ) -> Duration {
        let segment = &self.segments[segment];
        let hours = segment.pieces.iter().map(|piece| {
            let road = &self.parts.links[piece.link].road;
            let speed = top_speed
                .into_iter()
                .fold(restriction.speed_on(road), Speed::min);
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
        let edges = self
            .graph
            .edges_directed(NodeIndex::new(node.index()), Direction::Outgoing);
        edges.map(|edge| {
            (
                SegmentId::at(edge.id().index()),
                NodeId::at(edge.target().index()),
            )
        })
    }

    /// The segments that end at a node, each with the node that it comes from.
    pub fn entering(&self, node: NodeId) -> impl Iterator<Item = (SegmentId, NodeId)> {
        let edges = self
            .graph
            .edges_directed(NodeIndex::new(node.index()), Direction::Incoming);
        edges.map(|edge| {
            (
                SegmentId::at(edge.id().index()),
                NodeId::at(edge.source().index()),
            )
        })
    }

    /// Checks that these segments lead from one node to another, and through no node that routes
    /// may not pass.
    pub fn check_route(&self, from: NodeId, to: NodeId, route: &[SegmentId]) -> Result<(), String> {
        let name = |node: NodeId| &self.nodes()[node].name;
        let mut reached = from;
        for (place, &id) in route.iter().enumerate() {
            let segment = self
                .segments
                .get(id.index())
                .ok_or("it has a segment of another scenario")?;
            if segment.from != reached || (place > 0 && !self.nodes()[reached].is_through) {
                return Err(format!(
                    "its segment number {} does not go on from {}",
                    place + 1,
                    name(reached)
                ));
            }
            reached = segment.to;
        }
        if reached != to || route.is_empty() {
            return Err(format!(
                "it ends at {}, and not at {}",
                name(reached),
                name(to)
            ));
        }
        Ok(())
    }

    /// The station with this name.
    pub fn station_named(&self, name: &str) -> Result<StationId, String> {
        named(
            "station",
            name,
            self.stations().iter().map(|station| &*station.name),
        )
    }

    /// The city with this name.
    pub fn city_named(&self, name: &str) -> Result<CityId, String> {
        named("city", name, self.cities().iter().map(|city| &*city.name))
    }

    /// The node of the station, city or junction with this name.
    pub fn place_named(&self, name: &str) -> Result<NodeId, String> {
        let node_of = |station: StationId| self.stations()[station].node;
        let stations = self
            .stations()
            .iter()
            .map(|station| (&*station.name, station.node));
        let cities = self
            .cities()
            .iter()
            .map(|city| (&*city.name, node_of(city.stations[0])));
        let places: Vec<_> = stations
            .chain(cities)
            .chain(self.nodes().entries().map(|(id, node)| (&*node.name, id)))
            .collect();
        named::<NodeId>("place", name, places.iter().map(|place| place.0))
            .map(|found| places[found.index()].1)
    }

    /// The link with this id.
    pub fn link_named(&self, name: &str) -> Result<LinkId, String> {
        named("link", name, self.links().iter().map(|link| &*link.name))
    }

    /// The class with this name.
    pub fn class_named(&self, name: &str) -> Result<ClassId, String> {
        named(
            "class",
            name,
            self.classes().iter().map(|class| &*class.name),
        )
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
            let known = self
                .links()
                .iter()
                .flat_map(|link| [&*link.name, &*link.road_name])
                .filter(|name| !name.is_empty());
            return Err(format!(
                "there is no link or road `{name}`; {}",
                suggestion(name, known)
            ));
        }
        Ok(segments)
    }

    /// A link as a reader knows it: `G12 Jilin → Changchun`, or `link 202` where ids are all there
    /// is.
    pub fn link_label(&self, link: LinkId) -> String {
        let link = &self.links()[link];
        let label = match link.name.split_once('>') {
            Some((from, to)) => format!("{} {from} → {to}", link.road_name),
            None => format!("{} link {}", link.road_name, link.name),
        };
        label.trim_start().to_owned()
    }
}

fn named<'a, I: Id>(
    kind: &str,
    name: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<I, String> {
    let found = names.clone().position(|known| known == name);
    found
        .map(I::at)
        .ok_or_else(|| format!("there is no {kind} `{name}`; {}", suggestion(name, names)))
}
