//! Cheapest paths over the network's segments, and a compact store of routes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{ById, Duration, Id, Network, NodeId, Segment, SegmentId};

/// A segment's length as a cost, which is never zero.
pub fn millimetres(segment: &Segment) -> i64 {
    ((segment.length.km() * 1e6).round() as i64).max(1)
}

/// The cheapest way to one node from every other.
#[derive(Clone, Debug)]
pub struct Tree {
    cost: ById<NodeId, i64>,
    onward: ById<NodeId, Option<(SegmentId, NodeId)>>,
}

impl Tree {
    /// The quickest ways to `target` at free flow, with costs in microseconds.
    pub fn quickest(network: &Network, target: NodeId) -> Self {
        Self::towards(network, target, |segment| {
            network.segments()[segment].free_time.micros()
        })
    }

    /// The shortest ways to `target`, with costs in [`millimetres`].
    pub fn shortest(network: &Network, target: NodeId) -> Self {
        Self::towards(network, target, |segment| {
            millimetres(&network.segments()[segment])
        })
    }

    /// The cheapest ways to `target`. This is Dijkstra's search, keeping the paths that petgraph's
    /// discards.
    pub fn towards(network: &Network, target: NodeId, cost_of: impl Fn(SegmentId) -> i64) -> Self {
        let nodes = network.nodes().len();
        let mut tree = Self {
            cost: ById::filled(nodes, i64::MAX),
            onward: ById::filled(nodes, None),
        };
        tree.cost[target] = 0;
        // In one number, a cost and its node compare without a branch.
        let entry =
            |cost: i64, node: NodeId| Reverse(i128::from(cost) << 64 | node.index() as i128);
        let mut frontier = BinaryHeap::from([entry(0, target)]);
        while let Some(Reverse(cheapest)) = frontier.pop() {
            let cost = (cheapest >> 64) as i64;
            let node = NodeId::at(cheapest as u32 as usize);
            if cost > tree.cost[node] || (node != target && !network.nodes()[node].is_through) {
                continue;
            }
            for (segment, before) in network.entering(node) {
                let through = cost + cost_of(segment);
                if through < tree.cost[before] {
                    tree.cost[before] = through;
                    tree.onward[before] = Some((segment, node));
                    frontier.push(entry(through, before));
                }
            }
        }
        tree
    }

    /// The cost from a node, if the target can be reached from it.
    #[inline]
    pub fn cost(&self, from: NodeId) -> Option<i64> {
        Some(self.cost[from]).filter(|&cost| cost < i64::MAX)
    }

    /// The segments from a node to the target.
    pub fn path(&self, from: NodeId) -> impl Iterator<Item = SegmentId> {
        std::iter::successors(self.onward[from], |&(_, node)| self.onward[node])
            .map(|(segment, _)| segment)
    }
}

/// A place in a [`Routes`] store, which stands for the rest of the route from there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Cursor(u32);

impl Cursor {
    /// The place one segment further on.
    #[inline]
    pub fn advanced(self) -> Self {
        Self(self.0 + 1)
    }
}

/// A segment to take next, or the end of the trip, in four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hop(SegmentId);

impl Hop {
    /// The segment, unless the trip ends here.
    #[inline]
    pub fn segment(self) -> Option<SegmentId> {
        (self.0 != SegmentId::END).then_some(self.0)
    }
}

/// Many routes laid end to end, so that a vehicle carries only a cursor.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Routes(Vec<SegmentId>);

impl Routes {
    /// Stores a route and returns its start.
    pub fn add(&mut self, route: impl IntoIterator<Item = SegmentId>) -> Cursor {
        let start = Cursor(
            u32::try_from(self.0.len()).expect("routes outgrow memory before they outgrow 32 bits"),
        );
        self.0.extend(route);
        self.0.push(SegmentId::END);
        start
    }

    /// The segments that it holds, counting each route's end as one.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Whether a cursor of a longer copy of this store lies within this one too.
    pub fn holds(&self, cursor: Cursor) -> bool {
        (cursor.0 as usize) < self.0.len()
    }

    /// What comes at `cursor`.
    #[inline]
    pub fn hop(&self, cursor: Cursor) -> Hop {
        Hop(self.0[cursor.0 as usize])
    }

    /// Starts to load what comes at `cursor` into cache.
    #[inline]
    pub fn fetch(&self, cursor: Cursor) {
        prefetch_index::prefetch_index(&self.0, cursor.0 as usize);
    }

    /// The segments from `cursor` to the end of its route.
    #[inline]
    pub fn segments(&self, cursor: Cursor) -> impl Iterator<Item = SegmentId> + Clone + use<'_> {
        self.0[cursor.0 as usize..]
            .iter()
            .copied()
            .take_while(|&segment| segment != SegmentId::END)
    }

    /// The time to drive from `cursor` to the end of its route, given each segment's time.
    pub fn time(&self, cursor: Cursor, time_of: impl Fn(SegmentId) -> Duration) -> Duration {
        self.segments(cursor).map(time_of).sum()
    }

    /// Finds the places from which a route goes on to any segment that is wanted.
    pub fn leading_to(&self, is_wanted: &ById<SegmentId, bool>) -> Leading {
        // A table in place of a branch, which would be mispredicted at every route's end.
        const WANTED: u8 = 1;
        const END: u8 = 2;
        let wanted = is_wanted
            .iter()
            .map(|&is_wanted| WANTED * u8::from(is_wanted));
        let kinds: Vec<u8> = wanted.chain([END]).collect();
        let mut leads = false;
        let mut places = vec![false; self.0.len()];
        for (place, segment) in places.iter_mut().zip(&self.0).rev() {
            leads = (u8::from(leads) | kinds[segment.index().min(is_wanted.len())]) == WANTED;
            *place = leads;
        }
        Leading(places)
    }
}

/// The places in a store of routes from which some segments are still to come.
pub struct Leading(Vec<bool>);

impl Leading {
    /// Whether this is one of them.
    #[inline]
    pub fn contains(&self, cursor: Cursor) -> bool {
        self.0[cursor.0 as usize]
    }
}

/// Finds quickest paths on changing travel times by A*, with free-flow times as the lower bound.
#[derive(Clone, Debug)]
pub struct Pathfinder {
    free_flow: ById<NodeId, Option<Arc<Tree>>>,
    reached: ById<NodeId, Reached>,
    search: u64,
    visited: u32,
    /// The ways out of each node, side by side in memory.
    ways: ById<NodeId, Box<[(SegmentId, NodeId)]>>,
    frontier: BinaryHeap<Reverse<(i64, NodeId)>>,
}

#[derive(Clone, Copy, Debug)]
struct Reached {
    search: u64,
    cost: i64,
    by: SegmentId,
}

impl Pathfinder {
    /// A pathfinder for this network.
    pub fn new(network: &Network) -> Self {
        let nodes = network.nodes().len();
        Self {
            free_flow: ById::filled(nodes, None),
            reached: ById::filled(
                nodes,
                Reached {
                    search: 0,
                    cost: 0,
                    by: SegmentId::at(0),
                },
            ),
            search: 0,
            visited: 0,
            ways: network
                .nodes()
                .ids()
                .map(|node| network.leaving(node).collect())
                .collect(),
            frontier: BinaryHeap::new(),
        }
    }

    /// The quickest path, if any takes less than `to_beat`. No segment's time may be below its
    /// free-flow time.
    pub fn quicker_than(
        &mut self,
        network: &Network,
        (origin, target): (NodeId, NodeId),
        to_beat: Duration,
        time_of: impl Fn(SegmentId) -> Duration,
    ) -> Option<Vec<SegmentId>> {
        let bound =
            self.free_flow[target].get_or_insert_with(|| Arc::new(Tree::quickest(network, target)));
        self.search += 1;
        self.visited = 0;
        self.reached[origin] = Reached {
            search: self.search,
            cost: 0,
            by: SegmentId::END,
        };
        self.frontier.clear();
        self.frontier.push(Reverse((bound.cost(origin)?, origin)));
        while let Some(Reverse((estimate, node))) = self.frontier.pop() {
            let cost = self.reached[node].cost;
            if node == target {
                return Some(self.path_to(network, target));
            }
            if estimate > cost + bound.cost[node]
                || (node != origin && !network.nodes()[node].is_through)
            {
                continue;
            }
            self.visited += 1;
            for &(by, next) in &self.ways[node] {
                let Some(rest) = bound.cost(next) else {
                    continue;
                };
                let cost = cost + time_of(by).micros();
                let known = &mut self.reached[next];
                if cost + rest < to_beat.micros()
                    && (known.search != self.search || cost < known.cost)
                {
                    *known = Reached {
                        search: self.search,
                        cost,
                        by,
                    };
                    self.frontier.push(Reverse((cost + rest, next)));
                }
            }
        }
        None
    }

    /// The nodes that the last search looked at.
    pub fn visited(&self) -> u32 {
        self.visited
    }

    fn path_to(&self, network: &Network, target: NodeId) -> Vec<SegmentId> {
        let into = |node: NodeId| Hop(self.reached[node].by).segment();
        let mut path: Vec<_> = std::iter::successors(into(target), |&segment| {
            into(network.segments()[segment].from)
        })
        .collect();
        path.reverse();
        path
    }
}
