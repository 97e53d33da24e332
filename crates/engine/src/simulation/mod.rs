//! A run: the worlds, and the order in which the systems work on them.
//!
//! Time moves in ticks of a minute at most. In each, [`Simulation::step`] runs these systems in
//! turn:
//!
//! 1. `update_roads` starts and ends incidents, and shows drivers the travel times.
//! 2. `control` asks the regulator, if a control period starts.
//! 3. `release` gives vehicles to the trips that want to leave.
//! 4. `feed` passes them through their gates onto the on-ramps.
//! 5. The junctions move every vehicle as far as it gets in the tick.
//! 6. `send_off` takes the refused who will not wait, and `recall` those still on an on-ramp.
//! 7. `take_stock` books admissions and arrivals, and measures the roads.
//!
//! Systems that touch different worlds run side by side, if there are threads for it.

mod finish;
pub mod memory;
mod step;

use std::sync::OnceLock;

use tollflow_model::results::TripRecord;
use tollflow_model::series::Interval;
use tollflow_model::{ById, Duration, Forecast, Problems, Scenario, Time, limits};

use crate::control::decision::{ClassPriority, Decision};
use crate::control::detector::Detectors;
use crate::control::regulator::RegulatorError;
use crate::entities::world::{Worlds, spawn_links};
use crate::measure::accounts::Accounts;
use crate::measure::monitor::Monitor;
use crate::road::drive_times::{DriveTimes, exit_plazas};
use crate::road::incidents::Incidents;
use crate::road::layout::{Junction, Layout};
use crate::schedule::agenda::Agenda;
use crate::schedule::shards::Shards;
use crate::station::booths::ExitPlaza;
use crate::station::systems::Stations;
use crate::traveller::routing::Router;
use memory::MemoryGuard;

/// Once demand is over, a run in which nothing has moved for this long ends. A daily timetable
/// would have opened.
const STANDSTILL: Duration = Duration::DAY;
/// The same after a gridlock, which no timetable undoes.
const LOCKED_STANDSTILL: Duration = Duration::whole_seconds(2 * 3600);

/// A regulator failed or decided something impossible, or the run outgrew the memory.
#[derive(Debug, thiserror::Error)]
#[error("{culprit} stopped the run at {time}: {cause}")]
pub struct RunError {
    culprit: &'static str,
    time: Time,
    /// What the regulator said, or what else is wrong.
    pub cause: RegulatorError,
}

/// A day of traffic, under way. A clone goes on exactly as the original does.
#[derive(Clone)]
pub struct Simulation {
    scenario: Scenario,
    worlds: Worlds,
    layout: Layout,
    shards: Shards,
    agenda: Agenda,
    stations: Stations,
    drive_times: Option<DriveTimes>,
    exit_plazas: ById<Junction, Option<Box<ExitPlaza>>>,
    incidents: Incidents,
    class_priority: ClassPriority,
    router: Router,
    detectors: Detectors,
    accounts: Accounts,
    monitor: Monitor,
    forecast: OnceLock<Forecast>,
    decision: Decision,
    now: Time,
    /// The time up to which incidents and travel times have been brought.
    roads_updated: Option<Time>,
    period_start: Time,
    last_activity: Time,
    demand_end: Time,
    trips: u64,
    memory: MemoryGuard,
}

impl Simulation {
    /// The scenario at 00:00 of its first day.
    pub fn new(scenario: &Scenario) -> Result<Self, Problems> {
        Self::with_layout(scenario, Layout::new(scenario.network()))
    }

    /// The same with a chosen window and number of shards for the event loop, which never change
    /// the result.
    pub fn with_event_loop(
        scenario: &Scenario,
        window: Duration,
        shards: usize,
    ) -> Result<Self, Problems> {
        let simulation = Self::with_layout(
            scenario,
            Layout::with_window(scenario.network(), window.max(Duration::MICROSECOND)),
        )?;
        Ok(simulation.in_shards(shards))
    }

    /// Spreads the run over the current pool's threads, if it is large enough to gain by that.
    pub fn on_all_threads(self) -> Self {
        let shards = Shards::worthwhile(&self.scenario, &self.layout, rayon::current_num_threads());
        self.in_shards(shards)
    }

    fn in_shards(self, count: usize) -> Self {
        if count < 2 {
            self
        } else {
            Self {
                shards: Shards::new(&self.scenario, &self.layout, count),
                ..self
            }
        }
    }

    fn with_layout(scenario: &Scenario, layout: Layout) -> Result<Self, Problems> {
        scenario.check_runnable()?;
        memory::check_in_advance(scenario)?;
        let mut worlds = Worlds::default();
        spawn_links(&mut worlds.network, scenario, &layout);
        let stations = Stations::spawn(&mut worlds.network, scenario);
        Ok(Self {
            scenario: scenario.clone(),
            worlds,
            shards: Shards::none(&layout),
            agenda: Agenda::new(&layout),
            drive_times: DriveTimes::of(scenario, &layout),
            exit_plazas: exit_plazas(scenario, &layout),
            incidents: Incidents::new(scenario.network()),
            class_priority: ClassPriority::of(scenario),
            detectors: Detectors::new(&layout),
            monitor: Monitor::new(scenario, &layout),
            layout,
            trips: stations.unreleased,
            stations,
            router: Router::new(scenario),
            accounts: Accounts::new(scenario),
            forecast: OnceLock::new(),
            memory: MemoryGuard::default(),
            decision: Decision::default(),
            now: Time::START,
            roads_updated: None,
            period_start: Time::START,
            last_activity: Time::START,
            demand_end: scenario.demand().period().end,
        })
    }

    /// The time reached.
    pub fn now(&self) -> Time {
        self.now
    }

    /// The share of all trips that have arrived.
    pub fn progress(&self) -> f64 {
        self.accounts.ledger.arrivals as f64 / self.trips.max(1) as f64
    }

    /// Whether it uses several threads.
    pub fn is_parallel(&self) -> bool {
        self.shards.is_parallel()
    }

    /// Keeps a record of each trip that ends, for [`Self::take_trips`].
    pub fn record_trips(&mut self) {
        self.accounts.ledger.records.get_or_insert_default();
    }

    /// The trips that have ended since the last call, in no set order.
    pub fn take_trips(&mut self) -> Vec<TripRecord> {
        self.accounts
            .ledger
            .records
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }

    /// Keeps each interval's samples for [`Self::take_intervals`], and the run's own series in at
    /// most so many.
    pub fn stream_intervals(&mut self, most_kept: usize) {
        self.monitor.recorder.outbox = Some(Vec::new());
        self.monitor.recorder.most_intervals = most_kept;
    }

    /// The intervals that have ended since the last call.
    pub fn take_intervals(&mut self) -> Vec<Interval> {
        self.monitor
            .recorder
            .outbox
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }

    /// Whether the setting `until` has ended the run before every trip had arrived.
    pub fn is_cut_short(&self) -> bool {
        self.accounts.ledger.arrivals < self.trips
            && self
                .scenario
                .settings
                .until
                .is_some_and(|until| self.now >= until)
    }

    /// Whether the run has ended: every trip has arrived, the time is up, or nothing moves any
    /// more.
    pub fn is_over(&self) -> bool {
        let all_arrived = self.accounts.ledger.arrivals == self.trips;
        let last_moment = self
            .scenario
            .settings
            .until
            .unwrap_or(self.demand_end + limits::OVERTIME);
        let patience = if self.monitor.gridlock.is_some() {
            LOCKED_STANDSTILL
        } else {
            STANDSTILL
        };
        let at_standstill = self.now >= self.last_activity.max(self.demand_end) + patience;
        self.now >= last_moment
            || at_standstill
            || (all_arrived && self.now.is_multiple_of(Duration::MINUTE))
    }
}
