//! The days of learning: first without regulation, and then under the regulator, until drivers have
//! settled.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use tollflow_engine::{Regulator, Simulation, Unregulated};
use tollflow_model::response::Equilibrium;
use tollflow_model::results::Measures;
use tollflow_model::{Plans, Scenario};

use super::drivers::{Drivers, Overnight};
use super::habits::carried_over;
use crate::run::contender::Contender;
use crate::run::error::StudyError;
use crate::run::progress::Progress;
use crate::run::running::Running;

/// Where only routes change, the social cost has stopped moving if its means over two stretches of
/// so many days agree.
const STRETCH_FOR_ROUTES: usize = 3;
/// All else swings slowly, so there each of so many days must agree with the others.
const STRETCH_FOR_TIMING: usize = 15;
/// The seed of the usual day, on which drivers learn where days differ.
const USUAL_SEED: u64 = 0;

/// Costs agree if they are within this share of the last, or of a twentieth of all travel time.
const DRIFT: f64 = 0.007;

/// Moves that multiply all travel time by more than this have jammed the network, which the queues
/// that guide them cannot foresee.
const SETBACK: f64 = 1.25;

/// Drivers who have settled without regulation.
#[derive(Clone)]
struct Settled {
    drivers: Drivers,
    history: Equilibrium,
    measures: Measures,
}

/// What runs have learned that others would learn again.
#[derive(Default)]
struct Lessons {
    unregulated: Option<Settled>,
    /// By regulator, where days differ and so all seeds learn on the same usual day.
    regulated: HashMap<String, Learned>,
}

struct Learned {
    plans: Arc<Plans>,
    history: Equilibrium,
    successor: Option<Box<dyn Regulator>>,
}

/// Where runs that learn on the same day keep what they found. It saves work, and changes no
/// result.
#[derive(Clone, Default)]
pub struct SharedStart(Option<Arc<Mutex<Lessons>>>);

impl SharedStart {
    /// One that its clones share. The default keeps nothing.
    pub fn new() -> Self {
        Self(Some(Arc::default()))
    }

    fn lessons(&self) -> Option<MutexGuard<'_, Lessons>> {
        self.0.as_ref()?.lock().ok()
    }

    /// Frees what it keeps.
    pub fn forget(&self) {
        if let Some(mut lessons) = self.lessons() {
            *lessons = Lessons::default();
        }
    }
}

/// Drivers on their way to an equilibrium under one regulator.
pub struct Learning {
    /// The day that drivers learn on.
    scenario: Scenario,
    /// The day that they then meet, if days differ.
    drawn: Option<Scenario>,
    contender: Contender,
    is_alone: bool,
    drivers: Drivers,
    history: Equilibrium,
    /// Their last unregulated day, once the regulator has come.
    before: Option<(Equilibrium, Measures)>,
    /// What the regulator has become, if it learns.
    successor: Option<Box<dyn Regulator>>,
    /// All travel time on the day that the last changes of plan were made on.
    time_before_moves_veh_h: f64,
    shared: SharedStart,
    is_done: bool,
}

impl Learning {
    /// `None` if drivers do not learn in this scenario.
    pub fn start(
        scenario: &Scenario,
        contender: &Contender,
        is_alone: bool,
        shared: &SharedStart,
    ) -> Result<Option<Self>, StudyError> {
        if !scenario.settings.drivers_learn() {
            return Ok(None);
        }
        scenario.check_runnable()?;
        tollflow_engine::check_memory(scenario).map_err(tollflow_model::Problems::from)?;
        let drawn = scenario
            .settings
            .uncertainty
            .is_on
            .then(|| scenario.on_its_day());
        let mut usual = scenario.clone();
        if drawn.is_some() {
            usual.settings.uncertainty.is_on = false;
            usual.settings.seed = USUAL_SEED;
        }

        let usual = usual.on_its_day();

        let known = shared
            .lessons()
            .and_then(|lessons| lessons.unregulated.clone());
        let drivers = match &known {
            Some(settled) => settled.drivers.clone(),
            None => Drivers::new(&usual)?,
        };
        let mut learning = Self {
            scenario: usual,
            drawn,
            contender: contender.clone(),
            is_alone,
            drivers,
            history: Equilibrium::default(),
            before: None,
            successor: None,
            time_before_moves_veh_h: f64::INFINITY,
            shared: shared.clone(),
            is_done: false,
        };
        if let Some(settled) = known {
            learning.bring_in_regulator(settled.history, settled.measures);
        }
        if let Some(learned) = shared
            .lessons()
            .as_ref()
            .and_then(|lessons| lessons.regulated.get(&contender.name))
        {
            learning.drivers.plans = learned.plans.clone();
            learning.history = learned.history.clone();
            learning.successor = learned
                .successor
                .as_ref()
                .and_then(|regulator| regulator.fork());
            learning.is_done = true;
        }
        Ok(Some(learning))
    }

    fn finish(&mut self) {
        self.is_done = true;
        if let Some(mut lessons) = self.shared.lessons().filter(|_| self.drawn.is_some()) {
            let successor = self
                .successor
                .as_ref()
                .and_then(|regulator| regulator.fork());
            lessons.regulated.insert(
                self.contender.name.clone(),
                Learned {
                    plans: self.drivers.plans.clone(),
                    history: self.history.clone(),
                    successor,
                },
            );
        }
    }

    fn bring_in_regulator(&mut self, history: Equilibrium, measures: Measures) {
        self.is_done = self.contender.is_unregulated();
        self.history = if self.is_done {
            history.clone()
        } else {
            Equilibrium::default()
        };
        self.before = Some((history, measures));
    }

    /// Whether [`Self::next_day`] is the day whose results count.
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    /// Whether the next day is under the regulator.
    pub fn is_regulated(&self) -> bool {
        self.before.is_some()
    }

    /// The next day at 00:00. Once learning is done, that is the last day over again.
    pub fn next_day(&self) -> Result<Running, StudyError> {
        let drawn = self.drawn.as_ref().filter(|_| self.is_done);
        let scenario = drawn.unwrap_or(&self.scenario);
        let regulator = match self
            .successor
            .as_ref()
            .and_then(|regulator| regulator.fork())
        {
            Some(successor) => successor,
            None if self.is_regulated() => (self.contender.make)(scenario)?,
            None => Box::new(Unregulated),
        };
        let learned = &self.drivers.plans;
        let plans = drawn.map_or_else(|| learned.clone(), |day| carried_over(learned, day).into());
        let mut simulation = Simulation::with_plans(scenario, plans)?;
        simulation.expect_plans(learned.clone());
        if !self.is_done {
            simulation.keep_log();
        }

        let mut day = Running::of(
            simulation,
            scenario,
            &self.contender.name,
            regulator,
            self.is_alone,
        );
        day.equilibrium = self.is_done.then(|| self.history.clone());
        Ok(day)
    }

    /// Takes in a day from [`Self::next_day`] that is over.
    pub fn learn_from(&mut self, mut day: Running) {
        let Some(log) = day.simulation.take_log() else {
            return;
        };
        let successor = day.regulator.next_day();
        let measures = day.finish(&mut ()).summary.measures;
        // A regulator that changes nothing leaves drivers as they were.
        if let Some((history, _)) = self
            .before
            .as_ref()
            .filter(|before| self.history.days == 0 && before.1 == measures && successor.is_none())
        {
            self.history = history.clone();
            return self.finish();
        }

        let is_slow = self.drivers.change_timing() || successor.is_some();
        let response = &self.scenario.settings.response;
        let history = &mut self.history;
        history.days += 1;
        history.social_costs_veh_h.push(measures.social_cost_veh_h);
        let is_steady = is_steady(&history.social_costs_veh_h, is_slow, &measures);
        let will_be_regulated =
            self.before.is_none() && (!self.contender.is_unregulated() || self.shared.0.is_some());
        let is_setback = !is_slow
            && history.days > 1
            && measures.total_time_veh_h > SETBACK * self.time_before_moves_veh_h;
        if !is_setback {
            self.time_before_moves_veh_h = measures.total_time_veh_h;
        }

        let mut is_last = false;
        self.drivers.reflect(&log, history.days, |gap| {
            history.gap = gap;
            history.gaps.push(gap);
            history.converged =
                gap <= response.gap_target && (is_steady || (gap == 0.0 && successor.is_none()));
            is_last = history.converged || history.days >= response.max_days;
            match is_last {
                false if is_setback => Overnight::StepBack,
                false => Overnight::Learn,
                true if will_be_regulated => Overnight::TakeAsUsual,
                true => Overnight::Rest,
            }
        });

        if !is_last {
            self.successor = successor;
        } else if self.is_regulated() {
            self.finish();
        } else {
            let settled = || Settled {
                drivers: self.drivers.clone(),
                history: self.history.clone(),
                measures: measures.clone(),
            };
            if let Some(mut lessons) = self.shared.lessons() {
                lessons.unregulated = Some(settled());
            }
            self.bring_in_regulator(self.history.clone(), measures);
        }
    }
}

fn is_steady(costs: &[f64], is_slow: bool, measures: &Measures) -> bool {
    let drift = if is_slow {
        let extreme = |days: &[f64], further: fn(f64, f64) -> f64| {
            days.iter().copied().fold(days[0], further)
        };
        costs
            .rchunks_exact(STRETCH_FOR_TIMING)
            .next()
            .map(|days| extreme(days, f64::max) - extreme(days, f64::min))
    } else {
        let mut means = costs
            .rchunks_exact(STRETCH_FOR_ROUTES)
            .map(crate::statistics::mean);
        means
            .next()
            .zip(means.next())
            .map(|(last, before)| (last - before).abs())
    };
    drift.is_some_and(|drift| {
        drift
            <= DRIFT
                * measures
                    .social_cost_veh_h
                    .max(measures.total_time_veh_h / 20.0)
    })
}

/// The day whose results count, at 00:00. Where drivers learn, they have done so.
pub fn settled_day(
    scenario: &Scenario,
    contender: &Contender,
    is_alone: bool,
    shared: &SharedStart,
    progress: &dyn Progress,
) -> Result<Running, StudyError> {
    let Some(mut learning) = Learning::start(scenario, contender, is_alone, shared)? else {
        return Running::new(scenario, contender, is_alone);
    };
    // No one knows how many days it will take, so each does a share of what is left.
    let mut share_left = 1.0;
    while !learning.is_done() {
        let mut day = learning.next_day()?;
        day.run_to_end(progress)?;
        learning.learn_from(day);
        progress.advance(0.04 * share_left);
        share_left *= 0.96;
    }

    let mut day = learning.next_day()?;
    day.share_of_work = share_left;
    Ok(day)
}
