//! A simulation that a loop in another language drives.

use std::time::Instant;

use tollflow_formats::packed::pack_trial;
use tollflow_model::results::TripRecord;
use tollflow_model::{Flow, Id, PairId, StationId, Time};
use tollflow_study::{Delays, Running, Sink};

use super::{Outcome, readings};
use crate::{Error, Run, Scenario, Simulation, Strategy};

/// A stretch of work ends after this long, so that the caller can answer Ctrl-C.
const STRETCH: std::time::Duration = std::time::Duration::from_millis(50);

/// What is kept of each trip.
#[derive(Clone)]
pub enum Keep {
    Nothing,
    /// Its delay, for a comparison.
    Delays(Delays),
    Trips(Vec<TripRecord>),
}

impl Sink for Keep {
    fn wants_trips(&self) -> bool {
        !matches!(self, Self::Nothing)
    }

    fn take_trips(&mut self, trips: &mut [TripRecord]) {
        match self {
            Self::Nothing => {}
            Self::Delays(delays) => delays.take_trips(trips),
            Self::Trips(kept) => kept.extend_from_slice(trips),
        }
    }
}

pub struct Stepper {
    pub simulation: Simulation,
    kept: Keep,
}

impl Stepper {
    /// Whether the setting `until` has ended the day before every trip had arrived.
    pub fn is_cut_short(&self) -> bool {
        self.simulation.running.simulation.is_cut_short()
    }

    pub fn new(scenario: &Scenario, strategy: &Strategy, kept: Keep) -> Result<Self, Error> {
        let running = Running::new(
            &scenario.model,
            &strategy.contender,
            !matches!(kept, Keep::Delays(_)),
        )?;
        Ok(Self {
            simulation: Simulation {
                scenario: scenario.clone(),
                running,
            },
            kept,
        })
    }

    pub fn fork(&self) -> Result<Self, Error> {
        Ok(Self {
            simulation: self.simulation.fork()?,
            kept: self.kept.clone(),
        })
    }

    pub fn read(&mut self, table: &str, argument: f64) -> Result<Vec<f64>, Error> {
        self.simulation
            .observe(|seen| readings::read(seen, table, argument))
    }

    /// Simulates one control period with a rate for each station and a quota for each pair.
    /// Infinity sets no limit.
    pub fn step(&mut self, rates: &[f64], quotas: &[f64]) -> Result<(), Error> {
        fn limits(all: &[f64]) -> impl Iterator<Item = (usize, f64)> {
            all.iter()
                .copied()
                .enumerate()
                .filter(|&(_, limit)| limit != f64::INFINITY)
        }
        self.simulation.step_into(
            |_, decision| {
                limits(rates).for_each(|(at, rate)| {
                    decision.meter(StationId::at(at), Flow::from_veh_per_h(rate))
                });
                limits(quotas).for_each(|(at, quota)| decision.quota(PairId::at(at), quota as u32));
            },
            &mut self.kept,
        )
    }

    /// Simulates towards `until` for a short stretch.
    pub fn advance(&mut self, until: Time) -> Result<(), Error> {
        let started = Instant::now();
        while self.simulation.now() < until
            && !self.simulation.is_over()
            && started.elapsed() < STRETCH
        {
            self.step(&[], &[])?;
        }
        Ok(())
    }

    /// Ends the run where it stands.
    pub fn into_outcome(mut self) -> Outcome {
        let run = Run::of(
            &self.simulation.scenario,
            self.simulation.running.finish(&mut self.kept),
        );
        Outcome::Run(
            run,
            if let Keep::Trips(trips) = self.kept {
                trips
            } else {
                Vec::new()
            },
        )
    }

    /// Ends a run that kept its delays, and packs what a comparison needs of it.
    pub fn into_trial(self, in_full: bool) -> Result<Vec<u8>, Error> {
        let Keep::Delays(mut delays) = self.kept else {
            return Err(Error::other("this run kept no delays"));
        };
        let results = self.simulation.running.finish(&mut delays);
        let mut bytes = Vec::new();
        pack_trial(&delays.into_trial(results, in_full), &mut bytes).map_err(Error::other)?;
        Ok(bytes)
    }
}
