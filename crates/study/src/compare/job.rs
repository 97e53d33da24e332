//! The runs of a study: who contends, and what each run gives.

use tollflow_model::Scenario;
use tollflow_model::results::{RunResults, Trial, TripRecord};

use crate::equilibrium::learning::{SharedStart, settled_day};
use crate::run::contender::Contender;
use crate::run::error::StudyError;
use crate::run::progress::Progress;
use crate::run::running::Sink;

/// One run of a study.
#[derive(Clone)]
pub struct Job {
    /// The scenario, with this run's seed.
    pub scenario: Scenario,
    /// The regulator.
    pub contender: Contender,
    /// Whether all its results are wanted, for figures.
    pub in_full: bool,
    /// Whether no other run needs the threads.
    pub is_alone: bool,
    /// What it shares with the other runs of its day.
    pub shared: SharedStart,
    /// The setting that it changes and its value, if it is no day of the comparison but a probe.
    pub probe: Option<(&'static str, f64)>,
}

/// What each trip cost its driver beyond free flow, in whole seconds, by its number.
#[derive(Clone, Default)]
pub struct Delays(Vec<u32>);

impl Delays {
    /// What a comparison needs of the run whose trips these are.
    pub fn into_trial(self, results: RunResults, in_full: bool) -> Trial {
        let summary = results.summary.clone();
        let interval = results.series.interval;
        let network = results.series.network.clone();
        Trial {
            summary,
            delays_s: self.0,
            interval,
            network,
            results: in_full.then_some(results),
        }
    }
}

impl Sink for Delays {
    fn wants_trips(&self) -> bool {
        true
    }

    fn take_trips(&mut self, trips: &mut [TripRecord]) {
        for trip in trips {
            self.0.resize(self.0.len().max(trip.id as usize + 1), 0);
            self.0[trip.id as usize] = trip.burden.seconds().round() as u32;
        }
    }
}

impl Job {
    /// Simulates it.
    pub fn run(&self, progress: &dyn Progress) -> Result<Trial, StudyError> {
        let mut delays = Delays::default();
        let results = settled_day(
            &self.scenario,
            &self.contender,
            self.is_alone,
            &self.shared,
            progress,
        )?
        .complete(progress, &mut delays)?;
        Ok(delays.into_trial(results, self.in_full))
    }
}
