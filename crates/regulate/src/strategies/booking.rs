//! `booking`: first come, first served reservation of a slot on every segment of the route.
//!
//! Each trip gets the earliest control period from which it would find room all the way.

use std::collections::VecDeque;
use std::sync::Arc;

use tollflow_engine::{Decision, Foresight, Observation, Regulator, RegulatorError};
use tollflow_model::{ById, Duration, PairId, Scenario, SegmentId, Time};

use crate::insight::outlook::{coming_entries, segment_states};
use crate::parameters::{ParameterSpec, Parameters};
use crate::strategy::Strategy;

/// Slots are at least this long, so that chance bunching in a short one turns no one away.
const SHORTEST_SLOT: Duration = Duration::MINUTE;

/// A calendar grows by this many slots at a time.
const SLOTS_AT_ONCE: usize = 32;

/// A closed road is booked at this share of its capacity, so that the search for a slot ends.
const LEAST_CAPACITY: f64 = 0.05;

const SPECS: &[ParameterSpec] = &[ParameterSpec::new(
    "fill",
    "0.98",
    "the share of each segment's capacity that is booked",
)
.tuned(&["0.94", "0.96", "1", "1.02"])
.by("ROAD")];

pub const STRATEGY: Strategy = Strategy {
    name: "booking",
    summary: "Gives each trip, in order of asking, the first departure with a free slot on \
              every segment of its route.",
    gate: "booking",
    knows: "capacities and routes; bookings one control period ahead",
    specs: &[SPECS],
    make: |parameters| Box::new(Booking::new(parameters)),
};

/// One segment's bookings.
#[derive(Clone, Default)]
struct Calendar {
    /// The places in a slot, which need not be whole.
    places: f64,
    first_slot: usize,
    booked: Vec<u32>,
}

impl Calendar {
    fn is_full(&self, slot: usize) -> bool {
        let booked = self
            .booked
            .get(slot - self.first_slot)
            .copied()
            .unwrap_or(0);
        let whole =
            || (self.places * (slot + 1) as f64) as u64 - (self.places * slot as f64) as u64;
        f64::from(booked) + 2.0 > self.places && u64::from(booked) >= whole()
    }

    #[inline]
    fn book(&mut self, slot: usize, current_slot: usize) {
        if slot - self.first_slot >= self.booked.len() {
            self.extend_to(slot, current_slot);
        }
        self.booked[slot - self.first_slot] += 1;
    }

    fn cancel(&mut self, slot: usize) {
        if let Some(booked) = slot
            .checked_sub(self.first_slot)
            .and_then(|place| self.booked.get_mut(place))
        {
            *booked = booked.saturating_sub(1);
        }
    }

    /// Makes room for a slot, and forgets those that are past.
    #[cold]
    fn extend_to(&mut self, slot: usize, current_slot: usize) {
        self.booked
            .drain(..self.booked.len().min(current_slot - self.first_slot));
        self.first_slot = current_slot;
        self.booked.resize(slot - current_slot + SLOTS_AT_ONCE, 0);
    }
}

/// Segments, each with the control periods to its entrance.
type TimedRoute = Arc<[(SegmentId, f64)]>;

/// One vehicle's leave to go.
#[derive(Clone)]
struct Ticket {
    period: usize,
    /// What it has booked, if it has to wait and so might give up.
    route: Option<TimedRoute>,
}

#[derive(Clone)]
struct Booking {
    scenario: Scenario,
    /// The control periods in a slot.
    slot_periods: usize,
    calendars: ById<SegmentId, Calendar>,
    fills: ById<SegmentId, f64>,
    /// The control periods that each segment takes at free speed.
    lags: ById<SegmentId, f64>,
    /// The tickets of each pair's vehicles, earliest first.
    departures: ById<PairId, VecDeque<Ticket>>,
    /// The pairs that hold a booking.
    holders: Vec<PairId>,
    /// The route in hand, with the control periods to each segment's entrance.
    route: Vec<(SegmentId, f64)>,
}

impl Booking {
    fn new(parameters: &Parameters) -> Self {
        let scenario = parameters.scenario;
        let fills = parameters.by_segment("fill", 0.05..=2.0);
        let slot_periods = (SHORTEST_SLOT / scenario.settings.control_period).ceil() as usize;
        let slot = scenario.settings.control_period * slot_periods as i64;
        let calendars = scenario
            .network()
            .segments()
            .entries()
            .map(|(id, segment)| Calendar {
                places: fills[id] * segment.capacity.vehicles_in(slot),
                ..Calendar::default()
            });
        Self {
            scenario: scenario.clone(),
            slot_periods,
            calendars: calendars.collect(),
            fills,
            lags: scenario
                .network()
                .segments()
                .iter()
                .map(|segment| segment.free_time / scenario.settings.control_period)
                .collect(),
            departures: ById::filled(scenario.demand().pairs().len(), VecDeque::new()),
            holders: Vec::new(),
            route: Vec::new(),
        }
    }

    /// If an incident has changed a capacity, books those on the road anew and returns the waiting,
    /// to be booked again.
    fn reopen(&mut self, seen: &Observation, now: usize) -> Vec<(Time, PairId)> {
        let slot = seen.period() * self.slot_periods as i64;
        let mut has_changed = false;
        for (id, segment) in self
            .scenario
            .network()
            .segments()
            .entries()
            .filter(|(_, segment)| !segment.incidents.is_empty())
        {
            let places = self.fills[id]
                * seen
                    .segment(id)
                    .capacity
                    .max(segment.capacity * LEAST_CAPACITY)
                    .vehicles_in(slot);
            has_changed |= std::mem::replace(&mut self.calendars[id].places, places) != places;
        }
        if !has_changed {
            return Vec::new();
        }
        self.calendars
            .iter_mut()
            .for_each(|calendar| calendar.booked.clear());
        self.holders
            .drain(..)
            .for_each(|pair| self.departures[pair].clear());
        coming_entries(
            seen,
            &segment_states(seen),
            seen.now() + Duration::DAY,
            |segment, time| {
                self.calendars[segment].book(
                    ((time.elapsed() / slot) as usize).max(now / self.slot_periods),
                    now / self.slot_periods,
                );
            },
        );
        seen.pairs()
            .flat_map(|pair| seen.waiting(pair).map(move |asked| (asked, pair)))
            .collect()
    }

    /// Books a trip that asks at `phase` of the control period `now`.
    fn book(&mut self, seen: &Observation, pair: PairId, now: usize, phase: f64) {
        let mut lag = 0.0;
        self.route.clear();
        for segment in seen.route(pair) {
            self.route.push((segment, lag));
            lag += self.lags[segment];
        }

        // Those who must wait are spread over their period, so its middle stands for them.
        let slot_at = |period: usize, lag: f64| {
            let arrival = period + (lag + if period == now { phase } else { 0.5 }) as u32 as usize;
            if self.slot_periods == 1 {
                arrival
            } else {
                arrival / self.slot_periods
            }
        };
        let earliest = self.departures[pair]
            .back()
            .map_or(now, |last| last.period.max(now));
        let is_free = |&period: &usize| {
            self.route
                .iter()
                .all(|&(segment, lag)| !self.calendars[segment].is_full(slot_at(period, lag)))
        };
        // Narrow roads whose whole places never line up would be searched for ever.
        let period = (earliest..earliest + 10_000)
            .find(is_free)
            .unwrap_or(earliest);
        let current_slot = now / self.slot_periods;
        for &(segment, lag) in &self.route {
            self.calendars[segment].book(slot_at(period, lag), current_slot);
        }
        if self.departures[pair].is_empty() {
            self.holders.push(pair);
        }

        let last_route = self.departures[pair]
            .back()
            .and_then(|last| last.route.as_ref());
        let shared = || {
            last_route
                .filter(|last| last[..] == self.route[..])
                .cloned()
        };
        let route = (period > now).then(|| shared().unwrap_or_else(|| self.route[..].into()));
        self.departures[pair].push_back(Ticket { period, route });
    }

    /// Drops the tickets of a pair's vehicles that no longer wait. Those who gave up free their
    /// slots for others.
    fn drop_tickets(&mut self, pair: PairId, waiting: usize, now: usize) {
        let tickets = &mut self.departures[pair];
        let gone = tickets.len().saturating_sub(waiting);
        tickets.drain(
            ..tickets
                .partition_point(|ticket| ticket.period < now)
                .min(gone),
        );
        // Whoever left, those behind move up, so it is the last slots that come free.
        for Ticket { period, route } in tickets.drain(waiting.min(tickets.len())..) {
            for &(segment, lag) in route.iter().flat_map(|route| route.iter()) {
                self.calendars[segment].cancel((period + (lag + 0.5) as usize) / self.slot_periods);
            }
        }
    }
}

impl Regulator for Booking {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        let now = (seen.now().elapsed() / seen.period()).round() as usize;
        let mut holders = std::mem::take(&mut self.holders);
        holders.retain(|&pair| {
            self.drop_tickets(pair, seen.waiting(pair).len(), now);
            !self.departures[pair].is_empty()
        });
        self.holders = holders;
        let mut requests = if seen.network().incidents().is_empty() {
            Vec::new()
        } else {
            self.reopen(seen, now)
        };
        requests.extend(seen.stations().flat_map(|station| seen.announced(station)));
        requests.sort_unstable();
        for (time, pair) in requests {
            self.book(
                seen,
                pair,
                now,
                ((time - seen.now()) / seen.period()).max(0.0),
            );
        }

        for &pair in self.holders.iter().filter(|&&pair| {
            self.departures[pair]
                .back()
                .is_some_and(|last| last.period > now)
        }) {
            decision.quota(
                pair,
                self.departures[pair].partition_point(|ticket| ticket.period <= now) as u32,
            );
        }
        Ok(())
    }

    fn foresight(&self) -> Foresight {
        Foresight::ComingPeriod
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(self.clone()))
    }
}
