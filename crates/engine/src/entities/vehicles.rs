//! The hecs world of vehicles. Each has a trip from when it wants to leave until it arrives, and
//! then takes another. None is ever despawned, so a vehicle keeps its row.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

use hecs::{ArchetypeColumnMut, World};
use prefetch_index::prefetch_index;
use tollflow_model::{Duration, Id, Pair, PairId, Scenario, Time};

use crate::entities::ids::VehicleId;
use crate::traveller::fleet::Driver;

const PEAK_OVER_MEAN: f64 = 3.0;
const MOST_RESERVED: f64 = 1e6;

/// A vehicle's component. It lies within one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Trip {
    /// The same under every regulator for one seed.
    pub id: u32,
    pub pair: PairId,
    pub driver: Driver,
    /// Whether it was put off, and so has a [`Deferral`].
    pub is_deferred: bool,
    pub wanted: Time,
    /// When it entered the expressway or a highway, or [`Time::NEVER`] while it has not.
    pub entered: Time,
}

impl Trip {
    pub fn new(id: u32, pair: PairId, driver: Driver, wanted: Time) -> Self {
        Self {
            id,
            pair,
            driver,
            is_deferred: false,
            wanted,
            entered: Time::NEVER,
        }
    }
}

/// When a trip that was put off left its station, and when it comes back.
#[derive(Clone, Copy, Debug)]
pub struct Deferral {
    pub left: Time,
    pub back: Time,
}

/// Every vehicle's trip.
pub struct Trips<'w> {
    column: ArchetypeColumnMut<'w, Trip>,
    deferrals: &'w HashMap<VehicleId, Deferral>,
}

impl Trips<'_> {
    /// Starts to load a vehicle's trip into cache.
    #[inline]
    pub fn fetch(&self, vehicle: VehicleId) {
        prefetch_index(&*self.column, vehicle.position());
    }

    #[inline]
    fn deferral(&self, vehicle: VehicleId) -> Option<Deferral> {
        self[vehicle].is_deferred.then(|| self.deferrals[&vehicle])
    }

    /// When it came to its station: later than it wanted to if it was put off.
    pub fn asked(&self, vehicle: VehicleId) -> Time {
        self.deferral(vehicle)
            .map_or(self[vehicle].wanted, |deferral| deferral.back)
    }

    /// How long it had been away by `time`, if it was put off.
    #[inline]
    pub fn time_away(&self, vehicle: VehicleId, time: Time) -> Option<Duration> {
        self.deferral(vehicle)
            .map(|deferral| deferral.back.min(time) - deferral.left)
    }

    /// The vehicles whose trips have yet to enter a road.
    pub fn waiting(&self) -> impl Iterator<Item = VehicleId> {
        let vehicles = (0..self.column.len()).map(VehicleId::at);
        vehicles.filter(|&vehicle| self[vehicle].entered == Time::NEVER)
    }
}

impl Index<VehicleId> for Trips<'_> {
    type Output = Trip;

    #[inline]
    fn index(&self, vehicle: VehicleId) -> &Trip {
        &self.column[vehicle.position()]
    }
}

impl IndexMut<VehicleId> for Trips<'_> {
    #[inline]
    fn index_mut(&mut self, vehicle: VehicleId) -> &mut Trip {
        &mut self.column[vehicle.position()]
    }
}

pub struct Vehicles {
    world: World,
    /// Each vehicle's last deferral. Few trips have one, so it is no part of a [`Trip`].
    deferrals: HashMap<VehicleId, Deferral>,
    /// Those whose trip has ended. Giving one a new trip misses the cache far less than despawning
    /// and spawning does.
    pub spare: Vec<VehicleId>,
}

impl Vehicles {
    fn with(trips: &[Trip]) -> Self {
        let mut world = World::new();
        world.spawn_batch(trips.iter().map(|&trip| (trip,)));
        Self {
            world,
            deferrals: HashMap::new(),
            spare: Vec::new(),
        }
    }

    /// Makes room for the vehicles that a rush hour is likely to need. Growing to that would copy
    /// them all several times.
    pub fn reserve_for(&mut self, scenario: &Scenario) {
        let demand = scenario.demand();
        let period = demand.period();
        let length = (period.end - period.start).max(Duration::HOUR);
        // By Little's law, a pair has its rate of trips times their duration under way.
        let at_once = |(id, pair): (PairId, &Pair)| {
            demand.trips_of(id) * (PEAK_OVER_MEAN * (pair.free_time / length)).min(1.0)
        };
        let likely = demand.pairs().entries().map(at_once).sum::<f64>() * scenario.settings.scale;
        self.world
            .reserve::<(Trip,)>(likely.min(MOST_RESERVED) as u32);
    }

    pub fn trips(&self) -> Trips<'_> {
        let mut archetypes = self.world.archetypes();
        let column = archetypes.find_map(|archetype| archetype.get::<&mut Trip>());
        Trips {
            column: column.expect("spawning vehicles, even none, makes their archetype"),
            deferrals: &self.deferrals,
        }
    }

    /// Vehicles for so many new trips, which the caller then gives them.
    pub fn take_spare(&mut self, count: usize) -> impl Iterator<Item = VehicleId> {
        // A spare vehicle must not look like one that waits to enter.
        let none_yet = Trip {
            entered: Time::START,
            ..Trip::new(0, PairId::at(0), Driver::PLAIN, Time::START)
        };
        let lacking = count.saturating_sub(self.spare.len());
        let first = self.world.len() as usize;
        if lacking > 0 {
            self.world
                .spawn_batch(std::iter::repeat_n((none_yet,), lacking));
        }
        self.spare
            .extend((first..first + lacking).map(VehicleId::at));
        self.spare.drain(self.spare.len() - count..)
    }

    /// A vehicle with this trip.
    pub fn add(&mut self, trip: Trip) -> VehicleId {
        let vehicle = self.take_spare(1).next().expect("one was asked for");
        self.trips()[vehicle] = trip;
        vehicle
    }

    pub fn defer(&mut self, vehicle: VehicleId, deferral: Deferral) {
        self.trips()[vehicle].is_deferred = true;
        self.deferrals.insert(vehicle, deferral);
    }
}

impl Default for Vehicles {
    fn default() -> Self {
        Self::with(&[])
    }
}

impl Clone for Vehicles {
    fn clone(&self) -> Self {
        Self {
            deferrals: self.deferrals.clone(),
            spare: self.spare.clone(),
            ..Self::with(&self.trips().column)
        }
    }
}

/// Vehicles set aside in one tick for the trips that leave a long queue.
#[derive(Debug, Default)]
pub struct Reserve {
    pub unused: Vec<VehicleId>,
    taken: Vec<(VehicleId, Trip)>,
}

impl Reserve {
    pub fn take(&mut self, trip: Trip) -> Option<VehicleId> {
        self.unused
            .pop()
            .inspect(|&vehicle| self.taken.push((vehicle, trip)))
    }

    /// Gives those that were taken their trips, and returns the rest.
    pub fn settle(self, vehicles: &mut Vehicles) {
        vehicles.spare.extend(self.unused);
        let mut trips = vehicles.trips();
        for (vehicle, trip) in self.taken {
            trips[vehicle] = trip;
        }
    }
}
