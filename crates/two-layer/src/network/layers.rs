//! The two-layer network of Wang and Wang (2025): cities above, expressway below, and the routes
//! between them.

use serde::Serialize;
use tollflow_model::{ById, CityId, Duration, Length, NodeId, SegmentId, Time};

/// A city of the upper layer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CityVolumes {
    /// The vehicles that it sends, those inside it included.
    pub outbound: f64,
    /// The vehicles that it receives, those inside it included.
    pub inbound: f64,
    /// The two together over twice the total.
    pub intensity: f64,
}

/// An edge of the upper layer, with its routes through the lower.
#[derive(Clone, Debug, PartialEq)]
pub struct CityPair {
    /// Where it starts.
    pub origin: CityId,
    /// Where it ends.
    pub destination: CityId,
    /// Its vehicles.
    pub volume: f64,
    /// The static shortest route.
    pub shortest: Vec<SegmentId>,
    /// The length of that route.
    pub shortest_length: Length,
    /// The fastest route.
    pub fastest: Vec<SegmentId>,
    /// The time of that route.
    pub fastest_time: Duration,
}

impl CityPair {
    /// 0 for the forward direction, from an earlier city in the list to a later one, and 1 for the
    /// reverse.
    pub fn direction(&self) -> usize {
        usize::from(self.origin > self.destination)
    }
}

/// A node of the lower layer: a station, a junction or a change of capacity.
#[derive(Clone, Debug, PartialEq)]
pub struct LowerNode {
    /// The node.
    pub node: NodeId,
    /// The nodes that a segment joins it to in either direction, by their place in the list, in
    /// order.
    pub neighbours: Vec<usize>,
    /// The share of its pairs of neighbours that are neighbours themselves.
    pub clustering: f64,
    /// The vehicles on the segments that end here.
    pub inflow: f64,
    /// The vehicles on the segments that start here.
    pub outflow: f64,
}

/// An edge of the lower layer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LowerSegment {
    /// Its vehicles.
    pub volume: f64,
    /// The share of all ordered pairs of nodes whose shortest route uses it; equal routes split
    /// their pair.
    pub betweenness: f64,
    /// Whether a forward, and a reverse, shortest route between cities uses it.
    pub on_shortest: [bool; 2],
    /// The same for fastest routes.
    pub on_fastest: [bool; 2],
}

/// The measures by which a network is called a small world, on the lower layer without directions.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct SmallWorld {
    /// The nodes.
    pub nodes: usize,
    /// The pairs of neighbours.
    pub edges: usize,
    /// The mean number of neighbours.
    pub mean_degree: f64,
    /// The mean of the fewest edges between two nodes that are connected.
    pub mean_path_length: f64,
    /// The mean of the nodes' clustering.
    pub clustering: f64,
    /// ln(nodes) / ln(mean degree), as in a random graph of this size; absent unless the mean
    /// degree is above one.
    pub random_path_length: Option<f64>,
    /// The mean degree over the other nodes, as in a random graph of this size.
    pub random_clustering: f64,
    /// Clustering over path length, each relative to the random graph's. A small world has well
    /// above one.
    pub small_world_index: Option<f64>,
    /// The nodes of degree 0, 1, 2 and so on.
    pub degree_distribution: Vec<usize>,
}

/// Both layers, for one set of volumes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layers {
    /// Whose volumes these are, such as `demand`.
    pub basis: String,
    /// The time whose travel times the fastest routes go by; `None` is free flow.
    pub at: Option<Time>,
    /// All vehicles.
    pub total: f64,
    /// The variance of the intensities.
    pub objective: f64,
    /// The cities.
    pub cities: ById<CityId, CityVolumes>,
    /// The pairs with demand.
    pub pairs: Vec<CityPair>,
    /// The nodes.
    pub nodes: Vec<LowerNode>,
    /// The segments.
    pub segments: ById<SegmentId, LowerSegment>,
    /// The shape of the lower layer.
    pub small_world: SmallWorld,
}
