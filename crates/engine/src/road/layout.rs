//! Who meets whom at each junction, and which junctions must be advanced together.
//!
//! Junctions are numbered breadth first and links by the junction that they lead to, so that
//! neighbours on the road are neighbours in memory.

use std::ops::Range;

use petgraph::unionfind::UnionFind;
use tollflow_model::{ById, Duration, Id, Network, NodeId, SegmentId, StationId};

use crate::entities::ids::{Inlet, Junction};
use crate::road::turns::{Forks, Turns};

/// A shorter window would cost more in visits to idle junctions than grouping them does.
const SHORTEST_WINDOW: Duration = Duration::whole_seconds(2);

/// A station's way into one segment. Each has its own queue, so that a blocked road holds up no
/// other.
#[derive(Clone, Copy, Debug)]
pub struct OnRamp {
    pub inlet: Inlet,
    pub station: StationId,
    pub into: SegmentId,
}

/// Parts of the network that cannot affect one another within a window.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    /// The junctions that are a part by themselves.
    pub lone: Vec<Junction>,
    /// The parts made of junctions joined by segments shorter than the window.
    pub groups: Vec<Vec<Junction>>,
}

impl Parts {
    pub fn all(&self) -> impl Iterator<Item = &[Junction]> {
        self.lone
            .chunks(1)
            .chain(self.groups.iter().map(Vec::as_slice))
    }

    pub fn add(&mut self, part: &[Junction]) {
        match part {
            [] => {}
            [lone] => self.lone.push(*lone),
            group => self.groups.push(group.to_vec()),
        }
    }
}

/// The network as the event loop sees it.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub inlet_of: ById<SegmentId, Inlet>,
    /// The segment that each inlet is, unless it is an on-ramp.
    pub segment_at: ById<Inlet, Option<SegmentId>>,
    pub on_ramps: Vec<OnRamp>,
    /// The on-ramp into each segment that starts at a station.
    pub ramp_into: ById<SegmentId, Option<Inlet>>,
    pub inlets: ById<Junction, Range<usize>>,
    pub forks: Forks,
    /// The junction at each inlet's exit.
    pub downstream: ById<Inlet, Junction>,
    /// The junction at each inlet's entrance; an on-ramp's is the one at its exit.
    pub upstream: ById<Inlet, Junction>,
    /// The least time that news from any neighbour takes to reach each junction.
    pub lookahead: ById<Junction, Duration>,
    /// No part can affect another in less than this time.
    pub window: Duration,
    pub parts: Parts,
}

impl Layout {
    /// The layout with the longest window that leaves nine segments in ten between parts.
    pub fn new(network: &Network) -> Self {
        let mut lags: Vec<_> = network
            .segments()
            .iter()
            .map(|segment| segment.free_time.min(segment.wave_time))
            .collect();
        lags.sort_unstable();
        let Some(&shortest) = lags.first() else {
            return Self::with_window(network, SHORTEST_WINDOW);
        };
        let decile = lags[lags.len() / 10];
        // Lone junctions need no heap, which is worth a window half as long.
        let window = if shortest * 2 >= decile.min(Duration::MINUTE) {
            shortest
        } else {
            decile
        };
        Self::with_window(network, window.clamp(SHORTEST_WINDOW, Duration::MINUTE))
    }

    /// The layout for a given window. Results are the same for any.
    pub fn with_window(network: &Network, window: Duration) -> Self {
        let segments = network.segments();
        let inlet_of = ById::filled(segments.len(), Inlet::at(0));
        let ramp_into = ById::filled(segments.len(), None);
        let mut layout = Self {
            inlet_of,
            ramp_into,
            window,
            ..Self::default()
        };
        let mut station_at = ById::filled(network.nodes().len(), None);
        network
            .stations()
            .entries()
            .for_each(|(id, station)| station_at[station.node] = Some(id));
        let mut junction_at = ById::filled(network.nodes().len(), Junction::at(0));
        let nodes = breadth_first(network);
        for &node in &nodes {
            junction_at[node] = layout.add_junction(network, node, station_at[node]);
        }

        let junctions = layout.inlets.len();
        layout.lookahead = ById::filled(junctions, window);
        let mut leaving = ById::filled(junctions, Vec::new());
        layout.upstream = layout.downstream.clone();
        let mut parts = UnionFind::<usize>::new(junctions);
        for ((id, segment), &inlet) in segments.entries().zip(layout.inlet_of.iter()) {
            let from = junction_at[segment.from];
            let to = junction_at[segment.to];
            leaving[from].push(id);
            layout.upstream[inlet] = from;
            layout.lookahead[to] = segment.free_time.min(layout.lookahead[to]);
            layout.lookahead[from] = segment.wave_time.min(layout.lookahead[from]);
            if segment.free_time.min(segment.wave_time) < window {
                parts.union(from.position(), to.position());
            }
        }

        let has_station = |junction: Junction| station_at[nodes[junction.position()]].is_some();
        layout.forks = Forks::new(&leaving, has_station, &layout.inlet_of);

        let mut members = vec![Vec::new(); junctions];
        layout
            .inlets
            .ids()
            .for_each(|junction| members[parts.find_mut(junction.position())].push(junction));
        members.iter().for_each(|part| layout.parts.add(part));
        layout
    }

    /// Numbers a node's segments in their own order, and then its station's on-ramps.
    fn add_junction(
        &mut self,
        network: &Network,
        node: NodeId,
        station: Option<StationId>,
    ) -> Junction {
        let first: usize = self.segment_at.len();
        let mut feeders: Vec<SegmentId> = network.entering(node).map(|(id, _)| id).collect();
        feeders.sort_unstable();
        feeders
            .into_iter()
            .for_each(|segment| self.inlet_of[segment] = self.segment_at.push(Some(segment)));
        for (station, (into, _)) in station
            .into_iter()
            .flat_map(|station| network.leaving(node).map(move |way| (station, way)))
        {
            let inlet = self.segment_at.push(None);
            self.on_ramps.push(OnRamp {
                inlet,
                station,
                into,
            });
            self.ramp_into[into] = Some(inlet);
        }

        let junction = self.inlets.push(first..self.segment_at.len());
        (first..self.segment_at.len()).for_each(|_| _ = self.downstream.push(junction));
        junction
    }

    /// The link that a vehicle on `inlet` enters next, unless its trip ends with this one.
    #[inline]
    pub fn outlet(&self, inlet: Inlet, turns: Turns) -> Option<Inlet> {
        self.forks.at(self.downstream[inlet]).outlet(turns)
    }
}

/// The nodes that segments meet at, each connected piece swept from one of its far ends.
fn breadth_first(network: &Network) -> Vec<NodeId> {
    let neighbours = |node| {
        network
            .leaving(node)
            .chain(network.entering(node))
            .map(|(_, other)| other)
    };
    let sweep = |start: NodeId, is_seen: &mut ById<NodeId, bool>| {
        let mut order = vec![start];
        let mut next = 0;
        is_seen[start] = true;
        while let Some(&node) = order.get(next) {
            order.extend(
                neighbours(node).filter(|&other| !std::mem::replace(&mut is_seen[other], true)),
            );
            next += 1;
        }
        order
    };
    let [mut is_probed, mut is_placed] =
        [(); 2].map(|()| ById::filled(network.nodes().len(), false));
    let mut order = Vec::new();
    for node in network
        .nodes()
        .ids()
        .filter(|&node| neighbours(node).next().is_some())
    {
        if !is_probed[node] {
            order.extend(sweep(
                sweep(node, &mut is_probed).pop().unwrap_or(node),
                &mut is_placed,
            ));
        }
    }
    order
}
