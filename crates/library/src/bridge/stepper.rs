//! A simulation that a loop in another language drives.

use std::time::Instant;

use tollflow_engine::Decision;
use tollflow_formats::packed::pack_trial;
use tollflow_model::results::TripRecord;
use tollflow_model::{Flow, Id, Money, PairId, SegmentId, StationId, Time};
use tollflow_study::{Delays, Learning, Running, SharedStart, Sink};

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
    /// While drivers learn, the simulation is one of their days.
    learning: Option<Learning>,
}

/// What a regulator in another language decides for one control period. Each list is empty or has a
/// number for each subject, and infinity sets no limit.
#[derive(Default)]
pub struct Orders {
    pub rates: Vec<f64>,
    pub quotas: Vec<f64>,
    pub segment_tolls: Vec<f64>,
    pub pair_tolls: Vec<f64>,
    /// Each with its pair, its share and its segments.
    pub routes: Vec<Way>,
    /// Each with the segment that its drivers are on, its share and its segments.
    pub advice: Vec<Way>,
    /// Each with its pair, its share and the pair to go by.
    pub stations: Vec<(usize, f64, usize)>,
}

/// A route for a share of the drivers at some place.
pub type Way = (usize, f64, Vec<usize>);

impl Orders {
    fn give(&self, decision: &mut Decision) {
        fn all_but(none: f64, values: &[f64]) -> impl Iterator<Item = (usize, f64)> {
            values
                .iter()
                .copied()
                .enumerate()
                .filter(move |&(_, value)| value != none)
        }

        for (at, rate) in all_but(f64::INFINITY, &self.rates) {
            decision.meter(StationId::at(at), Flow::from_veh_per_h(rate));
        }

        for (at, quota) in all_but(f64::INFINITY, &self.quotas) {
            decision.quota(PairId::at(at), quota as u32);
        }

        for (at, toll) in all_but(0.0, &self.segment_tolls) {
            decision.toll(SegmentId::at(at), Money::from_amount(toll));
        }

        for (at, toll) in all_but(0.0, &self.pair_tolls) {
            decision.toll_trips(PairId::at(at), Money::from_amount(toll));
        }

        for (pair, share, route) in &self.routes {
            decision.route(
                PairId::at(*pair),
                *share,
                route.iter().copied().map(SegmentId::at),
            );
        }

        for (on, share, route) in &self.advice {
            decision.advise(
                SegmentId::at(*on),
                *share,
                route.iter().copied().map(SegmentId::at),
            );
        }

        for &(pair, share, to) in &self.stations {
            decision.send(PairId::at(pair), share, PairId::at(to));
        }
    }
}

impl Stepper {
    /// Whether the setting `until` has ended the day before every trip had arrived.
    pub fn is_cut_short(&self) -> bool {
        self.simulation.running.simulation.is_cut_short()
    }

    pub fn new(scenario: &Scenario, strategy: &Strategy, kept: Keep) -> Result<Self, Error> {
        let is_alone = !matches!(kept, Keep::Delays(_));
        let learning = Learning::start(
            &scenario.model,
            &strategy.contender,
            is_alone,
            &SharedStart::default(),
        )?;
        let running = match &learning {
            Some(learning) => learning.next_day()?,
            None => Running::new(&scenario.model, &strategy.contender, is_alone)?,
        };
        Ok(Self {
            simulation: Simulation {
                scenario: scenario.clone(),
                running,
            },
            kept,
            learning,
        })
    }

    /// `None` on the day whose results count, and otherwise whether this day of learning is
    /// regulated.
    pub fn day_of_learning(&self) -> Option<bool> {
        self.learning.as_ref().map(Learning::is_regulated)
    }

    /// Lets drivers learn from a day that is over, and starts the next.
    pub fn next_day(mut self) -> Result<Self, Error> {
        let Some(mut learning) = self.learning.take() else {
            return Ok(self);
        };
        learning.learn_from(self.simulation.running);
        self.simulation.running = learning.next_day()?;
        self.learning = Some(learning).filter(|learning| !learning.is_done());
        Ok(self)
    }

    pub fn fork(&self) -> Result<Self, Error> {
        Ok(Self {
            simulation: self.simulation.fork()?,
            kept: self.kept.clone(),
            learning: None,
        })
    }

    pub fn read(&mut self, table: &str, argument: f64) -> Result<Vec<f64>, Error> {
        self.simulation
            .observe(|seen| readings::read(seen, table, argument))
    }

    /// Simulates one control period.
    pub fn step(&mut self, orders: &Orders) -> Result<(), Error> {
        let sink: &mut dyn Sink = if self.learning.is_some() {
            &mut ()
        } else {
            &mut self.kept
        };
        self.simulation
            .step_into(|_, decision| orders.give(decision), sink)
    }

    /// Simulates towards `until` for a short stretch.
    pub fn advance(&mut self, until: Time) -> Result<(), Error> {
        let started = Instant::now();
        while self.simulation.now() < until
            && !self.simulation.is_over()
            && started.elapsed() < STRETCH
        {
            self.step(&Orders::default())?;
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
