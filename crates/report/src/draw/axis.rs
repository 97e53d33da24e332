//! Axes with round ticks: clock times, and amounts.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use tollflow_model::Time;
use tollflow_model::text::grouped;

/// A linear axis that knows its ticks and their labels.
#[derive(Clone, Debug)]
pub struct Axis {
    pub range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis with these labels at these places.
    pub fn labelled(range: Range<f64>, ticks: Vec<(f64, String)>) -> Self {
        Self { range, ticks }
    }

    /// A row for each label, from the top down.
    pub fn rows(labels: Vec<String>) -> Self {
        let top = labels.len().max(1) as f64;
        Self {
            range: 0.0..top,
            ticks: labels
                .into_iter()
                .enumerate()
                .map(|(row, label)| (top - row as f64 - 0.5, label))
                .collect(),
        }
    }

    /// The middle of one of the [`Self::rows`].
    pub fn row(&self, row: usize) -> f64 {
        self.ticks[row].0
    }

    /// Hours since the start as clock times, or as days where there are many, with at most `most`
    /// gaps between ticks.
    pub fn clock(hours: Range<f64>, most: usize) -> Self {
        const STEPS_H: [f64; 11] = [
            1.0 / 60.0,
            1.0 / 12.0,
            1.0 / 6.0,
            0.25,
            0.5,
            1.0,
            2.0,
            3.0,
            4.0,
            6.0,
            12.0,
        ];
        let least = (hours.end - hours.start) / most as f64;
        let step = STEPS_H
            .into_iter()
            .find(|&step| step >= least)
            .unwrap_or_else(|| 24.0 * round_step(least / 24.0).ceil());
        let label = |hour: f64| match hour % 24.0 {
            _ if hours.end <= 36.0 && hour <= 24.0 => Time::from_hours(hour).to_string(),
            0.0 if hours.end > 36.0 => format!("day {}", hour / 24.0 + 1.0),
            of_day => Time::from_hours(of_day).to_string(),
        };
        Self {
            ticks: multiples(&hours, step)
                .map(|hour| (hour, label(hour)))
                .collect(),
            range: hours,
        }
    }

    /// Amounts from `low` to `high`, widened to round numbers, with about `most` gaps between
    /// ticks.
    pub fn amounts(low: f64, high: f64, most: usize) -> Self {
        let high = if high > low { high } else { low + 1.0 };
        let step = round_step((high - low) / most as f64);
        let range = (low / step).floor() * step..(high / step - 1e-9).ceil() * step;
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        Self {
            ticks: multiples(&range, step)
                .map(|value| (value, grouped(value, decimals)))
                .collect(),
            range,
        }
    }

    /// Amounts from zero to exactly `high`.
    pub fn up_to(high: f64, most: usize) -> Self {
        Self::within(0.0..high, most)
    }

    /// Counts from zero up, with whole ticks.
    pub fn counts(high: f64, most: usize) -> Self {
        Self::amounts(0.0, high.max(most as f64), most)
    }

    /// With only so many ticks that each has this share of the axis for its label. One at zero
    /// stays.
    pub fn thinned(mut self, share: f64) -> Self {
        let gaps = self.ticks.windows(2).map(|two| (two[1].0 - two[0].0).abs());
        let least_gap = gaps.fold(f64::INFINITY, f64::min) / (self.range.end - self.range.start);
        let every = ((share / least_gap).ceil() as usize).clamp(1, self.ticks.len().max(1));
        let first = self
            .ticks
            .iter()
            .position(|tick| tick.0 == 0.0)
            .unwrap_or(0)
            % every;
        self.ticks = self.ticks.into_iter().skip(first).step_by(every).collect();
        self
    }

    /// Amounts over exactly this range.
    pub fn within(range: Range<f64>, most: usize) -> Self {
        let mut ticks = Self::amounts(range.start, range.end, most).ticks;
        let slack = 1e-9 * (range.end - range.start);
        ticks.retain(|(value, _)| (range.start - slack..=range.end + slack).contains(value));
        Self { range, ticks }
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.ticks.iter().map(|(_, label)| &**label)
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&step| step >= least * (1.0 - 1e-9))
        .unwrap_or(10.0 * power)
}

fn multiples(range: &Range<f64>, step: f64) -> impl Iterator<Item = f64> + use<> {
    ((range.start / step - 1e-6).ceil() as i64..=(range.end / step + 1e-6).floor() as i64)
        .map(move |count| count as f64 * step)
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        start + (share * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks.iter().map(|&(value, _)| value).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks
            .iter()
            .find(|(tick, _)| tick == value)
            .map(|(_, label)| label.clone())
            .unwrap_or_default()
    }
}
