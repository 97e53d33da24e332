//! Cheaper ways for many trips at once, where a search for each would take too long.
//!
//! In a large jam, free-flow times bound nothing, and each trip's search covers the whole network.
//! Those who leave one station in the same minute then share one search to everywhere. Each is
//! offered the route that it finds, at what that would have cost at its own time.

use rayon::prelude::*;
use tollflow_model::{ClassId, Duration, PairId, Plans, StationId, Time};

use super::search::{Search, Turns, Way};
use super::yesterday::{Departure, OnTheWay, Yesterday, usual_departure};

/// The trips that are searched for one by one, to see what that costs.
const SAMPLE: usize = 200;
/// Searches that visit no more nodes than this in all are never shared.
const AFFORDABLE_VISITS: f64 = 2e8;

/// One pair of stations that one trip could take.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Question {
    shared: (StationId, ClassId, Time),
    leave: Time,
    trip: u32,
    pair: PairId,
}

pub struct Trees<'a> {
    yesterday: &'a Yesterday<'a>,
    turns: &'a Turns,
    questions: Vec<Question>,
}

impl<'a> Trees<'a> {
    /// `None` unless sharing saves most of much work.
    pub fn if_needed(
        yesterday: &'a Yesterday<'a>,
        turns: &'a Turns,
        plans: &Plans,
        ends: &[OnTheWay],
    ) -> Option<Self> {
        let scenario = &yesterday.conditions.scenario;
        let trips = plans.trips.len();
        let nodes = scenario.network().nodes().len() as f64;
        if nodes * (trips as f64) < AFFORDABLE_VISITS {
            return None;
        }

        let mut search = Search::new(yesterday, turns);
        let stride = trips.div_ceil(SAMPLE);
        for (plan, end) in plans.trips.iter().zip(ends).step_by(stride) {
            search.forget_bounds();
            search.cheaper_than(usual_departure(plan), end.cost_since(plan.leave), true);
        }
        let visits = (search.visits * stride as u64) as f64;
        if visits < AFFORDABLE_VISITS {
            return None;
        }

        let demand = scenario.demand();
        let mut questions = Vec::new();
        for (trip, plan) in (0..).zip(&plans.trips) {
            let others = demand.alternatives(plan.usual_pair);
            let minute = plan.leave.next_multiple(Duration::MINUTE);
            let pairs = std::iter::once(&plan.usual_pair).chain(others);
            questions.extend(pairs.map(|&pair| Question {
                shared: (demand.pairs()[pair].origin, plan.class, minute),
                leave: plan.leave,
                trip,
                pair,
            }));
        }
        questions.sort_unstable();
        let searches = questions.chunk_by(|a, b| a.shared == b.shared).count();
        (2.0 * nodes * (searches as f64) < visits).then_some(Self {
            yesterday,
            turns,
            questions,
        })
    }

    /// Each trip's cheapest way, if that costs less than `to_beat` gives for it.
    pub fn ways(&self, to_beat: impl Fn(u32) -> Duration + Sync) -> Vec<(u32, Way)> {
        let departure = |question: &Question| Departure {
            pair: question.pair,
            class: question.shared.1,
            leave: question.leave,
        };
        let answer = |search: &mut Search, alike: &[Question]| {
            search.everywhere(departure(&alike[alike.len() / 2]));
            let way = |question: &Question| {
                let pair = question.pair;
                let route = search.found_route(pair)?;
                let end = self
                    .yesterday
                    .arrival(departure(question), route.iter().copied());
                let cost = end.cost_since(question.leave);
                (cost < to_beat(question.trip)).then_some((
                    question.trip,
                    cost,
                    Way { pair, route, end },
                ))
            };
            alike.iter().filter_map(way).collect::<Vec<_>>()
        };
        let found: Vec<_> = self
            .questions
            .par_chunk_by(|a, b| a.shared == b.shared)
            .map_init(|| Search::new(self.yesterday, self.turns), answer)
            .collect();

        let mut ways: Vec<_> = found.into_iter().flatten().collect();
        ways.sort_unstable_by_key(|(trip, cost, way)| (*trip, *cost, way.pair));
        ways.dedup_by_key(|(trip, ..)| *trip);
        ways.into_iter().map(|(trip, _, way)| (trip, way)).collect()
    }
}
