//! What drivers can learn from a day: how long each road and gate held whoever came at each time,
//! and what a regulator charged.

use std::num::Wrapping;

use tollflow_model::paths::{Cursor, Routes};
use tollflow_model::{ById, Duration, Money, PairId, Scenario, SegmentId, StationId, Time};

use crate::control::decision::Decision;
use crate::entities::roads::Roads;
use crate::entities::vehicles::Trip;

/// Shorter waits are the jostling of any junction, and no queue.
pub const LEAST_WAIT: Duration = Duration::whole_seconds(2);
/// Counts are kept in steps long enough for there to be about this many at most.
const MOST_COUNTS: f64 = 4e6;
/// They are kept for this long after the last trip has wanted to leave.
const COUNTED_OVERTIME: Duration = Duration::whole_seconds(8 * 3600);

/// All that was logged.
#[derive(Clone, Debug)]
pub struct DayLog {
    /// On the roads.
    pub roads: RoadLog,
    /// At the stations.
    pub gates: GateLog,
    /// Each trip's route by its number, if it came as far as choosing one.
    pub taken: Vec<Option<Cursor>>,
    /// The store of those routes.
    pub routes: Routes,
    /// Whether each trip went where a regulator sent it, and so had no choice.
    pub is_guided: Vec<bool>,
}

/// A segment's running sums at the last look.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    entered: u32,
    left: u32,
    lost: Wrapping<i64>,
    leaving_times: Wrapping<i64>,
}

/// The queues and flows of a day.
#[derive(Clone, Debug)]
pub struct RoadLog {
    /// For each segment, times of reaching its exit, each with the wait that followed. Between them
    /// it changes steadily.
    pub waits: ById<SegmentId, Vec<(Time, Duration)>>,
    /// For each segment, times at which a road's first vehicle waited to enter it, each with how
    /// long it had.
    pub held_for: ById<SegmentId, Vec<(Time, Duration)>>,
    /// The length of a step of `entries`.
    pub step: Duration,
    /// For each step, the vehicles that entered each segment.
    pub entries: Vec<ById<SegmentId, u16>>,
    counted_until: Time,
    /// By row.
    sums: Vec<Sums>,
}

impl RoadLog {
    pub(crate) fn new(scenario: &Scenario, rows: usize, demand_end: Time) -> Self {
        let segments = scenario.network().segments().len();
        let counted_until = demand_end + COUNTED_OVERTIME;
        let minutes = (counted_until.elapsed().minutes() * segments as f64 / MOST_COUNTS)
            .ceil()
            .clamp(1.0, 30.0);
        Self {
            waits: ById::filled(segments, Vec::new()),
            held_for: ById::filled(segments, Vec::new()),
            step: Duration::MINUTE * minutes as i64,
            entries: Vec::new(),
            counted_until,
            sums: vec![Sums::default(); rows],
        }
    }

    /// Looks at the roads a minute after the last time.
    pub(crate) fn update(&mut self, roads: &Roads, now: Time) {
        if now.is_multiple_of(self.step) && now <= self.counted_until {
            self.count_entries(roads);
        }

        for (row, id) in roads.segments() {
            let exit = &roads.exits[row];
            let sums = &mut self.sums[row];
            let waits = &mut self.waits[id];
            let left = i64::from(exit.left - sums.left);
            if left > 0 && (exit.lost - sums.lost).0 > left * LEAST_WAIT.micros() {
                let wait = Duration::from_micros((exit.lost - sums.lost).0 / left);
                let before_now = Wrapping(left) * Wrapping(now.elapsed().micros())
                    - (exit.leaving_times - sums.leaving_times);
                add_wait(
                    waits,
                    now - Duration::from_micros(before_now.0 / left) - wait,
                    wait,
                );
            } else if (left > 0 || exit.first_ready >= now)
                && waits.last().is_some_and(|last| last.1 > Duration::ZERO)
            {
                waits.push((now - Duration::MINUTE.scaled(0.5), Duration::ZERO));
            }
            sums.left = exit.left;
            sums.lost = exit.lost;
            sums.leaving_times = exit.leaving_times;

            if exit.first_ready + LEAST_WAIT < now
                && now <= self.counted_until
                && let Some(wanted) = roads.wanted_from(id)
            {
                self.held_for[wanted].push((now, now - exit.first_ready));
            }
        }
    }

    fn count_entries(&mut self, roads: &Roads) {
        let mut counts = ById::filled(self.waits.len(), 0);
        for (row, id) in roads.segments() {
            let entered = roads.entrances[row].entered;
            let before = std::mem::replace(&mut self.sums[row].entered, entered);
            counts[id] = (entered - before).try_into().unwrap_or(u16::MAX);
        }
        self.entries.push(counts);
    }

    /// Those who are still queued have waited this long at least.
    pub(crate) fn close(&mut self, roads: &Roads, now: Time) {
        for (row, id) in roads.segments() {
            let ready = roads.exits[row].first_ready;
            if ready < now {
                add_wait(&mut self.waits[id], ready, now - ready);
                self.waits[id].push((now, now - ready));
            }
        }
    }
}

/// Adds a point, with one of no wait just before it if it is a queue's first.
fn add_wait(waits: &mut Vec<(Time, Duration)>, ready: Time, wait: Duration) {
    let (last_time, last_wait) = waits
        .last()
        .copied()
        .unwrap_or((Time::LONG_AGO, Duration::ZERO));
    let ready = ready.max(last_time + Duration::MICROSECOND);
    if last_wait == Duration::ZERO && last_time < ready - Duration::MINUTE {
        waits.push((ready - Duration::MINUTE, Duration::ZERO));
    }
    waits.push((ready, wait));
}

/// Whom else the cause of a trip's wait at its station would have held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeldWith {
    /// All who take the same on-ramp: the road was full.
    OnRamp,
    /// All at the station: there was a meter, a plaza or a closure.
    Station,
    /// All of its pair: there was a quota.
    Pair,
}

/// One trip's way through its station.
#[derive(Clone, Copy, Debug)]
pub struct Admission {
    /// The trip's number.
    pub trip: u32,
    /// When it came.
    pub asked: Time,
    /// How long it waited.
    pub wait: Duration,
    /// Why.
    pub held_with: HeldWith,
}

/// The admissions and a regulator's tolls of a day.
#[derive(Clone, Debug)]
pub struct GateLog {
    /// In no set order.
    pub admissions: Vec<Admission>,
    /// For each segment, the starts of the control periods in which it was tolled, each with what a
    /// car paid.
    pub segment_tolls: ById<SegmentId, Vec<(Time, Money)>>,
    /// The same for each pair.
    pub pair_tolls: ById<PairId, Vec<(Time, Money)>>,
    /// Whether any class was exempt or preferred.
    pub has_priorities: bool,
    /// The ends of the last periods with a limit.
    metered_until: ById<StationId, Time>,
    rationed_until: ById<PairId, Time>,
}

impl GateLog {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let network = scenario.network();
        let pairs = scenario.demand().pairs().len();
        let mut metered_until: ById<StationId, Time> = network
            .stations()
            .iter()
            .map(|station| {
                if station.entry_plaza.is_some() {
                    Time::NEVER
                } else {
                    Time::LONG_AGO
                }
            })
            .collect();
        network
            .incidents()
            .iter()
            .flat_map(|incident| &incident.stations)
            .for_each(|&closed| metered_until[closed] = Time::NEVER);
        Self {
            admissions: Vec::new(),
            segment_tolls: ById::filled(network.segments().len(), Vec::new()),
            pair_tolls: ById::filled(pairs, Vec::new()),
            has_priorities: false,
            metered_until,
            rationed_until: ById::filled(pairs, Time::LONG_AGO),
        }
    }

    /// Notes a decision that has been found sound.
    pub(crate) fn note(&mut self, decision: &Decision, start: Time, end: Time) {
        let add = |tolls: &mut Vec<(Time, Money)>, money: Money| match tolls.last_mut() {
            Some((time, so_far)) if *time == start => *so_far += money,
            _ => tolls.push((start, money)),
        };
        decision
            .segment_tolls
            .iter()
            .for_each(|&(segment, money)| add(&mut self.segment_tolls[segment], money));
        decision
            .pair_tolls
            .iter()
            .for_each(|&(pair, money)| add(&mut self.pair_tolls[pair], money));
        for &(station, _) in &decision.rates {
            self.metered_until[station] = end.max(self.metered_until[station]);
        }
        decision
            .quotas
            .iter()
            .for_each(|&(pair, _)| self.rationed_until[pair] = end);
        self.has_priorities |= decision.class_priority.is_any();
    }

    pub(crate) fn admit(&mut self, trip: &Trip, origin: StationId, asked: Time, time: Time) {
        let held_with = if asked < self.rationed_until[trip.pair] && !trip.driver.is_defiant() {
            HeldWith::Pair
        } else if asked < self.metered_until[origin] {
            HeldWith::Station
        } else {
            HeldWith::OnRamp
        };
        self.admissions.push(Admission {
            trip: trip.id,
            asked,
            wait: time - asked,
            held_with,
        });
    }
}
