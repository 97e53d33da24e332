//! A regulator by name, or one of the user's own.

use std::fmt;
use std::sync::Arc;

use tollflow_engine::Regulator;
use tollflow_study::Contender;

use crate::Error;

/// A way to regulate, from which each run makes a fresh [`Regulator`].
#[derive(Clone)]
pub struct Strategy {
    pub(crate) contender: Contender,
}

impl Strategy {
    /// A built-in strategy, such as `none` or `segment`. It takes its parameters from the scenario.
    pub fn named(name: &str) -> Result<Self, Error> {
        let strategy = tollflow_regulate::strategy(name).map_err(Error::input)?;
        Ok(Self {
            contender: Contender {
                name: strategy.name.into(),
                make: Arc::new(|scenario| strategy.build(scenario)),
                is_built_in: true,
            },
        })
    }

    /// A strategy of your own. `make` is called once or more for each run.
    ///
    /// ```
    /// use tollflow::{Decision, Flow, Observation, Regulator, RegulatorError, Scenario, Strategy};
    ///
    /// struct Trickle;
    ///
    /// impl Regulator for Trickle {
    ///     fn regulate(&mut self, seen: &Observation, decision: &mut Decision) -> Result<(), RegulatorError> {
    ///         decision.meter(seen.station_named("Ramptown")?, Flow::from_veh_per_h(900.0));
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let run = tollflow::run(&Scenario::load("ramp-merge")?, &Strategy::custom("trickle", || Trickle))?;
    /// assert!(run.summary().measures.wait_veh_h > 100.0);
    /// # Ok::<(), tollflow::Error>(())
    /// ```
    pub fn custom<R: Regulator + 'static>(
        name: &str,
        make: impl Fn() -> R + Send + Sync + 'static,
    ) -> Self {
        Self {
            contender: Contender {
                name: name.into(),
                make: Arc::new(move |_| Ok(Box::new(make()))),
                is_built_in: false,
            },
        }
    }

    /// Its name in tables and figures.
    pub fn name(&self) -> &str {
        &self.contender.name
    }
}

impl fmt::Debug for Strategy {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Strategy").field(&self.name()).finish()
    }
}

pub(crate) fn contenders(strategies: &[Strategy]) -> Vec<Contender> {
    strategies
        .iter()
        .map(|strategy| strategy.contender.clone())
        .collect()
}

/// Those of these regulators that are not built in.
pub(crate) fn own_regulators<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    names
        .filter(|name| tollflow_regulate::strategy(name).is_err())
        .cloned()
        .collect()
}
