//! Drivers who come with a plan: the plans of those who have learned nothing, and what an operator
//! knows of the others'.

use std::sync::{Arc, OnceLock};

use tollflow_model::paths::Cursor;
use tollflow_model::{ById, Duration, PairId, Plan, Plans, Scenario, Time};

use crate::station::departures::Departures;
use crate::traveller::fleet::Fleet;

/// A pair's routes are shown as those of its trips from this long ago to this far ahead.
const SHOWN: (Duration, Duration) = (Duration::whole_seconds(600), Duration::whole_seconds(1800));

/// The day's trips just as the demand has them.
pub fn usual_plans(scenario: &Scenario) -> Plans {
    let fleet = Fleet::new(scenario);
    let mut numbered = Vec::new();
    for mut station in Departures::of_stations(scenario) {
        station.draw_until(Time::NEVER);
        numbered.extend(station.upcoming.iter().map(|trip| {
            let plan = Plan {
                usual_pair: trip.pair,
                pair: trip.pair,
                class: fleet.driver(trip.id, trip.class).class(),
                usual_time: trip.time,
                leave: trip.time,
                arrive: trip.arrive,
                route: None,
                is_made: true,
                sacrifice: Duration::ZERO,
            };
            (trip.id, plan)
        }));
    }
    numbered.sort_by_key(|&(id, _)| id);
    Plans {
        trips: numbered.into_iter().map(|(_, plan)| plan).collect(),
        routes: scenario.demand().routes().clone(),
    }
}

/// The plans that drivers follow today.
#[derive(Clone, Debug)]
pub struct PlannedRoutes {
    pub plans: Arc<Plans>,
    /// Those of the usual day, which are what an operator knows. Their routes are in today's store
    /// too.
    pub usual: Arc<Plans>,
    /// Each pair's routes in order of departure, once a regulator has asked.
    by_pair: OnceLock<ById<PairId, Vec<(Time, Cursor)>>>,
}

impl PlannedRoutes {
    pub fn new(plans: Arc<Plans>) -> Self {
        Self {
            usual: plans.clone(),
            plans,
            by_pair: OnceLock::new(),
        }
    }

    /// The routes that a pair's trips take about now, each with its share.
    pub fn split(&self, pair: PairId, pairs: usize, now: Time) -> Vec<(Cursor, f64)> {
        let trips = &self.by_pair.get_or_init(|| self.sorted(pairs))[pair];
        let first = trips
            .partition_point(|&(leave, _)| leave < now - SHOWN.0)
            .min(trips.len().saturating_sub(1));
        let end = trips
            .partition_point(|&(leave, _)| leave < now + SHOWN.1)
            .max(first + 1)
            .min(trips.len());
        let share = 1.0 / (end - first).max(1) as f64;
        let mut shares: Vec<(Cursor, f64)> = Vec::new();
        for &(_, route) in &trips[first..end] {
            match shares.iter_mut().find(|(known, _)| *known == route) {
                Some((_, so_far)) => *so_far += share,
                None => shares.push((route, share)),
            }
        }
        shares
    }

    fn sorted(&self, pairs: usize) -> ById<PairId, Vec<(Time, Cursor)>> {
        let mut by_pair = ById::filled(pairs, Vec::new());
        for plan in self.usual.trips.iter().filter(|plan| plan.is_made) {
            by_pair[plan.pair].extend(plan.route.map(|route| (plan.leave, route)));
        }
        by_pair.iter_mut().for_each(|trips| trips.sort_unstable());
        by_pair
    }
}
