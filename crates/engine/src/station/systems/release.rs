//! Releasing: trips come to their stations, and are given vehicles.

use std::cmp::Reverse;

use tollflow_model::{Duration, Id, Network, Scenario, SegmentId, StationId, Time};

use super::Stations;
use crate::entities::columns::NetworkWorld;
use crate::entities::vehicles::{Reserve, Vehicles};
use crate::entities::world::Worlds;
use crate::road::bucket::CARRY_OVER;
use crate::station::departures::{Departure, Departures};
use crate::station::gate::Gate;
use crate::station::queues::Waiting;

impl Stations {
    /// Draws new trips up to `horizon`.
    pub fn draw_until(world: &NetworkWorld, horizon: Time) {
        world
            .column::<Departures>()
            .iter_mut()
            .for_each(|station| station.draw_until(horizon));
    }

    /// Brings back the deferred trips that are due before `period_end`, up to which new ones must
    /// be drawn.
    pub fn bring_back(&mut self, world: &NetworkWorld, scenario: &Scenario, period_end: Time) {
        let mut departures = world.column::<Departures>();
        while let Some(&Reverse((time, id, pair, class, vehicle))) =
            self.deferred.peek().filter(|next| next.0.0 < period_end)
        {
            self.deferred.pop();
            let origin = scenario.demand().pairs()[pair].origin;
            departures[origin.index()].insert(Departure {
                time,
                pair,
                id,
                class: Some(class),
                arrive: None,
                vehicle: Some(vehicle),
            });
        }
    }

    /// Finds vehicles for the trips that come to a station before `end`, and sets some aside for
    /// those in long queues.
    pub fn release(
        &mut self,
        Worlds {
            network: world,
            vehicles,
        }: &mut Worlds,
        scenario: &Scenario,
        end: Time,
    ) -> Reserve {
        let mut needed = 0;
        self.coming.clear();
        self.coming_ends.clear();
        let mut gates = world.column::<Gate>();
        let mut stations = world.column::<Departures>();
        stations.iter().for_each(Departures::fetch_upcoming);
        for (departures, gate) in stations.iter_mut().zip(gates.iter_mut()) {
            let demand_before = gate.tally.demand;
            while let Some(&Departure {
                time,
                pair,
                id,
                class,
                vehicle,
                ..
            }) = departures.upcoming.front().filter(|next| next.time < end)
            {
                departures.upcoming.pop_front();
                let resigned = vehicle.is_some();
                self.coming.push((
                    pair,
                    Waiting {
                        asked: time,
                        vehicle,
                        id,
                        resigned,
                        driver: self.fleet.driver(id, class),
                    },
                ));
                self.away -= u32::from(resigned);
                self.unreleased -= u64::from(!resigned);
                gate.tally.demand += u32::from(!resigned);
            }
            if gate.waiting < LONG_QUEUE {
                needed += (gate.tally.demand - demand_before) as usize;
            } else {
                self.long_queues
                    .insert(StationId::at(self.coming_ends.len()));
            }
            self.coming_ends.push(self.coming.len());
        }

        let mut spare = vehicles.take_spare(needed);
        let mut start = 0;
        for (gate, &end) in gates.iter().zip(&self.coming_ends) {
            if gate.waiting < LONG_QUEUE {
                let new = self.coming[start..end]
                    .iter_mut()
                    .filter(|(_, waiting)| !waiting.resigned);
                new.zip(&mut spare)
                    .for_each(|((_, waiting), vehicle)| waiting.vehicle = Some(vehicle));
            }
            start = end;
        }
        drop(spare);

        let mut reserve = Reserve::default();
        let most_leaving = self
            .long_queues
            .iter()
            .map(|&station| most_in_a_tick(scenario.network(), station));
        reserve
            .unused
            .extend(vehicles.take_spare(most_leaving.sum()));
        reserve
    }

    /// Gives the vehicles that came in this tick their trips. Gates and junctions do not need
    /// those.
    pub fn start_trips(&self, vehicles: &mut Vehicles) {
        let mut trips = vehicles.trips();
        for (place, (pair, waiting)) in self.coming.iter().enumerate() {
            let later = self.coming.get(place + FETCH_AHEAD);
            if let Some(later) = later.and_then(|later| later.1.vehicle) {
                trips.fetch(later);
            }
            if let Some(vehicle) = waiting.vehicle.filter(|_| !waiting.resigned) {
                trips[vehicle] = waiting.new_trip(*pair);
            }
        }
    }
}

/// A vehicle is fetched into cache this many trips before it starts its own.
const FETCH_AHEAD: usize = 12;

/// A trip that finds this many waiting gets no vehicle until it leaves, which saves two thirds of
/// its memory.
const LONG_QUEUE: u32 = 20_000;

/// More vehicles than a station's on-ramps take in one tick, even where incidents widen its roads.
fn most_in_a_tick(network: &Network, station: StationId) -> usize {
    let ramp_room = |(id, _): (SegmentId, _)| {
        let segment = &network.segments()[id];
        let widening = segment
            .incidents
            .iter()
            .map(|&incident| network.incidents()[incident].effect.room_share().max(1.0));
        let capacity =
            segment.capacity * (network.mean_pce() * widening.product::<f64>().min(100.0));
        capacity.vehicles_in(Duration::MINUTE) as usize + 2 * CARRY_OVER as usize
    };
    network
        .leaving(network.stations()[station].node)
        .map(ramp_room)
        .sum()
}
