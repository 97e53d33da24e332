//! Moves the unknowns downhill by Adam (Kingma and Ba, 2015), within their bounds.
//!
//! Readings are noisy and the unknowns are many. So a capacity holds for a quarter of an hour at a
//! time, and every change from the first guess, and from one step to the next, has to earn its
//! keep.

use super::controls::Controls;
use super::gap::Gap;
use super::misfit::{Misfit, huber};
use super::wave::{Curves, Lag, Wave};
use crate::fit::road::Head;

const MOMENTUM: f64 = 0.9;
const SPREAD_MEMORY: f64 = 0.99;
/// An unknown whose gradient is much below this, in km/h for its whole size, hardly moves.
const FAINT_SLOPE: f64 = 1.0;
/// A capacity moves this many times as fast as a demand.
const CAPACITY_PACE: f64 = 2.0;
/// Flow above this share of a capacity that the readings do not show is penalised.
const FULLEST: f64 = 0.95;

// The penalties, in km/h of misfit for a change by an unknown's whole size.
const TOO_FULL: f64 = 300.0;
const DEMAND_OFF_GUESS: f64 = 3.0;
const DEMAND_UNEVEN: f64 = 60.0;
const CAPACITY_UNEVEN: f64 = 20.0;
const CAPACITY_UNUSED: f64 = 10.0;

pub struct Descent<'a> {
    wave: &'a Wave<'a>,
    misfit: &'a Misfit<'a>,
    heads: &'a [Head],
    guess: &'a Controls,
    pub controls: Controls,
    /// The traffic under `controls`.
    pub curves: Curves,
    pub gap: Gap,
    /// Each unknown's natural size; zero for one that is fixed.
    sizes: Controls,
    pull: Curves,
    mean: Controls,
    mean_square: Controls,
    moves: i32,
}

impl<'a> Descent<'a> {
    pub fn new(wave: &'a Wave, misfit: &'a Misfit, heads: &'a [Head], guess: &'a Controls) -> Self {
        let zeros = Controls::zeros(wave.graph, wave.steps.count);
        let mut sizes = zeros.clone();
        for (size, source) in sizes.entries.iter_mut().zip(&wave.graph.sources) {
            size.fill(wave.cells[source.link].capacity);
        }

        for turns in wave.graph.turns_from.iter().filter(|turns| turns.len() > 1) {
            sizes.turns[turns.clone()]
                .iter_mut()
                .for_each(|size| size.fill(1.0));
        }

        for head in heads {
            for block in &head.blocks {
                sizes.capacities[head.link][block.clone()]
                    .fill(wave.cells[head.link].capacity * CAPACITY_PACE);
            }
        }

        let mut curves = wave.empty_curves();
        wave.forward(guess, &mut curves);
        Self {
            wave,
            misfit,
            heads,
            guess,
            controls: guess.clone(),
            curves,
            gap: Gap::default(),
            sizes,
            pull: wave.empty_curves(),
            mean: zeros.clone(),
            mean_square: zeros,
            moves: 0,
        }
    }

    /// Moves each unknown by up to `rate` of its size.
    pub fn step(&mut self, rate: f64) {
        let gradient = self.gradient();
        self.moves += 1;
        let mean_weight = 1.0 - MOMENTUM.powi(self.moves);
        let square_weight = 1.0 - SPREAD_MEMORY.powi(self.moves);
        let moments = self.mean.values_mut().zip(self.mean_square.values_mut());
        let given = gradient.values().zip(self.sizes.values());

        for ((value, (mean, square)), (slope, size)) in
            self.controls.values_mut().zip(moments).zip(given)
        {
            let slope = slope * size;
            *mean += (1.0 - MOMENTUM) * (slope - *mean);
            *square += (1.0 - SPREAD_MEMORY) * (slope * slope - *square);
            let direction = *mean / mean_weight / ((*square / square_weight).sqrt() + FAINT_SLOPE);
            *value = (*value - rate * size * direction).max(0.0);
        }
        self.controls.normalise_turns(self.wave.graph);
        for head in self.heads {
            head.bound(
                &mut self.controls.capacities[head.link],
                self.wave.cells[head.link].capacity,
            );
        }
        self.wave.forward(&self.controls, &mut self.curves);
    }

    fn gradient(&mut self) -> Controls {
        let fluid = self.misfit.measure(&self.curves);
        let measured = self.gap.added_to(&fluid);
        let delay = self.misfit.delay_of(&measured) + self.gap.delay_veh_h;
        let (_, slopes) = self.misfit.weigh(&measured, delay, 0.0);
        self.misfit
            .pull(&self.curves, &measured, &slopes, &mut self.pull);
        self.keep_headroom();
        let mut gradient = Controls::zeros(self.wave.graph, self.wave.steps.count);
        self.wave
            .backward(&self.controls, &self.curves, &mut self.pull, &mut gradient);
        self.add_restraints(&mut gradient);

        // Shares add up to one, so only a turn's gradient beyond that of its link's whole traffic
        // can move it.
        for turns in &self.wave.graph.turns_from {
            for step in 0..self.wave.steps.count {
                let common: f64 = turns
                    .clone()
                    .map(|turn| self.controls.turns[turn][step] * gradient.turns[turn][step])
                    .sum();
                turns
                    .clone()
                    .for_each(|turn| gradient.turns[turn][step] -= common);
            }
        }

        for head in self.heads {
            for block in &head.blocks {
                let slopes = &mut gradient.capacities[head.link][block.clone()];
                let sum = slopes.iter().sum();
                slopes.fill(sum);
            }
        }
        gradient
    }

    /// Keeps flows clear of any capacity that the readings do not show, so that no ramp builds a
    /// queue of its own.
    fn keep_headroom(&mut self) {
        let ticks = self.wave.ticks_in_step;

        for (link, cell) in self.wave.cells.iter().enumerate() {
            let head = self.heads.iter().find(|head| head.link == link);
            for step in
                (0..self.wave.steps.count).filter(|&step| self.sizes.capacities[link][step] == 0.0)
            {
                let drop = head
                    .filter(|head| head.is_queued[step])
                    .map_or(0.0, |head| head.drop);
                let flow = self.curves.entered.at((step + 1) * ticks, link)
                    - self.curves.entered.at(step * ticks, link);
                let excess = flow / cell.capacity - FULLEST.min(1.0 - drop);
                if excess > 0.0 {
                    let slope = TOO_FULL * huber(excess, 0.03).1 / cell.capacity;
                    self.pull
                        .entered
                        .add_before((step + 1) * ticks, Lag::of(0.0), link, slope);
                    self.pull
                        .entered
                        .add_before(step * ticks, Lag::of(0.0), link, -slope);
                }
            }
        }
    }

    fn add_restraints(&self, gradient: &mut Controls) {
        let demand_rows = self.controls.entries.len() + self.controls.turns.len();

        let rows = self
            .controls
            .rows()
            .zip(self.guess.rows())
            .zip(self.sizes.rows())
            .zip(gradient.rows_mut());
        for (((values, guess), sizes), slopes) in
            rows.take(demand_rows).filter(|(row, _)| row.1[0] > 0.0)
        {
            let change = |step: usize| (values[step] - guess[step]) / sizes[0];
            for step in 0..values.len() {
                slopes[step] += DEMAND_OFF_GUESS * huber(change(step), 0.01).1 / sizes[0];
                if step > 0 {
                    let slope =
                        DEMAND_UNEVEN * huber(change(step) - change(step - 1), 0.03).1 / sizes[0];
                    slopes[step] += slope;
                    slopes[step - 1] -= slope;
                }
            }
        }

        for head in self.heads {
            let values = &self.controls.capacities[head.link];
            let slopes = &mut gradient.capacities[head.link];
            let size = self.wave.cells[head.link].capacity;
            for two in head
                .blocks
                .windows(2)
                .filter(|two| two[0].end == two[1].start)
            {
                let slope = CAPACITY_UNEVEN
                    * huber((values[two[1].start] - values[two[0].start]) / size, 0.005).1
                    / size;
                slopes[two[1].start] += slope;
                slopes[two[0].start] -= slope;
            }
            // A capacity that no traffic reaches has no gradient. It falls where the readings show
            // a queue, and otherwise goes back to the link's own.
            for step in head.blocks.iter().cloned().flatten() {
                let ticks = self.wave.ticks_in_step;
                let flow = self.curves.entered.at((step + 1) * ticks, head.link)
                    - self.curves.entered.at(step * ticks, head.link);
                if flow < 0.99 * values[step] {
                    slopes[step] += if head.is_active[step] {
                        CAPACITY_UNUSED
                    } else {
                        -CAPACITY_UNUSED / 10.0
                    } / size;
                }
            }
        }
    }
}
