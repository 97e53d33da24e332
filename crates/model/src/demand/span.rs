//! The trips of one row of demand: how many leave in a period, and when they wish to arrive.

use std::num::NonZeroU32;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{ClassId, Duration, Time};

/// Trips that want to leave at a steady rate over a period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TripSpan {
    /// When the period starts.
    pub start: Time,
    /// When it ends, which is after it starts.
    pub end: Time,
    /// How many leave in it; need not be whole.
    pub trips: f64,
    /// Their class, unless it is drawn by the classes' shares.
    pub class: Option<ClassId>,
    /// When they wish to arrive, if the demand says.
    pub arrive: Option<WishedArrival>,
}

/// A time to the second, in few bytes, since a demand may have millions of rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct WishedArrival(NonZeroU32);

impl WishedArrival {
    /// The nearest second.
    pub fn at(time: Time) -> Self {
        Self(NonZeroU32::MIN.saturating_add(time.elapsed().seconds().round() as u32))
    }

    /// As a time.
    pub fn time(self) -> Time {
        Time::START + Duration::whole_seconds(i64::from(self.0.get()) - 1)
    }
}

impl TripSpan {
    /// Trips of any class.
    pub fn new(period: Range<Time>, trips: f64) -> Self {
        Self {
            start: period.start,
            end: period.end,
            trips,
            class: None,
            arrive: None,
        }
    }

    /// Whether it is a recorded trip, which leaves at one instant.
    pub fn is_recorded(&self) -> bool {
        self.end - self.start == Duration::MICROSECOND
    }

    /// As a rate. A recorded trip, which leaves at one instant, counts for the quarter of an hour
    /// that holds it.
    pub fn smoothed(self) -> Self {
        const QUARTER: Duration = Duration::whole_seconds(900);
        if self.end - self.start >= Duration::whole_seconds(1) {
            return self;
        }

        let end = self.start.next_multiple(QUARTER);
        Self {
            start: end - QUARTER,
            end,
            ..self
        }
    }

    /// Cut at each full hour.
    pub fn by_hour(self) -> impl Iterator<Item = Self> {
        let next = move |start: Time| start.next_multiple(Duration::HOUR).min(self.end);
        let starts = std::iter::successors(Some(self.start), move |&start| {
            Some(next(start)).filter(|&end| end < self.end)
        });
        starts.map(move |start| Self {
            start,
            end: next(start),
            trips: self.trips_in(&(start..next(start))),
            ..self
        })
    }

    /// The trips that fall inside `period`.
    pub fn trips_in(&self, period: &Range<Time>) -> f64 {
        let overlap = self.end.min(period.end) - self.start.max(period.start);
        self.trips * (overlap / (self.end - self.start)).max(0.0)
    }
}
