//! What a pair of detectors would show at the end of a link: the density just before it, and the
//! flow through it.

use tollflow_model::{Duration, LinkId};

use crate::day::view::View;

/// The detectors in one interval.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub density_veh_per_km: f64,
    pub flow_veh_per_h: f64,
    pub is_queued: bool,
}

/// The road beyond a link that broke down for longest without regulation. Where several roads
/// merge, only its flow shows the drop.
fn broken_road(view: &View, link: LinkId) -> Option<LinkId> {
    let network = view.network;
    let breakdown = |link: &LinkId| view.runs[0].links[*link].breakdown;
    let onward = network
        .leaving(network.links()[link].to)
        .map(|(segment, _)| network.segments()[segment].pieces[0].link);
    onward
        .max_by_key(breakdown)
        .filter(|road| breakdown(road) > Duration::ZERO)
}

/// A run's readings, interval by interval.
pub fn readings(view: &View, run: usize, link: LinkId) -> Vec<Reading> {
    let series = &view.runs[run].series;
    let rows = series.links.rows();
    let beyond = broken_road(view, link);
    let free_kmh = view.network.mean_free_speed(link).kmh();
    let reading = |interval: usize| {
        let start = series.start_of(interval);
        let length = series.end_of(interval) - start;
        let exits = f64::from(rows[interval][link.index()].exits);
        let entries = |road: LinkId| {
            let before = interval
                .checked_sub(1)
                .map_or(0, |last| rows[last][road.index()].vehicles);
            let sample = rows[interval][road.index()];
            f64::from(sample.exits + sample.vehicles) - f64::from(before)
        };
        let slowdown = view.waves[run].slowdown(link, 0.999, start + length.scaled(0.5));
        Reading {
            density_veh_per_km: exits / length.hours() / (free_kmh * (1.0 - slowdown)).max(0.1),
            flow_veh_per_h: beyond.map_or(exits, entries) / length.hours(),
            is_queued: slowdown > 0.25,
        }
    };
    (0..rows.len()).map(reading).collect()
}

/// The highest flow of three intervals in a row without a queue, and the median flow with one. One
/// interval's would be mostly chance.
pub fn free_and_queued_flow(runs: &[Vec<Reading>]) -> Option<(f64, f64)> {
    let unqueued = runs
        .iter()
        .flat_map(|readings| readings.windows(3))
        .filter(|three| three.iter().all(|reading| !reading.is_queued));
    let free = unqueued
        .map(|three| {
            three
                .iter()
                .map(|reading| reading.flow_veh_per_h)
                .sum::<f64>()
                / 3.0
        })
        .reduce(f64::max)?;
    let mut queued: Vec<f64> = runs[0]
        .iter()
        .filter(|reading| reading.is_queued)
        .map(|reading| reading.flow_veh_per_h)
        .collect();
    queued.sort_by(f64::total_cmp);
    Some((free, *queued.get(queued.len() / 2)?))
}
