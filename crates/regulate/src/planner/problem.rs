//! Sets up one plan: each pair's claim on the roads, and the room that is left on them.

use super::claim::{Claim, WAY_SOFTNESS, Way};
use super::prices::{Room, ShadowPrices};
use tollflow_engine::{Observation, SegmentState};
use tollflow_model::{ById, Duration, Flow, PairId, Routing, Scenario, SegmentId, StationId};

use super::capacities::Estimate;
use super::detours::Detours;
use super::expectation::Expectation;
use super::incident_forecast::IncidentForecast;
use super::policy::Policy;
use super::resources::{Resource, Resources};
use super::room::{self, Bottleneck};
use super::slots::{SlotUse, Slots};

/// Routes with less than this share of a pair's traffic are left out.
const LEAST_ROUTE_SHARE: f64 = 0.02;
/// A plan may queue vehicles on the road for this share of the time at which a bottleneck breaks
/// down.
const BUFFER_SHARE: f64 = 0.3;
/// The most of an entrance that is kept clear for a full road that feeds it, the feeder's price at
/// which half of that is, and the coming slots whose prices count.
const MOST_CLEARANCE: f64 = 0.15;
const HALF_CLEARANCE_PRICE: f64 = 5.0;
const LEAST_CLEARANCE_PRICE: f64 = 18.0;
const CLEARANCE_SLOTS: usize = 12;
const USUAL_USES: usize = 24;
const NO_LIMIT: Flow = Flow::from_veh_per_h(1e9);

pub struct Problem {
    /// The pairs with something to send.
    pub pairs: Vec<PairId>,
    pub claims: Vec<Claim>,
    /// Each pair's vehicles that go in the first slot whatever the plan says: the overdue, and
    /// those who do not comply.
    pub unheld: Vec<f64>,
    pub room: Room,
}

impl Problem {
    /// Makes one claim of each station's, as a meter cannot tell its pairs apart. Returns those
    /// stations.
    pub fn merge_by_station(&mut self, seen: &Observation) -> Vec<StationId> {
        let claims: Vec<(StationId, Claim)> = self
            .pairs
            .iter()
            .map(|&pair| seen.ends(pair).0)
            .zip(self.claims.drain(..))
            .collect();
        let merged = |alike: &[(StationId, Claim)]| {
            let trips = |claim: &Claim| claim.arrivals.iter().sum::<f32>();
            let all: f32 = alike.iter().map(|(_, claim)| trips(claim)).sum();
            let mut merged = Claim {
                arrivals: vec![0.0; self.room.free.slots],
                ways: vec![Way {
                    uses: Vec::new(),
                    extra: 0.0,
                }],
                weight: 1.0,
            };
            for (_, claim) in alike {
                merged
                    .arrivals
                    .iter_mut()
                    .zip(&claim.arrivals)
                    .for_each(|(sum, trips)| *sum += trips);
                let part = trips(claim) / all.max(1e-9);
                claim.ways[0].uses.iter().for_each(|&used| {
                    add_use(
                        &mut merged.ways[0].uses,
                        SlotUse {
                            share: used.share * part,
                            ..used
                        },
                    )
                });
            }
            (alike[0].0, merged)
        };
        let (stations, claims) = claims.chunk_by(|a, b| a.0 == b.0).map(merged).unzip();
        self.claims = claims;
        stations
    }
}

fn add_use(uses: &mut Vec<SlotUse>, used: SlotUse) {
    match uses
        .iter_mut()
        .find(|known| known.resource == used.resource)
    {
        Some(known) => known.share += used.share,
        None => uses.push(used),
    }
}

/// All that a plan goes by.
pub struct Setting<'a> {
    pub seen: &'a Observation<'a>,
    pub states: &'a ById<SegmentId, SegmentState>,
    pub scenario: &'a Scenario,
    pub policy: &'a Policy,
    pub slot: Duration,
    pub resources: &'a Resources,
    pub is_road_fed: &'a ById<SegmentId, bool>,
    pub incident_forecast: &'a IncidentForecast,
    pub estimates: Option<ById<SegmentId, Estimate>>,
    pub detours: Option<&'a Detours>,
    /// Those of the last plan.
    pub prices: &'a ShadowPrices,
    /// The slots that each segment takes at free flow.
    pub free_slots: ById<SegmentId, f32>,
    /// The pairs to plan for, if not all. Only the roads that have prices then count.
    pub only: Option<&'a ById<PairId, bool>>,
}

impl Setting<'_> {
    fn covers(&self, segment: SegmentId) -> bool {
        self.only.is_none() || self.prices.watches(segment.into())
    }

    /// What a pair's trips use if they take these routes by these shares.
    fn uses(
        &self,
        pair: PairId,
        routes: impl Iterator<Item = (f64, impl Iterator<Item = SegmentId>)>,
    ) -> Vec<SlotUse> {
        let entry = self.resources.entries[self.seen.ends(pair).0];
        let mut uses = Vec::with_capacity(self.only.map_or(USUAL_USES, |_| 0));
        uses.extend(entry.map(|resource| SlotUse {
            resource,
            lag: 0.0,
            share: 1.0,
        }));
        for (share, route) in routes.filter(|(share, _)| *share >= LEAST_ROUTE_SHARE) {
            let share = share as f32;
            let mut lag = 0.0;
            let mut exit = None;
            for segment in route {
                if self.covers(segment) {
                    add_use(
                        &mut uses,
                        SlotUse {
                            resource: segment.into(),
                            lag,
                            share,
                        },
                    );
                }
                lag += self.free_slots[segment];
                exit = self.resources.exit_after[segment];
            }
            exit.into_iter().for_each(|resource| {
                add_use(
                    &mut uses,
                    SlotUse {
                        resource,
                        lag,
                        share,
                    },
                )
            });
        }
        uses
    }

    /// The quickest route and the detours, where routes are given.
    fn ways(&self, pair: PairId, detours: &Detours) -> Vec<Way> {
        let quickest: Vec<SegmentId> = self.scenario.demand().route_of(pair).collect();
        let time = |route: &[SegmentId]| {
            route
                .iter()
                .map(|&segment| self.states[segment].free_time)
                .sum::<Duration>()
        };
        let routes = || std::iter::once(&quickest).chain(detours.of(pair));
        let cost = |route: &Vec<SegmentId>| {
            (time(route) / self.slot) as f32
                + if *route == quickest {
                    0.0
                } else {
                    WAY_SOFTNESS
                }
        };
        let least = routes().map(cost).fold(f32::INFINITY, f32::min);
        let way = |route: &Vec<SegmentId>| Way {
            uses: self.uses(pair, std::iter::once((1.0, route.iter().copied()))),
            extra: cost(route) - least,
        };
        routes().map(way).collect()
    }

    /// The claims, and the room for them once the committed entries have had theirs.
    pub fn problem(&self, expectation: &Expectation, mut committed: Slots) -> Problem {
        let seen = self.seen;
        let usual_defiance = if self.detours.is_some() {
            1.0 - self.scenario.settings.compliance as f32
        } else {
            0.0
        };
        let mut pairs = Vec::new();
        let mut claims = Vec::new();
        let mut unheld = Vec::new();
        for station in seen.stations() {
            let corrections = expectation.corrections(station, committed.slots);
            // No one can be held where there is no room to wait.
            let defiant_share = match seen.station(station).max_queue {
                Some(0) => 1.0,
                _ => usual_defiance,
            };
            let is_covered = |&pair: &PairId| self.only.is_none_or(|only| only[pair]);
            for pair in seen.pairs_from(station).filter(is_covered) {
                let mut arrivals = expectation.arrivals(pair, &corrections);
                let waiting = seen.waiting(pair).len();
                if waiting == 0 && arrivals.iter().all(|&trips| trips == 0.0) {
                    continue;
                }
                let own_way = || Way {
                    uses: self.uses(pair, seen.routes(pair)),
                    extra: 0.0,
                };
                let ways = self
                    .detours
                    .map_or_else(|| vec![own_way()], |detours| self.ways(pair, detours));

                let overdue = self.policy.overdue(seen, pair, seen.now() + self.slot);
                ways[0]
                    .uses
                    .iter()
                    .filter(|_| overdue > 0)
                    .for_each(|&used| committed.add(used, &[overdue as f32]));
                unheld.push(overdue as f64 + f64::from(defiant_share * arrivals[0]));
                if defiant_share > 0.0 {
                    let defiant: Vec<f32> =
                        arrivals.iter().map(|trips| defiant_share * trips).collect();
                    own_way()
                        .uses
                        .into_iter()
                        .for_each(|used| committed.add(used, &defiant));
                    arrivals
                        .iter_mut()
                        .for_each(|trips| *trips *= 1.0 - defiant_share);
                }
                arrivals[0] += (waiting - overdue) as f32;
                let waited = seen
                    .waiting(pair)
                    .next()
                    .map_or(Duration::ZERO, |asked| seen.now() - asked);
                pairs.push(pair);
                claims.push(Claim {
                    arrivals,
                    ways,
                    weight: self.policy.weight(waited),
                });
            }
        }
        Problem {
            room: self.room(committed, &self.earliest_lags(&claims)),
            pairs,
            claims,
            unheld,
        }
    }

    /// How soon, in slots, any trip that leaves now can reach each resource.
    fn earliest_lags(&self, claims: &[Claim]) -> ById<Resource, f32> {
        let mut lags = ById::filled(self.resources.count, f32::INFINITY);
        let ways = claims.iter().flat_map(|claim| &claim.ways);
        for used in ways.flat_map(|way| &way.uses) {
            lags[used.resource] = lags[used.resource].min(used.lag);
        }
        lags
    }

    /// Whether drivers are better left to find their own way round what hinders a segment. Held at
    /// a station, they would wait for an end that no one knows.
    fn is_left_to_drivers(&self, id: SegmentId) -> bool {
        let segment = &self.seen.network().segments()[id];
        let settings = &self.scenario.settings;
        let drivers_go_round = self.detours.is_none()
            && (settings.routing == Routing::Dynamic || settings.informed_share > 0.0);
        drivers_go_round
            && self.states[id].capacity < segment.capacity
            && self.incident_forecast.has_way_round(id)
    }

    /// The share of an entrance to keep clear, so that it never holds up a full road that feeds it.
    /// A road at capacity cannot make up a moment that it loses, and the dearer its places, the
    /// more that costs.
    fn clearance(&self, id: SegmentId) -> f64 {
        let network = self.seen.network();
        let segment = &network.segments()[id];
        let price =
            |segment: SegmentId| f64::from(self.prices.highest(segment.into(), 0..CLEARANCE_SLOTS));
        let feeders = network
            .entering(segment.from)
            .filter(|&(_, from)| from != segment.to);
        let dearest = feeders.map(|(feeder, _)| price(feeder)).fold(0.0, f64::max);
        // Without routes to give, whoever is kept out must wait, which pays only at a high price.
        let dearest = if self.detours.is_some() {
            dearest
        } else {
            (dearest - LEAST_CLEARANCE_PRICE).max(0.0)
        };
        MOST_CLEARANCE * dearest / (dearest + 2.0 * price(id) + HALF_CLEARANCE_PRICE)
    }

    fn room(&self, mut free: Slots, earliest_lags: &ById<Resource, f32>) -> Room {
        let seen = self.seen;
        let settings = &self.scenario.settings;
        let onset = settings.drop_onset;
        let buffer = |capacity: Flow| {
            capacity.vehicles_in(onset.min(Duration::MINUTE).scaled(BUFFER_SHARE)) as f32
        };
        let unqueued = |flow: Flow| Bottleneck {
            capacity: move |_| flow,
            fill: 1.0,
            dropped_share: 1.0,
            is_dropped: false,
        };
        let mut buffers = ById::filled(self.resources.count, 0.0);

        for (id, state) in self.states.entries().filter(|&(id, _)| self.covers(id)) {
            let segment = &seen.network().segments()[id];
            let as_told = Estimate {
                capacity: 1.0,
                dropped_share: segment.dropped_share(settings.capacity_drop),
            };
            let Estimate {
                capacity: share,
                dropped_share,
            } = self
                .estimates
                .as_ref()
                .map_or(as_told, |estimates| estimates[id]);
            let may_break_down = self.is_road_fed[id] && dropped_share < 1.0;
            let fill = if may_break_down {
                self.policy.fill - self.clearance(id)
            } else {
                self.policy.fill.max(1.0)
            };
            let capacity = |slot: usize| match segment.incidents.is_empty() {
                true => state.capacity * share,
                false => {
                    self.incident_forecast.capacity_at(
                        seen,
                        id,
                        seen.now() + self.slot.scaled(slot as f64 + 0.5),
                    ) * share
                }
            };
            let cells = free.of_mut(id.into());
            if self.is_left_to_drivers(id) {
                room::leave_room(cells, unqueued(NO_LIMIT), self.slot, onset);
            } else {
                room::leave_room(
                    cells,
                    Bottleneck {
                        capacity,
                        fill,
                        dropped_share,
                        is_dropped: state.is_dropped,
                    },
                    self.slot,
                    onset,
                );
                if may_break_down {
                    let whole_slot = fill * (segment.capacity * share).vehicles_in(self.slot);
                    room::from_first_arrival(cells, earliest_lags[Resource::from(id)], whole_slot);
                }
            }
            if state.queued > 0 && state.capacity == segment.capacity {
                let backlog = f64::from(state.vehicles)
                    - (state.capacity * share).vehicles_in(state.free_time.max(self.slot));
                room::drain(cells, backlog as f32 - buffer(state.capacity));
            }
            buffers[Resource::from(id)] = buffer(state.capacity).max(1e-3);
        }

        for (resource, flow) in self.resources.station_flows(seen, self.policy.fill) {
            let flow = flow.unwrap_or(NO_LIMIT);
            room::leave_room(free.of_mut(resource), unqueued(flow), self.slot, onset);
            buffers[resource] = buffer(flow);
        }
        Room { free, buffers }
    }
}
