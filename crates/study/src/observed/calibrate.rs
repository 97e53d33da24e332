//! Capacities and free speeds from detector data.

use tollflow_model::validation::{Calibration, DetectorSeries};

use crate::statistics::quantile;

/// Traffic is congested below this share of free speed.
const CONGESTED_SPEED: f64 = 0.75;
/// Traffic is light below this share of capacity.
const LIGHT_FLOW: f64 = 0.6;

/// What a detector says about its road, if any traffic passed it.
pub fn calibrate(detector: &DetectorSeries) -> Option<Calibration> {
    let samples = || {
        detector
            .samples
            .iter()
            .map(|(flow, speed)| (flow.veh_per_h(), speed.kmh()))
            .filter(|&(flow, _)| flow > 0.0)
    };
    let capacity = quantile(samples().map(|sample| sample.0), 0.99)?;
    let brisk = quantile(samples().map(|sample| sample.1), 0.85)?;
    // A jam has a low flow too, so slow periods are left out.
    let light = samples()
        .filter(|&(flow, speed)| flow <= LIGHT_FLOW * capacity && speed >= CONGESTED_SPEED * brisk);
    let free_speed = quantile(light.map(|sample| sample.1), 0.5).unwrap_or(brisk);
    let congested = samples()
        .filter(|sample| sample.1 < CONGESTED_SPEED * free_speed)
        .count();
    Some(Calibration {
        detector: detector.name.clone(),
        samples: detector.samples.len(),
        free_speed_kmh: (free_speed * 10.0).round() / 10.0,
        capacity_veh_per_h: capacity.round(),
        congested_share: congested as f64 / samples().count() as f64,
    })
}
