//! A station's gate: it holds vehicles to their quotas and its meter, and feeds the rest into its
//! on-ramps.
//!
//! On-ramps are filled a tick at a time, and whoever has not entered the road by the tick's end is
//! called back. So a blocked road never hides vehicles from a later decision, and a route is as
//! fresh as the admission.
//!
//! A limit that cannot bind is slack: it is reported, and has no effect at all.

mod overflow;
mod refusal;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use tollflow_model::{Duration, Flow, PairId, Refusal, Time};

use crate::control::decision::ClassPriority;
use crate::road::bucket::headway;
use crate::station::queues::{StationQueues, Waiting};
use crate::traveller::fleet::Driver;

/// What a held driver does instead of waiting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaving {
    ByHighway,
    UntilOffPeak,
}

/// Where a gate sends its vehicles.
pub trait Beyond {
    /// Puts a vehicle into the on-ramp for its route, unless that on-ramp can take no more in this
    /// tick.
    fn try_ramp(&mut self, pair: PairId, vehicle: &Waiting, time: Time) -> bool;
    /// Takes a vehicle that gives up waiting.
    fn leave(&mut self, pair: PairId, waiting: &Waiting, time: Time, how: Leaving);
}

/// The stretch of time that a gate is filling its on-ramps for.
pub struct Tick {
    pub span: Range<Time>,
    pub period: Range<Time>,
    pub refusal: Refusal,
    pub class_priority: ClassPriority,
    pub seed: u64,
}

/// Who goes first at a meter. The exempt are not metered at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Exempt,
    Preferred,
    Ordinary,
}

impl Tick {
    fn rank(&self, driver: Driver) -> Rank {
        match (
            self.class_priority.exempts(driver.class()),
            self.class_priority.prefers(driver.class()),
        ) {
            (true, _) => Rank::Exempt,
            (false, true) => Rank::Preferred,
            (false, false) => Rank::Ordinary,
        }
    }

    fn ignores_quota(&self, driver: Driver) -> bool {
        driver.is_defiant() || self.class_priority.exempts(driver.class())
    }
}

/// The places booked for a pair in this control period.
#[derive(Clone, Copy, Debug)]
struct Quota {
    places: u32,
    /// The vehicles that entered the road or an on-ramp, whether they keep to quotas or not.
    used: u32,
    /// How far into its share of the period each vehicle that was held over goes.
    phase: f64,
    /// The places beyond all who wait or will come in the period. With any, it is slack.
    spare: i64,
}

/// What a gate has seen since the start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The trips that have wanted to leave.
    pub demand: u32,
    /// How long the regulator has limited it, and the vehicles that it allowed in that time.
    pub limited: Duration,
    pub allowed: f64,
    /// The vehicles that passed its limits because the queue was full.
    pub overflowed: u32,
}

/// A station's component: who waits, and what the regulator allows.
#[derive(Clone, Debug)]
pub struct Gate {
    pub lines: StationQueues,
    quotas: Vec<Option<Quota>>,
    /// All the places booked, if any pair has a quota.
    booked: Option<u64>,
    /// Whether any quota may bind.
    is_rationed: bool,
    /// The rate that the regulator set, and the same unless it is slack.
    ordered_rate: Option<Flow>,
    meter: Option<Flow>,
    last_metered: Time,
    /// The vehicles that have passed the meter in this control period.
    metered: u32,
    /// The place of each vehicle's pair that came back from an on-ramp after the last tick.
    recalled: Vec<usize>,
    /// The places of the pairs that found their on-ramp full in this tick.
    blocked: Vec<usize>,
    /// Whether an incident has closed it.
    pub is_closed: bool,
    /// The most that a regulator may hold.
    pub max_queue: Option<u32>,
    pub waiting: u32,
    pub tally: Tally,
}

impl Gate {
    pub fn new(lines: StationQueues) -> Self {
        let quotas = vec![None; lines.all.len() / lines.per_pair()];
        Self {
            lines,
            quotas,
            booked: None,
            is_rationed: false,
            ordered_rate: None,
            meter: None,
            last_metered: Time::LONG_AGO,
            metered: 0,
            recalled: Vec::new(),
            blocked: Vec::new(),
            is_closed: false,
            max_queue: None,
            waiting: 0,
            tally: Tally::default(),
        }
    }

    /// Lifts the last period's limits.
    pub fn open(&mut self) {
        self.ordered_rate = None;
        self.meter = None;
        self.metered = 0;
        self.is_rationed = false;
        if self.booked.take().is_some() {
            self.quotas.fill(None);
        }
    }

    /// Of two limits on one thing the tighter holds, so that regulators can be layered.
    pub fn set_meter(&mut self, rate: Flow, ramp_capacity: Flow) {
        self.ordered_rate = Some(self.ordered_rate.map_or(rate, |earlier| earlier.min(rate)));
        self.meter = self.ordered_rate.filter(|&rate| rate < ramp_capacity);
    }

    pub fn set_quota(&mut self, pair: PairId, vehicles: u32, phase: f64) {
        let quota = &mut self.quotas[self.lines.place_of(pair)];
        let earlier = quota.map(|earlier| earlier.places);
        let places = earlier.map_or(vehicles, |earlier| earlier.min(vehicles));
        let waiting: usize = self
            .lines
            .of_pair(pair)
            .iter()
            .map(|line| line.waiting.len())
            .sum();
        *quota = Some(Quota {
            places,
            used: 0,
            phase,
            spare: i64::from(places) - waiting as i64,
        });
        self.booked =
            Some(self.booked.unwrap_or(0) + u64::from(places) - u64::from(earlier.unwrap_or(0)));
    }

    /// Completes this period's quotas, given the pair of each trip that will come in it.
    pub fn find_slack_quotas(&mut self, coming: impl Iterator<Item = PairId>) {
        if self.booked.is_some() {
            coming.for_each(|pair| {
                self.quotas[self.lines.place_of(pair)]
                    .iter_mut()
                    .for_each(|quota| quota.spare -= 1)
            });
            self.is_rationed = self.quotas.iter().flatten().any(|quota| quota.spare <= 0);
        }
    }

    pub fn is_rationed(&self) -> bool {
        self.is_rationed
    }

    /// Takes back a vehicle that did not get from its on-ramp onto the road. The last in an on-ramp
    /// comes back first.
    pub fn recall(&mut self, pair: PairId, vehicle: Waiting) {
        self.waiting += 1;
        self.metered = self.metered.saturating_sub(1);
        self.recalled.push(self.lines.place_of(pair));
        if let Some(quota) = &mut self.quotas[self.lines.place_of(pair)] {
            quota.used = quota.used.saturating_sub(1);
        }

        // With dynamic routes one pair's vehicles come back from several on-ramps.
        let line = &mut self.lines.line_for(pair, vehicle.driver).waiting;
        let place = line
            .iter()
            .take_while(|ahead| (ahead.asked, ahead.id) < (vehicle.asked, vehicle.id))
            .count();
        line.insert(place, vehicle);
    }

    /// Passes on whoever may go in this tick, of those waiting and those who come during it.
    pub fn feed(&mut self, coming: &[(PairId, Waiting)], tick: &Tick, beyond: &mut impl Beyond) {
        let is_limited = self.meter.is_some() || self.is_rationed;
        let unhindered = !is_limited && !self.is_closed && self.waiting == 0;
        let passed = coming
            .iter()
            .take_while(|(pair, vehicle)| {
                unhindered && beyond.try_ramp(*pair, vehicle, vehicle.asked)
            })
            .count();
        for &(pair, vehicle) in &coming[passed..] {
            self.lines
                .line_for(pair, vehicle.driver)
                .waiting
                .push_back(vehicle);
            self.waiting += 1;
        }

        if is_limited && !self.is_closed {
            self.let_overflow_pass(tick, beyond);
        }

        let unbooked = if self.waiting > 0 && !self.is_closed {
            self.feed_in_turn(tick, is_limited, beyond)
        } else {
            0
        };
        if is_limited {
            self.lose_the_refused(tick, beyond);
        }
        self.recalled.clear();
        self.blocked.clear();
        if self.ordered_rate.is_some() || self.booked.is_some() {
            let length = tick.span.end - tick.span.start;
            let by_quota = self.booked.map(|places| {
                places as f64 * (length / (tick.period.end - tick.period.start))
                    + f64::from(unbooked)
            });
            let by_meter = self.ordered_rate.map(|rate| rate.vehicles_in(length));
            self.tally.allowed += by_quota
                .into_iter()
                .chain(by_meter)
                .fold(f64::from(u32::MAX), f64::min);
            self.tally.limited += length;
        }
    }

    /// The places that are left for a line's vehicles, if they are limited. The ordinary get what
    /// others leave.
    #[inline]
    fn places_for(&self, place: usize, driver: Driver, tick: &Tick) -> Option<u32> {
        let quota =
            self.quotas[place].filter(|quota| quota.spare <= 0 && !tick.ignores_quota(driver))?;
        let lines = self.lines.of_pair(self.lines.pair_at(place));
        let goes_before = |other: Driver| {
            tick.ignores_quota(other)
                || (tick.rank(other), tick.rank(driver)) == (Rank::Preferred, Rank::Ordinary)
        };
        let before = lines.iter().filter(|line| {
            lines.len() > 1
                && line
                    .waiting
                    .front()
                    .is_some_and(|first| goes_before(first.driver))
        });
        Some(
            quota.places.saturating_sub(
                quota.used + before.map(|line| line.waiting.len() as u32).sum::<u32>(),
            ),
        )
    }

    /// When a line's first vehicle may pass. Those held over from earlier periods are spread over
    /// this one.
    #[inline]
    fn turn(&self, place: usize, line: usize, tick: &Tick) -> Option<(Time, &Waiting)> {
        let first = self.lines.all[line].waiting.front()?;
        match self
            .places_for(place, first.driver, tick)
            .zip(self.quotas[place])
        {
            Some((0, _)) => None,
            Some((_, quota)) if first.asked < tick.period.start => {
                let share = (f64::from(quota.used) + quota.phase) / f64::from(quota.places);
                Some((
                    tick.period.start + (tick.period.end - tick.period.start).scaled(share),
                    first,
                ))
            }
            _ => Some((first.asked, first)),
        }
    }

    /// Returns how many passed that had no quota.
    fn feed_in_turn(&mut self, tick: &Tick, is_limited: bool, beyond: &mut impl Beyond) -> u32 {
        let gap = self.meter.map(headway);
        let per_pair = self.lines.per_pair();
        // For each rank, the lines by their turn, and then by when their first vehicle came.
        let mut turns: [BinaryHeap<_>; 3] = Default::default();
        let enlist = |gate: &Self, turns: &mut [BinaryHeap<_>; 3], place: usize, line: usize| {
            if let Some((turn, first)) = gate.turn(place, line, tick) {
                let rank = if is_limited {
                    tick.rank(first.driver)
                } else {
                    Rank::Ordinary
                };
                turns[rank as usize].push(Reverse((turn, first.id, place, line)));
            }
        };
        for line in
            (0..self.lines.all.len()).filter(|&line| !self.lines.all[line].waiting.is_empty())
        {
            enlist(self, &mut turns, line / per_pair, line);
        }

        let mut unbooked = 0;
        loop {
            let metered = match gap {
                Some(gap) if gap > Duration::DAY => Time::NEVER,
                Some(gap) => tick.span.start.max(self.last_metered + gap),
                None => tick.span.start,
            };
            let earliest = [tick.span.start, metered, metered];
            let next = (0..3)
                .filter_map(|rank| Some((earliest[rank].max(turns[rank].peek()?.0.0), rank)))
                .min();
            let Some((time, rank)) = next.filter(|next| next.0 < tick.span.end) else {
                return unbooked;
            };
            let Some(Reverse((turn, _, place, line))) = turns[rank].pop() else {
                return unbooked;
            };
            let first = self.lines.all[line].waiting[0];
            // Another line of the same pair may have taken a place since this one was listed.
            if per_pair == 1
                || self
                    .turn(place, line, tick)
                    .is_some_and(|now| now.0 == turn)
            {
                if !beyond.try_ramp(self.lines.pair_at(place), &first, time) {
                    self.blocked.push(place);
                    continue;
                }
                self.lines.all[line].waiting.pop_front();
                self.waiting -= 1;
                *self.quotas[place]
                    .as_mut()
                    .map_or(&mut unbooked, |quota| &mut quota.used) += 1;
                if rank != Rank::Exempt as usize {
                    self.last_metered = time;
                    self.metered += 1;
                }
            }
            enlist(self, &mut turns, place, line);
        }
    }
}
