//! One tick: the systems, in the order in which they run.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use tollflow_model::{Duration, SegmentId, Time};

use super::{RunError, Simulation};
use crate::control::decision::Decision;
use crate::control::foresight::Foresight;
use crate::control::observation::Observation;
use crate::control::regulator::{Regulator, RegulatorError};
use crate::entities::roads::Roads;
use crate::entities::vehicles::Reserve;
use crate::entities::world::Worlds;
use crate::measure::costs::CostAccount;
use crate::measure::gridlock;
use crate::road::drive_times::DriveTimes;
use crate::road::incidents::{Incidents, reawaken};
use crate::road::standstill::leave_by_highway;
use crate::schedule::crew::Crew;
use crate::schedule::junction::Rules;
use crate::schedule::pace::Pace;
use crate::station::departures::{Departures, Drawing};
use crate::station::gate::{Gate, Tick};
use crate::station::on_ramps::{Leaver, OnRamps, RampQueues};
use crate::station::systems::Stations;

impl Simulation {
    /// Simulates one tick: up to the next minute, control period, route refresh, sample or change
    /// of an incident.
    pub fn step(&mut self, regulator: &mut dyn Regulator) -> Result<(), RunError> {
        self.update_roads();
        let before_control = self.regions.pace.as_ref().map(|_| Instant::now());
        if self
            .now
            .is_multiple_of(self.scenario.settings.control_period)
        {
            self.control(regulator).map_err(|cause| RunError {
                culprit: "the regulator",
                time: self.now,
                cause,
            })?;
        }

        let under_way = self.trips - self.stations.unreleased - self.accounts.ledger.arrivals;
        let has_memory = self.memory.check(under_way);
        has_memory.map_err(|cause| RunError {
            culprit: "a lack of memory",
            time: self.now,
            cause: cause.into(),
        })?;
        let tick = self.next_tick();
        let regulating = before_control.map(|started| started.elapsed());
        self.regions.pace.iter().for_each(Pace::start_tick);
        self.move_traffic(&tick);
        self.now = tick.span.end;
        self.take_stock();
        if let Some((pace, regulating)) = self.regions.pace.as_mut().zip(regulating) {
            let links = self.layout.segment_at.len() as f64;
            pace.end_tick(regulating, links + under_way as f64);
        }
        if self.now.is_multiple_of(Duration::MINUTE) {
            self.end_standstills();
        }
        Ok(())
    }

    fn next_tick(&self) -> Tick {
        let settings = &self.scenario.settings;
        let rhythms = [
            Duration::MINUTE,
            settings.control_period,
            settings.route_refresh,
            self.monitor.recorder.interval,
        ];
        let latest = settings
            .until
            .unwrap_or(Time::NEVER)
            .min(self.incidents.next_change());
        let end = rhythms
            .iter()
            .fold(latest, |end, &step| end.min(self.now.next_multiple(step)));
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
        let onset = if settings.capacity_drop > 0.0 {
            settings.drop_onset
        } else {
            Time::NEVER.elapsed()
        };

        let mut reserve = self.stations.release(&mut self.worlds, &self.scenario, end);
        let leaving = self.feed_gates(tick, &mut reserve);
        let Worlds {
            network: world,
            vehicles,
        } = &mut self.worlds;
        let rules = Rules {
            layout: &self.layout,
            routes: self.router.routes(),
            drive_times: self.drive_times.as_ref(),
            onset,
            window_end: end,
        };
        let mut roads = Roads::of(world, &self.layout);
        self.regions.run(
            tick.span.clone(),
            (&mut roads, &mut self.agenda, &mut self.exit_plazas),
            &self.ramp_queues,
            rules,
            || self.stations.start_trips(vehicles),
        );
        reserve.settle(vehicles);
        let highways = &mut self.accounts.highways;
        self.stations
            .send_off(leaving, vehicles, &self.scenario, tick, highways);
    }

    /// Returns those who gave up waiting. Meanwhile another thread draws the coming trips.
    fn feed_gates(&mut self, tick: &Tick, reserve: &mut Reserve) -> Vec<Leaver> {
        let mut leaving = Vec::new();
        let mut on_ramps = OnRamps {
            queues: &mut self.ramp_queues,
            layout: &self.layout,
            router: &mut self.router,
            tick,
            leaving: &mut leaving,
            reserve,
            notes_waits: true,
        };
        let world = &self.worlds.network;
        let mut departures = world.column::<Departures>();
        let horizon = tick.span.end + self.scenario.settings.control_period;
        let drawing = Drawing::until(horizon, &mut departures);
        let is_feeding = AtomicBool::new(true);

        let mut crew = Crew::new(self.regions.threads().min(2));
        crew.give(0, || {
            self.stations
                .feed(world, self.scenario.network(), &mut on_ramps);
            is_feeding.store(false, Ordering::Relaxed);
        });
        crew.give(1, || {
            drawing.draw_while(|| is_feeding.load(Ordering::Relaxed))
        });
        crew.work();
        leaving
    }

    fn end_standstills(&mut self) {
        let Some(standstills) = &mut self.standstills else {
            return;
        };
        let network = self.scenario.network();
        let survey = &self.monitor.survey;
        let mut roads = Roads::of(&self.worlds.network, &self.layout);
        let is_blocked =
            |&segment: &SegmentId| self.agenda.is_asleep(self.layout.inlet_of[segment]);
        let blocked: Vec<SegmentId> = survey.held.iter().copied().filter(is_blocked).collect();

        let stopped = standstills.update(&blocked, &roads, self.now);
        if !stopped.is_empty() {
            let travel_time = |(id, segment)| {
                self.incidents.travel_time(
                    network,
                    id,
                    survey.travel_time(&roads, id, segment),
                    self.now,
                )
            };
            let times = network.segments().entries().map(travel_time).collect();
            standstills.turn_away(
                &stopped,
                &mut roads,
                network,
                self.router.routes_mut(),
                times,
            );
        }

        // A ring is still locked only if no one in it has found another turn.
        let mut locked = Vec::new();
        if standstills.has_last_resort {
            let waits_on = |&segment: &SegmentId| {
                roads.wanted_from(segment).is_some_and(|next| {
                    roads.traffic(next).freed.is_empty() && roads.entrance(next).room <= 0
                })
            };
            let still_blocked: Vec<SegmentId> = blocked.iter().copied().filter(waits_on).collect();
            let rings = gridlock::rings(&still_blocked, &roads, &self.agenda).into_iter();
            locked.extend(
                rings
                    .filter(|ring| standstills.give_up(ring, self.now))
                    .flatten(),
            );
        }

        let trips = self.worlds.vehicles.trips();
        for &segment in &locked {
            for (vehicle, rest) in leave_by_highway(segment, &mut roads, network, self.now) {
                self.accounts
                    .highways
                    .enter(vehicle, trips[vehicle].id, rest, self.now);
                self.accounts.ledger.last_resorts += 1;
            }
            self.agenda
                .schedule(&self.layout, self.layout.inlet_of[segment], Time::NEVER);
        }
        reawaken(
            &[stopped, locked].concat(),
            network,
            &roads,
            &mut self.agenda,
            self.now,
        );
    }

    /// Starts and ends incidents, and lets drivers see the travel times when that is due.
    fn update_roads(&mut self) {
        let network = self.scenario.network();
        let now = self.now;
        // In a standstill no route is better than another, and searching for one would be most of
        // the work.
        let is_locked =
            self.monitor.gridlock.is_some() && now > self.last_activity + Duration::MINUTE * 10;
        let is_change = self.incidents.next_change() == now;
        let is_refresh = now.is_multiple_of(self.scenario.settings.route_refresh) && !is_locked;
        if self.roads_updated.replace(now) == Some(now) || !(is_change || is_refresh) {
            return;
        }

        let mut roads = Roads::of(&self.worlds.network, &self.layout);
        let mut changed = Vec::new();
        if let Some(drive_times) = self.drive_times.as_mut().filter(|_| is_change) {
            changed = self.incidents.advance(
                &self.scenario,
                &mut roads,
                &mut self.worlds.network.column::<Gate>(),
                drive_times,
            );
            self.ramp_queues = RampQueues::new(&roads);
            for &segment in &changed {
                let drive_time =
                    network.drive_time(segment, &network.restriction(segment, now), None);
                self.monitor
                    .recorder
                    .note_speed(&roads, network, segment, drive_time, now);
            }
        }

        let measured = |id| {
            self.monitor
                .survey
                .travel_time(&roads, id, &network.segments()[id])
        };
        if is_refresh {
            self.router
                .refresh(|id| self.incidents.travel_time(network, id, measured(id), now));
        }
        if let Some(detours) = self.router.detours.as_mut() {
            let segments = network
                .segments()
                .ids()
                .filter(|_| self.incidents.any_holds);
            detours.refresh(
                segments
                    .map(|id| self.incidents.news(network, id, measured(id), now))
                    .collect(),
                now,
            );
            if self.incidents.any_holds {
                changed.extend(Incidents::reroute(&mut roads, &mut self.router));
            }
        }
        reawaken(&changed, network, &roads, &mut self.agenda, now);
    }

    /// Shows what a regulator with this foresight sees now. Looking changes nothing that follows.
    pub fn observe<T>(&mut self, foresight: Foresight, look: impl FnOnce(&Observation) -> T) -> T {
        self.update_roads();
        let world = &self.worlds.network;
        let period = self.now..self.now + self.scenario.settings.control_period;
        Stations::draw_until(world, foresight.horizon(&period).max(period.end));
        self.stations.bring_back(world, &self.scenario, period.end);
        let queues = Stations::queues(world);
        look(&Observation {
            period,
            foresight,
            threads: self.regions.threads(),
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

    fn set_tolls(&mut self, decision: &Decision) -> Result<(), String> {
        let has_tolls = !(decision.segment_tolls.is_empty() && decision.pair_tolls.is_empty());
        let had_tolls = std::mem::replace(&mut self.has_tolls, has_tolls);
        if !(has_tolls || had_tolls) {
            return Ok(());
        }

        let costs = self
            .accounts
            .ledger
            .costs
            .get_or_insert_with(|| CostAccount::new(&self.scenario, None).into());
        costs.set_tolls(&decision.segment_tolls, &decision.pair_tolls)?;
        for &(segment, _) in &decision.segment_tolls {
            let drive_times = self
                .drive_times
                .get_or_insert_with(|| DriveTimes::new(&self.scenario, &self.layout));
            drive_times.tolled[self.layout.inlet_of[segment]] = Some(segment);
        }
        Ok(())
    }

    fn control(&mut self, regulator: &mut dyn Regulator) -> Result<(), RegulatorError> {
        let mut decision = std::mem::take(&mut self.decision);
        decision.reset(self.scenario.settings.refusal, self.class_priority);
        self.observe(regulator.foresight(), |seen| {
            regulator.regulate(seen, &mut decision)
        })?;
        let period_end = self.now + self.scenario.settings.control_period;
        self.guide(&decision.guidance, period_end)?;
        Stations::apply(
            &self.worlds.network,
            &self.layout,
            &self.scenario,
            &decision,
            period_end,
        )?;
        self.set_tolls(&decision)?;
        if let Some(log) = &mut self.accounts.log {
            log.note(&decision, self.now, period_end);
        }
        self.period_start = self.now;
        self.decision = decision;
        self.detectors.restart();
        Ok(())
    }
}
