//! The times among which one pair's drivers choose, and what each cost yesterday.

use std::ops::Range;

use tollflow_model::{Duration, Time};

/// Slots of one length, one after another.
#[derive(Clone, Debug)]
pub struct Slots {
    start: Time,
    pub length: Duration,
    pub count: usize,
}

impl Slots {
    pub fn over(period: Range<Time>, length: Duration) -> Self {
        let start = period.start.max(Time::START).next_multiple(length) - length;
        Self {
            start,
            length,
            count: ((period.end - start) / length).ceil().max(2.0) as usize,
        }
    }

    /// A time as slots, and fractions of one, from the start.
    pub fn place_of(&self, time: Time) -> f64 {
        (time - self.start) / self.length
    }

    pub fn at(&self, place: f64) -> Time {
        self.start + self.length.scaled(place)
    }

    pub fn middle(&self, slot: usize) -> Time {
        self.at(slot as f64 + 0.5)
    }

    /// The slot that holds a time, or the nearest.
    pub fn holding(&self, time: Time) -> usize {
        (self.place_of(time) as usize).min(self.count - 1)
    }

    pub fn covering(&self, period: Range<Time>) -> Range<usize> {
        self.holding(period.start)..self.holding(period.end) + 1
    }

    /// The value at a place, from the values at the slots' middles.
    pub fn between_middles(values: &[f32], place: f64) -> f64 {
        let from_first = (place - 0.5).clamp(0.0, (values.len() - 1) as f64);
        let before = (from_first as usize).min(values.len() - 2);
        let share = from_first - before as f64;
        f64::from(values[before]) * (1.0 - share) + f64::from(values[before + 1]) * share
    }
}

/// For a trip that leaves in the middle of each slot.
#[derive(Clone, Debug, Default)]
pub struct SlotCosts {
    /// The time until it arrives.
    pub travel_h: Vec<f32>,
    /// That, and its tolls.
    pub all_h: Vec<f32>,
}
