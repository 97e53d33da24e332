//! Detectors at points of the road, and what they log.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{DetectorId, Duration, Length, LinkId, Speed, Time};

/// A detector at a point of a link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DetectorSite {
    /// Its id, which no other detector has.
    pub name: String,
    /// The link that it stands on.
    pub link: LinkId,
    /// Its distance from the link's entrance.
    pub offset: Length,
    /// What it counts for each vehicle that passes: under one if it misses a lane.
    pub count_share: f64,
}

/// One detector over one interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DetectorSample {
    /// The vehicles that it counted.
    pub count_veh: f32,
    /// Flow over density, which is the harmonic mean of the passing vehicles' speeds.
    pub speed_kmh: f32,
}

/// What every detector measured in a run. Intervals start at 00:00.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DetectorLog {
    /// The length of an interval.
    pub interval: Duration,
    /// For each interval, each detector's sample.
    pub rows: Vec<Vec<DetectorSample>>,
}

impl DetectorLog {
    /// When an interval starts.
    pub fn start_of(&self, interval: usize) -> Time {
        Time::START + self.interval * interval as i64
    }

    /// A detector's count in a period, and its speed unless the run was over by then.
    pub fn over(&self, detector: DetectorId, period: &Range<Time>) -> (f64, Option<Speed>) {
        let first = (period.start.elapsed() / self.interval) as usize;
        let mut count = 0.0;
        let mut weight = 0.0;
        let mut hours_per_km = 0.0;
        for interval in
            (first..self.rows.len()).take_while(|&interval| self.start_of(interval) < period.end)
        {
            let start = self.start_of(interval);
            let inside =
                ((start + self.interval).min(period.end) - start.max(period.start)) / self.interval;
            let sample = self.rows[interval][detector.index()];
            let vehicles = inside * f64::from(sample.count_veh);
            // An empty interval still has a speed, which holds if no other has any vehicles.
            let say = vehicles + 1e-6;
            count += vehicles;
            weight += say;
            hours_per_km += say / f64::from(sample.speed_kmh).max(0.1);
        }
        (
            count,
            (weight > 0.0).then(|| Speed::from_kmh(weight / hours_per_km)),
        )
    }
}
