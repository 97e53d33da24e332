//! All drivers' plans, and the three choices by which they change overnight.

use std::sync::Arc;

use rayon::prelude::*;
use tollflow_engine::DayLog;
use tollflow_model::paths::{Cursor, Routes};
use tollflow_model::{Duration, PairId, Plan, Plans, Problems, Routing, Scenario, Timing};

use super::conditions::Conditions;
use super::departures::DepartureChoice;
use super::habits::starting_plans;
use super::participation::Participation;
use super::routes::RouteChoice;
use super::yesterday::{OnTheWay, Yesterday, departure};

#[derive(Clone)]
pub struct Drivers {
    conditions: Conditions,
    pub plans: Arc<Plans>,
    routes: RouteChoice,
    departures: Option<DepartureChoice>,
    participation: Option<Participation>,
    /// The size of the store of routes when it last held only those in use.
    tidy_size: usize,
}

/// What drivers do with a day, once its gap is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overnight {
    /// They change their plans.
    Learn,
    /// Most of those who last changed route go back.
    StepBack,
    /// They keep them.
    Rest,
    /// They keep them, and take the day as the usual one against which a regulator's changes count.
    TakeAsUsual,
}

impl Drivers {
    pub fn new(scenario: &Scenario) -> Result<Self, Problems> {
        let conditions = Conditions::of(scenario);
        let plans = starting_plans(scenario);
        let departures = (scenario.settings.response.departures == Timing::Chosen)
            .then(|| DepartureChoice::new(&conditions, &plans));
        Ok(Self {
            departures: departures
                .transpose()
                .map_err(|fault| scenario.source.problem(fault))?,
            routes: RouteChoice::new(scenario, &plans),
            participation: None,
            tidy_size: plans.routes.size(),
            plans: plans.into(),
            conditions,
        })
    }

    /// Whether they change more than their routes, which settles more slowly.
    pub fn change_timing(&self) -> bool {
        self.participation.is_some()
            || self
                .departures
                .as_ref()
                .is_some_and(DepartureChoice::anyone_chooses)
    }

    /// Measures a day's gap, and does what `judge` says to that.
    pub fn reflect(&mut self, log: &DayLog, day: u32, judge: impl FnOnce(f64) -> Overnight) {
        let scenario = &self.conditions.scenario;
        let learns_routes = scenario.settings.routing == Routing::Equilibrium;
        let yesterday = Yesterday::new(&self.conditions, &self.plans, log);
        let driven = |trip: usize, plan: &Plan| {
            log.taken[trip].filter(|&route| {
                !log.is_guided[trip] || joins(plan.pair, route, &log.routes, scenario)
            })
        };
        let route_of = |trip: usize, plan: &Plan| {
            plan.route
                .or(driven(trip, plan))
                .unwrap_or(scenario.demand().route_for(plan.pair, plan.class).0)
        };
        let end_of = |(trip, plan): (usize, &Plan)| {
            yesterday.arrival(departure(plan), log.routes.segments(route_of(trip, plan)))
        };
        let ends: Vec<OnTheWay> = self
            .plans
            .trips
            .par_iter()
            .enumerate()
            .map(end_of)
            .collect();
        let offers = if learns_routes {
            self.routes.offers(&yesterday, &self.plans, &ends)
        } else {
            Vec::new()
        };
        self.departures
            .iter_mut()
            .for_each(|choice| choice.price_slots(&yesterday, &self.routes.turns, false));
        let costs = self.trip_costs(&ends);

        let regrets = [
            offers
                .iter()
                .filter(|offer| {
                    self.plans.trips[offer.trip as usize].is_made
                        && !log.is_guided[offer.trip as usize]
                })
                .map(|offer| offer.saving)
                .sum(),
            self.departures
                .as_ref()
                .map_or(Duration::ZERO, |choice| choice.regret(&self.conditions)),
            self.participation
                .as_ref()
                .map_or(Duration::ZERO, |choice| choice.regret(&self.plans, &costs)),
        ];
        let made = self
            .plans
            .trips
            .iter()
            .zip(&costs)
            .filter(|(plan, _)| plan.is_made);
        let total_h: f64 = made.map(|(_, cost)| cost.hours()).sum();
        let regret_h: f64 = regrets.iter().map(|regret| regret.hours()).sum();

        match judge(if regret_h > 0.0 {
            (regret_h / total_h).min(1.0)
        } else {
            0.0
        }) {
            Overnight::Rest => {}
            Overnight::StepBack => self.routes.step_back(Arc::make_mut(&mut self.plans)),
            Overnight::TakeAsUsual => {
                if let Some(choice) = &mut self.departures {
                    choice.price_slots(&yesterday, &self.routes.turns, true);
                    choice.pivot_here(&self.plans, scenario.settings.seed);
                }
                self.participation = (scenario.settings.response.elasticity != 0.0)
                    .then(|| Participation::new(costs, scenario));
            }
            Overnight::Learn => {
                let plans = Arc::make_mut(&mut self.plans);
                if learns_routes {
                    let is_first_time = plans.trips.iter().any(|plan| plan.route.is_none());
                    if is_first_time || plans.routes.size() > 2 * self.tidy_size {
                        plans
                            .trips
                            .iter_mut()
                            .enumerate()
                            .for_each(|(trip, plan)| plan.route = Some(route_of(trip, plan)));
                        self.routes.keep_only_used(plans, &log.routes, scenario);
                        self.tidy_size = plans.routes.size();
                    }
                    self.routes.take_offers(offers, &yesterday, log, plans, day);
                }
                self.departures
                    .iter_mut()
                    .for_each(|choice| choice.learn(&self.conditions, plans));
                self.participation
                    .iter_mut()
                    .for_each(|choice| choice.learn(plans, &costs, scenario));
            }
        }
    }

    /// Each trip's whole cost to its driver.
    fn trip_costs(&self, ends: &[OnTheWay]) -> Vec<Duration> {
        let cost = |(plan, end): (&Plan, &OnTheWay)| {
            let schedule = match plan.arrive {
                Some(wished) => {
                    self.conditions.preferences[plan.class].schedule_cost(wished.time(), end.time)
                }
                None if plan.is_made => plan.sacrifice,
                None => Duration::ZERO,
            };
            end.cost_since(plan.leave) + schedule
        };
        self.plans.trips.iter().zip(ends).map(cost).collect()
    }
}

/// Whether a route leads between a pair's stations.
fn joins(pair: PairId, route: Cursor, routes: &Routes, scenario: &Scenario) -> bool {
    let network = scenario.network();
    let pair = &scenario.demand().pairs()[pair];
    let segments: Vec<_> = routes.segments(route).collect();
    network
        .check_route(
            network.stations()[pair.origin].node,
            network.stations()[pair.destination].node,
            &segments,
        )
        .is_ok()
}
