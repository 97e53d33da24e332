//! A run that is stepped by hand, looked at and forked.

use std::fmt;

use tollflow_engine::{Decision, Foresight, Observation};
use tollflow_model::Time;
use tollflow_study::{Running, SharedStart, Sink, settled_day};

use crate::{Error, Run, Scenario, Strategy};

/// A day of traffic under way, which moves in whole control periods.
///
/// ```
/// use tollflow::{Flow, Scenario, Simulation, Strategy, Time};
///
/// let mut day = Simulation::new(&Scenario::load("ramp-merge")?, &Strategy::named("none")?)?;
/// day.advance_to(Time::from_hours(7.0))?;
/// let ramp = day.observe(|seen| seen.station_named("Ramptown")).unwrap();
///
/// // On a copy, meter the ramp through the peak.
/// let mut metered = day.fork()?;
/// while metered.now() < Time::from_hours(9.5) {
///     metered.step(|_, decision| decision.meter(ramp, Flow::from_veh_per_h(900.0)))?;
/// }
/// let (open, metered) = (day.finish()?, metered.finish()?);
/// assert!(metered.summary().measures.road_delay_veh_h < open.summary().measures.road_delay_veh_h);
/// # Ok::<(), tollflow::Error>(())
/// ```
pub struct Simulation {
    pub(crate) scenario: Scenario,
    pub(crate) running: Running,
}

impl Simulation {
    /// The scenario at 00:00 of its first day, under a strategy. Where drivers learn, they have
    /// settled under it.
    pub fn new(scenario: &Scenario, strategy: &Strategy) -> Result<Self, Error> {
        Ok(Self {
            scenario: scenario.clone(),
            running: settled_day(
                &scenario.model,
                &strategy.contender,
                true,
                &SharedStart::default(),
                &(),
            )?,
        })
    }

    /// The time reached.
    pub fn now(&self) -> Time {
        self.running.simulation.now()
    }

    /// Whether the run has ended: every trip has arrived, the time is up, or nothing moves any
    /// more.
    pub fn is_over(&self) -> bool {
        self.running.simulation.is_over()
    }

    /// Looks at the traffic, which changes nothing. The trips of the coming period are announced.
    pub fn observe<T>(&mut self, look: impl FnOnce(&Observation) -> T) -> T {
        self.running
            .simulation
            .observe(Foresight::ComingPeriod, look)
    }

    /// The total delay, waiting included, that the run would report if it stopped now.
    pub fn delay_veh_h(&self) -> f64 {
        self.running.simulation.delay_so_far().hours()
    }

    /// Simulates one control period. `decide` adds to the strategy's decision; of two limits the
    /// tighter holds.
    pub fn step(
        &mut self,
        decide: impl FnOnce(&Observation, &mut Decision) + Send,
    ) -> Result<(), Error> {
        self.step_into(decide, &mut ())
    }

    pub(crate) fn step_into(
        &mut self,
        decide: impl FnOnce(&Observation, &mut Decision) + Send,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let mut decide = Some(decide);
        let mut once = |seen: &Observation, decision: &mut Decision| {
            _ = decide.take().map(|decide| decide(seen, decision))
        };
        Ok(self.running.step_period(&mut once, sink)?)
    }

    /// Simulates up to the first control period that starts at `time` or later, or to the end of
    /// the run.
    pub fn advance_to(&mut self, time: Time) -> Result<(), Error> {
        while self.now() < time && !self.is_over() {
            self.step(|_, _| ())?;
        }
        Ok(())
    }

    /// A copy that goes on exactly as this one would. A regulator of your own must implement
    /// [`crate::Regulator::fork`].
    pub fn fork(&self) -> Result<Self, Error> {
        let running = self.running.fork().ok_or_else(|| {
            Error::input(
                "this simulation's regulator cannot be copied; implement `Regulator::fork` for it",
            )
        })?;
        Ok(Self {
            scenario: self.scenario.clone(),
            running,
        })
    }

    /// Simulates the rest of the day.
    pub fn finish(self) -> Result<Run, Error> {
        Ok(Run::of(
            &self.scenario,
            self.running.complete(&(), &mut ())?,
        ))
    }

    /// Ends the run where it stands. Trips under way count as unfinished.
    pub fn stop(self) -> Run {
        Run::of(&self.scenario, self.running.finish(&mut ()))
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Simulation")
            .field("scenario", &self.scenario.name())
            .field("now", &self.now())
            .finish()
    }
}
