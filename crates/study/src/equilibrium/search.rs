//! The cheapest way for one trip on yesterday's costs, among all routes and all the stations open
//! to it.
//!
//! It is A*, with free-flow times as the lower bound. Without tolls it is exact, since no one
//! arrives sooner by reaching a road later. With tolls that change by the clock, it does not try
//! reaching a node later in order to pay less beyond it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;

use tollflow_model::paths::Tree;
use tollflow_model::{ById, Duration, Id, Network, NodeId, PairId, SegmentId, Time};

use super::yesterday::{Departure, OnTheWay, Yesterday};

/// A pair of stations and a route between them.
#[derive(Clone, Debug)]
pub struct Way {
    pub pair: PairId,
    pub route: Vec<SegmentId>,
    pub end: OnTheWay,
}

#[derive(Clone, Copy)]
struct Reached {
    search: u32,
    cost: Duration,
    so_far: OnTheWay,
    by: SegmentId,
}

/// The ways out of each node, side by side in memory. A node that routes may not pass has none but
/// from its station.
#[derive(Clone)]
pub struct Turns(ById<NodeId, Box<[(SegmentId, NodeId)]>>);

impl Turns {
    pub fn of(network: &Network) -> Self {
        Self(
            network
                .nodes()
                .ids()
                .map(|node| network.leaving(node).collect())
                .collect(),
        )
    }
}

pub struct Search<'a> {
    yesterday: &'a Yesterday<'a>,
    turns: &'a Turns,
    /// The free-flow times to the exits that were last asked for.
    bounds: BTreeMap<NodeId, Rc<Tree>>,
    reached: ById<NodeId, Reached>,
    search: u32,
    frontier: BinaryHeap<Reverse<(Duration, NodeId)>>,
    /// The nodes that its searches for single trips have looked at.
    pub visits: u64,
}

impl<'a> Search<'a> {
    pub fn new(yesterday: &'a Yesterday<'a>, turns: &'a Turns) -> Self {
        let nowhere = Reached {
            search: 0,
            cost: Duration::ZERO,
            so_far: OnTheWay {
                time: Default::default(),
                tolls: Duration::ZERO,
            },
            by: SegmentId::at(0),
        };
        Self {
            yesterday,
            turns,
            bounds: BTreeMap::new(),
            reached: ById::filled(turns.0.len(), nowhere),
            search: 0,
            frontier: BinaryHeap::new(),
            visits: 0,
        }
    }

    /// Frees what was kept for the last destination.
    pub fn forget_bounds(&mut self) {
        self.bounds.clear();
    }

    /// The cheapest way, if any costs less than `to_beat`. The trip's pair is the one that the
    /// demand gives it.
    pub fn cheaper_than(
        &mut self,
        trip: Departure,
        mut to_beat: Duration,
        may_change_stations: bool,
    ) -> Option<Way> {
        let demand = self.yesterday.conditions.scenario.demand();
        let others = if may_change_stations {
            demand.alternatives(trip.pair)
        } else {
            &[]
        };
        let mut best = None;
        for &pair in std::iter::once(&trip.pair).chain(others) {
            if demand.route_for(pair, trip.class).1 < to_beat
                && let Some(way) = self.between_stations(Departure { pair, ..trip }, to_beat)
            {
                to_beat = way.end.cost_since(trip.leave);
                best = Some(way);
            }
        }
        best
    }

    fn between_stations(&mut self, trip: Departure, to_beat: Duration) -> Option<Way> {
        let scenario = &self.yesterday.conditions.scenario;
        let network = scenario.network();
        let pair = &scenario.demand().pairs()[trip.pair];
        let origin = network.stations()[pair.origin].node;
        let target = network.stations()[pair.destination].node;
        let bound = self
            .bounds
            .entry(target)
            .or_insert_with(|| Tree::quickest(network, target).into())
            .clone();
        self.search += 1;
        self.frontier.clear();

        let mut node = origin;
        while node != target {
            self.visits += 1;
            for &(by, next) in &self.turns.0[node] {
                let Some(rest) = bound.cost(next).map(Duration::from_micros) else {
                    continue;
                };
                if next == origin || (next != target && !network.nodes()[next].is_through) {
                    continue;
                }
                let entering = self.entering(trip, by, (node != origin).then_some(node));
                if entering.cost_since(trip.leave)
                    + self.yesterday.conditions.free_time(by, trip.class)
                    + rest
                    >= to_beat
                {
                    continue;
                }
                if let Some(cost) = self.reach(trip, (by, next), entering, to_beat - rest) {
                    self.frontier.push(Reverse((cost + rest, next)));
                }
            }
            node = loop {
                let Reverse((estimate, next)) = self.frontier.pop()?;
                // An entry that a cheaper one has replaced is passed over.
                if Some((estimate - self.reached[next].cost).micros()) == bound.cost(next) {
                    break next;
                }
            };
        }

        Some(Way {
            pair: trip.pair,
            route: self.found_route(trip.pair)?,
            end: self.reached[target].so_far,
        })
    }

    /// Finds the cheapest way from a trip's station to every node, by Dijkstra's search.
    pub fn everywhere(&mut self, trip: Departure) {
        let scenario = &self.yesterday.conditions.scenario;
        let network = scenario.network();
        let origin = network.stations()[scenario.demand().pairs()[trip.pair].origin].node;
        self.search += 1;
        self.frontier.clear();
        self.frontier.push(Reverse((Duration::ZERO, origin)));
        while let Some(Reverse((cost, node))) = self.frontier.pop() {
            if node != origin && cost > self.reached[node].cost {
                continue;
            }
            for &(by, next) in self.turns.0[node].iter().filter(|turn| turn.1 != origin) {
                let entering = self.entering(trip, by, (node != origin).then_some(node));
                if let Some(cost) = self.reach(trip, (by, next), entering, Time::NEVER.elapsed())
                    && network.nodes()[next].is_through
                {
                    self.frontier.push(Reverse((cost, next)));
                }
            }
        }
    }

    /// A trip on entering a segment: from a node that it has reached, or else from its station.
    #[inline]
    fn entering(&self, trip: Departure, segment: SegmentId, from: Option<NodeId>) -> OnTheWay {
        match from {
            Some(node) => self.reached[node].so_far,
            None => self
                .yesterday
                .admit(trip.pair, segment, trip.class, trip.leave),
        }
    }

    /// Crosses a segment to a node, and returns the cost if that is the least so far and under
    /// `limit`.
    #[inline]
    fn reach(
        &mut self,
        trip: Departure,
        (by, node): (SegmentId, NodeId),
        entering: OnTheWay,
        limit: Duration,
    ) -> Option<Duration> {
        let so_far = self.yesterday.cross(by, trip.class, entering);
        let cost = so_far.cost_since(trip.leave);
        let known = &mut self.reached[node];
        let is_better = cost < limit && (known.search != self.search || cost < known.cost);
        is_better.then(|| {
            *known = Reached {
                search: self.search,
                cost,
                so_far,
                by,
            };
            cost
        })
    }

    /// The route that the last search found for a pair, at whose origin it started.
    pub fn found_route(&self, pair: PairId) -> Option<Vec<SegmentId>> {
        let scenario = &self.yesterday.conditions.scenario;
        let network = scenario.network();
        let pair = &scenario.demand().pairs()[pair];
        let into = |node: NodeId| {
            let reached = &self.reached[node];
            (reached.search == self.search).then_some(reached.by)
        };
        let last = into(network.stations()[pair.destination].node)?;
        let before = |&segment: &SegmentId| into(network.segments()[segment].from);
        let mut route: Vec<SegmentId> = std::iter::successors(Some(last), before).collect();
        route.reverse();
        Some(route)
    }
}
