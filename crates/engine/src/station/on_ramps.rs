//! Puts the vehicles that a gate passes into the on-ramps that lead onto the road, each with its
//! route.

use tollflow_model::{Id, PairId, Time};

use crate::entities::roads::Roads;
use crate::entities::vehicles::Reserve;
use crate::road::bucket::CARRY_OVER;
use crate::road::link::QueuedVehicle;
use crate::schedule::agenda::Agenda;
use crate::station::gate::{Beyond, Leaving, Tick};
use crate::station::queues::Waiting;
use crate::traveller::routing::{Router, Start};

/// A vehicle that gave up waiting, when, and what for.
pub type Leaver = (PairId, Waiting, Time, Leaving);

/// The on-ramps, as the gates see them.
pub struct OnRamps<'a, 'w> {
    pub roads: &'a mut Roads<'w>,
    pub router: &'a mut Router,
    pub agenda: &'a mut Agenda,
    pub tick: &'a Tick,
    pub leaving: &'a mut Vec<Leaver>,
    pub reserve: &'a mut Reserve,
    /// Whether the waits at the gate in hand tell of its on-ramps.
    pub notes_waits: bool,
}

impl Beyond for OnRamps<'_, '_> {
    #[inline]
    fn try_ramp(&mut self, pair: PairId, waiting: &Waiting, time: Time) -> bool {
        let layout = self.roads.layout;
        let Start {
            ramp: inlet,
            cursor,
            turns,
        } = self.router.start(pair, waiting, time, layout);
        let exit = &self.roads.exits[inlet.position()];
        let vehicles = &mut self.roads.traffic[inlet.position()].vehicles;
        let ahead = vehicles.len() as i64 - i64::from(CARRY_OVER);
        if exit.headway * ahead > self.tick.span.end - self.tick.span.start {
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
        if vehicles.is_empty() {
            self.agenda
                .schedule(layout, inlet, time.max(exit.bucket.opens()));
        }
        vehicles.push_back(QueuedVehicle {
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
