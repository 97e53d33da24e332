//! What the simulator measures beyond the fluid model, as a running mean in which chance cancels.

use super::misfit::{Measured, Misfit};

/// The latest runs never weigh less than this, since the gap changes as the unknowns move.
const LEAST_WEIGHT: f64 = 0.4;

#[derive(Default)]
pub struct Gap {
    /// By sensor. Empty until the simulator has run.
    offsets: Vec<Measured>,
    /// The delay that the offsets leave out: speeds that vary by chance lose more time than their
    /// mean does.
    pub delay_veh_h: f64,
    lessons: usize,
}

impl Gap {
    /// What the simulator is expected to measure where the fluid model measures this.
    pub fn added_to(&self, fluid: &[Measured]) -> Vec<Measured> {
        let mut expected = fluid.to_vec();
        for (expected, offsets) in expected.iter_mut().zip(&self.offsets) {
            for (count, offset) in expected.counts.iter_mut().zip(&offsets.counts) {
                *count += offset;
            }
            for (speed, offset) in expected.speeds.iter_mut().zip(&offsets.speeds) {
                *speed = (*speed + offset).max(*speed / 2.0);
            }
        }
        expected
    }

    /// Takes in runs of the simulator on the day for which the fluid model measured `fluid`.
    pub fn learn(&mut self, misfit: &Misfit, fluid: &[Measured], runs: &[Vec<Measured>]) {
        if self.offsets.is_empty() {
            self.offsets = fluid.to_vec();
        }
        self.lessons += 1;
        let weight = (1.0 / self.lessons as f64).max(LEAST_WEIGHT);
        let mean = |value: &dyn Fn(&[Measured]) -> f64| {
            runs.iter().map(|run| value(run)).sum::<f64>() / runs.len() as f64
        };
        for (sensor, (offsets, fluid)) in self.offsets.iter_mut().zip(fluid).enumerate() {
            let learn = |offsets: &mut [f64], values: fn(&Measured) -> &[f64]| {
                for (step, offset) in offsets.iter_mut().enumerate() {
                    let beyond = mean(&|run| values(&run[sensor])[step]) - values(fluid)[step];
                    *offset += weight * (beyond - *offset);
                }
            };
            learn(&mut offsets.counts, |measured| &measured.counts);
            learn(&mut offsets.speeds, |measured| &measured.speeds);
        }
        self.delay_veh_h =
            mean(&|run| misfit.delay_of(run)) - misfit.delay_of(&self.added_to(fluid));
    }
}
