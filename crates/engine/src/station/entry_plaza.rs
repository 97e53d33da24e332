//! A plaza on the way in. It stands between the gate and the on-ramps, so a regulator decides who
//! joins its queue.

use std::collections::VecDeque;

use rand_pcg::Pcg64Mcg;
use tollflow_model::{PairId, Plaza, Time};

use crate::station::booths::Booths;
use crate::station::gate::{Beyond, Leaving, Tick};
use crate::station::queues::Waiting;

/// A vehicle that has been to a booth and is not on the road yet.
#[derive(Clone, Copy, Debug)]
pub struct Served {
    pub through: Time,
    pub pair: PairId,
    pub vehicle: Waiting,
}

#[derive(Clone, Debug)]
pub struct EntryPlaza {
    booths: Booths,
    pub storage: u32,
    /// In order of `through`.
    pub served: VecDeque<Served>,
}

impl EntryPlaza {
    pub fn new(plaza: &Plaza, random: Pcg64Mcg) -> Self {
        Self {
            booths: Booths::new(plaza, random),
            storage: plaza.storage(),
            served: VecDeque::new(),
        }
    }

    pub fn add(&mut self, served: Served) {
        let key = |served: &Served| (served.through, served.vehicle.id);
        self.served.insert(
            self.served
                .partition_point(|other| key(other) < key(&served)),
            served,
        );
    }

    /// The booths as a gate sees them in one tick, in which the roads can take `road_room`
    /// vehicles.
    pub fn before<'a, B: Beyond>(
        &'a mut self,
        on_ramps: &'a mut B,
        tick: &Tick,
        road_room: f64,
    ) -> AtBooths<'a, B> {
        // Those whom a full road has not taken stand in the booths' way.
        let places = road_room as usize + 2 * self.booths.count();
        AtBooths {
            plaza: self,
            on_ramps,
            end: tick.span.end,
            places,
        }
    }

    /// Passes on those who are through before the tick ends.
    pub fn feed(&mut self, on_ramps: &mut impl Beyond, tick: &Tick) {
        self.served.retain(|served| {
            served.through >= tick.span.end
                || !on_ramps.try_ramp(
                    served.pair,
                    &served.vehicle,
                    served.through.max(tick.span.start),
                )
        });
    }
}

pub struct AtBooths<'a, B> {
    plaza: &'a mut EntryPlaza,
    on_ramps: &'a mut B,
    end: Time,
    places: usize,
}

impl<B: Beyond> Beyond for AtBooths<'_, B> {
    fn try_ramp(&mut self, pair: PairId, vehicle: &Waiting, time: Time) -> bool {
        let offer = self.plaza.booths.offer(time, vehicle.driver.is_tagged());
        let is_served = offer.start < self.end && self.plaza.served.len() < self.places;
        if is_served {
            let through = self.plaza.booths.serve(offer);
            self.plaza.add(Served {
                through,
                pair,
                vehicle: *vehicle,
            });
        }
        is_served
    }

    fn leave(&mut self, pair: PairId, waiting: &Waiting, time: Time, how: Leaving) {
        self.on_ramps.leave(pair, waiting, time, how);
    }
}

/// A station's component: its entry plaza, unless its booths are unlimited.
#[derive(Clone, Debug)]
pub struct EntryBooths(pub Option<Box<EntryPlaza>>);
