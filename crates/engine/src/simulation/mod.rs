//! A run: the worlds, and the order in which the systems work on them.
//!
//! Time moves in ticks of a minute at most. In each, [`Simulation::step`] runs these systems in turn:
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

use std::sync::OnceLock;

use tollflow_model::results::TripRecord;
use tollflow_model::series::Interval;
use tollflow_model::{ById, Duration, Forecast, Problems, Scenario, Time, limits};

use crate::control::decision::{Decision, ClassPriority};
use crate::control::detector::Detectors;
use crate::control::foresight::Foresight;
use crate::control::observation::Observation;
use crate::control::regulator::{Regulator, RegulatorError};
use crate::entities::roads::Roads;
use crate::entities::world::{Worlds, spawn_links};
use crate::measure::accounts::Accounts;
use crate::measure::monitor::Monitor;
use crate::road::drive_times::{DriveTimes, exit_plazas};
use crate::road::incidents::{Incidents, reawaken};
use crate::road::layout::{Junction, Layout};
use crate::schedule::agenda::Agenda;
use crate::schedule::junction::Rules;
use crate::schedule::shards::{Shards, side_by_side};
use crate::station::booths::ExitPlaza;
use crate::station::departures::Departures;
use crate::station::gate::{Gate, Tick};
use crate::station::on_ramps::OnRamps;
use crate::station::systems::Stations;
use crate::traveller::routing::Router;
use memory::MemoryGuard;

/// Once demand is over, a run in which nothing has moved for this long ends. A daily timetable would have opened.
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

    /// The same with a chosen window and number of shards for the event loop, which never change the result.
    pub fn with_event_loop(scenario: &Scenario, window: Duration, shards: usize) -> Result<Self, Problems> {
        let simulation =
            Self::with_layout(scenario, Layout::with_window(scenario.network(), window.max(Duration::MICROSECOND)))?;
        Ok(simulation.in_shards(shards))
    }

    /// Spreads the run over the current pool's threads, if it is large enough to gain by that.
    pub fn on_all_threads(self) -> Self {
        let shards = Shards::worthwhile(&self.scenario, &self.layout, rayon::current_num_threads());
        self.in_shards(shards)
    }

    fn in_shards(self, count: usize) -> Self {
        if count < 2 { self } else { Self { shards: Shards::new(&self.scenario, &self.layout, count), ..self } }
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
        self.accounts.ledger.records.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Keeps each interval's samples for [`Self::take_intervals`], and the run's own series in at most so many.
    pub fn stream_intervals(&mut self, most_kept: usize) {
        (self.monitor.recorder.outbox, self.monitor.recorder.most_intervals) = (Some(Vec::new()), most_kept);
    }

    /// The intervals that have ended since the last call.
    pub fn take_intervals(&mut self) -> Vec<Interval> {
        self.monitor.recorder.outbox.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Whether the setting `until` has ended the run before every trip had arrived.
    pub fn is_cut_short(&self) -> bool {
        self.accounts.ledger.arrivals < self.trips
            && self.scenario.settings.until.is_some_and(|until| self.now >= until)
    }

    /// Whether the run has ended: every trip has arrived, the time is up, or nothing moves any more.
    pub fn is_over(&self) -> bool {
        let all_arrived = self.accounts.ledger.arrivals == self.trips;
        let last_moment = self.scenario.settings.until.unwrap_or(self.demand_end + limits::OVERTIME);
        let patience = if self.monitor.gridlock.is_some() { LOCKED_STANDSTILL } else { STANDSTILL };
        let at_standstill = self.now >= self.last_activity.max(self.demand_end) + patience;
        self.now >= last_moment || at_standstill || (all_arrived && self.now.is_multiple_of(Duration::MINUTE))
    }

    /// Simulates one tick: up to the next minute, control period, route refresh, sample or change of an incident.
    pub fn step(&mut self, regulator: &mut dyn Regulator) -> Result<(), RunError> {
        self.update_roads();
        if self.now.is_multiple_of(self.scenario.settings.control_period) {
            self.control(regulator).map_err(|cause| RunError { culprit: "the regulator", time: self.now, cause })?;
        }
        let under_way = self.trips - self.stations.unreleased - self.accounts.ledger.arrivals;
        let has_memory = self.memory.check(under_way);
        has_memory.map_err(|cause| RunError { culprit: "a lack of memory", time: self.now, cause: cause.into() })?;
        let tick = self.next_tick();
        self.move_traffic(&tick);
        self.now = tick.span.end;
        self.take_stock();
        Ok(())
    }

    fn next_tick(&self) -> Tick {
        let settings = &self.scenario.settings;
        let rhythms = [Duration::MINUTE, settings.control_period, settings.route_refresh, self.monitor.recorder.interval];
        let latest = settings.until.unwrap_or(Time::NEVER).min(self.incidents.next_change());
        let end = rhythms.iter().fold(latest, |end, &step| end.min(self.now.next_multiple(step)));
        Tick {
            span: self.now..end,
            period: self.period_start..self.period_start + settings.control_period,
            refusal: self.decision.refusal,
            class_priority: self.decision.class_priority,
            seed: settings.seed,
        }
    }

    /// Takes trips from their stations onto the roads, and along them, to the end of the tick.
    fn move_traffic(&mut self, tick: &Tick) {
        let end = tick.span.end;
        let settings = &self.scenario.settings;
        let onset = if settings.capacity_drop > 0.0 { settings.drop_onset } else { Time::NEVER.elapsed() };

        let Self { scenario, worlds, layout, agenda, stations, router, shards, .. } = self;
        let mut reserve = stations.release(worlds, scenario, end);
        let (Worlds { network: world, vehicles }, is_parallel) = (&mut *worlds, shards.is_parallel());
        let drive = || {
            let mut leaving = Vec::new();
            let mut roads = Roads::of(world, layout);
            let mut on_ramps =
                OnRamps { roads: &mut roads, router, agenda, tick, leaving: &mut leaving, reserve: &mut reserve };
            stations.feed(world, scenario.network(), &mut on_ramps);
            let rules = Rules { layout, routes: router.routes(), drive_times: self.drive_times.as_ref(), onset, window_end: end };
            shards.run_until(end, &mut roads, agenda, &mut self.exit_plazas, rules);
            leaving
        };
        let prepare = || {
            Stations::draw_until(world, end + scenario.settings.control_period);
            stations.start_trips(vehicles);
        };
        let (leaving, ()) = side_by_side(is_parallel, drive, prepare);
        reserve.settle(vehicles);
        stations.send_off(leaving, vehicles, scenario, tick, &mut self.accounts.highways);
        Stations::recall(worlds, layout, agenda);
    }

    /// Books the tick's trips and looks at the roads, side by side if there are threads for it.
    fn take_stock(&mut self) {
        let Self {
            scenario,
            worlds: Worlds { network: world, vehicles },
            layout,
            agenda,
            accounts,
            monitor,
            incidents,
            ..
        } = self;
        let (now, routes, world, mut moves) =
            (self.now, self.router.routes(), &*world, std::mem::take(&mut agenda.moves));
        let any_moved = !(moves.admissions.is_empty() && moves.arrivals.is_empty());
        let settle = || accounts.settle(now, &mut moves, vehicles, &mut world.column::<Gate>(), routes);
        let look = || monitor.look_at_roads(now, &mut Roads::of(world, layout), scenario.network(), agenda, incidents);
        let ((), links) = side_by_side(self.shards.is_parallel(), settle, look);
        agenda.moves = moves;
        monitor.look_at_stations(now, world);
        if let Some(links) = links {
            monitor.end_interval(now, links, world, accounts, self.stations.away);
        }
        if any_moved
            || accounts.any_under_way()
            || self.stations.away > 0
            || incidents.any_holds
            || agenda.next_event() < Time::NEVER
        {
            self.last_activity = now;
        }
    }

    /// Starts and ends incidents, and lets drivers see the travel times when that is due.
    fn update_roads(&mut self) {
        let (network, now) = (self.scenario.network(), self.now);
        // In a standstill no route is better than another, and searching for one would be most of the work.
        let is_locked = self.monitor.gridlock.is_some() && now > self.last_activity + Duration::MINUTE * 10;
        let (is_change, is_refresh) = (
            self.incidents.next_change() == now,
            now.is_multiple_of(self.scenario.settings.route_refresh) && !is_locked,
        );
        if self.roads_updated.replace(now) == Some(now) || !(is_change || is_refresh) {
            return;
        }
        let (mut roads, mut changed) = (Roads::of(&self.worlds.network, &self.layout), Vec::new());
        if let Some(drive_times) = self.drive_times.as_mut().filter(|_| is_change) {
            changed =
                self.incidents.advance(&self.scenario, &mut roads, &mut self.worlds.network.column::<Gate>(), drive_times);
            for &segment in &changed {
                let drive_time = network.drive_time(segment, &network.restriction(segment, now), None);
                self.monitor.recorder.note_speed(&roads, network, segment, drive_time, now);
            }
        }
        let measured = |id| self.monitor.survey.travel_time(&roads, id, &network.segments()[id]);
        if is_refresh {
            self.router.refresh(|id| self.incidents.travel_time(network, id, measured(id), now));
        }
        if let Some(detours) = self.router.detours.as_mut() {
            let segments = network.segments().ids().filter(|_| self.incidents.any_holds);
            detours.refresh(segments.map(|id| self.incidents.news(network, id, measured(id), now)).collect(), now);
            if self.incidents.any_holds {
                changed.extend(Incidents::reroute(&mut roads, &mut self.router));
            }
        }
        reawaken(&changed, network, &roads, &mut self.agenda, now);
    }

    /// Shows what a regulator with this foresight sees now. Looking changes nothing that follows.
    pub fn observe<T>(&mut self, foresight: Foresight, look: impl FnOnce(&Observation) -> T) -> T {
        self.update_roads();
        let (world, period) = (&self.worlds.network, self.now..self.now + self.scenario.settings.control_period);
        Stations::draw_until(world, foresight.horizon(&period).max(period.end));
        self.stations.bring_back(world, &self.scenario, period.end);
        let queues = Stations::queues(world);
        look(&Observation {
            period,
            foresight,
            scenario: &self.scenario,
            roads: &Roads::of(world, &self.layout),
            gates: &world.column::<Gate>(),
            queues: &queues,
            incidents: &self.incidents,
            departures: &world.column::<Departures>(),
            router: &self.router,
            survey: &self.monitor.survey,
            detectors: &self.detectors,
            ledger: &self.accounts.ledger,
            forecast: &self.forecast,
        })
    }

    fn control(&mut self, regulator: &mut dyn Regulator) -> Result<(), RegulatorError> {
        let mut decision = std::mem::take(&mut self.decision);
        decision.reset(self.scenario.settings.refusal, self.class_priority);
        self.observe(regulator.foresight(), |seen| regulator.regulate(seen, &mut decision))?;
        let period_end = self.now + self.scenario.settings.control_period;
        Stations::apply(&self.worlds.network, &self.layout, &self.scenario, &decision, period_end)?;
        (self.period_start, self.decision) = (self.now, decision);
        self.detectors.restart(&Roads::of(&self.worlds.network, &self.layout));
        Ok(())
    }
}
