//! The rolling plan behind `predictive` and `optimal`.
//!
//! Every step it gathers each pair's claim on the roads and the room that is left on them, settles
//! prices, and gives out the plan's first slot as quotas.

mod expectation;
mod incident_forecast;
mod policy;
mod prices;
mod release;
mod resources;
mod room;
mod slots;

use tollflow_engine::{Decision, Foresight, Observation, Regulator, RegulatorError, SegmentState};
use tollflow_model::{ById, Duration, Flow, PairId, Scenario, SegmentId, Time, limits};

use crate::insight::bottlenecks::road_fed;
use crate::insight::outlook::segment_states;
use crate::parameters::{ParameterSpec, Parameters};
use expectation::Expectation;
use incident_forecast::IncidentForecast;
use prices::{Claim, Room, ShadowPrices};
use release::{Allowance, Release};
use resources::{Resource, Resources};
use room::Bottleneck;
use slots::{SlotUse, Slots};

pub use policy::Policy;

/// The pair-slots that the steps of one plan may visit, and the fewest and most steps that it
/// takes.
const WORK: usize = 20_000_000;
const STEPS: (usize, usize) = (10, 100);
/// The plan for a whole day gets this many rounds, each with this many times the usual work.
const WHOLE_DAY_EFFORT: (usize, usize) = (10, 8);
/// The most pair-slots in one plan.
const MOST_CELLS: usize = 200_000_000;
/// A pair of which the plan lets this share go is not held at all.
const FREE_SHARE: f64 = 0.97;
/// Routes with less than this share of a pair's traffic are left out.
const LEAST_ROUTE_SHARE: f64 = 0.02;
/// A plan may queue vehicles on the road for this share of the time at which a bottleneck breaks
/// down.
const BUFFER_SHARE: f64 = 0.3;
/// The first plan starts from no prices, so it gets this many times the usual steps.
const COLD_START: usize = 10;

pub const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "step_min",
        "5",
        "the length of a slot, and how often it plans again",
    ),
    ParameterSpec::new("horizon_h", "6", "how far ahead it plans"),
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
    prices: ShadowPrices,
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

    fn uses(
        &self,
        seen: &Observation,
        states: &ById<SegmentId, SegmentState>,
        pair: PairId,
    ) -> Vec<SlotUse> {
        let entry = self.resources.entries[seen.ends(pair).0].map(|resource| SlotUse {
            resource,
            lag: 0.0,
            share: 1.0,
        });
        let mut uses: Vec<SlotUse> = entry.into_iter().collect();
        for (share, route) in seen
            .routes(pair)
            .filter(|(share, _)| *share >= LEAST_ROUTE_SHARE)
        {
            let mut lag = 0.0;
            let earlier = uses.len();
            let mut exit = None;
            let mut add = |resource: Resource, lag: f32| match uses[..earlier]
                .iter_mut()
                .find(|used| used.resource == resource)
            {
                Some(shared) => shared.share += share as f32,
                None => uses.push(SlotUse {
                    resource,
                    lag,
                    share: share as f32,
                }),
            };
            for segment in route {
                add(segment.into(), lag);
                lag += (states[segment].free_time / self.slot) as f32;
                exit = self.resources.exit_after[segment];
            }
            exit.into_iter().for_each(|exit| add(exit, lag));
        }
        uses
    }

    /// The pairs with something to send, their claims, and the room for them, given the committed
    /// entries.
    fn problem(
        &self,
        seen: &Observation,
        states: &ById<SegmentId, SegmentState>,
        expectation: &Expectation,
        mut room: Slots,
    ) -> (Vec<PairId>, Vec<Claim>, Room) {
        let slots = room.slots;
        let mut pairs = Vec::new();
        let mut claims = Vec::new();
        for station in seen.stations() {
            let corrections = expectation.corrections(station, slots);
            for pair in seen.pairs_from(station) {
                let mut arrivals = expectation.arrivals(pair, &corrections);
                let overdue = self.policy.overdue(seen, pair, seen.now() + self.slot);
                arrivals[0] += (seen.waiting(pair).len() - overdue) as f32;
                if overdue > 0 || arrivals.iter().any(|&trips| trips > 0.0) {
                    let uses = self.uses(seen, states, pair);
                    uses.iter()
                        .filter(|_| overdue > 0)
                        .for_each(|&used| room.add(used, &[overdue as f32]));
                    let waited = seen
                        .waiting(pair)
                        .next()
                        .map_or(Duration::ZERO, |asked| seen.now() - asked);
                    pairs.push(pair);
                    claims.push(Claim {
                        arrivals,
                        uses,
                        weight: self.policy.weight(waited),
                    });
                }
            }
        }
        (pairs, claims, self.room(seen, states, room))
    }

    /// The room that the committed entries leave.
    fn room(
        &self,
        seen: &Observation,
        states: &ById<SegmentId, SegmentState>,
        mut free: Slots,
    ) -> Room {
        let settings = &self.scenario.settings;
        let onset = settings.drop_onset;
        let buffer = |capacity: Flow| {
            capacity.vehicles_in(onset.min(Duration::MINUTE).scaled(BUFFER_SHARE)) as f32
        };
        let mut buffers = ById::filled(self.resources.count, 0.0);
        for (segment, state) in states.entries() {
            let dropped_share =
                seen.network().segments()[segment].dropped_share(settings.capacity_drop);
            let fill = if self.is_road_fed[segment] && dropped_share < 1.0 {
                self.policy.fill
            } else {
                self.policy.fill.max(1.0)
            };
            let may_change = !seen.network().segments()[segment].incidents.is_empty();
            let capacity = |slot: usize| match may_change {
                true => self.incident_forecast.capacity_at(
                    seen,
                    segment,
                    seen.now() + self.slot.scaled(slot as f64 + 0.5),
                ),
                false => state.capacity,
            };
            room::leave_room(
                free.of_mut(segment.into()),
                Bottleneck {
                    capacity,
                    fill,
                    dropped_share,
                    is_dropped: state.is_dropped,
                },
                self.slot,
                onset,
            );
            buffers[Resource::from(segment)] = buffer(state.capacity);
        }

        for (resource, flow) in self.resources.station_flows(seen, self.policy.fill) {
            let flow = flow.unwrap_or(Flow::from_veh_per_h(1e9));
            room::leave_room(
                free.of_mut(resource),
                Bottleneck {
                    capacity: |_| flow,
                    fill: 1.0,
                    dropped_share: 1.0,
                    is_dropped: false,
                },
                self.slot,
                onset,
            );
            buffers[resource] = buffer(flow);
        }
        Room { free, buffers }
    }

    /// Plans every trip, with time enough after the last for any queue to clear, and returns the
    /// waiting in that plan.
    fn plan_whole_day(&mut self, seen: &Observation, expectation: &Expectation) -> f64 {
        let (_, claims, room) = self.problem(
            seen,
            &segment_states(seen),
            expectation,
            Slots::new(self.resources.count, 2 * expectation.slots() + self.slots),
        );
        let steps = (WORK / (claims.len() * room.free.slots).max(1)).clamp(STEPS.0 / 2, STEPS.1)
            * WHOLE_DAY_EFFORT.1;
        let plan = (0..WHOLE_DAY_EFFORT.0)
            .map(|_| self.prices.settle(&claims, &room, steps))
            .last();
        plan.into_iter()
            .flatten()
            .fold(0.0, |sum, share| sum + share.waiting)
            * self.slot.hours()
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
        let states = segment_states(seen);
        if self.knowledge == Knowledge::Forecast {
            self.incident_forecast.update(seen, &states);
        }

        let entries = room::committed(seen, &self.resources, &states, self.slot, self.slots);
        let (pairs, claims, room) = self.problem(seen, &states, &expectation, entries);
        let steps = (WORK / (claims.len() * self.slots).max(1)).clamp(STEPS.0, STEPS.1);
        let shares = self.prices.settle(
            &claims,
            &room,
            if seen.now() == Time::START {
                steps * COLD_START
            } else {
                steps
            },
        );

        for last in self
            .release
            .take()
            .into_iter()
            .flat_map(|release| release.allowances)
        {
            self.carries[last.pair] = (last.carry + last.vehicles).fract();
        }

        let allowances =
            pairs
                .into_iter()
                .zip(claims)
                .zip(shares)
                .filter_map(|((pair, claim), share)| {
                    let is_free = share.leaving > FREE_SHARE;
                    let overdue = self.policy.overdue(seen, pair, seen.now() + self.slot) as f64;
                    (!is_free || seen.waiting(pair).len() > 0).then(|| Allowance {
                        pair,
                        vehicles: share.leaving * f64::from(claim.arrivals[0]) + overdue,
                        carry: self.carries[pair],
                        is_free,
                        admitted_before: seen.admitted(pair),
                    })
                });
        self.release = Some(Release {
            slot: seen.now()..seen.now() + self.slot,
            allowances: allowances.collect(),
        });
        self.expectation = Some(expectation);
    }
}

impl Regulator for Planner {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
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
