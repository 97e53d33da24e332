//! What happened through the day, interval by interval.

use std::ops::Range;

use crate::{Duration, Flow, Id, LinkId, StationId, Time};

/// Something measured over an interval, which can absorb the interval after it.
pub trait Sample: Copy + Default {
    /// This interval and the next as one.
    fn followed_by(self, next: Self) -> Self;
}

/// One link over one interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LinkSample {
    /// The vehicles that left it.
    pub exits: u32,
    /// The vehicles on it at the interval's end.
    pub vehicles: u32,
    /// The time spent on it at free speed, in vehicle-seconds.
    pub moving_veh_s: f32,
    /// The time lost on it, in vehicle-seconds.
    pub delay_veh_s: f32,
}

impl LinkSample {
    /// One less the ratio of mean speed to free speed, which is the share of the time on the link
    /// that was lost.
    pub fn congestion_rate(&self) -> f64 {
        if self.delay_veh_s > 0.0 {
            f64::from(self.delay_veh_s / (self.delay_veh_s + self.moving_veh_s))
        } else {
            0.0
        }
    }
}

impl Sample for LinkSample {
    fn followed_by(self, next: Self) -> Self {
        Self {
            exits: self.exits + next.exits,
            vehicles: next.vehicles,
            moving_veh_s: self.moving_veh_s + next.moving_veh_s,
            delay_veh_s: self.delay_veh_s + next.delay_veh_s,
        }
    }
}

/// One station over one interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StationSample {
    /// The trips that wanted to leave.
    pub demand: u32,
    /// The vehicles that entered the expressway.
    pub admitted: u32,
    /// The vehicles waiting at the interval's end.
    pub queue: u32,
    /// The vehicles that left the expressway here.
    pub arrived: u32,
    /// The vehicles that the regulator would have let in while it limited the station.
    pub allowed_veh: f32,
    /// How long it limited the station, in seconds.
    pub limited_s: f32,
}

impl StationSample {
    /// The regulator's limit, while there was one.
    pub fn limit(&self) -> Option<Flow> {
        (self.limited_s > 0.0).then(|| {
            Flow::of(
                self.allowed_veh.into(),
                Duration::from_seconds(self.limited_s.into()),
            )
        })
    }
}

impl Sample for StationSample {
    fn followed_by(self, next: Self) -> Self {
        Self {
            demand: self.demand + next.demand,
            admitted: self.admitted + next.admitted,
            queue: next.queue,
            arrived: self.arrived + next.arrived,
            allowed_veh: self.allowed_veh + next.allowed_veh,
            limited_s: self.limited_s + next.limited_s,
        }
    }
}

/// The whole network at the end of one interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NetworkSample {
    /// The vehicles on the expressway.
    pub on_road: u32,
    /// Those of them held up in road queues.
    pub queued_on_road: u32,
    /// The vehicles waiting at stations.
    pub waiting: u32,
    /// The trips put off to an off-peak time.
    pub deferred: u32,
    /// The vehicles on highways.
    pub on_highway: u32,
    /// The length of road on which traffic runs below three quarters of free speed.
    pub congested_km: f64,
    /// The trips that ended during the interval.
    pub arrivals: u32,
}

impl NetworkSample {
    /// The vehicles that are losing time in a road queue, at a station or by leaving later.
    pub fn held_up(&self) -> u32 {
        self.queued_on_road + self.waiting + self.deferred
    }
}

impl Sample for NetworkSample {
    fn followed_by(self, next: Self) -> Self {
        Self {
            arrivals: self.arrivals + next.arrivals,
            ..next
        }
    }
}

/// Samples of many subjects, stored interval by interval.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grid<T> {
    rows: Vec<Vec<T>>,
}

impl<T> From<Vec<Vec<T>>> for Grid<T> {
    fn from(rows: Vec<Vec<T>>) -> Self {
        Self { rows }
    }
}

impl<T: Sample> Grid<T> {
    /// Takes every subject's next sample, as a new interval or as more of the last.
    fn add(&mut self, row: Vec<T>, is_new: bool) {
        match self.rows.last_mut().filter(|_| !is_new) {
            Some(last) => last
                .iter_mut()
                .zip(row)
                .for_each(|(sample, next)| *sample = sample.followed_by(next)),
            None => self.rows.push(row),
        }
    }

    /// One row for each interval.
    pub fn rows(&self) -> &[Vec<T>] {
        &self.rows
    }

    fn join_pairs(&mut self) {
        std::mem::take(&mut self.rows)
            .into_iter()
            .enumerate()
            .for_each(|(place, row)| self.add(row, place % 2 == 0));
    }

    fn of(&self, subject: impl Id) -> impl Iterator<Item = T> {
        self.rows.iter().map(move |row| row[subject.position()])
    }
}

/// All the samples of one interval.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Interval {
    pub end: Time,
    pub network: NetworkSample,
    pub links: Vec<LinkSample>,
    pub stations: Vec<StationSample>,
}

/// A run's samples. Intervals start at 00:00; the last may be cut short by the run's end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    /// The length of an interval.
    pub interval: Duration,
    /// When the run ended.
    pub end: Time,
    /// The whole network.
    pub network: Vec<NetworkSample>,
    /// Every link.
    pub links: Grid<LinkSample>,
    /// Every station.
    pub stations: Grid<StationSample>,
}

impl Series {
    /// Takes the next samples. If its own intervals are longer than theirs, several make one.
    pub fn add(&mut self, next: Interval) {
        let is_new = self.end.is_multiple_of(self.interval);
        match self.network.last_mut().filter(|_| !is_new) {
            Some(last) => *last = last.followed_by(next.network),
            None => self.network.push(next.network),
        }
        self.links.add(next.links, is_new);
        self.stations.add(next.stations, is_new);
        self.end = next.end;
    }

    /// When an interval starts.
    pub fn start_of(&self, interval: usize) -> Time {
        Time::START + self.interval * interval as i64
    }

    /// When an interval ends.
    pub fn end_of(&self, interval: usize) -> Time {
        self.start_of(interval + 1).min(self.end)
    }

    /// The interval that ends at or after `time`, or else the last.
    pub fn interval_at(&self, time: Time) -> usize {
        ((time.elapsed() / self.interval).ceil() as usize)
            .min(self.network.len())
            .saturating_sub(1)
    }

    /// The intervals that a period touches, each with the share of it that lies inside.
    pub fn overlaps(&self, period: &Range<Time>) -> impl Iterator<Item = (usize, f64)> {
        let touched = (period.start.elapsed() / self.interval) as usize..self.network.len();
        touched
            .take_while(|&interval| self.start_of(interval) < period.end)
            .map(|interval| {
                let start = self.start_of(interval);
                let end = self.end_of(interval);
                (
                    interval,
                    ((end.min(period.end) - start.max(period.start)) / (end - start)).max(0.0),
                )
            })
    }

    /// The first interval at whose end the most vehicles were queued on the road.
    pub fn worst_interval(&self) -> usize {
        (0..self.network.len())
            .rev()
            .max_by_key(|&interval| self.network[interval].queued_on_road)
            .unwrap_or(0)
    }

    /// One link through the day.
    pub fn link(&self, link: LinkId) -> impl Iterator<Item = LinkSample> {
        self.links.of(link)
    }

    /// One station through the day.
    pub fn station(&self, station: StationId) -> impl Iterator<Item = StationSample> {
        self.stations.of(station)
    }

    /// Halves the number of samples by joining each interval with the next.
    pub fn double_interval(&mut self) {
        self.interval = self.interval * 2;
        let joined = |two: &[NetworkSample]| two.iter().copied().reduce(Sample::followed_by);
        self.network = self.network.chunks(2).filter_map(joined).collect();
        self.links.join_pairs();
        self.stations.join_pairs();
    }
}
