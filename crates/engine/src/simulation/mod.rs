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
//! 6. `send_off` takes the refused who will not wait.
//! 7. `take_stock` books the trips, calls back who is still on an on-ramp, and measures the roads.
//! 8. `end_standstills` lets drivers out of roads that have stopped, if the settings allow it.
//!
//! On several threads, each keeps a region of the roads for steps 5 and 7. The first also keeps the
//! stations, and the last the vehicles and their accounts.

mod finish;
mod guiding;
pub mod memory;
mod step;
mod stocktaking;

use std::sync::{Arc, OnceLock};

use tollflow_model::results::TripRecord;
use tollflow_model::series::Interval;
use tollflow_model::{ById, Duration, Forecast, Plans, Problems, Scenario, Time, limits};

use crate::control::decision::{ClassPriority, Decision};
use crate::control::detector::Detectors;
use crate::control::regulator::RegulatorError;
use crate::entities::ids::Junction;
use crate::entities::roads::Roads;
use crate::entities::world::{Worlds, spawn_links};
use crate::measure::accounts::Accounts;
use crate::measure::day_log::{DayLog, GateLog, RoadLog};
use crate::measure::monitor::Monitor;
use crate::road::drive_times::{DriveTimes, exit_plazas};
use crate::road::incidents::Incidents;
use crate::road::layout::Layout;
use crate::road::standstill::Standstills;
use crate::schedule::agenda::Agenda;
use crate::schedule::pace::Pace;
use crate::schedule::regions::Regions;
use crate::station::booths::ExitPlaza;
use crate::station::departures::Departures;
use crate::station::on_ramps::RampQueues;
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
    regions: Regions,
    agenda: Agenda,
    stations: Stations,
    ramp_queues: RampQueues,
    drive_times: Option<DriveTimes>,
    exit_plazas: ById<Junction, Option<Box<ExitPlaza>>>,
    incidents: Incidents,
    standstills: Option<Standstills>,
    class_priority: ClassPriority,
    router: Router,
    detectors: Detectors,
    accounts: Accounts,
    monitor: Monitor,
    forecast: OnceLock<Forecast>,
    decision: Decision,
    /// Whether that decision sets any toll.
    has_tolls: bool,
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
        Self::with_layout(scenario, Layout::new(scenario.network()), None)
    }

    /// The same for drivers who follow plans, which must be for this scenario's trips.
    pub fn with_plans(scenario: &Scenario, plans: Arc<Plans>) -> Result<Self, Problems> {
        Self::with_layout(scenario, Layout::new(scenario.network()), Some(plans))
    }

    /// The same with a chosen window and number of regions for the event loop, which never change
    /// the result.
    pub fn with_event_loop(
        scenario: &Scenario,
        window: Duration,
        regions: usize,
    ) -> Result<Self, Problems> {
        let simulation = Self::with_layout(
            scenario,
            Layout::with_window(scenario.network(), window.max(Duration::MICROSECOND)),
            None,
        )?;
        Ok(Self {
            regions: Regions::new(&simulation.layout, regions),
            ..simulation
        })
    }

    /// Spreads the run over the current pool's threads, if it is large enough to gain by that.
    pub fn on_all_threads(mut self) -> Self {
        let count = Regions::worthwhile(&self.scenario, &self.layout, rayon::current_num_threads());
        if count > 1 {
            self.regions = Regions::new(&self.layout, count);
            self.regions.pace = Some(Pace::new(count - 1));
        }
        self
    }

    fn with_layout(
        scenario: &Scenario,
        layout: Layout,
        plans: Option<Arc<Plans>>,
    ) -> Result<Self, Problems> {
        scenario.check_runnable()?;
        memory::check_in_advance(scenario)?;
        let mut worlds = Worlds::default();
        worlds.vehicles.reserve_for(scenario);
        spawn_links(&mut worlds.network, scenario, &layout);
        let departures = match &plans {
            Some(plans) => Departures::planned(scenario, plans),
            None => Departures::of_stations(scenario),
        };
        let stations = Stations::spawn(&mut worlds.network, scenario, departures);
        let planned_times = plans
            .iter()
            .flat_map(|plans| &plans.trips)
            .map(|plan| plan.leave);
        let demand_end = planned_times.fold(scenario.demand().period().end, Ord::max);
        let ramp_queues = RampQueues::new(&Roads::of(&worlds.network, &layout));
        let standstills = Standstills::of(scenario);
        let mut monitor = Monitor::new(scenario, &layout);
        monitor.can_lock = !standstills
            .as_ref()
            .is_some_and(|standstills| standstills.has_last_resort);
        Ok(Self {
            scenario: scenario.clone(),
            worlds,
            regions: Regions::new(&layout, 1),
            ramp_queues,
            agenda: Agenda::new(&layout),
            drive_times: DriveTimes::of(scenario, &layout),
            exit_plazas: exit_plazas(scenario, &layout),
            incidents: Incidents::new(scenario.network()),
            class_priority: ClassPriority::of(scenario),
            detectors: Detectors::new(&layout),
            monitor,
            standstills,
            layout,
            trips: stations.unreleased,
            stations,
            router: Router::new(scenario, plans.clone()),
            accounts: Accounts::new(scenario, plans),
            forecast: OnceLock::new(),
            memory: MemoryGuard::default(),
            decision: Decision::default(),
            has_tolls: false,
            now: Time::START,
            roads_updated: None,
            period_start: Time::START,
            last_activity: Time::START,
            demand_end,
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

    /// Whether its next tick uses several threads.
    pub fn is_parallel(&self) -> bool {
        self.regions.threads() > 1
    }

    /// Keeps a record of each trip that ends, for [`Self::take_trips`].
    pub fn record_trips(&mut self) {
        self.accounts.ledger.records.get_or_insert_default();
    }

    /// Tells regulators of these plans in place of today's, which must have their store of routes.
    pub fn expect_plans(&mut self, usual: Arc<Plans>) {
        if let Some(planned) = &mut self.router.planned {
            planned.usual = usual;
        }
    }

    /// Logs what drivers with plans can learn from the day, for [`Self::take_log`].
    pub fn keep_log(&mut self) {
        let trips = self
            .router
            .planned
            .as_ref()
            .map_or(0, |planned| planned.plans.trips.len());
        self.router.taken = vec![None; trips];
        self.accounts.log = Some(GateLog::new(&self.scenario));
        self.monitor.log = Some(RoadLog::new(
            &self.scenario,
            self.layout.segment_at.len(),
            self.demand_end,
        ));
    }

    /// The log of a day that has ended, if one was kept.
    pub fn take_log(&mut self) -> Option<DayLog> {
        let mut roads = self.monitor.log.take()?;
        roads.close(&Roads::of(&self.worlds.network, &self.layout), self.now);
        let given = self
            .router
            .guide
            .as_ref()
            .map_or(&[][..], |guide| &guide.given);
        let was_sent = |trip: u32| {
            self.accounts
                .ledger
                .costs
                .as_ref()
                .is_some_and(|costs| costs.sent_from.contains_key(&trip))
        };
        let is_guided = (0..self.router.taken.len())
            .map(|trip| given.get(trip).is_some_and(Option::is_some) || was_sent(trip as u32))
            .collect();
        Some(DayLog {
            roads,
            is_guided,
            gates: self.accounts.log.take()?,
            taken: std::mem::take(&mut self.router.taken),
            routes: self.router.routes().clone(),
        })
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
