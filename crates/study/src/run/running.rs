//! One day under one regulator, while it runs.

use tollflow_engine::{
    Decision, Foresight, Observation, Regulator, RegulatorError, Simulation, side_by_side,
    usual_plans,
};
use tollflow_model::response::Equilibrium;
use tollflow_model::results::{RunResults, TripRecord};
use tollflow_model::series::Interval;
use tollflow_model::{Duration, Scenario};

use crate::observed::validate::Validator;
use crate::run::contender::Contender;
use crate::run::error::StudyError;
use crate::run::progress::Progress;

/// When intervals stream out, a run longer than this keeps coarser ones for its figures, so that
/// memory stays level.
const KEPT_IN_FULL: Duration = Duration::whole_seconds(2 * 86_400);

/// Takes a run's results as they come.
pub trait Sink: Send {
    /// Whether it wants every trip.
    fn wants_trips(&self) -> bool {
        false
    }

    /// Takes the trips that have just ended, in no set order.
    fn take_trips(&mut self, _trips: &mut [TripRecord]) {}

    /// Whether it wants every interval.
    fn wants_intervals(&self) -> bool {
        false
    }

    /// Takes the interval that has just ended.
    fn take_interval(&mut self, _interval: Interval) {}

    /// Is called once in each tick, on a thread that would otherwise wait.
    fn use_spare_time(&mut self) {}

    /// Whether it can take no more. The run then ends at once, and the sink's owner reports why.
    fn has_failed(&self) -> bool {
        false
    }
}

impl Sink for () {}

/// A further decision on top of the regulator's.
type Addition<'a> = &'a mut (dyn FnMut(&Observation, &mut Decision) + Send);

struct Both<'a>(&'a mut dyn Regulator, Addition<'a>);

impl Regulator for Both<'_> {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        self.0
            .regulate(seen, decision)
            .map(|()| (self.1)(seen, decision))
    }

    fn foresight(&self) -> Foresight {
        self.0.foresight()
    }
}

/// A simulation with its regulator.
pub struct Running {
    /// The traffic.
    pub simulation: Simulation,
    scenario: Scenario,
    name: String,
    pub(crate) regulator: Box<dyn Regulator>,
    validator: Validator,
    /// How its drivers came by their plans.
    pub(crate) equilibrium: Option<Equilibrium>,
    /// The share of a run's progress that is this day's to report.
    pub(crate) share_of_work: f64,
}

impl Running {
    /// The scenario at 00:00. A large run that `is_alone` uses all the threads.
    pub fn new(
        scenario: &Scenario,
        contender: &Contender,
        is_alone: bool,
    ) -> Result<Self, StudyError> {
        let scenario = &scenario.on_its_day();
        // Only plans carry a wished time of arrival.
        let simulation = match scenario.demand().has_wished_arrivals() {
            true => {
                scenario.check_runnable()?;
                Simulation::with_plans(scenario, usual_plans(scenario).into())?
            }
            false => Simulation::new(scenario)?,
        };
        Ok(Self::of(
            simulation,
            scenario,
            &contender.name,
            (contender.make)(scenario)?,
            is_alone,
        ))
    }

    pub(crate) fn of(
        simulation: Simulation,
        scenario: &Scenario,
        name: &str,
        regulator: Box<dyn Regulator>,
        is_alone: bool,
    ) -> Self {
        let mut simulation = if is_alone {
            simulation.on_all_threads()
        } else {
            simulation
        };
        if !scenario.observed.passages.is_empty() {
            simulation.record_trips();
        }
        Self {
            simulation,
            scenario: scenario.clone(),
            name: name.into(),
            regulator,
            validator: Validator::default(),
            equilibrium: None,
            share_of_work: 1.0,
        }
    }

    /// Simulates a day of which only the log is wanted.
    pub(crate) fn run_to_end(&mut self, progress: &dyn Progress) -> Result<(), StudyError> {
        while !self.simulation.is_over() {
            if progress.should_stop() {
                return Err(StudyError::Stopped);
            }
            let stepped = self.simulation.step(&mut *self.regulator);
            stepped.map_err(|error| StudyError::Regulator(self.name.clone(), error))?;
        }
        Ok(())
    }

    /// A copy that goes on exactly as this one would, if its regulator can be copied.
    pub fn fork(&self) -> Option<Self> {
        let regulator = self.regulator.fork()?;
        let simulation = self.simulation.clone();
        Some(Self {
            simulation,
            scenario: self.scenario.clone(),
            name: self.name.clone(),
            regulator,
            validator: self.validator.clone(),
            equilibrium: self.equilibrium.clone(),
            share_of_work: self.share_of_work,
        })
    }

    /// Simulates one control period, in which `addition` may tighten what the regulator allows.
    pub fn step_period(
        &mut self,
        addition: Addition,
        sink: &mut dyn Sink,
    ) -> Result<(), StudyError> {
        if sink.wants_trips() {
            self.simulation.record_trips();
        }

        let end = self.simulation.now() + self.scenario.settings.control_period;
        while self.simulation.now() < end && !self.simulation.is_over() {
            let stepped = self
                .simulation
                .step(&mut Both(&mut *self.regulator, addition));
            stepped.map_err(|error| StudyError::Regulator(self.name.clone(), error))?;
            outflow(
                &mut self.simulation,
                &mut self.validator,
                &self.scenario,
                sink,
            )();
        }
        Ok(())
    }

    /// Runs to the end.
    pub fn complete(
        mut self,
        progress: &dyn Progress,
        sink: &mut dyn Sink,
    ) -> Result<RunResults, StudyError> {
        if sink.wants_trips() {
            self.simulation.record_trips();
        }
        if sink.wants_intervals() {
            // Observations are checked against the series, which must then keep all its detail.
            let kept = (KEPT_IN_FULL / self.scenario.settings.sample_interval) as usize;
            self.simulation
                .stream_intervals(if self.scenario.observed.readings.is_empty() {
                    kept.max(500)
                } else {
                    usize::MAX
                });
        }

        let mut reported = 0.0;
        while !self.simulation.is_over() && !sink.has_failed() {
            if progress.should_stop() {
                return Err(StudyError::Stopped);
            }
            let pass_on = outflow(
                &mut self.simulation,
                &mut self.validator,
                &self.scenario,
                sink,
            );
            let is_parallel = self.simulation.is_parallel();
            let step = || self.simulation.step(&mut *self.regulator);
            let (stepped, ()) = side_by_side(is_parallel, step, pass_on);
            stepped.map_err(|error| StudyError::Regulator(self.name.clone(), error))?;
            if self.simulation.progress() > reported + 0.002 {
                progress.advance(self.share_of_work * (self.simulation.progress() - reported));
                reported = self.simulation.progress();
            }
        }
        progress.advance(self.share_of_work * (1.0 - reported));
        Ok(self.finish(sink))
    }

    /// Ends the run where it stands.
    pub fn finish(mut self, sink: &mut dyn Sink) -> RunResults {
        self.simulation.close();
        outflow(
            &mut self.simulation,
            &mut self.validator,
            &self.scenario,
            sink,
        )();
        let mut results = self.simulation.into_results(&self.name, &*self.regulator);
        results.summary.equilibrium = self.equilibrium;
        self.validator.finish(&self.scenario, &mut results);
        results
    }
}

/// Takes what has ended, and returns the work of passing it on, which need not hold the simulation
/// up.
fn outflow<'a, 's>(
    simulation: &mut Simulation,
    validator: &'a mut Validator,
    scenario: &'a Scenario,
    sink: &'a mut (dyn Sink + 's),
) -> impl FnOnce() + Send + use<'a, 's> {
    let mut trips = simulation.take_trips();
    let intervals = simulation.take_intervals();
    move || {
        validator.add_trips(scenario, &mut trips);
        sink.take_trips(&mut trips);
        for interval in intervals {
            sink.take_interval(interval);
        }
        sink.use_spare_time();
    }
}
