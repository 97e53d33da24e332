//! Puts the vehicles that a gate passes into the on-ramps that lead onto the road, each with its
//! route.
//!
//! Gates only list them. The thread that keeps an on-ramp's region fills it from that list, and
//! empties it when the tick ends.

use prefetch_index::prefetch_index;
use tollflow_model::{ById, Duration, Id, PairId, StationId, Time};

use crate::entities::ids::Inlet;
use crate::entities::roads::Roads;
use crate::entities::vehicles::Reserve;
use crate::road::bucket::CARRY_OVER;
use crate::road::layout::Layout;
use crate::road::link::{Exit, QueuedVehicle};
use crate::schedule::agenda::earliest;
use crate::schedule::junction::Rows;
use crate::station::gate::{Beyond, Leaving, Tick};
use crate::station::queues::Waiting;
use crate::traveller::routing::{Router, Start};

/// An on-ramp is fetched into cache this many vehicles ahead.
const FETCH_AHEAD: usize = 24;

/// A vehicle that gave up waiting, when, and what for.
pub type Leaver = (PairId, Waiting, Time, Leaving);

/// A vehicle that was still on one of a station's on-ramps when the tick ended.
pub type Recalled = (StationId, QueuedVehicle);

/// The vehicles that the gates have passed in this tick.
#[derive(Clone, Debug)]
pub struct RampQueues {
    /// By row.
    loads: ById<Inlet, RampLoad>,
    /// Each vehicle's on-ramp.
    ramps: Vec<Inlet>,
    vehicles: Vec<QueuedVehicle>,
}

#[derive(Clone, Copy, Debug, Default)]
struct RampLoad {
    headway: Duration,
    vehicles: u32,
}

impl RampQueues {
    pub fn new(roads: &Roads) -> Self {
        let empty = |exit: &Exit| RampLoad {
            headway: exit.headway,
            vehicles: 0,
        };
        Self {
            loads: roads.exits.iter().map(empty).collect(),
            ramps: Vec::new(),
            vehicles: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ramps.is_empty()
    }

    pub fn clear(&mut self) {
        self.vehicles.clear();
        for ramp in self.ramps.drain(..) {
            self.loads[ramp].vehicles = 0;
        }
    }

    /// Puts the vehicles whose on-ramps are among these rows into them.
    pub fn fill_ramps(&self, rows: &mut Rows, layout: &Layout) {
        let row_of = |ramp: &Inlet| ramp.position().wrapping_sub(rows.first_inlet);
        let is_own = |&(_, row): &(usize, usize)| row < rows.traffic.len();
        let own: Vec<(usize, usize)> = self
            .ramps
            .iter()
            .map(row_of)
            .enumerate()
            .filter(is_own)
            .collect();
        for (step, &(place, row)) in own.iter().enumerate() {
            if let Some(&(later_place, later_row)) = own.get(step + FETCH_AHEAD) {
                prefetch_index(&self.vehicles, later_place);
                prefetch_index(&*rows.traffic, later_row);
                prefetch_index(&*rows.exits, later_row);
            }

            let queued = self.vehicles[place];
            let vehicles = &mut rows.traffic[row].vehicles;
            if vehicles.is_empty() {
                // This starts the queue at the front of its memory, which is still in cache.
                vehicles.clear();
                rows.due[row] = queued.ready.max(rows.exits[row].bucket.opens());
                let junction = layout.downstream[self.ramps[place]];
                let wake = &mut rows.wake[junction.position() - rows.first_junction];
                *wake = rows.due[row].min(*wake);
            }
            vehicles.push_back(queued);
        }
    }
}

/// Takes every vehicle off the on-ramps among these rows, the last of each first.
pub fn empty_ramps(rows: &mut Rows, layout: &Layout) -> Vec<Recalled> {
    let before = |row: usize| {
        layout
            .on_ramps
            .partition_point(|ramp| ramp.inlet.position() < row)
    };
    let own = before(rows.first_inlet)..before(rows.first_inlet + rows.traffic.len());
    let mut recalled = Vec::new();
    for on_ramp in &layout.on_ramps[own] {
        let row = on_ramp.inlet.position() - rows.first_inlet;
        let vehicles = &mut rows.traffic[row].vehicles;
        if vehicles.is_empty() {
            continue;
        }

        recalled.extend(
            vehicles
                .drain(..)
                .rev()
                .map(|queued| (on_ramp.station, queued)),
        );
        rows.due[row] = Time::NEVER;
        let junction = layout.downstream[on_ramp.inlet];
        rows.wake[junction.position() - rows.first_junction] =
            earliest(&rows.due[rows.of_inlets(junction, layout)]).time;
    }
    recalled
}

/// The on-ramps, as the gates see them.
pub struct OnRamps<'a> {
    pub queues: &'a mut RampQueues,
    pub layout: &'a Layout,
    pub router: &'a mut Router,
    pub tick: &'a Tick,
    pub leaving: &'a mut Vec<Leaver>,
    pub reserve: &'a mut Reserve,
    /// Whether the waits at the gate in hand tell of its on-ramps.
    pub notes_waits: bool,
}

impl Beyond for OnRamps<'_> {
    #[inline]
    fn try_ramp(&mut self, pair: PairId, waiting: &Waiting, time: Time) -> bool {
        let Start {
            ramp,
            cursor,
            turns,
        } = self.router.start(pair, waiting, time, self.layout);
        let load = &mut self.queues.loads[ramp];
        let ahead = i64::from(load.vehicles) - i64::from(CARRY_OVER);
        if load.headway * ahead > self.tick.span.end - self.tick.span.start {
            let first = self.router.routes().hop(cursor).segment();
            if let Some(first) = first.filter(|_| self.notes_waits) {
                self.router.note_ramp_wait(first, time - waiting.asked);
            }
            return false;
        }

        let from_reserve = || self.reserve.take(waiting.new_trip(pair));
        let Some(vehicle) = waiting.vehicle.or_else(from_reserve) else {
            return false;
        };
        load.vehicles += 1;
        self.queues.ramps.push(ramp);
        self.queues.vehicles.push(QueuedVehicle {
            ready: time,
            vehicle,
            lost_micros: 0,
            driver: waiting.driver,
            cursor,
            turns,
        });
        true
    }

    fn leave(&mut self, pair: PairId, waiting: &Waiting, time: Time, how: Leaving) {
        self.leaving.push((pair, *waiting, time, how));
    }
}
