//! Learns how much days differ from the weekdays that a typical day was fitted to.
//!
//! The readings give the spread of volumes. But capacities, breakdowns and incidents cannot be told
//! apart in them, so the simulator is put in the loop: it sets the size of all the differences, and
//! the mean demand, at which drawn days have the real days' mean delay and its spread.

use rayon::prelude::*;
use tollflow_model::{Scenario, Uncertainty};

use super::fluid::{Measured, Misfit, Wave};
use super::search::{read_sensors, simulate};
use super::setup::Setup;
use crate::run::error::StudyError;
use crate::run::progress::Progress;
use crate::statistics::{mean, median};

const LEAST_DAYS: usize = 3;
/// The days drawn in each trial, from seeds that no user would choose, and the trials.
const DRAWS: u64 = 24;
const FIRST_SEED: u64 = 1 << 40;
const TRIALS: usize = 12;
/// The level of demand and the size of the differences to start from, and the first step in each:
/// a sum and a factor.
const FIRST_GUESS: (f64, f64) = (1.0, 0.25);
const STRIDES: (f64, f64) = (0.008, 1.7);
const LARGEST_SIZE: f64 = 2.5;
/// What each miss counts for. A queue that outgrows the road is hidden from the detectors, so
/// without a price on waiting to enter, days of any size would seem to fit.
const MEAN_WEIGHT: f64 = 4.0;
const SPREAD_WEIGHT: f64 = 3.0;
const WAIT_WEIGHT: f64 = 1.0;
/// A few weeks of days do not fix their mean delay more closely than this share.
const CHANCE: f64 = 0.06;

/// The standard deviation over the mean.
fn variation(values: &[f64]) -> f64 {
    let centre = mean(values);
    let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    if centre > 0.0 {
        (squares / (values.len() - 1) as f64).sqrt() / centre
    } else {
        0.0
    }
}

/// What the sensors read on one real day. The typical day fills its gaps.
fn as_measured(setup: &Setup, day: usize) -> Vec<Measured> {
    let steps = setup.day.steps;
    let first = (steps.period(0).start.elapsed() / steps.length).round() as usize;
    let filled = |own: &[Option<f64>], typical: &[Option<f64>], otherwise: f64| -> Vec<f64> {
        (0..steps.count)
            .map(|step| {
                own.get(first + step)
                    .copied()
                    .flatten()
                    .or(typical[step])
                    .unwrap_or(otherwise)
            })
            .collect()
    };
    let of_sensor = |sensor: &super::readings::Sensor| Measured {
        counts: filled(&sensor.history[day].counts, &sensor.day.counts, 0.0),
        speeds: filled(&sensor.history[day].speeds, &sensor.day.speeds, 1e3),
    };
    setup.day.sensors.iter().map(of_sensor).collect()
}

/// `None` if there are too few days.
pub fn learn(
    setup: &Setup,
    fitted: &Scenario,
    progress: &dyn Progress,
) -> Result<Option<Uncertainty>, StudyError> {
    if setup.day.days.len() < LEAST_DAYS {
        return Ok(None);
    }

    let wave = Wave::new(setup.base.network(), &setup.graph, setup.day.steps);
    let misfit = Misfit::new(&wave, setup.base.network(), &setup.day.sensors);
    let real: Vec<Vec<Measured>> = setup
        .day
        .days
        .iter()
        .map(|&day| as_measured(setup, day))
        .collect();
    let real_delays: Vec<f64> = real.iter().map(|day| misfit.delay_of(day)).collect();
    let volumes_at = |sensor: usize| -> Vec<f64> {
        real.iter()
            .map(|day| day[sensor].counts.iter().sum())
            .collect()
    };
    let volume_sd =
        median((0..setup.day.sensors.len()).map(|sensor| variation(&volumes_at(sensor))))
            .unwrap_or(0.0)
            .min(0.1);

    let usual = Uncertainty::default();
    let rounded = |value: f64| (value * 1e4).round() / 1e4;
    let block = |level: f64, size: f64| Uncertainty {
        is_on: true,
        demand_level: rounded(level),
        demand_sd: rounded(size.min(1.0) * volume_sd),
        station_hour_sd: rounded(size * usual.station_hour_sd),
        capacity_sd: rounded(size * usual.capacity_sd),
        drop_sd: rounded((size * usual.drop_sd).min(1.0)),
        // The real days' incidents are in their spread already.
        incidents_per_million_km: 0.0,
        ..usual.clone()
    };
    let real_mean = mean(&real_delays);
    if real_mean <= 0.0 {
        return Ok(Some(block(1.0, 1.0)));
    }

    let miss = |(level, size): (f64, f64)| {
        let delay_on = |draw: u64| {
            if progress.should_stop() {
                return Err(StudyError::Stopped);
            }
            let mut day = fitted.clone();
            day.observed = Default::default();
            day.settings.seed = FIRST_SEED + draw;
            day.settings.uncertainty = block(level, size);
            let run = simulate(&day)?;
            let seen = misfit.delay_of(&read_sensors(setup, &run));
            Ok((seen, run.summary.measures.wait_veh_h))
        };
        let days = (0..DRAWS).into_par_iter().map(delay_on);
        let (delays, waits): (Vec<f64>, Vec<f64>) = days.collect::<Result<_, _>>()?;
        let of_mean = ((real_mean / mean(&delays).max(1e-6)).ln().abs() - CHANCE).max(0.0);
        let of_spread = (variation(&real_delays).max(0.01) / variation(&delays).max(0.01)).ln();
        let hidden = mean(&waits) / real_mean;
        Ok(MEAN_WEIGHT * of_mean + SPREAD_WEIGHT * of_spread.abs() + WAIT_WEIGHT * hidden)
    };
    let (level, size) = least(miss)?;
    Ok(Some(block(level, size)))
}

/// A compass search over the level of demand and the size of the differences. Near capacity, delay
/// answers to both too sharply for a slope to be trusted.
fn least(miss: impl Fn((f64, f64)) -> Result<f64, StudyError>) -> Result<(f64, f64), StudyError> {
    let mut best = (miss(FIRST_GUESS)?, FIRST_GUESS);
    let mut stride: f64 = 1.0;
    let mut direction = 0;
    let mut failures = 0;
    for _ in 1..TRIALS {
        let (up, wider) = [(1.0, 0.0), (0.0, -1.0), (-1.0, 0.0), (0.0, 1.0)][direction % 4];
        let (level, size) = best.1;
        let trial = (
            level + up * stride * STRIDES.0,
            (size * STRIDES.1.powf(wider * stride)).min(LARGEST_SIZE),
        );
        let found = miss(trial)?;
        if found < best.0 {
            best = (found, trial);
            failures = 0;
            continue;
        }
        direction += 1;
        failures += 1;
        if failures % 4 == 0 {
            stride /= 2.0;
        }
    }
    Ok(best.1)
}
