//! Ends a run, or says what ending it now would cost.

use tollflow_model::results::{Outcome, RESULTS_VERSION, RunResults, Summary};
use tollflow_model::{Duration, VehicleTime};

use super::Simulation;
use crate::control::foresight::Foresight;
use crate::control::regulator::Regulator;
use crate::entities::roads::Roads;
use crate::entities::vehicles::Trip;
use crate::measure::ledger::Ending;
use crate::measure::monitor::Monitor;
use crate::measure::sampling;
use crate::schedule::junction::Rows;
use crate::station::gate::Gate;
use crate::station::systems::Stations;

impl Simulation {
    /// Visits each trip under way, with how it would end if the rest of its way ran free.
    fn each_unfinished(&self, mut visit: impl FnMut(&Trip, Ending)) {
        let routes = self.router.routes();
        let network = self.scenario.network();
        let accounts = &self.accounts;
        let trips = self.worlds.vehicles.trips();
        let ending = |entered, arrived, by_highway, away| Ending {
            outcome: Outcome::Unfinished,
            by_highway,
            entered,
            arrived,
            away,
        };
        let mut moving = |vehicle, arrived, by_highway| {
            let trip = &trips[vehicle];
            let away = trips.time_away(vehicle, trip.entered);
            visit(trip, ending(trip.entered, arrived, by_highway, away));
        };
        for queued in Roads::of(&self.worlds.network, &self.layout)
            .traffic
            .iter()
            .flat_map(|link| &link.vehicles)
        {
            let rest = routes.time(queued.cursor, |segment| {
                network.free_time_for(segment, queued.driver.class())
            });
            moving(queued.vehicle, queued.ready.max(self.now) + rest, false);
        }
        accounts
            .paying
            .iter()
            .for_each(|&(vehicle, through)| moving(vehicle, through, false));
        accounts
            .highways
            .earliest_arrivals(routes)
            .for_each(|(vehicle, arrived)| moving(vehicle, arrived, true));

        let mut waiting = |trip: &Trip, away| {
            let arrived = self.now + accounts.ledger.free_time(trip);
            visit(trip, ending(self.now, arrived, false, away));
        };
        for vehicle in trips.waiting() {
            waiting(&trips[vehicle], trips.time_away(vehicle, self.now));
        }
        Stations::each_without_vehicle(&self.worlds.network, |trip| waiting(&trip, None));
    }

    /// The total delay that the run would report if it ended now.
    pub fn delay_so_far(&self) -> VehicleTime {
        let ledger = &self.accounts.ledger;
        let mut delay: VehicleTime = ledger.pairs.totals().map(|pair| pair.delay()).sum();
        self.each_unfinished(|trip, ending| {
            delay += ending.arrived - trip.wanted - ledger.free_time(trip)
        });
        delay
    }

    /// Closes the last interval and the trips that have not arrived, which can then be taken. It
    /// must not step again.
    pub fn close(&mut self) {
        let world = &self.worlds.network;
        let now = self.now;
        if self.monitor.recorder.series.end < now {
            let network = self.scenario.network();
            let recorder = &mut self.monitor.recorder;
            let mut roads = Roads::of(world, &self.layout);
            let rows = Rows::all(&mut roads, &mut self.agenda, &mut self.exit_plazas);
            let samples = sampling::sample(&rows, &mut recorder.segments, network, now);
            let links = recorder.gather(samples.iter(), &roads, network, now);
            self.monitor
                .end_interval(now, links, world, &self.accounts, self.stations.away);
        }
        if !now.is_multiple_of(Duration::HOUR) {
            self.accounts.ledger.end_hour(now);
        }
        self.accounts.ledger.end_minute();
        self.accounts.ledger.record_forgone();
        let records = self.accounts.ledger.records.take();
        let mut ledger = self.accounts.ledger.clone();
        ledger.records = records;
        self.each_unfinished(|trip, ending| ledger.close(trip, ending));
        self.accounts.ledger = ledger;
    }

    /// The results of a run that has been closed.
    pub fn into_results(self, regulator_name: &str, regulator: &dyn Regulator) -> RunResults {
        let Monitor {
            recorder,
            roadside,
            gridlock,
            congested_km_h,
            queue_records,
            ..
        } = self.monitor;
        drop(self.worlds.vehicles);
        let ledger = self.accounts.ledger;
        let network = self.scenario.network();
        let settings = &self.scenario.settings;
        let mut links = recorder.links;
        let roads = Roads::of(&self.worlds.network, &self.layout);
        for (id, segment) in network.segments().entries() {
            links[segment.pieces[0].link].breakdown = roads.merge_state(id).breakdown;
        }

        let pairs = ledger.pairs.totals().collect();
        let mut stations = ledger.stations(&pairs);
        stations
            .iter_mut()
            .zip(queue_records.iter())
            .for_each(|(station, &records)| (station.longest_queue, station.overflow) = records);

        let given = self
            .router
            .guide
            .iter()
            .flat_map(|guide| guide.given.iter().flatten());
        let mut longest_detour_min = 0.0_f32;
        for detour in given.filter(|given| given.added_min > 0.0) {
            let station = &mut stations[self.scenario.demand().pairs()[detour.pair].origin];
            station.sent_round += 1;
            station.sent_round_km += f64::from(detour.added_km);
            longest_detour_min = longest_detour_min.max(detour.added_min);
        }

        let mut summary = Summary::default();
        summary.drawn_day = self.scenario.drawn_day();
        summary.version = RESULTS_VERSION;
        summary.scenario = self.scenario.name.clone();
        summary.regulator = regulator_name.into();
        summary.seed = settings.seed;
        summary.measures = ledger.measures(&stations);
        summary.measures.link_traversals = links.iter().map(|link| link.exits).sum();
        summary.measures.vehicle_km = links
            .iter()
            .zip(network.links().iter())
            .fold(0.0, |sum, (totals, link)| {
                sum + totals.exits as f64 * link.road.length.km()
            });
        summary.measures.congested_km_h = congested_km_h;
        summary.measures.sent_round_trips = stations.iter().map(|station| station.sent_round).sum();
        summary.measures.sent_round_km = stations
            .iter()
            .fold(0.0, |sum, station| sum + station.sent_round_km);
        summary.measures.detour_max_min = longest_detour_min.into();
        summary.measures.overflow_trips = self
            .worlds
            .network
            .column::<Gate>()
            .iter()
            .map(|gate| u64::from(gate.tally.overflowed))
            .sum();
        summary.measures.station_queue_max_veh = stations
            .iter()
            .map(|station| station.longest_queue)
            .max()
            .unwrap_or(0)
            .into();
        summary.measures.plaza_overflow_h = stations
            .iter()
            .map(|station| station.overflow)
            .sum::<Duration>()
            .hours();
        summary.classes = ledger.class_summaries();
        summary.intrazonal_trips = ledger.intrazonal_trips();
        summary.unroutable_trips = self.scenario.demand().unroutable_trips() * settings.scale;
        summary.end_time = self.now.to_string();
        summary.gridlock = gridlock;
        summary.foresight = regulator.foresight() == Foresight::WholeDay;
        summary.planned_delay_veh_h = regulator.planned_delay_veh_h();
        let classes = ledger.classes;
        let series = recorder.series;
        RunResults {
            summary,
            links,
            stations,
            pairs,
            series,
            classes,
            checks: Vec::new(),
            detectors: roadside.finish(self.now),
            costs: ledger.costs.map(|costs| costs.totals),
            plans: self.router.planned.map(|planned| planned.plans),
        }
    }
}
