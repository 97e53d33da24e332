//! Ends a run, or says what ending it now would cost.

use tollflow_model::results::{Outcome, RESULTS_VERSION, RunResults, Summary};
use tollflow_model::{Duration, Restriction, Time, VehicleTime};

use super::Simulation;
use super::watch::Watch;
use crate::ledger::Ending;
use crate::regulator::{Foresight, Regulator};
use crate::vehicle::Trip;
use crate::world::Roads;

impl Simulation {
    /// Each trip under way, with how it would end if the rest of its way ran free.
    fn unfinished(&self) -> Vec<(Trip, Ending)> {
        let (roads, trips) =
            (Roads::of(&self.worlds.network, &self.layout), self.worlds.vehicles.world.view::<&Trip>());
        let (routes, network, accounts) = (self.router.routes(), self.scenario.network(), &self.accounts);
        let on_road = roads.traffic.iter().flat_map(|link| &link.slots).map(|slot| {
            let top_speed = network.classes().get(slot.driver.class().index()).and_then(|class| class.top_speed);
            let time_on = |segment| {
                top_speed.map_or(network.segments()[segment].free_time, |_| {
                    network.drive_time(segment, &Restriction::NONE, top_speed)
                })
            };
            (slot.vehicle, slot.ready.max(self.now) + routes.time(slot.cursor, time_on), false)
        });
        let paying = accounts.paying.iter().map(|&(vehicle, through)| (vehicle, through, false));
        let on_highways =
            accounts.highways.earliest_arrivals(routes).map(|(vehicle, arrived)| (vehicle, arrived, true));
        let ending =
            |entered, arrived, by_highway| Ending { outcome: Outcome::Unfinished, by_highway, entered, arrived };
        let moving = on_road.chain(paying).chain(on_highways).map(|(vehicle, arrived, by_highway)| {
            let trip = *trips.get(vehicle).expect("a vehicle on its way exists");
            (trip, ending(trip.entered, arrived, by_highway))
        });
        let mut all = self.worlds.vehicles.world.query::<&Trip>();
        let waiting = all.iter().filter(|trip| trip.entered == Time::NEVER);
        moving
            .chain(waiting.map(|trip| (*trip, ending(self.now, self.now + accounts.ledger.free_time(trip), false))))
            .collect()
    }

    /// The total delay that the run would report if it ended now.
    pub fn delay_so_far(&self) -> VehicleTime {
        let ledger = &self.accounts.ledger;
        let mut delay: VehicleTime = ledger.pairs.iter().map(|pair| pair.delay()).sum();
        self.unfinished()
            .iter()
            .for_each(|(trip, ending)| delay += ending.arrived - trip.wanted - ledger.free_time(trip));
        delay
    }

    /// Closes the last interval and the trips that have not arrived, which can then be taken. It must not step again.
    pub fn close(&mut self) {
        let (world, now) = (&self.worlds.network, self.now);
        if self.watch.recorder.series.end < now {
            let links = self.watch.recorder.sample_links(
                &Roads::of(world, &self.layout),
                self.scenario.network(),
                &self.incidents,
                now,
            );
            self.watch.end_interval(now, links, world, &self.accounts, self.stations.away);
        }
        if !now.is_multiple_of(Duration::HOUR) {
            self.accounts.ledger.end_hour(now);
        }
        self.accounts.ledger.end_minute();
        self.accounts.ledger.end_run();
        self.unfinished().iter().for_each(|(trip, ending)| self.accounts.ledger.close(trip, *ending));
    }

    /// The results of a run that has been closed.
    pub fn into_results(self, regulator_name: &str, regulator: &dyn Regulator) -> RunResults {
        let (Watch { recorder, roadside, gridlock, congested_km_h, queue_records, .. }, ledger) =
            (self.watch, self.accounts.ledger);
        let (network, settings) = (self.scenario.network(), &self.scenario.settings);
        let mut links = recorder.links;
        let roads = Roads::of(&self.worlds.network, &self.layout);
        for (id, segment) in network.segments().entries() {
            links[segment.pieces[0].link].breakdown = roads.contest(id).breakdown;
        }
        let mut stations = ledger.stations();
        stations
            .iter_mut()
            .zip(queue_records.iter())
            .for_each(|(station, &records)| (station.longest_queue, station.overflow) = records);

        let mut summary = Summary::default();
        summary.version = RESULTS_VERSION;
        summary.scenario = self.scenario.name.clone();
        summary.regulator = regulator_name.into();
        summary.seed = settings.seed;
        summary.measures = ledger.measures(&stations);
        summary.measures.link_traversals = links.iter().map(|link| link.exits).sum();
        summary.measures.vehicle_km = links
            .iter()
            .zip(network.links().iter())
            .fold(0.0, |sum, (totals, link)| sum + totals.exits as f64 * link.road.length.km());
        summary.measures.congested_km_h = congested_km_h;
        summary.measures.station_queue_max_veh =
            stations.iter().map(|station| station.longest_queue).max().unwrap_or(0).into();
        summary.measures.plaza_overflow_h = stations.iter().map(|station| station.overflow).sum::<Duration>().hours();
        summary.classes = ledger.class_summaries();
        summary.intrazonal_trips = ledger.intrazonal_trips();
        summary.unroutable_trips = self.scenario.demand().unroutable_trips() * settings.scale;
        summary.end_time = self.now.to_string();
        summary.gridlock = gridlock;
        summary.foresight = regulator.foresight() == Foresight::WholeDay;
        summary.planned_delay_veh_h = regulator.planned_delay_veh_h();
        let (pairs, classes, series) = (ledger.pairs, ledger.classes, recorder.series);
        RunResults {
            summary,
            links,
            stations,
            pairs,
            series,
            classes,
            checks: Vec::new(),
            detectors: roadside.finish(self.now),
        }
    }
}
