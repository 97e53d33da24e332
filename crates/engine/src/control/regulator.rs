//! The trait by which a strategy plugs in.

use crate::control::decision::Decision;
use crate::control::foresight::Foresight;
use crate::control::observation::Observation;

/// Why a regulator could not decide. It stops the run.
pub type RegulatorError = Box<dyn std::error::Error + Send + Sync>;

/// A strategy that throttles admissions. It wakes every control period and never touches the
/// simulated world.
pub trait Regulator: Send {
    /// Looks at the traffic and fills in what may enter until the next control period.
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError>;

    /// Which trips [`Observation::announced`] shows it.
    fn foresight(&self) -> Foresight {
        Foresight::None
    }

    /// The total delay in vehicle-hours that it planned for, if it plans the whole day.
    fn planned_delay_veh_h(&self) -> Option<f64> {
        None
    }

    /// The regulator for tomorrow, if this one learns from day to day. It is asked only where
    /// drivers learn too. It must implement [`Self::fork`].
    fn next_day(&self) -> Option<Box<dyn Regulator>> {
        None
    }

    /// A copy that would go on exactly as this one does, which lets a running simulation be forked.
    ///
    /// A regulator that is [`Clone`] returns `Some(Box::new(self.clone()))`.
    fn fork(&self) -> Option<Box<dyn Regulator>> {
        None
    }
}

/// Leaves every gate open.
#[derive(Clone, Copy, Debug)]
pub struct Unregulated;

impl Regulator for Unregulated {
    fn regulate(&mut self, _: &Observation, _: &mut Decision) -> Result<(), RegulatorError> {
        Ok(())
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(*self))
    }
}
