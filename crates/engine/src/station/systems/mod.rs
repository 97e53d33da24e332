//! The systems that work on stations: release trips, feed the on-ramps, and call back who did not
//! get through.

mod admit;
mod release;

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use tollflow_model::random::{self, Purpose};
use tollflow_model::{ById, ClassId, PairId, Scenario, StationId, Time};

use crate::entities::columns::NetworkWorld;
use crate::entities::ids::VehicleId;
use crate::entities::vehicles::Trip;
use crate::station::departures::{Departure, Departures};
use crate::station::entry_plaza::{EntryBooths, EntryPlaza};
use crate::station::gate::Gate;
use crate::station::queues::{StationQueues, Waiting};
use crate::traveller::fleet::{Driver, Fleet};
use crate::traveller::off_peak::Peaks;

/// When a trip comes back, its number, and what it is.
type Deferred = (Time, u32, PairId, ClassId, VehicleId);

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
    pub fn spawn(
        world: &mut NetworkWorld,
        scenario: &Scenario,
        departures: Vec<Departures>,
    ) -> Self {
        let unreleased = departures.iter().map(Departures::to_come).sum();
        let network = scenario.network();
        let settings = &scenario.settings;
        let stations = departures
            .into_iter()
            .zip(network.stations().entries())
            .map(|(departures, (id, station))| {
                let random =
                    || random::stream(settings.seed, Purpose::EntryService, id.index() as u64);
                let plaza = station
                    .entry_plaza
                    .as_ref()
                    .map(|plaza| Box::new(EntryPlaza::new(plaza, random())));
                let kinds = [
                    network.classes().len().max(1),
                    1 + usize::from(settings.compliance < 1.0),
                    1 + usize::from(plaza.is_some()),
                ];
                let mut gate =
                    Gate::new(StationQueues::new(scenario.demand().pairs_from(id), kinds));
                gate.max_queue = scenario.queue_limit(id);
                (departures, gate, EntryBooths(plaza))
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

    /// Visits the trips that wait without a vehicle.
    pub fn each_without_vehicle(world: &NetworkWorld, mut visit: impl FnMut(Trip)) {
        let gates = world.column::<Gate>();
        let booths = world.column::<EntryBooths>();
        for (gate, booths) in gates.iter().zip(booths.iter()) {
            let lines = gate
                .lines
                .all
                .iter()
                .enumerate()
                .flat_map(|(number, line)| {
                    let pair = gate.lines.pair_at(number / gate.lines.per_pair());
                    line.waiting.iter().map(move |waiting| (pair, waiting))
                });
            let served = booths
                .0
                .iter()
                .flat_map(|plaza| &plaza.served)
                .map(|served| (served.pair, &served.vehicle));
            let without = lines
                .chain(served)
                .filter(|(_, waiting)| waiting.vehicle.is_none());
            without.for_each(|(pair, waiting)| visit(waiting.new_trip(pair)));
        }
    }

    pub fn driver(&self, trip: &Departure) -> Driver {
        self.fleet.driver(trip.id, trip.class)
    }

    /// The vehicles waiting at each station, those in its plaza included.
    pub fn queues(world: &NetworkWorld) -> ById<StationId, u32> {
        let gates = world.column::<Gate>();
        let booths = world.column::<EntryBooths>();
        let in_plaza = |booths: &EntryBooths| {
            booths
                .0
                .as_ref()
                .map_or(0, |plaza| plaza.served.len() as u32)
        };
        gates
            .iter()
            .zip(booths.iter())
            .map(|(gate, booths)| gate.waiting + in_plaza(booths))
            .collect()
    }
}
