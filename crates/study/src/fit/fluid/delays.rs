//! How long the vehicles of a fluid day took, from the gaps between its cumulative curves.

use super::probes::Point;
use super::wave::{Curve, Curves, Wave};

/// Curves that are this many vehicles apart have met.
const MET: f64 = 0.3;

/// The ticks by which each vehicle is late on each link.
pub struct Delays<'a> {
    wave: &'a Wave<'a>,
    curves: &'a Curves,
    /// By link, then the tick of entry.
    by_entry: Vec<Vec<f32>>,
}

impl<'a> Delays<'a> {
    pub fn new(wave: &'a Wave, curves: &'a Curves) -> Self {
        let of_link = |link: usize| {
            let mut exit = 0;
            let late = |entry: usize| {
                let vehicle = curves.entered.at(entry, link) - MET;
                while exit < wave.ticks() && curves.left.at(exit + 1, link) < vehicle {
                    exit += 1;
                }
                let leaves = if exit < wave.ticks() {
                    passing(&curves.left, link, exit, vehicle)
                } else {
                    exit as f64
                };
                (leaves - entry as f64 - wave.cells[link].free_ticks).max(0.0) as f32
            };
            (0..=wave.ticks()).map(late).collect()
        };
        Self {
            wave,
            curves,
            by_entry: (0..wave.cells.len()).map(of_link).collect(),
        }
    }

    /// The tick at which a vehicle leaves a link that it entered at `entry`.
    pub fn exit(&self, link: usize, entry: f64) -> f64 {
        let cell = &self.wave.cells[link];
        entry + cell.free_ticks - cell.padding
            + f64::from(self.by_entry[link][(entry as usize).min(self.wave.ticks())])
    }

    /// The ticks that the vehicle which now comes to a link's entrance has lost in the queue for
    /// it.
    pub fn lost_before(&self, link: usize, tick: usize) -> f64 {
        let graph = self.wave.graph;
        let carried = |link: usize| self.curves.left.at(self.wave.ticks(), link);
        let mut link = link;
        let mut tick = tick;
        let mut lost = 0.0;
        loop {
            let feeders = graph.turns_into[link]
                .iter()
                .map(|&turn| graph.turns[turn].from);
            let Some(feeder) = feeders.max_by(|&a, &b| carried(a).total_cmp(&carried(b))) else {
                return lost;
            };
            let Some(entry) = (0..tick)
                .rev()
                .find(|&entry| self.exit(feeder, entry as f64) <= tick as f64)
            else {
                return lost;
            };
            lost += f64::from(self.by_entry[feeder][entry]);
            if Point::new(self.wave, feeder, 0.0).slack(self.curves, entry) > 1.0 {
                return lost;
            }
            link = feeder;
            tick = entry;
        }
    }
}

/// The moment between `tick` and the next at which a curve reaches a vehicle.
fn passing(curve: &Curve, link: usize, tick: usize, vehicle: f64) -> f64 {
    let below = curve.at(tick, link);
    let gain = curve.at(tick + 1, link) - below;
    tick as f64
        + if gain > 0.0 {
            ((vehicle - below) / gain).clamp(0.0, 1.0)
        } else {
            0.0
        }
}
