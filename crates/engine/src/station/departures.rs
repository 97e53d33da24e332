//! Turns demand into whole trips and draws when each wants to leave, a little ahead of the
//! simulation.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Mutex;

use prefetch_index::prefetch_index;
use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Mcg;
use tollflow_model::random::{self, Purpose};
use tollflow_model::{
    Arrivals, ById, ClassId, Demand, Duration, PairId, Plans, Scenario, Time, TripSpan,
    WishedArrival,
};

use crate::entities::ids::VehicleId;
/// Trips are drawn for this long at a time, while a station's demand is in cache. Stations take
/// turns.
pub const STRIDE: Duration = Duration::whole_seconds(1200);

/// A trip that is about to come to its station.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    pub time: Time,
    pub pair: PairId,
    pub id: u32,
    pub class: Option<ClassId>,
    pub arrive: Option<WishedArrival>,
    /// Its vehicle, if it was put off and is coming back.
    pub vehicle: Option<VehicleId>,
}

/// A demand row as whole trips.
#[derive(Clone, Copy, Debug)]
struct Batch {
    pair: PairId,
    class: Option<ClassId>,
    arrive: Option<WishedArrival>,
    remaining: u32,
    start: Time,
    end: Time,
    /// With even arrivals, the gap between trips in microseconds, and the gaps from `start` to the
    /// next trip.
    gap: f64,
    gaps: f64,
}

/// A batch's next trip: its time and then the batch's place, in one number, which compares without
/// a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct NextTrip(i128);

impl NextTrip {
    fn new(time: Time, batch: usize) -> Self {
        Self(i128::from(time.elapsed().micros()) << 64 | batch as i128)
    }

    fn time(self) -> Time {
        Time::START + Duration::from_micros((self.0 >> 64) as i64)
    }

    fn batch(self) -> usize {
        self.0 as u64 as usize
    }
}

/// A station's component: the trips that have yet to come to it.
#[derive(Clone, Debug)]
pub struct Departures {
    /// In order of start.
    batches: Vec<Batch>,
    started: usize,
    /// The next trip of each batch under way.
    next: BinaryHeap<Reverse<NextTrip>>,
    /// `None` for even arrivals.
    random: Option<Pcg64Mcg>,
    next_id: u32,
    /// On a recorded day, the numbers of its trips in order; `next_id` then counts through them.
    numbers: Vec<u32>,
    /// Every trip before this is drawn.
    drawn: Time,
    /// The trips that are drawn already, in order of time.
    pub upcoming: VecDeque<Departure>,
}

impl Departures {
    /// Every station's departures.
    pub fn of_stations(scenario: &Scenario) -> Vec<Self> {
        let demand = scenario.demand();
        let settings = &scenario.settings;
        let is_poisson = settings.arrivals == Arrivals::Poisson;
        let offset = if is_poisson {
            random::draw(settings.seed, Purpose::Rounding, 0)
        } else {
            0.5
        };
        let mut rounding = Rounding {
            scale: settings.scale,
            offset,
            carry: offset,
        };
        let mut trips_before = 0;
        let stations = scenario.network().stations().ids().map(|station| {
            let mut batches = Vec::new();
            demand
                .pairs_from(station)
                .for_each(|pair| rounding.add_batches(pair, demand, &mut batches));
            batches.sort_by_key(|batch| batch.start);
            batches.shrink_to_fit();
            let next_id = trips_before;
            trips_before += batches.iter().map(|batch| batch.remaining).sum::<u32>();
            let random = is_poisson.then(|| {
                random::stream(settings.seed, Purpose::Departures, station.index() as u64)
            });
            Self {
                batches,
                started: 0,
                next: BinaryHeap::new(),
                random,
                next_id,
                numbers: Vec::new(),
                drawn: Time::START + STRIDE.scaled(random::spread(station.index()) - 1.0),
                upcoming: VecDeque::new(),
            }
        });
        let mut stations: Vec<Self> = stations.collect();
        if demand
            .pairs()
            .ids()
            .flat_map(|pair| demand.spans(pair))
            .all(TripSpan::is_recorded)
        {
            Self::number_by_time(&mut stations);
        }
        stations
    }

    /// Every station's departures where drivers follow plans.
    pub fn planned(scenario: &Scenario, plans: &Plans) -> Vec<Self> {
        let mut trips = ById::filled(scenario.network().stations().len(), Vec::new());
        for (id, plan) in (0..).zip(&plans.trips).filter(|(_, plan)| plan.is_made) {
            trips[scenario.demand().pairs()[plan.pair].origin].push(Departure {
                time: plan.leave,
                pair: plan.pair,
                id,
                class: Some(plan.class),
                arrive: plan.arrive,
                vehicle: None,
            });
        }

        let all_drawn = |mut upcoming: Vec<Departure>| {
            upcoming.sort_by_key(|trip| trip.time);
            Self {
                batches: Vec::new(),
                started: 0,
                next: BinaryHeap::new(),
                random: None,
                next_id: 0,
                numbers: Vec::new(),
                drawn: Time::NEVER,
                upcoming: upcoming.into(),
            }
        };
        Vec::from(trips).into_iter().map(all_drawn).collect()
    }

    /// A driver's traits follow from the trip's number. Numbered by time, no recorded trip depends
    /// on any later one.
    fn number_by_time(stations: &mut [Self]) {
        let mut trips: Vec<(Time, usize)> = Vec::new();
        for (place, station) in stations.iter_mut().enumerate() {
            station.next_id = 0;
            trips.extend(station.batches.iter().flat_map(|batch| {
                std::iter::repeat_n((batch.start, place), batch.remaining as usize)
            }));
        }
        trips.sort_unstable();
        (0..)
            .zip(trips)
            .for_each(|(number, (_, station))| stations[station].numbers.push(number));
    }

    /// The trips that have yet to come.
    pub fn to_come(&self) -> u64 {
        let undrawn: u64 = self
            .batches
            .iter()
            .map(|batch| u64::from(batch.remaining))
            .sum();
        undrawn + self.upcoming.len() as u64
    }

    /// Draws at least the trips that want to leave before `end`. The times do not depend on how far
    /// ahead they are drawn.
    pub fn draw_until(&mut self, end: Time) {
        if end <= self.drawn {
            return;
        }
        self.drawn = end.max(self.drawn + STRIDE);
        let end = self.drawn;
        let due = self.next.iter().filter(|next| next.0.time() < end);
        due.for_each(|next| prefetch_index(&self.batches, next.0.batch()));
        loop {
            let next_trip = self.next.peek().map_or(Time::NEVER, |next| next.0.time());
            if let Some(batch) = self
                .batches
                .get_mut(self.started)
                .filter(|batch| batch.start <= next_trip.min(end))
            {
                let time = batch.next_after(batch.start, &mut self.random);
                self.next.push(Reverse(NextTrip::new(time, self.started)));
                self.started += 1;
                continue;
            }
            let Some(mut first) = self.next.peek_mut().filter(|_| next_trip < end) else {
                break;
            };
            let place = first.0.batch();
            let batch = &mut self.batches[place];
            self.upcoming.push_back(Departure {
                time: next_trip,
                pair: batch.pair,
                id: self
                    .numbers
                    .get(self.next_id as usize)
                    .copied()
                    .unwrap_or(self.next_id),
                class: batch.class,
                arrive: batch.arrive,
                vehicle: None,
            });
            self.next_id += 1;
            batch.remaining -= 1;
            if batch.remaining == 0 {
                PeekMut::pop(first);
            } else {
                first.0 = NextTrip::new(batch.next_after(next_trip, &mut self.random), place);
            }
        }
        // The series, which grows to the end of the run, can use the memory.
        if self.next.is_empty() && self.started == self.batches.len() {
            (self.batches, self.started) = Default::default();
        }
    }

    /// Starts to load the next few trips into cache.
    pub fn fetch_upcoming(&self) {
        let (first, _) = self.upcoming.as_slices();
        (0..8)
            .step_by(2)
            .for_each(|place| prefetch_index(first, place));
    }

    /// Puts a returning trip among those drawn.
    pub fn insert(&mut self, departure: Departure) {
        let place = self
            .upcoming
            .partition_point(|other| other.time <= departure.time);
        self.upcoming.insert(place, departure);
    }
}

/// The stations that have trips to draw. Any thread that has time to spare takes the next.
pub struct Drawing<'a> {
    stations: Mutex<Vec<&'a mut Departures>>,
    horizon: Time,
}

impl<'a> Drawing<'a> {
    pub fn until(horizon: Time, stations: &'a mut [Departures]) -> Self {
        let due = stations
            .iter_mut()
            .filter(|station| station.drawn < horizon);
        Self {
            stations: Mutex::new(due.collect()),
            horizon,
        }
    }

    pub fn draw_while(&self, has_time: impl Fn() -> bool) {
        let next = || self.stations.lock().ok()?.pop();
        while has_time()
            && let Some(station) = next()
        {
            station.draw_until(self.horizon);
        }
    }
}

impl Batch {
    fn next_after(&mut self, last: Time, random: &mut Option<Pcg64Mcg>) -> Time {
        let time = match random {
            // The earliest of n uniform times in what is left of the period.
            Some(random) => {
                let exponent = random.sample::<f64, _>(Exp1) / f64::from(self.remaining);
                last + (self.end - last).scaled(1.0 - (-exponent).exp())
            }
            None => {
                self.gaps += 1.0;
                self.start + Duration::MICROSECOND.scaled(self.gap * (self.gaps - 1.0))
            }
        };
        time.min(self.end - Duration::MICROSECOND).max(last)
    }
}

/// Makes whole trips of fractions, keeping the total within one trip, and each pair's total too.
struct Rounding {
    scale: f64,
    offset: f64,
    /// The fraction of a trip that earlier pairs left over.
    carry: f64,
}

impl Rounding {
    fn add_batches(&mut self, pair: PairId, demand: &Demand, batches: &mut Vec<Batch>) {
        let spans = demand.spans(pair);
        let number = demand.pairs()[pair].number as usize;
        let scale = self.scale;
        let total: f64 = spans.iter().map(|span| span.trips * scale).sum();
        let is_whole = spans.iter().all(|span| (span.trips * scale).fract() == 0.0);
        // Trip k leaves when the pair's cumulative demand reaches k + phase. Pairs with fractions
        // differ in phase, or every pair with one trip a day would send it at noon.
        let (trips, phase) = if is_whole {
            (total, 0.5)
        } else {
            let trips = (self.carry + total).floor();
            self.carry += total - trips;
            (
                trips,
                (self.offset + random::spread(number))
                    .fract()
                    .clamp(1e-4, 1.0 - 1e-4),
            )
        };
        let mut reached = 0.0;
        for span in spans.iter().filter(|_| trips > 0.0) {
            let volume = span.trips * scale * (trips / total);
            let first = (reached - phase).ceil();
            let next = (reached + volume - phase).ceil();
            if next > first {
                let gap = (span.end - span.start).micros() as f64 / volume;
                let remaining = (next - first) as u32;
                let gaps = first + phase - reached;
                batches.push(Batch {
                    pair,
                    class: span.class,
                    arrive: span.arrive,
                    remaining,
                    start: span.start,
                    end: span.end,
                    gap,
                    gaps,
                });
            }
            reached += volume;
        }
    }
}
