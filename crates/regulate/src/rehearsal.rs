//! Tries a regulator on a simulated day before using it on the real one, as an agency tries a plan
//! on its model.
//!
//! It is for those that cannot see, while they act, that they do harm.

use tollflow_engine::{
    Decision, Foresight, Observation, Regulator, RegulatorError, Simulation, Unregulated,
};
use tollflow_model::Scenario;

/// Its chance is the same whatever the real day's, so that one timetable serves all days.
const REHEARSAL_SEED: u64 = u64::MAX;

/// On a day that is not the real one, a smaller saving than this may be chance.
const CLEAR_SAVING: f64 = 0.05;

/// A regulator that acts only if it did better than none in rehearsal.
#[derive(Clone)]
pub struct Rehearsed<R> {
    regulator: R,
    /// The day to try it on, until that is done.
    stage: Option<Scenario>,
    has_failed: bool,
    /// Whether the regulator takes the rehearsal to stand for the real day.
    is_convinced: fn(&R) -> bool,
}

impl<R: Regulator + Clone> Rehearsed<R> {
    /// With foresight it rehearses the real day. Otherwise it takes the usual one, with other
    /// chance and no incident that it could not know of.
    pub fn new(regulator: R, scenario: &Scenario) -> Self {
        let stage = match regulator.foresight() {
            // The drivers of the real day would not be those of the rehearsal.
            _ if scenario.settings.drivers_learn()
                && regulator.foresight() == Foresight::WholeDay =>
            {
                None
            }
            Foresight::WholeDay => Some(scenario.clone()),
            _ => {
                let mut usual = scenario.without_incidents();
                usual.settings.seed = REHEARSAL_SEED;
                Some(usual)
            }
        };
        Self {
            regulator,
            stage,
            has_failed: false,
            is_convinced: |_| true,
        }
    }

    /// After a failed rehearsal it still acts, until this says that the real roads are no better
    /// than the rehearsal's.
    pub fn standing_down_once(self, is_convinced: fn(&R) -> bool) -> Self {
        Self {
            is_convinced,
            ..self
        }
    }

    fn pays_on(&self, day: &Scenario) -> Result<bool, RegulatorError> {
        let delay_under = |regulator: &mut dyn Regulator| -> Result<f64, RegulatorError> {
            let mut simulation = Simulation::new(day)?;
            while !simulation.is_over() {
                simulation.step(regulator)?;
            }
            Ok(simulation.delay_so_far().hours())
        };
        let margin = if self.regulator.foresight() == Foresight::WholeDay {
            0.0
        } else {
            CLEAR_SAVING
        };
        Ok(delay_under(&mut self.regulator.clone())?
            <= (1.0 - margin) * delay_under(&mut Unregulated)?)
    }
}

impl<R: Regulator + Clone + 'static> Regulator for Rehearsed<R> {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        if let Some(day) = self.stage.take() {
            self.has_failed = !self.pays_on(&day)?;
        }
        if self.has_failed && (self.is_convinced)(&self.regulator) {
            Ok(())
        } else {
            self.regulator.regulate(seen, decision)
        }
    }

    fn foresight(&self) -> Foresight {
        self.regulator.foresight()
    }

    fn planned_delay_veh_h(&self) -> Option<f64> {
        self.regulator.planned_delay_veh_h()
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(self.clone()))
    }
}
