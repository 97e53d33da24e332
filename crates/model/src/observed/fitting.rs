//! What goes into fitting a scenario to detector readings, and what comes out.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::observed::validation::{Criterion, Fit, Reading};
use crate::{Date, Duration, Length, Place, Time};

/// Readings over any number of days.
#[derive(Clone, Debug, Default)]
pub struct Readings {
    /// The table that they come from.
    pub source: Place,
    /// The date from which their times count, if they have dates.
    pub first_day: Option<Date>,
    /// In order of site, then time.
    pub rows: Vec<Reading>,
}

/// Where a detector stands along a corridor.
#[derive(Clone, Debug, PartialEq)]
pub struct Milepost {
    /// The detector's id.
    pub name: String,
    /// Its distance from any one point of the road.
    pub position: Length,
    /// The road's lanes there, if they are known.
    pub lanes: Option<f64>,
}

/// Which way traffic runs along a corridor's positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Towards higher positions.
    Increasing,
    /// Towards lower ones.
    Decreasing,
}

impl Direction {
    /// Each by its name.
    pub const NAMED: [(&str, Self); 2] = [
        ("increasing", Self::Increasing),
        ("decreasing", Self::Decreasing),
    ];
}

/// What a fit made of a detector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DetectorStatus {
    /// Its readings are used as they are, but for any that the reason names.
    Used,
    /// Its counts are corrected by its `count_share`.
    Corrected,
    /// None of its readings is used.
    LeftOut,
}

/// One detector, judged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DetectorVerdict {
    /// Its id.
    pub detector: String,
    /// What became of it.
    pub status: DetectorStatus,
    /// What is wrong with it; empty if nothing is.
    pub reason: String,
    /// What it is taken to count for each vehicle that passes.
    pub count_share: f64,
}

impl DetectorVerdict {
    /// A detector with which nothing is wrong.
    pub fn sound(detector: String) -> Self {
        Self {
            detector,
            status: DetectorStatus::Used,
            reason: String::new(),
            count_share: 1.0,
        }
    }
}

/// A bottleneck's capacity in one period.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CapacityPeriod {
    /// The clock time at which it starts.
    pub start: String,
    /// The clock time at which it ends.
    pub end: String,
    /// The capacity before any drop.
    pub capacity_veh_per_h: f64,
}

/// A place at which the readings show the head of a queue.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bottleneck {
    /// The link at whose entrance it is.
    pub link: String,
    /// The last detector in its queue.
    pub upstream_detector: String,
    /// The first detector past it; none if the queue comes in from beyond the last one.
    pub downstream_detector: Option<String>,
    /// The periods in which it held a queue, such as `07:05-09:10`.
    pub active: Vec<String>,
    /// Its usual capacity in those periods, before the drop.
    pub capacity_veh_per_h: f64,
    /// The usual flow out of its queue.
    pub discharge_veh_per_h: f64,
    /// The share of its capacity that it loses in a jam. It is zero where no breakdown shows it.
    pub capacity_drop: f64,
    /// The breakdowns, on all days of the readings, that the drop is measured on.
    pub breakdowns: usize,
    /// Every period in which its capacity is not its link's.
    pub capacities: Vec<CapacityPeriod>,
}

/// A link's fundamental diagram, as fitted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stretch {
    /// The link.
    pub link: String,
    /// Its length.
    pub length_km: f64,
    /// Its free speed.
    pub free_speed_kmh: f64,
    /// Its capacity over all lanes. Away from bottlenecks the readings give only a lower bound.
    pub capacity_veh_per_h: f64,
    /// The speed at which changes in a queue travel upstream.
    pub wave_speed_kmh: f64,
    /// Whether the wave speed comes from queues on it, and is not assumed.
    pub has_queued: bool,
}

/// A fit in brief: the contents of `fit.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FitSummary {
    /// The day that was fitted, in words.
    pub day: String,
    /// The hours that have readings, such as `06:00-21:00`.
    pub period: String,
    /// Whether every criterion is met.
    pub is_good: bool,
    /// The criteria.
    pub criteria: Vec<Criterion>,
    /// The mean size of the error in speed, interval by interval, over the detectors used.
    pub speed_error_kmh: Option<f64>,
    /// The agreement hour by hour, as a run of the scenario reports it.
    pub validation: Fit,
    /// The trips in the scenario.
    pub trips: u64,
    /// The most vehicles that queues held back at once, which is demand that the counts had yet to
    /// show.
    pub held_back_veh: u64,
    /// The bottlenecks.
    pub bottlenecks: Vec<Bottleneck>,
    /// Every detector, with what became of it.
    pub detectors: Vec<DetectorVerdict>,
    /// Each link that has a detector.
    pub stretches: Vec<Stretch>,
    /// The stations whose flows are inferred, and not counted.
    pub inferred_stations: Vec<String>,
    /// What was assumed.
    pub assumptions: Vec<String>,
}

/// Values interval by interval, with gaps.
pub type Gapped = Vec<Option<f64>>;

/// One detector's day, observed and then simulated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trace {
    /// The detector.
    pub name: String,
    /// The road that it stands for, in km along the route.
    pub stretch_km: Range<f64>,
    /// Flows in veh/h.
    pub flows: [Gapped; 2],
    /// Speeds in km/h.
    pub speeds: [Gapped; 2],
}

/// The observed and the simulated day along the route that passes the most detectors.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Contours {
    /// When the first interval starts.
    pub start: Time,
    /// The length of an interval.
    pub interval: Duration,
    /// The detectors that were used, in driving order.
    pub traces: Vec<Trace>,
    /// The minutes to drive the route at each interval's speeds, observed and then simulated.
    pub travel_times: [Gapped; 2],
    /// The bottlenecks on the route: each one's place in the summary's list, and its km.
    pub bottlenecks: Vec<(usize, f64)>,
}

impl Contours {
    /// When an interval starts.
    pub fn start_of(&self, interval: usize) -> Time {
        self.start + self.interval * interval as i64
    }

    /// The number of intervals.
    pub fn intervals(&self) -> usize {
        self.travel_times[0].len()
    }
}
