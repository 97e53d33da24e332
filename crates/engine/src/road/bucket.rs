//! Capacity as a token bucket.
//!
//! A rigid gap between any two vehicles would let two in a row for one exit stall a whole
//! carriageway, and capacity would leak at every junction. So unused capacity carries over for a
//! few vehicles.

use tollflow_model::{Duration, Flow, Time};

/// The vehicles that may pass a point at once after a lull.
pub const CARRY_OVER: u32 = 3;

/// Limits the flow past a point.
#[derive(Clone, Copy, Debug)]
pub struct Bucket {
    opens: Time,
}

impl Bucket {
    pub const FULL: Self = Self {
        opens: Time::LONG_AGO,
    };

    /// The earliest time at which the next vehicle may pass.
    #[inline]
    pub fn opens(self) -> Time {
        self.opens
    }

    /// Whether the whole carry-over has built up again, so that capacity is going unused.
    #[inline]
    pub fn is_full(self, now: Time, headway: Duration) -> bool {
        self.opens < Self::fullest(now, headway)
    }

    #[inline]
    pub fn take(&mut self, now: Time, headway: Duration) {
        self.take_weighted(now, headway, headway);
    }

    /// Lets a vehicle pass that uses `own` of the capacity where a car uses `headway`.
    #[inline]
    pub fn take_weighted(&mut self, now: Time, headway: Duration, own: Duration) {
        self.opens = self.opens.max(Self::fullest(now, headway)) + own;
    }

    /// Lets no one pass before `time`, and the next vehicle then.
    pub fn open_at(&mut self, time: Time) {
        self.opens = time;
    }

    #[inline]
    fn fullest(now: Time, headway: Duration) -> Time {
        now - headway * i64::from(CARRY_OVER - 1)
    }
}

/// The gap between vehicles at this flow, rounded up so that the flow is never exceeded.
pub fn headway(flow: Flow) -> Duration {
    let micros = Duration::HOUR.micros() as f64 / flow.veh_per_h();
    Duration::from_micros((micros - 1e-6).ceil().clamp(1.0, 1e17) as i64)
}
