//! The systems that work on stations: release trips, feed the on-ramps, and call back who did not get through.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::entities::columns::NetworkWorld;
use hecs::Entity;
use prefetch_index::prefetch_index;
use tollflow_model::random::{self, Purpose};
use tollflow_model::{ById, ClassId, Duration, Flow, Id, Network, PairId, Scenario, SegmentId, StationId, Time};

use crate::control::decision::Decision;
use crate::road::bucket::CARRY_OVER;
use crate::road::highway::Highways;
use crate::road::layout::Layout;
use crate::road::link::{Exit, QueuedVehicle};
use crate::schedule::agenda::Agenda;
use crate::station::departures::{Departure, Departures};
use crate::station::entry_plaza::{EntryBooths, EntryPlaza, Served};
use crate::station::gate::{Gate, Leaving, Tick};
use crate::station::on_ramps::{OnRamps, Leaver};
use crate::station::queues::{StationQueues, Waiting};
use crate::traveller::fleet::Fleet;
use crate::traveller::off_peak::Peaks;

use crate::entities::roads::Roads;
use crate::entities::vehicles::{Reserve, Trip, Vehicles};
use crate::entities::world::Worlds;

/// A vehicle is fetched into cache this many trips before it starts its own.
const FETCH_AHEAD: usize = 12;
/// A trip that finds this many waiting gets no vehicle until it leaves, which saves three quarters of its memory.
const LONG_QUEUE: u32 = 20_000;

/// When a trip comes back, its number, and what it is.
type Deferred = (Time, u32, PairId, ClassId, Entity);

/// What the station systems keep between ticks.
#[derive(Clone, Debug)]
pub struct Stations {
    fleet: Fleet,
    /// The trips that have not wanted to leave yet.
    pub unreleased: u64,
    /// The trips put off, by when they come back.
    deferred: BinaryHeap<Reverse<Deferred>>,
    /// Those of them not back at a station yet.
    pub away: u32,
    peaks: Option<Peaks>,
    coming: Vec<(PairId, Waiting)>,
    /// Where each station's part of `coming` ends.
    coming_ends: Vec<usize>,
    /// The stations whose queues have been long, and may hold trips without a vehicle.
    long_queues: BTreeSet<StationId>,
}

impl Stations {
    pub fn spawn(world: &mut NetworkWorld, scenario: &Scenario) -> Self {
        let departures = Departures::of_stations(scenario);
        let unreleased = departures.iter().map(Departures::undrawn).sum();
        let (network, settings) = (scenario.network(), &scenario.settings);
        let stations = departures.into_iter().zip(network.stations().entries()).map(|(departures, (id, station))| {
            let random = || random::stream(settings.seed, Purpose::EntryService, id.index() as u64);
            let plaza = station.entry_plaza.as_ref().map(|plaza| Box::new(EntryPlaza::new(plaza, random())));
            let kinds = [
                network.classes().len().max(1),
                1 + usize::from(settings.compliance < 1.0),
                1 + usize::from(plaza.is_some()),
            ];
            (departures, Gate::new(StationQueues::new(scenario.demand().pairs_from(id), kinds)), EntryBooths(plaza))
        });
        world.spawn_all(stations);
        Self {
            fleet: Fleet::new(scenario),
            unreleased,
            deferred: BinaryHeap::new(),
            away: 0,
            peaks: None,
            coming: Vec::new(),
            coming_ends: Vec::new(),
            long_queues: BTreeSet::new(),
        }
    }

    /// Draws new trips up to `horizon`.
    pub fn draw_until(world: &NetworkWorld, horizon: Time) {
        world.column::<Departures>().iter_mut().for_each(|station| station.draw_until(horizon));
    }

    /// Brings back the deferred trips that are due before `period_end`, up to which new ones must be drawn.
    pub fn bring_back(&mut self, world: &NetworkWorld, scenario: &Scenario, period_end: Time) {
        let mut departures = world.column::<Departures>();
        while let Some(&Reverse((time, id, pair, class, vehicle))) =
            self.deferred.peek().filter(|next| next.0.0 < period_end)
        {
            self.deferred.pop();
            let origin = scenario.demand().pairs()[pair].origin;
            departures[origin.index()].insert(Departure { time, pair, id, class: Some(class), vehicle: Some(vehicle) });
        }
    }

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
            let at =
                scenario.network().stations().get(station.index()).ok_or("it metered a station of another scenario")?;
            if rate.veh_per_h().is_nan() || rate.veh_per_h() < 0.0 {
                return Err(format!(
                    "it set a rate of {} veh/h at {}; a rate must be zero or more",
                    rate.veh_per_h(),
                    at.name
                ));
            }
            let on_ramps = scenario.network().leaving(at.node).filter_map(|(road, _)| layout.ramp_into[road]);
            let ramp_capacity = on_ramps.map(|on_ramp| Flow::of(1.0, exits[on_ramp.position()].headway)).sum();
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
            let coming = departures.upcoming.iter().take_while(|trip| trip.time < period_end);
            gate.find_slack_quotas(coming.map(|trip| trip.pair));
        }
        Ok(())
    }

    /// Finds vehicles for the trips that come to a station before `end`, and sets some aside for those in long queues.
    pub fn release(
        &mut self,
        Worlds { network: world, vehicles }: &mut Worlds,
        scenario: &Scenario,
        end: Time,
    ) -> Reserve {
        let mut needed = 0;
        self.coming.clear();
        self.coming_ends.clear();
        let mut gates = world.column::<Gate>();
        for (departures, gate) in world.column::<Departures>().iter_mut().zip(gates.iter_mut()) {
            let demand_before = gate.tally.demand;
            while let Some(&Departure { time, pair, id, class, vehicle }) =
                departures.upcoming.front().filter(|next| next.time < end)
            {
                departures.upcoming.pop_front();
                prefetch_index(&**scenario.demand().pairs(), pair.index());
                let resigned = vehicle.is_some();
                self.coming.push((
                    pair,
                    Waiting {
                        asked: time,
                        vehicle: vehicle.unwrap_or(Entity::DANGLING),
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
                self.long_queues.insert(StationId::at(self.coming_ends.len()));
            }
            self.coming_ends.push(self.coming.len());
        }
        let mut spare = vehicles.take_spare(needed);
        let mut start = 0;
        for (gate, &end) in gates.iter().zip(&self.coming_ends) {
            if gate.waiting < LONG_QUEUE {
                let new = self.coming[start..end].iter_mut().filter(|(_, waiting)| !waiting.resigned);
                new.zip(&mut spare).for_each(|((_, waiting), vehicle)| waiting.vehicle = vehicle);
            }
            start = end;
        }
        drop(spare);

        let mut reserve = Reserve::default();
        let most_leaving = self.long_queues.iter().map(|&station| most_in_a_tick(scenario.network(), station));
        reserve.unused.extend(vehicles.take_spare(most_leaving.sum()));
        reserve
    }

    /// Visits the trips that wait without a vehicle.
    pub fn each_without_vehicle(world: &NetworkWorld, mut visit: impl FnMut(Trip)) {
        let (gates, booths) = (world.column::<Gate>(), world.column::<EntryBooths>());
        for (gate, booths) in gates.iter().zip(booths.iter()) {
            let lines = gate.lines.all.iter().enumerate().flat_map(|(number, line)| {
                let pair = gate.lines.pair_at(number / gate.lines.per_pair());
                line.waiting.iter().map(move |waiting| (pair, waiting))
            });
            let served = booths.0.iter().flat_map(|plaza| &plaza.served).map(|served| (served.pair, &served.vehicle));
            let without = lines.chain(served).filter(|(_, waiting)| !waiting.has_vehicle());
            without.for_each(|(pair, waiting)| visit(waiting.new_trip(pair)));
        }
    }

    /// Gives the vehicles that came in this tick their trips. Gates and junctions do not need those.
    pub fn start_trips(&self, vehicles: &mut Vehicles) {
        let mut trips = vehicles.world.view_mut::<&mut Trip>();
        for (place, (pair, waiting)) in
            self.coming.iter().enumerate().filter(|(_, (_, waiting))| !waiting.resigned && waiting.has_vehicle())
        {
            if let Some(later) = self.coming.get(place + FETCH_AHEAD).and_then(|later| trips.get_mut(later.1.vehicle)) {
                prefetch_index(std::slice::from_ref(later), 0);
                prefetch_index(std::slice::from_ref(later), 1);
            }
            *trips.get_mut(waiting.vehicle).expect("a released vehicle exists") = waiting.new_trip(*pair);
        }
    }

    /// Runs every gate over one tick.
    pub fn feed(&self, world: &NetworkWorld, network: &Network, on_ramps: &mut OnRamps) {
        let tick = on_ramps.tick;
        on_ramps.router.forget_ramp_waits();
        self.coming.iter().for_each(|&(pair, _)| on_ramps.router.fetch(pair));
        let mut start = 0;
        let (mut gates, mut booths) = (world.column::<Gate>(), world.column::<EntryBooths>());
        for (((gate, booths), &end), station) in
            gates.iter_mut().zip(booths.iter_mut()).zip(&self.coming_ends).zip(network.stations().iter())
        {
            match &mut booths.0 {
                None => gate.feed(&self.coming[start..end], tick, on_ramps),
                Some(plaza) => {
                    let roads: Flow =
                        network.leaving(station.node).map(|(segment, _)| network.segments()[segment].capacity).sum();
                    let road_room = roads.vehicles_in(tick.span.end - tick.span.start);
                    gate.feed(&self.coming[start..end], tick, &mut plaza.before(on_ramps, tick, road_room));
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
            let vehicle = if waiting.has_vehicle() { waiting.vehicle } else { vehicles.add(waiting.new_trip(pair)) };
            let trip = vehicles.world.query_one_mut::<&mut Trip>(vehicle).expect("a waiting vehicle exists");
            match how {
                Leaving::ByHighway => {
                    trip.entered = time;
                    highways.enter(vehicle, trip.id, scenario.demand().pairs()[trip.pair].route, time);
                }
                Leaving::UntilOffPeak => {
                    let share = random::draw(tick.seed, Purpose::Return, trip.id.into());
                    let peaks = self.peaks.get_or_insert_with(|| Peaks::of(&scenario.as_expected()));
                    trip.asked = peaks.return_time(tick.period.end - Duration::MICROSECOND, share);
                    trip.deferral = trip.asked - time;
                    self.deferred.push(Reverse((trip.asked, trip.id, trip.pair, trip.driver.class(), vehicle)));
                    self.away += 1;
                }
            }
        }
    }

    /// Takes back the vehicles that are still in on-ramps.
    pub fn recall(Worlds { network: world, vehicles }: &Worlds, layout: &Layout, agenda: &mut Agenda) {
        let (mut roads, mut gates) = (Roads::of(world, layout), world.column::<Gate>());
        let (trips, mut booths) = (vehicles.world.view::<&Trip>(), world.column::<EntryBooths>());
        for on_ramp in &layout.on_ramps {
            let vehicles = &mut roads.traffic[on_ramp.inlet.position()].vehicles;
            if vehicles.is_empty() {
                continue;
            }
            for QueuedVehicle { vehicle, ready, driver, .. } in vehicles.drain(..).rev() {
                let trip = trips.get(vehicle).expect("a vehicle in a lane exists");
                let waiting = Waiting { asked: trip.asked, vehicle, id: trip.id, resigned: trip.is_deferred(), driver };
                match &mut booths[on_ramp.station.index()].0 {
                    Some(plaza) => plaza.add(Served { through: ready, pair: trip.pair, vehicle: waiting }),
                    None => gates[on_ramp.station.index()].recall(trip.pair, waiting),
                }
            }
            agenda.schedule(layout, on_ramp.inlet, Time::NEVER);
        }
    }

    /// The vehicles waiting at each station, those in its plaza included.
    pub fn queues(world: &NetworkWorld) -> ById<StationId, u32> {
        let (gates, booths) = (world.column::<Gate>(), world.column::<EntryBooths>());
        let in_plaza = |booths: &EntryBooths| booths.0.as_ref().map_or(0, |plaza| plaza.served.len() as u32);
        gates.iter().zip(booths.iter()).map(|(gate, booths)| gate.waiting + in_plaza(booths)).collect()
    }
}

/// More vehicles than a station's on-ramps take in one tick, even where incidents widen its roads.
fn most_in_a_tick(network: &Network, station: StationId) -> usize {
    let ramp_room = |(id, _): (SegmentId, _)| {
        let segment = &network.segments()[id];
        let widening =
            segment.incidents.iter().map(|&incident| network.incidents()[incident].effect.room_share().max(1.0));
        let capacity = segment.capacity * (network.mean_pce() * widening.product::<f64>().min(100.0));
        capacity.vehicles_in(Duration::MINUTE) as usize + 2 * CARRY_OVER as usize
    };
    network.leaving(network.stations()[station].node).map(ramp_room).sum()
}
