//! The hecs world of vehicles. Each has a trip from when it wants to leave until it arrives, and
//! then takes another.

use hecs::{Entity, World};
use tollflow_model::{Duration, Id, PairId, Time};

use crate::traveller::fleet::Driver;

#[derive(Clone, Copy, Debug)]
pub struct Trip {
    /// The same under every regulator for one seed.
    pub id: u32,
    pub pair: PairId,
    pub driver: Driver,
    pub wanted: Time,
    /// When it came to the station: later than `wanted` if it was put off.
    pub asked: Time,
    /// When it entered the expressway or a highway, or [`Time::NEVER`] while it has not.
    pub entered: Time,
    /// The time by which it was put off.
    pub deferral: Duration,
}

impl Trip {
    pub fn new(id: u32, pair: PairId, driver: Driver, wanted: Time) -> Self {
        Self {
            id,
            pair,
            driver,
            wanted,
            asked: wanted,
            entered: Time::NEVER,
            deferral: Duration::ZERO,
        }
    }

    pub fn is_deferred(&self) -> bool {
        self.deferral > Duration::ZERO
    }
}

#[derive(Default)]
pub struct Vehicles {
    pub world: World,
    /// Those whose trip has ended. Giving one a new trip misses the cache far less than despawning
    /// and spawning does.
    pub spare: Vec<Entity>,
}

impl Vehicles {
    /// Vehicles for so many new trips, which the caller then gives them.
    pub fn take_spare(&mut self, count: usize) -> impl Iterator<Item = Entity> {
        // A spare vehicle must not look like one that waits to enter.
        let none_yet = Trip {
            entered: Time::START,
            ..Trip::new(0, PairId::at(0), Driver::PLAIN, Time::START)
        };
        let lacking = count.saturating_sub(self.spare.len());
        self.spare.extend(
            self.world
                .spawn_batch(std::iter::repeat_n((none_yet,), lacking)),
        );
        self.spare.drain(self.spare.len() - count..)
    }

    fn start(&mut self, vehicle: Entity, trip: Trip) {
        *self
            .world
            .query_one_mut::<&mut Trip>(vehicle)
            .expect("a spare vehicle exists") = trip;
    }

    /// A vehicle with this trip.
    pub fn add(&mut self, trip: Trip) -> Entity {
        let vehicle = self.take_spare(1).next().expect("one was asked for");
        self.start(vehicle, trip);
        vehicle
    }
}

/// Vehicles set aside in one tick for the trips that leave a long queue.
#[derive(Debug, Default)]
pub struct Reserve {
    pub unused: Vec<Entity>,
    taken: Vec<(Entity, Trip)>,
}

impl Reserve {
    pub fn take(&mut self, trip: Trip) -> Option<Entity> {
        self.unused
            .pop()
            .inspect(|&vehicle| self.taken.push((vehicle, trip)))
    }

    /// Gives those that were taken their trips, and returns the rest.
    pub fn settle(self, vehicles: &mut Vehicles) {
        vehicles.spare.extend(self.unused);
        self.taken
            .into_iter()
            .for_each(|(vehicle, trip)| vehicles.start(vehicle, trip));
    }
}

impl Clone for Vehicles {
    fn clone(&self) -> Self {
        // Queues refer to vehicles by their handles, so each keeps its own. In rising order none is
        // searched for.
        let mut vehicles: Vec<(Entity, Trip)> = self
            .world
            .query::<(Entity, &Trip)>()
            .iter()
            .map(|(vehicle, trip)| (vehicle, *trip))
            .collect();
        vehicles.sort_unstable_by_key(|(vehicle, _)| vehicle.id());
        let mut world = World::new();
        vehicles
            .into_iter()
            .for_each(|(vehicle, trip)| world.spawn_at(vehicle, (trip,)));
        Self {
            world,
            spare: self.spare.clone(),
        }
    }
}
