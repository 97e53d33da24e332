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
/// The days drawn in each round, from seeds that no user would choose, and the rounds.
const DRAWS: u64 = 24;
const FIRST_SEED: u64 = 1 << 40;
const ROUNDS: usize = 5;
/// The per cent by which delay rises for a per cent of demand, as a first guess.
const SENSITIVITY: f64 = 12.0;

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
        demand_sd: rounded(size * volume_sd),
        station_hour_sd: rounded(size * usual.station_hour_sd),
        capacity_sd: rounded(size * usual.capacity_sd),
        drop_sd: rounded((size * usual.drop_sd).min(1.0)),
        // The real days' incidents are in their spread already.
        incidents_per_million_km: 0.0,
        ..usual.clone()
    };
    let mut level: f64 = 1.0;
    let mut size: f64 = 0.5;
    let mut best = (f64::INFINITY, block(level, size));
    for _ in (0..ROUNDS).take_while(|_| mean(&real_delays) > 0.0) {
        let delay_on = |draw: u64| {
            if progress.should_stop() {
                return Err(StudyError::Stopped);
            }
            let mut day = fitted.clone();
            day.observed = Default::default();
            day.settings.seed = FIRST_SEED + draw;
            day.settings.uncertainty = block(level, size);
            Ok(misfit.delay_of(&read_sensors(setup, &simulate(&day)?)))
        };
        let delays: Vec<f64> = (0..DRAWS)
            .into_par_iter()
            .map(delay_on)
            .collect::<Result<_, _>>()?;
        let short_of_mean = (mean(&real_delays) / mean(&delays).max(1e-6)).ln();
        let short_of_spread =
            (variation(&real_delays).max(0.01) / variation(&delays).max(0.01)).ln();
        let miss = 3.0 * short_of_mean.abs() + short_of_spread.abs();
        if miss < best.0 {
            best = (miss, block(level, size));
        }
        level = (level * (short_of_mean / SENSITIVITY).exp()).clamp(0.9, 1.1);
        size = (size * short_of_spread.exp()).clamp(0.05, 2.5);
    }
    Ok(Some(best.1))
}
