//! The routes among which `guided` chooses. It looks for another where a pair's best is dear, and
//! drops those that go unused.

use tollflow_engine::{Observation, SegmentState};
use tollflow_model::paths::Pathfinder;
use tollflow_model::{ById, Duration, PairId, Scenario, SegmentId};

use super::claim::WAY_SOFTNESS;
use super::prices::{ShadowPrices, Share};

const MOST_DETOURS: usize = 3;
/// A pair looks for a route in one plan of so many.
const SEARCH_EVERY: usize = 3;

#[derive(Clone)]
pub struct Detours {
    /// The most that a route may take beyond the quickest.
    longest: Duration,
    routes: ById<PairId, Vec<Vec<SegmentId>>>,
    pathfinder: Pathfinder,
    plans: usize,
}

impl Detours {
    pub fn new(scenario: &Scenario, longest: Duration) -> Self {
        Self {
            longest,
            routes: ById::filled(scenario.demand().pairs().len(), Vec::new()),
            pathfinder: Pathfinder::new(scenario.network()),
            plans: 0,
        }
    }

    pub fn of(&self, pair: PairId) -> &[Vec<SegmentId>] {
        &self.routes[pair]
    }

    /// Makes the routes ready for the next plan, from what each pair did in this one.
    pub fn revise<'a>(
        &mut self,
        seen: &Observation,
        scenario: &Scenario,
        states: &ById<SegmentId, SegmentState>,
        prices: &ShadowPrices,
        slot: Duration,
        shares: impl Iterator<Item = (PairId, &'a Share)>,
    ) {
        let network = seen.network();
        self.plans += 1;
        for (id, share) in shares {
            let routes = &mut self.routes[id];
            let mut is_used = share.ways.iter().skip(1).map(|way| way.1);
            routes.retain(|_| is_used.next().unwrap_or(true));
            let (dearest_slot, price) = share.dearest;
            let is_turn = self.plans == 1 || (self.plans + id.index()).is_multiple_of(SEARCH_EVERY);
            let is_slowed = || {
                scenario.demand().route_of(id).any(|segment| {
                    states[segment].free_time > network.segments()[segment].free_time
                })
            };
            if !is_turn || (price <= WAY_SOFTNESS && !is_slowed()) || routes.len() >= MOST_DETOURS {
                continue;
            }

            // When a route reaches a road is not known beforehand, so each road is taken at its
            // dearest while the trip lasts.
            let pair = &scenario.demand().pairs()[id];
            let slots = dearest_slot..dearest_slot + (pair.free_time / slot) as usize + 2;
            let cost_of = |segment: SegmentId| {
                states[segment].free_time
                    + slot.scaled(prices.highest(segment.into(), slots.clone()).into())
            };
            let usual: Duration = scenario.demand().route_of(id).map(cost_of).sum();
            let best = routes
                .iter()
                .map(|route| route.iter().copied().map(cost_of).sum())
                .fold(usual, Duration::min);
            let ends = (
                network.stations()[pair.origin].node,
                network.stations()[pair.destination].node,
            );
            let found = self.pathfinder.quicker_than(
                network,
                ends,
                best - slot.scaled(WAY_SOFTNESS.into()),
                cost_of,
            );
            let is_acceptable = |route: &Vec<SegmentId>| {
                route
                    .iter()
                    .map(|&segment| network.segments()[segment].free_time)
                    .sum::<Duration>()
                    <= pair.free_time + self.longest
            };
            routes.extend(found.filter(is_acceptable));
        }
    }
}
