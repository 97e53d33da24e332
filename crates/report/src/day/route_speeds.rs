//! Speeds along a stretch of the chosen route through the busy hours, and what follows from them.

use std::ops::Range;

use tollflow_model::{LinkId, NodeId, Time};

use crate::day::view::View;

pub const PLACES: usize = 120;
pub const TIMES: usize = 240;
/// Traffic that has lost this share of its speed is congested.
const CONGESTED: f64 = 0.25;

/// The route's nodes, each with its distance in km from the start.
pub fn milestones(view: &View) -> Vec<(NodeId, f64)> {
    let links = || view.route.iter().map(|&link| &view.network.links()[link]);
    let ends = links().scan(0.0, |km, link| {
        *km += link.road.length.km();
        Some((link.to, *km))
    });
    links()
        .take(1)
        .map(|first| (first.from, 0.0))
        .chain(ends)
        .collect()
}

/// The link at each of evenly spaced places along a stretch, and how far along that link it is.
fn places(view: &View, stretch_km: &Range<f64>, count: usize) -> Vec<(LinkId, f64)> {
    let milestones = milestones(view);
    let place = |place: usize| {
        let km = stretch_km.start
            + (stretch_km.end - stretch_km.start) * (place as f64 + 0.5) / count as f64;
        let next = milestones
            .partition_point(|milestone| milestone.1 <= km)
            .min(view.route.len());
        let start = milestones[next - 1].1;
        (
            view.route[next - 1],
            (km - start) / (milestones[next].1 - start),
        )
    };
    (0..count).map(place).collect()
}

fn times(view: &View, count: usize) -> impl Iterator<Item = Time> {
    (0..count).map(move |time| {
        view.busy.start
            + (view.busy.end - view.busy.start).scaled((time as f64 + 0.5) / count as f64)
    })
}

/// The shortest stretch that holds two thirds of the route's congestion and cuts no queue short,
/// with a margin. `None` if there is no congestion.
pub fn congested_stretch(view: &View, whole_km: f64) -> Option<Range<f64>> {
    const LOOKS: usize = 600;
    let congestion = |&(link, along): &(LinkId, f64)| -> f64 {
        let slowdowns = view
            .waves
            .iter()
            .flat_map(|waves| times(view, 60).map(move |time| waves.slowdown(link, along, time)));
        slowdowns.filter(|&slowdown| slowdown > CONGESTED).sum()
    };
    let weights: Vec<f64> = places(view, &(0.0..whole_km), LOOKS)
        .iter()
        .map(congestion)
        .collect();
    let enough = Some(weights.iter().sum::<f64>() * 2.0 / 3.0).filter(|&weight| weight > 0.0)?;
    let from = |start: usize| {
        let mut sum = 0.0;
        weights[start..]
            .iter()
            .position(|weight| {
                sum += weight;
                sum >= enough
            })
            .map(|last| start..start + last + 1)
    };
    let core = (0..LOOKS).filter_map(from).min_by_key(Range::len)?;
    let start = weights[..core.start]
        .iter()
        .rposition(|&weight| weight == 0.0)
        .map_or(0, |free| free + 1);
    let end = weights[core.end..]
        .iter()
        .position(|&weight| weight == 0.0)
        .map_or(LOOKS, |free| core.end + free);
    let margin = (end - start) / 4 + 3;
    let km = |place: usize| whole_km * place as f64 / LOOKS as f64;
    Some(km(start.saturating_sub(margin))..km((end + margin).min(LOOKS)))
}

/// One run's speeds on a grid of [`PLACES`] by [`TIMES`].
pub struct RouteSpeeds {
    pub stretch_km: Range<f64>,
    pub hours: Range<f64>,
    /// For each place, its free speed.
    pub free_kmh: Vec<f64>,
    /// For each place, its speed at each time.
    pub kmh: Vec<Vec<f64>>,
}

impl RouteSpeeds {
    pub fn new(view: &View, run: usize, stretch_km: Range<f64>) -> Self {
        let places = places(view, &stretch_km, PLACES);
        let free_kmh: Vec<f64> = places
            .iter()
            .map(|&(link, _)| view.network.mean_free_speed(link).kmh())
            .collect();
        let through_day = |(&(link, along), free): (&(LinkId, f64), &f64)| {
            times(view, TIMES)
                .map(|time| free * (1.0 - view.waves[run].slowdown(link, along, time)))
                .collect()
        };
        Self {
            stretch_km,
            hours: view.busy.start.hours()..view.busy.end.hours(),
            kmh: places.iter().zip(&free_kmh).map(through_day).collect(),
            free_kmh,
        }
    }

    /// The hour and km of a point of the grid, which need not be a whole one.
    pub fn point(&self, time: f64, place: f64) -> (f64, f64) {
        let along =
            |range: &Range<f64>, share: f64| range.start + (range.end - range.start) * share;
        (
            along(&self.hours, time / TIMES as f64),
            along(&self.stretch_km, place / PLACES as f64),
        )
    }

    /// The way of a vehicle that enters the stretch at a time of the grid, from cell to cell.
    pub fn trajectory(&self, mut time: f64) -> Vec<(f64, f64)> {
        let cell_km = (self.stretch_km.end - self.stretch_km.start) / PLACES as f64;
        let cell_h = (self.hours.end - self.hours.start) / TIMES as f64;
        let mut place = 0.0;
        let mut points = vec![self.point(time, place)];
        while time < TIMES as f64 && place < PLACES as f64 {
            let pace = self.kmh[place as usize][time as usize].max(1e-6) * cell_h / cell_km;
            let step = (1.0 - time.fract()).min((1.0 - place.fract()) / pace) + 1e-9;
            time += step;
            place += pace * step + 1e-9;
            points.push(self.point(time, place));
        }
        points
    }

    /// The most km that are congested at one time, and that time.
    pub fn longest_queue(&self) -> (f64, Time) {
        let congested = |time: usize| {
            self.kmh
                .iter()
                .zip(&self.free_kmh)
                .filter(|(speeds, free)| speeds[time] < (1.0 - CONGESTED) * *free)
                .count()
        };
        let worst = (0..TIMES)
            .rev()
            .max_by_key(|&time| congested(time))
            .unwrap_or(0);
        let (hour, km) = self.point(worst as f64, congested(worst) as f64);
        (
            km - self.stretch_km.start,
            Time::from_hours((hour * 12.0).round() / 12.0),
        )
    }

    /// The top of the colour scale: the free speed of most of the stretch.
    pub fn top_kmh(&self) -> f64 {
        let mut speeds = self.free_kmh.clone();
        speeds.sort_by(f64::total_cmp);
        speeds[PLACES / 2]
    }
}
