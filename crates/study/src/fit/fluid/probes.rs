//! Counts and speeds at a place on a link of the fluid model, by Newell's formula, and their
//! gradients.

use std::ops::Range;

use super::wave::{Curves, Lag, Wave};

/// The vehicles in a zone are looked at once in this many ticks.
const STRIDE: usize = 3;
/// Added to both times of which a speed is the ratio, so that an empty zone has the free speed.
const TRACE_VEHICLE_TICKS: f64 = 0.05;

/// A point of a link.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    link: usize,
    from_entrance: Lag,
    from_exit: Lag,
    /// The vehicles that fit between it and the exit.
    room: f64,
}

impl Point {
    /// The point at this share of the way along a link.
    pub fn new(wave: &Wave, link: usize, share: f64) -> Self {
        let cell = &wave.cells[link];
        Self {
            link,
            from_entrance: Lag::of(share * cell.free_ticks),
            from_exit: Lag::of((1.0 - share) * cell.wave_ticks),
            room: (1.0 - share) * cell.storage,
        }
    }

    /// The vehicles that would have passed it with no queue, and those that there has been room
    /// for.
    #[inline]
    fn bounds(&self, curves: &Curves, tick: usize) -> (f64, f64) {
        let come = curves.entered.before(tick, self.from_entrance, self.link);
        (
            come,
            curves.left.before(tick, self.from_exit, self.link) + self.room,
        )
    }

    #[inline]
    pub fn passed(&self, curves: &Curves, tick: usize) -> f64 {
        let (come, room) = self.bounds(curves, tick);
        come.min(room)
    }

    /// The vehicles that a queue lacks to reach it; negative once it has.
    #[inline]
    pub fn slack(&self, curves: &Curves, tick: usize) -> f64 {
        let (come, room) = self.bounds(curves, tick);
        room - come
    }

    /// Adds a gradient with respect to [`Self::passed`].
    #[inline]
    pub fn pull_passed(&self, curves: &Curves, tick: usize, amount: f64, pull: &mut Curves) {
        if self.slack(curves, tick) >= 0.0 {
            pull.entered
                .add_before(tick, self.from_entrance, self.link, amount);
        } else {
            pull.left
                .add_before(tick, self.from_exit, self.link, amount);
        }
    }

    /// Adds a gradient with respect to [`Self::slack`].
    pub fn pull_slack(&self, tick: usize, amount: f64, pull: &mut Curves) {
        pull.entered
            .add_before(tick, self.from_entrance, self.link, -amount);
        pull.left
            .add_before(tick, self.from_exit, self.link, amount);
    }

    pub fn count(&self, curves: &Curves, ticks: &Range<usize>) -> f64 {
        self.passed(curves, ticks.end) - self.passed(curves, ticks.start)
    }

    /// Adds a gradient with respect to [`Self::count`].
    pub fn pull_count(
        &self,
        curves: &Curves,
        ticks: &Range<usize>,
        amount: f64,
        pull: &mut Curves,
    ) {
        self.pull_passed(curves, ticks.end, amount, pull);
        self.pull_passed(curves, ticks.start, -amount, pull);
    }
}

/// A stretch of a link, in which speed is distance driven over time spent (Edie's definition).
#[derive(Clone, Copy, Debug)]
pub struct Zone {
    ends: [Point; 2],
    pub middle: Point,
    free_ticks: f64,
}

impl Zone {
    pub fn new(wave: &Wave, link: usize, shares: Range<f64>) -> Self {
        Self {
            ends: [shares.start, shares.end].map(|share| Point::new(wave, link, share)),
            middle: Point::new(wave, link, (shares.start + shares.end) / 2.0),
            free_ticks: (shares.end - shares.start) * wave.cells[link].free_ticks,
        }
    }

    fn looks(ticks: &Range<usize>) -> impl Iterator<Item = usize> + use<> {
        (ticks.start + STRIDE / 2..ticks.end).step_by(STRIDE)
    }

    /// The vehicle-ticks that its traffic would take at free speed, and those that it took, if a
    /// queue touched it.
    fn times(&self, curves: &Curves, ticks: &Range<usize>) -> Option<(f64, f64)> {
        let [upstream, downstream] = &self.ends;
        Self::looks(ticks).find(|&tick| downstream.slack(curves, tick) < -1e-3)?;
        let vehicles = (upstream.count(curves, ticks) + downstream.count(curves, ticks)) / 2.0;
        let present = Self::looks(ticks)
            .map(|tick| upstream.passed(curves, tick) - downstream.passed(curves, tick));
        Some((
            vehicles * self.free_ticks + TRACE_VEHICLE_TICKS,
            STRIDE as f64 * present.sum::<f64>() + TRACE_VEHICLE_TICKS,
        ))
    }

    /// Its speed as a share of the free speed.
    pub fn speed_share(&self, curves: &Curves, ticks: &Range<usize>) -> f64 {
        self.times(curves, ticks)
            .map_or(1.0, |(free, taken)| (free / taken).min(1.0))
    }

    /// Adds a gradient with respect to [`Self::speed_share`].
    pub fn pull_speed_share(
        &self,
        curves: &Curves,
        ticks: &Range<usize>,
        amount: f64,
        pull: &mut Curves,
    ) {
        let Some((free, taken)) = self.times(curves, ticks) else {
            return;
        };
        let [upstream, downstream] = &self.ends;
        for end in &self.ends {
            end.pull_count(
                curves,
                ticks,
                amount * self.free_ticks / (2.0 * taken),
                pull,
            );
        }

        let of_presence = -amount * STRIDE as f64 * free / (taken * taken);
        for tick in Self::looks(ticks) {
            upstream.pull_passed(curves, tick, of_presence, pull);
            downstream.pull_passed(curves, tick, -of_presence, pull);
        }
    }
}
