//! Regulators side by side: means over seeds, and paired differences from the baseline.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A mean over seeds with its 95% interval. One seed gives no interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The interval's lower end.
    pub low: Option<f64>,
    /// The interval's upper end.
    pub high: Option<f64>,
}

impl Estimate {
    /// Whether the interval excludes zero; `None` without an interval.
    pub fn differs_from_zero(&self) -> Option<bool> {
        Some(self.low? > 0.0 || self.high? < 0.0)
    }
}

/// How a regulator stands against the baseline, by [`Comparison::measure`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// It is the baseline.
    #[default]
    Baseline,
    /// Lower, beyond the noise between seeds.
    Better,
    /// Higher, beyond the noise between seeds.
    Worse,
    /// Equal on every seed.
    Same,
    /// The difference cannot be told from the noise between seeds.
    Indistinguishable,
    /// One seed says nothing about noise, and nor do seeds that all give the same day.
    Untested,
    /// One of the two locked up on some seed, so its delay has no true value.
    Gridlock,
}

/// One regulator's results over all seeds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Standing {
    /// The regulator's name.
    pub name: String,
    /// Its place by total delay, from 1. Any that left trips unfinished come after all that did
    /// not.
    pub rank: usize,
    /// Its total delay against the baseline's.
    pub verdict: Verdict,
    /// Whether it knew the day's trips in advance.
    pub foresight: bool,
    /// The seeds on which it ended in gridlock. Its means include those runs and are then lower
    /// bounds.
    pub gridlocked_seeds: Vec<u64>,
    /// The mean of each measure, by its key in `summary.json`.
    pub mean: BTreeMap<String, f64>,
    /// The paired difference of each measure from the baseline's.
    pub change: BTreeMap<String, Estimate>,
    /// The share of days on which it beats the baseline.
    #[serde(default)]
    pub win_share: f64,
    /// The seed on which it does worst against the baseline.
    #[serde(default)]
    pub worst_seed: u64,
    /// The change from the baseline on that day.
    #[serde(default)]
    pub worst_change_veh_h: f64,
    /// The mean trip's time on the day that only one in twenty exceeds. Its excess over the mean
    /// day's is what a driver must allow for.
    #[serde(default)]
    pub bad_day_trip_min: f64,
    /// About how many days it would take to tell its change from noise, if these do not.
    #[serde(default)]
    pub seeds_needed: Option<u64>,
}

/// The same days under several regulators: the contents of `comparison.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of the format.
    pub version: u32,
    /// The scenario's name.
    pub scenario: String,
    /// The seeds, one for each day.
    pub seeds: Vec<u64>,
    /// Each regulator; the first is the baseline.
    pub regulators: Vec<Standing>,
    /// Whether the days were drawn from the scenario's uncertainty, and are not one assumed day.
    #[serde(default)]
    pub uncertain: bool,
    /// What the verdict hinges on: single days with one setting changed.
    #[serde(default)]
    pub probes: Vec<Probe>,
}

/// The usual day, on the first seed, with one setting changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Probe {
    /// `scale`, `capacity_drop` or `queue_limits`.
    pub setting: String,
    /// Its value; 1 or 0 for true or false.
    pub value: f64,
    /// Each regulator's [`Comparison::measure`].
    pub costs_veh_h: Vec<f64>,
}

impl Comparison {
    /// The key of the measure that verdicts and ranks go by: social cost where drivers learn, and
    /// otherwise delay.
    pub fn measure(&self) -> &'static str {
        let drivers_learn = self
            .regulators
            .first()
            .is_some_and(|baseline| baseline.mean.contains_key("equilibrium.days"));
        Self::measure_for(drivers_learn)
    }

    #[doc(hidden)]
    pub fn measure_for(drivers_learn: bool) -> &'static str {
        if drivers_learn {
            "social_cost_veh_h"
        } else {
            "delay_veh_h"
        }
    }
}

/// One combination of a sweep's values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SweepPoint {
    /// A value for each of the sweep's keys.
    pub values: Vec<String>,
    /// The comparison under those values.
    pub comparison: Comparison,
}

/// A grid of comparisons: the contents of `sweep.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SweepTable {
    /// The version of the format.
    pub version: u32,
    /// The scenario's name.
    pub scenario: String,
    /// The settings and parameters that vary.
    pub keys: Vec<String>,
    /// Every combination; the last key changes fastest.
    pub points: Vec<SweepPoint>,
}

impl SweepTable {
    /// Social cost if drivers learn at any point, and otherwise delay.
    pub fn measure(&self) -> &'static str {
        let by_delay = Comparison::measure_for(false);
        Comparison::measure_for(
            self.points
                .iter()
                .any(|point| point.comparison.measure() != by_delay),
        )
    }
}
