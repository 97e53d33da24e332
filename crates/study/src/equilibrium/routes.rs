//! Route choice from day to day: what each driver could have saved, and who acts on it.

use std::collections::HashMap;

use prefetch_index::prefetch_index;
use rayon::prelude::*;
use tollflow_engine::DayLog;
use tollflow_model::paths::{Cursor, Routes};
use tollflow_model::random::{self, Purpose};
use tollflow_model::{Duration, PairId, Plans, Scenario, SegmentId, Time};

use super::queues::Queues;
use super::search::{Search, Turns, Way};
use super::trees::Trees;
use super::yesterday::{Departure, FETCH_AHEAD, OnTheWay, Yesterday, departure, usual_departure};

/// All drivers think again on the first day, half of them so many days later, and ever fewer after
/// that.
const FIRST_DAYS: f64 = 3.0;

/// Of moves that have jammed the network, one in so many is kept.
const ONE_KEPT_IN: usize = 4;

/// A smaller saving is lost in the rounding of yesterday's times.
const LEAST_SAVING: Duration = Duration::whole_seconds(1);

/// A cheaper way for one trip.
pub struct Offer {
    pub trip: u32,
    way: Way,
    pub saving: Duration,
}

#[derive(Clone)]
pub struct RouteChoice {
    /// The trips for each destination city, which share their searches' bounds.
    by_destination: Vec<Vec<u32>>,
    pub turns: Turns,
    /// Every learned route, so that each is stored once.
    stored: HashMap<Vec<SegmentId>, Cursor>,
    /// The trips that moved last, each with the pair and route that it had before.
    last_moves: Vec<(u32, PairId, Cursor)>,
    /// A factor on the share who think again, which every setback halves.
    daring: f64,
}

impl RouteChoice {
    pub fn new(scenario: &Scenario, plans: &Plans) -> Self {
        let network = scenario.network();
        let mut by_destination = vec![Vec::new(); network.cities().len()];
        for (trip, plan) in (0..).zip(&plans.trips) {
            let exit = scenario.demand().pairs()[plan.usual_pair].destination;
            by_destination[network.stations()[exit].city.index()].push(trip);
        }
        Self {
            by_destination,
            turns: Turns::of(network),
            stored: HashMap::new(),
            last_moves: Vec::new(),
            daring: 1.0,
        }
    }

    /// Every trip that has a cheaper way than its own, whose ends are given, in order of departure.
    pub fn offers(&self, yesterday: &Yesterday, plans: &Plans, ends: &[OnTheWay]) -> Vec<Offer> {
        let cost_of = |trip: u32, end: OnTheWay| end.cost_since(plans.trips[trip as usize].leave);
        let to_beat = |trip: u32| cost_of(trip, ends[trip as usize]) - LEAST_SAVING;
        let ways = match Trees::if_needed(yesterday, &self.turns, plans, ends) {
            Some(trees) => trees.ways(to_beat),
            None => self.ways_one_by_one(yesterday, plans, ends, to_beat),
        };
        let offer = |(trip, way): (u32, Way)| Offer {
            trip,
            saving: cost_of(trip, ends[trip as usize]) - cost_of(trip, way.end),
            way,
        };
        let mut offers: Vec<Offer> = ways.into_iter().map(offer).collect();
        offers.sort_unstable_by_key(|offer| (plans.trips[offer.trip as usize].leave, offer.trip));
        offers
    }

    fn ways_one_by_one(
        &self,
        yesterday: &Yesterday,
        plans: &Plans,
        ends: &[OnTheWay],
        to_beat: impl Fn(u32) -> Duration + Sync,
    ) -> Vec<(u32, Way)> {
        let of_city = |search: &mut Search, trips: &Vec<u32>| {
            search.forget_bounds();
            let way = |(place, &trip): (usize, &u32)| {
                if let Some(&later) = trips.get(place + FETCH_AHEAD) {
                    prefetch_index(&plans.trips, later as usize);
                    prefetch_index(ends, later as usize);
                }
                let departure = usual_departure(&plans.trips[trip as usize]);
                Some((trip, search.cheaper_than(departure, to_beat(trip), true)?))
            };
            trips.iter().enumerate().filter_map(way).collect::<Vec<_>>()
        };
        let by_city: Vec<_> = self
            .by_destination
            .par_iter()
            .map_init(|| Search::new(yesterday, &self.turns), of_city)
            .collect();
        by_city.into_iter().flatten().collect()
    }

    /// Lets a share of the drivers think again. Each moves if that still pays once those before
    /// have moved.
    pub fn take_offers(
        &mut self,
        offers: Vec<Offer>,
        yesterday: &Yesterday,
        log: &DayLog,
        plans: &mut Plans,
        day: u32,
    ) {
        let seed = yesterday.conditions.scenario.settings.seed;
        let mut queues = Queues::new(yesterday, &log.roads);
        let mut passages: [Vec<(SegmentId, Time)>; 2] = Default::default();
        let share = self.daring * FIRST_DAYS / (f64::from(day) + FIRST_DAYS - 1.0);
        self.last_moves.clear();
        for Offer { trip, way, saving } in offers {
            let plan = &mut plans.trips[trip as usize];
            let thinks_again = random::draw(
                seed,
                Purpose::Rethinking,
                u64::from(day) << 32 | u64::from(trip),
            ) < share;
            let Some(own) = plan.route.filter(|_| thinks_again) else {
                continue;
            };
            if plan.is_made && !log.is_guided[trip as usize] {
                passages.iter_mut().for_each(Vec::clear);
                let [old, new] = &mut passages;
                yesterday.drive(
                    departure(plan),
                    plans.routes.segments(own),
                    |segment, time| old.push((segment, time)),
                );
                let changed = Departure {
                    pair: way.pair,
                    ..departure(plan)
                };
                yesterday.drive(changed, way.route.iter().copied(), |segment, time| {
                    new.push((segment, time))
                });
                let added = |passages: &[(SegmentId, Time)]| -> Duration {
                    passages
                        .iter()
                        .map(|&(segment, time)| queues.added_wait(segment, time))
                        .sum()
                };
                if saving + added(old) - added(new) < LEAST_SAVING {
                    continue;
                }
                old.iter()
                    .for_each(|&(segment, time)| queues.remove_vehicle(segment, time));
                new.iter()
                    .for_each(|&(segment, time)| queues.add_vehicle(segment, time));
            }
            let usual = yesterday
                .conditions
                .scenario
                .demand()
                .route_for(way.pair, plan.class)
                .0;
            self.last_moves.push((trip, plan.pair, own));
            plan.pair = way.pair;
            plan.route = Some(
                if plans.routes.segments(usual).eq(way.route.iter().copied()) {
                    usual
                } else {
                    self.store(way.route, &mut plans.routes)
                },
            );
        }
    }

    /// Sends most of those who moved last back to their old routes.
    pub fn step_back(&mut self, plans: &mut Plans) {
        self.daring /= 2.0;
        let moves = std::mem::take(&mut self.last_moves);
        for (place, (trip, pair, route)) in (1..).zip(moves) {
            if place % ONE_KEPT_IN == 0 {
                self.last_moves.push((trip, pair, route));
            } else {
                let plan = &mut plans.trips[trip as usize];
                (plan.pair, plan.route) = (pair, Some(route));
            }
        }
    }

    fn store(&mut self, route: Vec<SegmentId>, routes: &mut Routes) -> Cursor {
        *self
            .stored
            .entry(route)
            .or_insert_with_key(|route| routes.add(route.iter().copied()))
    }

    /// Makes a new store of the routes in use, which are in `old`, so that memory does not grow
    /// with the days.
    pub fn keep_only_used(&mut self, plans: &mut Plans, old: &Routes, scenario: &Scenario) {
        let demands_own = scenario.demand().routes();
        let mut moved = HashMap::new();
        let mut routes = demands_own.clone();
        self.stored.clear();
        for route in plans
            .trips
            .iter_mut()
            .filter_map(|plan| plan.route.as_mut())
            .filter(|route| !demands_own.holds(**route))
        {
            *route = *moved
                .entry(*route)
                .or_insert_with(|| self.store(old.segments(*route).collect(), &mut routes));
        }
        plans.routes = routes;
    }
}
