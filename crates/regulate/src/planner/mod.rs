//! The rolling plan behind `predictive`, `guided` and `optimal`.
//!
//! Every step it gathers each pair's claim on the roads and the room that is left on them, settles
//! prices, and gives out the plan's first slot as quotas.

mod capacities;
mod claim;
mod detours;
mod expectation;
mod groups;
mod incident_forecast;
mod loading;
mod policy;
mod prices;
mod problem;
mod release;
mod resources;
mod room;
mod screening;
mod slots;

use tollflow_engine::{Decision, Foresight, Observation, Regulator, RegulatorError, SegmentState};
use tollflow_model::{ById, Duration, Flow, PairId, Scenario, SegmentId, StationId, Time, limits};

use crate::insight::bottlenecks::road_fed;
use crate::insight::outlook::segment_states;
use crate::parameters::{ParameterSpec, Parameters};
use capacities::Capacities;
use detours::Detours;
use expectation::Expectation;
use incident_forecast::IncidentForecast;
use prices::{ShadowPrices, Share};
use problem::{Problem, Setting};
use release::{Allowance, Release};
use resources::Resources;
use screening::Screening;
use slots::Slots;

pub use policy::{Lever, Policy};

/// The pair-slots that the steps of one plan may visit, and the fewest and most steps that it
/// takes.
const WORK: usize = 20_000_000;
const STEPS: (usize, usize) = (10, 40);
/// The plan for a whole day gets this many rounds, each with this many times the usual work.
const WHOLE_DAY_EFFORT: (usize, usize) = (10, 8);
const WHOLE_DAY_STEPS: (usize, usize) = (5, 100);
/// The most pair-slots in one plan.
const MOST_CELLS: usize = 200_000_000;
/// A pair of which the plan lets this share go is not held at all.
const FREE_SHARE: f64 = 0.97;
/// A meter stays on while more than this many wait behind it.
const SHORT_QUEUE: u32 = 10;

/// The first plan starts from no prices, so it gets this many times the usual steps.
const COLD_START: usize = 25;

pub const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "step_min",
        "5",
        "the length of a slot, and how often it plans again",
    )
    .tuned(&["3", "10"]),
    ParameterSpec::new("horizon_h", "6", "how far ahead it plans").tuned(&["3", "10"]),
];

/// What a planner knows of the trips to come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Knowledge {
    Forecast,
    WholeDay,
}

#[derive(Clone)]
pub struct Planner {
    scenario: Scenario,
    knowledge: Knowledge,
    policy: Policy,
    slot: Duration,
    slots: usize,
    is_road_fed: ById<SegmentId, bool>,
    resources: Resources,
    expectation: Option<Expectation>,
    /// Stays empty with knowledge of the whole day.
    incident_forecast: IncidentForecast,
    /// `None` with knowledge of the whole day.
    capacities: Option<Capacities>,
    /// `None` unless it gives routes.
    detours: Option<Detours>,
    prices: ShadowPrices,
    screening: Screening,
    /// The steps that a plan gets.
    steps: usize,
    release: Option<Release>,
    /// The fraction of a place that each pair carries into the slot.
    carries: ById<PairId, f64>,
    planned_delay_veh_h: Option<f64>,
}

impl Planner {
    pub fn new(given: &Parameters, knowledge: Knowledge, policy: Policy) -> Self {
        let scenario = given.scenario;
        let period = given.scenario.settings.control_period;
        let slot = period
            * (Duration::MINUTE.scaled(given.number("step_min", 0.1..=120.0)) / period)
                .round()
                .max(1.0) as i64;
        let slots = (Duration::from_hours(given.number("horizon_h", 0.1..=48.0)) / slot)
            .ceil()
            .max(2.0) as usize;
        let whole_day = if knowledge == Knowledge::WholeDay {
            (scenario.demand().period().end.elapsed() / slot) as usize
        } else {
            0
        };
        let rows = scenario.demand().pairs().len() + scenario.network().segments().len();
        given.require(limits::check_count(
            rows * (2 * whole_day + slots),
            MOST_CELLS,
            "slots of pairs and segments to plan",
        ));
        let resources = Resources::of(scenario.network());
        Self {
            scenario: scenario.clone(),
            capacities: (knowledge == Knowledge::Forecast)
                .then(|| Capacities::new(scenario, matches!(policy.lever, Lever::Guidance(_)))),
            detours: match policy.lever {
                Lever::Guidance(longest) => Some(Detours::new(scenario, longest)),
                _ => None,
            },
            // Meters and routes concern the pairs that meet no full road too.
            screening: match policy.lever {
                Lever::Booking => Screening::for_size(scenario.demand().pairs().len(), slots),
                _ => Screening::at_every_plan(),
            },
            steps: STEPS.0,
            knowledge,
            policy,
            slot,
            slots,
            is_road_fed: road_fed(scenario),
            expectation: None,
            incident_forecast: IncidentForecast::new(scenario.network().segments().len()),
            prices: ShadowPrices::new(resources.count),
            resources,
            release: None,
            carries: scenario
                .demand()
                .pairs()
                .ids()
                .map(|pair| scenario.demand().phase(pair))
                .collect(),
            planned_delay_veh_h: None,
        }
    }

    /// Whether detectors have shown that the roads take no more than it was told.
    pub fn finds_no_more_room(&self) -> bool {
        self.capacities
            .as_ref()
            .is_some_and(Capacities::are_no_higher_than_told)
    }

    /// What the next plan goes by, beyond what is seen.
    fn setting<'a>(
        &'a self,
        seen: &'a Observation,
        states: &'a ById<SegmentId, SegmentState>,
    ) -> Setting<'a> {
        Setting {
            seen,
            states,
            scenario: &self.scenario,
            policy: &self.policy,
            slot: self.slot,
            resources: &self.resources,
            is_road_fed: &self.is_road_fed,
            incident_forecast: &self.incident_forecast,
            estimates: self.capacities.as_ref().map(Capacities::estimates),
            detours: self.detours.as_ref(),
            prices: &self.prices,
            free_slots: states
                .iter()
                .map(|state| (state.free_time / self.slot) as f32)
                .collect(),
            only: None,
        }
    }

    /// Plans every trip, with time enough after the last for any queue to clear, and returns the
    /// waiting in that plan.
    fn plan_whole_day(&mut self, seen: &Observation, expectation: &Expectation) -> f64 {
        let no_entries = Slots::new(self.resources.count, 2 * expectation.slots() + self.slots);
        let Problem { claims, room, .. } = self
            .setting(seen, &segment_states(seen))
            .problem(expectation, no_entries);
        let steps = (WORK / (claims.len() * room.free.slots).max(1))
            .clamp(WHOLE_DAY_STEPS.0, WHOLE_DAY_STEPS.1)
            * WHOLE_DAY_EFFORT.1;
        let mut waiting = 0.0;
        for _ in 0..WHOLE_DAY_EFFORT.0 {
            self.prices.screen(&claims, &room, seen.threads());
            waiting = self
                .prices
                .settle(&claims, &room, steps, seen.threads())
                .waiting;
        }
        waiting * self.slot.hours()
    }

    fn plan(&mut self, seen: &Observation) {
        let expectation = match (self.expectation.take(), self.knowledge) {
            (Some(mut expectation), _) => {
                expectation.shift(seen);
                self.prices.shift();
                expectation
            }
            (None, Knowledge::Forecast) => Expectation::forecast(seen, self.slot, self.slots),
            (None, Knowledge::WholeDay) => {
                let expectation = Expectation::announced(seen, self.slot);
                self.planned_delay_veh_h = Some(self.plan_whole_day(seen, &expectation));
                expectation
            }
        };
        let mut states = segment_states(seen);
        room::lay_queues_at_incidents(seen, &mut states);
        if self.knowledge == Knowledge::Forecast {
            self.incident_forecast.update(seen, &states);
        }

        let screens = self.screening.is_due(seen, &states);
        let counts = |resource| screens || self.prices.watches(resource);
        let entries = room::committed(
            seen,
            &self.resources,
            &states,
            self.slot,
            self.slots,
            counts,
        );
        let setting = Setting {
            only: (!screens).then(|| self.screening.pairs()),
            ..self.setting(seen, &states)
        };
        let mut problem = setting.problem(&expectation, entries);
        let stations = (self.policy.lever == Lever::Meter).then(|| problem.merge_by_station(seen));
        if screens {
            self.screen(&problem, seen.threads());
        }

        let steps = if seen.now() == Time::START {
            self.steps * COLD_START
        } else {
            self.steps
        };
        let plan = self
            .prices
            .settle(&problem.claims, &problem.room, steps, seen.threads());
        let shares = plan.shares();
        for last in self
            .release
            .take()
            .into_iter()
            .flat_map(|release| release.allowances)
        {
            self.carries[last.pair] = (last.carry + last.vehicles).fract();
        }

        let mut release = Release {
            slot: seen.now()..seen.now() + self.slot,
            allowances: Vec::new(),
            rates: Vec::new(),
            routes: Vec::new(),
        };
        match stations {
            Some(stations) => release.rates = self.rates(seen, &stations, &problem, &shares),
            None => release.allowances = self.allowances(seen, &problem, &shares),
        }
        release.routes = self.routes(seen, &problem, &shares);
        if let Some(detours) = &mut self.detours {
            detours.revise(
                seen,
                &self.scenario,
                &states,
                &self.prices,
                self.slot,
                problem.pairs.iter().copied().zip(shares),
            );
        }
        self.release = Some(release);
        self.expectation = Some(expectation);
    }

    /// Finds the full roads and the pairs that meet them, in a problem that has all.
    fn screen(&mut self, problem: &Problem, threads: usize) {
        self.prices.screen(&problem.claims, &problem.room, threads);
        self.screening.note(problem, &self.prices);
        let ways: usize = problem
            .claims
            .iter()
            .map(|claim| claim.ways.len() + 1)
            .sum();
        self.steps = (2 * WORK / (ways * self.slots).max(1)).clamp(STEPS.0, STEPS.1);
    }

    fn allowances(
        &self,
        seen: &Observation,
        problem: &Problem,
        shares: &[&Share],
    ) -> Vec<Allowance> {
        let allowance = |(place, (&pair, share)): (usize, (&PairId, &&Share))| {
            let is_free = share.leaving > FREE_SHARE;
            (!is_free || seen.waiting(pair).len() > 0).then(|| Allowance {
                pair,
                vehicles: share.leaving * f64::from(problem.claims[place].arrivals[0])
                    + problem.unheld[place],
                carry: self.carries[pair],
                is_free,
                admitted_before: seen.admitted(pair),
            })
        };
        problem
            .pairs
            .iter()
            .zip(shares)
            .enumerate()
            .filter_map(allowance)
            .collect()
    }

    fn rates(
        &self,
        seen: &Observation,
        stations: &[StationId],
        problem: &Problem,
        shares: &[&Share],
    ) -> Vec<(StationId, Flow)> {
        let planned = stations.iter().zip(&problem.claims).zip(shares);
        let limited = planned.filter(|&((&station, _), share)| {
            share.leaving <= FREE_SHARE
                || (share.dearest.1 > 0.0 && seen.station(station).waiting > SHORT_QUEUE)
        });
        limited
            .map(|((&station, claim), share)| {
                (
                    station,
                    Flow::of(share.leaving * f64::from(claim.arrivals[0]), self.slot),
                )
            })
            .collect()
    }

    /// A pair that would take the quickest route by itself is given none.
    fn routes(
        &self,
        seen: &Observation,
        problem: &Problem,
        shares: &[&Share],
    ) -> Vec<(PairId, f64, Vec<SegmentId>)> {
        let Some(detours) = &self.detours else {
            return Vec::new();
        };
        let mut routes = Vec::new();
        for (&pair, share) in problem.pairs.iter().zip(shares) {
            let quickest = self.scenario.demand().route_of(pair);
            let mut rest = 1.0;
            for (route, &(part, _)) in detours
                .of(pair)
                .iter()
                .zip(&share.ways[1..])
                .filter(|(_, taken)| taken.0 > 0.0)
            {
                let part = f64::from(part).min(rest);
                routes.push((pair, part, route.clone()));
                rest -= part;
            }
            if seen.routes(pair).any(|(_, own)| own.ne(quickest.clone())) {
                routes.push((pair, rest, quickest.collect()));
            }
        }
        routes
    }
}

impl Regulator for Planner {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        if let Some(capacities) = &mut self.capacities {
            capacities.observe(
                seen,
                seen.segments()
                    .filter(|&segment| self.prices.watches(segment.into())),
            );
        }
        if self
            .release
            .as_ref()
            .is_none_or(|release| seen.now() >= release.slot.end)
        {
            self.plan(seen);
        }
        self.release
            .iter()
            .for_each(|release| release.decide(seen, &self.policy, decision));
        Ok(())
    }

    fn foresight(&self) -> Foresight {
        if self.knowledge == Knowledge::WholeDay {
            Foresight::WholeDay
        } else {
            Foresight::None
        }
    }

    fn planned_delay_veh_h(&self) -> Option<f64> {
        self.planned_delay_veh_h
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(self.clone()))
    }
}
