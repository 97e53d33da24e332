//! What any trip would have cost on the day just simulated, had it alone gone otherwise.
//!
//! A cost is a time: the wait at the station, the drive, and tolls at the class's value of time.

use prefetch_index::prefetch_index;
use tollflow_engine::{DayLog, HeldWith, LEAST_WAIT};
use tollflow_model::{ById, ClassId, Duration, Id, Money, PairId, Plan, Plans, SegmentId, Time};

use super::conditions::Conditions;
use super::profile::Profile;

/// A trip's plan is fetched into cache this many trips ahead.
pub const FETCH_AHEAD: usize = 24;
/// How long a station, or a pair, may go without a trip and still be taken to have held traffic
/// meanwhile.
const UNSEEN_AT_STATION: Duration = Duration::whole_seconds(600);
const UNSEEN_FOR_PAIR: Duration = Duration::whole_seconds(3600);

/// A driver on the way.
#[derive(Clone, Copy, Debug)]
pub struct OnTheWay {
    pub time: Time,
    /// The tolls so far, as time.
    pub tolls: Duration,
}

impl OnTheWay {
    /// What the trip has cost, if it left then.
    pub fn cost_since(self, leave: Time) -> Duration {
        self.time - leave + self.tolls
    }
}

pub struct Yesterday<'a> {
    pub conditions: &'a Conditions,
    /// By the time of reaching a segment's exit.
    road_waits: ById<SegmentId, Profile>,
    /// For each of [`HeldWith`], by place and then by class if classes were treated differently.
    gate_waits: [Vec<Profile>; 3],
    classes_apart: usize,
    /// A regulator's tolls for a car, as time at a value of one for an hour.
    segment_tolls: ById<SegmentId, Profile>,
    pair_tolls: ById<PairId, Profile>,
    has_tolls: bool,
}

impl<'a> Yesterday<'a> {
    pub fn new(conditions: &'a Conditions, plans: &Plans, log: &DayLog) -> Self {
        let scenario = &conditions.scenario;
        let gates = &log.gates;
        let tolls =
            |periods: &Vec<(Time, Money)>| toll_profile(periods, scenario.settings.control_period);
        let any_set = gates
            .segment_tolls
            .iter()
            .chain(gates.pair_tolls.iter())
            .any(|periods| !periods.is_empty());
        let mut yesterday = Self {
            conditions,
            road_waits: log
                .roads
                .waits
                .iter()
                .cloned()
                .map(Profile::through)
                .collect(),
            gate_waits: Default::default(),
            classes_apart: if gates.has_priorities {
                conditions.preferences.len()
            } else {
                1
            },
            segment_tolls: gates.segment_tolls.iter().map(tolls).collect(),
            pair_tolls: gates.pair_tolls.iter().map(tolls).collect(),
            has_tolls: any_set || !scenario.network().tolls().is_empty(),
        };
        yesterday.gate_waits = yesterday.waits_at_gates(plans, log);
        yesterday
    }

    /// Where the waits are kept that a trip shares with others.
    #[inline]
    fn place_of(
        &self,
        held_with: HeldWith,
        pair: PairId,
        first: SegmentId,
        class: ClassId,
    ) -> usize {
        let place = match held_with {
            HeldWith::OnRamp => first.index(),
            HeldWith::Station => self.conditions.scenario.demand().pairs()[pair]
                .origin
                .index(),
            HeldWith::Pair => pair.index(),
        };
        if self.classes_apart == 1 {
            place
        } else {
            place * self.classes_apart + class.index()
        }
    }

    fn waits_at_gates(&self, plans: &Plans, log: &DayLog) -> [Vec<Profile>; 3] {
        let admissions = &log.gates.admissions;
        let placed = admissions
            .iter()
            .enumerate()
            .filter_map(|(place, admission)| {
                if let Some(later) = admissions.get(place + FETCH_AHEAD) {
                    prefetch_index(&plans.trips, later.trip as usize);
                    prefetch_index(&log.taken, later.trip as usize);
                }
                let plan = &plans.trips[admission.trip as usize];
                let first = log
                    .routes
                    .hop(log.taken[admission.trip as usize]?)
                    .segment()?;
                Some((
                    admission,
                    self.place_of(admission.held_with, plan.pair, first, plan.class),
                ))
            });
        let mut waits: [Vec<Vec<(Time, Duration)>>; 3] = Default::default();
        for (admission, place) in placed {
            let of_kind = &mut waits[admission.held_with as usize];
            of_kind.resize(of_kind.len().max(place + 1), Vec::new());
            of_kind[place].push((admission.asked, admission.wait));
        }

        let profile = |mut waits: Vec<(Time, Duration)>, unseen| {
            if waits.iter().all(|&(_, wait)| wait <= LEAST_WAIT) {
                return Profile::default();
            }
            waits.sort();
            Profile::of_waits(&waits, unseen)
        };
        let [ramps, stations, pairs] = waits;
        [
            (ramps, UNSEEN_AT_STATION),
            (stations, UNSEEN_AT_STATION),
            (pairs, UNSEEN_FOR_PAIR),
        ]
        .map(|(of_kind, unseen)| {
            of_kind
                .into_iter()
                .map(|waits| profile(waits, unseen))
                .collect()
        })
    }

    /// The wait for the on-ramp into a segment.
    pub fn ramp_wait(&self, segment: SegmentId, time: Time) -> Duration {
        self.gate_waits[HeldWith::OnRamp as usize]
            .get(segment.index() * self.classes_apart)
            .map_or(Duration::ZERO, |waits| waits.at(time))
    }

    /// A driver who comes to the station at `leave`, on entering the route's first segment.
    #[inline]
    pub fn admit(&self, pair: PairId, first: SegmentId, class: ClassId, leave: Time) -> OnTheWay {
        let wait = |held_with: HeldWith| {
            let waits = self.gate_waits[held_with as usize]
                .get(self.place_of(held_with, pair, first, class));
            waits.map_or(Duration::ZERO, |waits| waits.at(leave))
        };
        let time = leave
            + wait(HeldWith::OnRamp)
                .max(wait(HeldWith::Station))
                .max(wait(HeldWith::Pair));
        let tolls = match self.has_tolls {
            true => self.as_time(
                self.conditions.tariff.for_trip(pair, class, time),
                self.pair_tolls[pair].at(time),
                class,
            ),
            false => Duration::ZERO,
        };
        OnTheWay { time, tolls }
    }

    /// A driver who enters a segment, on leaving it.
    #[inline]
    pub fn cross(&self, segment: SegmentId, class: ClassId, mut so_far: OnTheWay) -> OnTheWay {
        if self.has_tolls {
            let listed = self
                .conditions
                .tariff
                .on_segment(segment, class, so_far.time);
            so_far.tolls +=
                self.as_time(listed, self.segment_tolls[segment].at(so_far.time), class);
        }

        let ready = self.conditions.unqueued_exit(segment, class, so_far.time);
        OnTheWay {
            time: ready + self.road_waits[segment].at(ready),
            ..so_far
        }
    }

    fn as_time(&self, listed: Money, set_by_regulator: Duration, class: ClassId) -> Duration {
        if listed == Money::ZERO && set_by_regulator == Duration::ZERO {
            return Duration::ZERO;
        }

        let preferences = &self.conditions.preferences[class];
        preferences
            .time_for(listed + Money::from_amount(set_by_regulator.hours() * preferences.pce))
    }

    /// Follows a route to its end. `visit` hears when each segment is entered.
    #[inline]
    pub fn drive(
        &self,
        trip: Departure,
        route: impl Iterator<Item = SegmentId>,
        mut visit: impl FnMut(SegmentId, Time),
    ) -> OnTheWay {
        let mut route = route.peekable();
        let first = route.peek().copied().unwrap_or(SegmentId::at(0));
        route.fold(
            self.admit(trip.pair, first, trip.class, trip.leave),
            |so_far, segment| {
                visit(segment, so_far.time);
                self.cross(segment, trip.class, so_far)
            },
        )
    }

    /// The end of a route.
    #[inline]
    pub fn arrival(&self, trip: Departure, route: impl Iterator<Item = SegmentId>) -> OnTheWay {
        self.drive(trip, route, |_, _| ())
    }
}

/// Who leaves, from where to where, and when.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    pub pair: PairId,
    pub class: ClassId,
    pub leave: Time,
}

/// A trip as it is planned.
pub fn departure(plan: &Plan) -> Departure {
    Departure {
        pair: plan.pair,
        class: plan.class,
        leave: plan.leave,
    }
}

/// A trip between the stations that the demand gives it.
pub fn usual_departure(plan: &Plan) -> Departure {
    Departure {
        pair: plan.usual_pair,
        class: plan.class,
        leave: plan.leave,
    }
}

/// A toll holds at the middle of its period. Drivers cannot time a trip finely enough to see its
/// steps.
fn toll_profile(periods: &[(Time, Money)], length: Duration) -> Profile {
    let mut points = Vec::new();
    for unbroken in periods.chunk_by(|a, b| b.0 == a.0 + length) {
        let middle = |start: Time| start + length.scaled(0.5);
        points.push((middle(unbroken[0].0 - length), Duration::ZERO));
        points.extend(
            unbroken
                .iter()
                .map(|&(start, toll)| (middle(start), Duration::from_hours(toll.amount()))),
        );
        points.push((
            middle(unbroken[unbroken.len() - 1].0 + length),
            Duration::ZERO,
        ));
    }
    Profile::through(points)
}
