//! Admitting: gates are set and fed, and whoever did not get through leaves or is called back.

use std::cmp::Reverse;

use tollflow_model::random::{self, Purpose};
use tollflow_model::{Duration, Flow, Id, Network, Scenario, Time};

use super::Stations;
use crate::control::decision::Decision;
use crate::entities::columns::NetworkWorld;
use crate::entities::vehicles::{Deferral, Vehicles};
use crate::entities::world::Worlds;
use crate::road::highway::Highways;
use crate::road::layout::Layout;
use crate::road::link::Exit;
use crate::station::departures::Departures;
use crate::station::entry_plaza::{EntryBooths, Served};
use crate::station::gate::{Gate, Leaving, Tick};
use crate::station::on_ramps::{Leaver, OnRamps, Recalled};
use crate::station::queues::Waiting;
use crate::traveller::off_peak::Peaks;

impl Stations {
    /// Sets the gates as the regulator decided, or says what is wrong with the decision.
    pub fn apply(
        world: &NetworkWorld,
        layout: &Layout,
        scenario: &Scenario,
        decision: &Decision,
        period_end: Time,
    ) -> Result<(), String> {
        decision.refusal.check()?;
        let mut gates = world.column::<Gate>();
        gates.iter_mut().for_each(Gate::open);
        let exits = world.column::<Exit>();
        for &(station, rate) in &decision.rates {
            let at = scenario
                .network()
                .stations()
                .get(station.index())
                .ok_or("it metered a station of another scenario")?;
            if rate.veh_per_h().is_nan() || rate.veh_per_h() < 0.0 {
                return Err(format!(
                    "it set a rate of {} veh/h at {}; a rate must be zero or more",
                    rate.veh_per_h(),
                    at.name
                ));
            }
            let on_ramps = scenario
                .network()
                .leaving(at.node)
                .filter_map(|(road, _)| layout.ramp_into[road]);
            let ramp_capacity = on_ramps
                .map(|on_ramp| Flow::of(1.0, exits[on_ramp.position()].headway))
                .sum();
            gates[station.index()].set_meter(rate, ramp_capacity);
        }

        for &(pair, vehicles) in &decision.quotas {
            let origin = scenario
                .demand()
                .pairs()
                .get(pair.index())
                .ok_or("it set a quota for a pair of another scenario")?
                .origin;
            gates[origin.index()].set_quota(pair, vehicles, scenario.demand().phase(pair));
        }

        for (gate, departures) in gates.iter_mut().zip(world.column::<Departures>().iter()) {
            let coming = departures
                .upcoming
                .iter()
                .take_while(|trip| trip.time < period_end);
            gate.find_slack_quotas(coming.map(|trip| trip.pair));
        }
        Ok(())
    }

    /// Runs every gate over one tick.
    pub fn feed(&self, world: &NetworkWorld, network: &Network, on_ramps: &mut OnRamps) {
        let tick = on_ramps.tick;
        on_ramps.queues.clear();
        on_ramps.router.forget_ramp_waits();
        self.coming
            .iter()
            .for_each(|&(pair, _)| on_ramps.router.fetch(pair));
        let mut start = 0;
        let mut gates = world.column::<Gate>();
        let mut booths = world.column::<EntryBooths>();
        for (((gate, booths), &end), station) in gates
            .iter_mut()
            .zip(booths.iter_mut())
            .zip(&self.coming_ends)
            .zip(network.stations().iter())
        {
            // A wait for a quota is the same on every route, and must not send drivers round.
            on_ramps.notes_waits = !gate.is_rationed();
            match &mut booths.0 {
                None => gate.feed(&self.coming[start..end], tick, on_ramps),
                Some(plaza) => {
                    let roads: Flow = network
                        .leaving(station.node)
                        .map(|(segment, _)| network.segments()[segment].capacity)
                        .sum();
                    let road_room = roads.vehicles_in(tick.span.end - tick.span.start);
                    gate.feed(
                        &self.coming[start..end],
                        tick,
                        &mut plaza.before(on_ramps, tick, road_room),
                    );
                    plaza.feed(on_ramps, tick);
                }
            }
            start = end;
        }
    }

    /// Sends those who gave up waiting onto the highways, or away until the peak is over.
    pub fn send_off(
        &mut self,
        leaving: Vec<Leaver>,
        vehicles: &mut Vehicles,
        scenario: &Scenario,
        tick: &Tick,
        highways: &mut Highways,
    ) {
        for (pair, waiting, time, how) in leaving {
            let vehicle = waiting
                .vehicle
                .unwrap_or_else(|| vehicles.add(waiting.new_trip(pair)));
            match how {
                Leaving::ByHighway => {
                    vehicles.trips()[vehicle].entered = time;
                    let route = scenario.demand().pairs()[pair].route;
                    highways.enter(vehicle, waiting.id, route, time);
                }
                Leaving::UntilOffPeak => {
                    let share = random::draw(tick.seed, Purpose::Return, waiting.id.into());
                    let peaks = self
                        .peaks
                        .get_or_insert_with(|| Peaks::of(&scenario.as_expected()));
                    let back = peaks.return_time(tick.period.end - Duration::MICROSECOND, share);
                    vehicles.defer(vehicle, Deferral { left: time, back });
                    let class = waiting.driver.class();
                    self.deferred
                        .push(Reverse((back, waiting.id, pair, class, vehicle)));
                    self.away += 1;
                }
            }
        }
    }

    /// Takes back the vehicles that were still on on-ramps.
    pub fn recall<'a>(worlds: &Worlds, recalled: impl Iterator<Item = &'a Recalled>) {
        let mut gates = worlds.network.column::<Gate>();
        let mut booths = worlds.network.column::<EntryBooths>();
        let trips = worlds.vehicles.trips();
        for (station, queued) in recalled {
            let trip = trips[queued.vehicle];
            let waiting = Waiting {
                asked: trips.asked(queued.vehicle),
                vehicle: Some(queued.vehicle),
                id: trip.id,
                resigned: trip.is_deferred,
                driver: queued.driver,
            };
            match &mut booths[station.index()].0 {
                Some(plaza) => plaza.add(Served {
                    through: queued.ready,
                    pair: trip.pair,
                    vehicle: waiting,
                }),
                None => gates[station.index()].recall(trip.pair, waiting),
            }
        }
    }
}
