//! The highways beside the expressway, which diverted trips follow along their quickest expressway
//! route.
//!
//! A highway slows with its recent flow by the Bureau of Public Roads curve, and queues above its
//! capacity.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tollflow_model::paths::{Cursor, Routes};
use tollflow_model::{ById, Duration, Flow, Network, SegmentId, Time};

use crate::entities::ids::VehicleId;
use crate::road::bucket::{Bucket, headway};

/// The time over which a highway's flow is averaged.
const MEMORY: Duration = Duration::whole_seconds(900);
const BPR_FACTOR: f64 = 0.15;
const BPR_POWER: i32 = 4;

#[derive(Clone, Debug)]
struct Section {
    free_time: Duration,
    capacity: Flow,
    bucket: Bucket,
    /// The vehicles that entered, each fading with its age at `last_entry`.
    recent: f64,
    last_entry: Time,
}

impl Section {
    /// When a vehicle that comes at `time` reaches the far end.
    fn cross(&mut self, time: Time) -> Time {
        let entry = time.max(self.bucket.opens());
        self.bucket.take(entry, headway(self.capacity));
        self.recent *= (-((entry - self.last_entry) / MEMORY)).exp();
        let load = (Flow::of(self.recent, MEMORY) / self.capacity).min(1.0);
        self.recent += 1.0;
        self.last_entry = entry;
        entry
            + self
                .free_time
                .scaled(1.0 + BPR_FACTOR * load.powi(BPR_POWER))
    }
}

/// Every highway, and the vehicles on them.
#[derive(Clone, Debug)]
pub struct Highways {
    sections: ById<SegmentId, Section>,
    /// When each vehicle reaches the next section, with its trip id to settle ties.
    moving: BinaryHeap<Reverse<(Time, u32, VehicleId, Cursor)>>,
}

impl Highways {
    pub fn new(network: &Network) -> Self {
        let sections = network.segments().iter().map(|segment| {
            let highways = segment
                .pieces
                .iter()
                .map(|piece| network.links()[piece.link].highway);
            Section {
                free_time: highways
                    .clone()
                    .map(|highway| highway.length / highway.speed)
                    .sum(),
                capacity: Flow::from_veh_per_h(
                    highways
                        .map(|highway| highway.capacity.veh_per_h())
                        .fold(f64::INFINITY, f64::min),
                ),
                bucket: Bucket::FULL,
                recent: 0.0,
                last_entry: Time::START,
            }
        });
        Self {
            sections: sections.collect(),
            moving: BinaryHeap::new(),
        }
    }

    pub fn enter(&mut self, vehicle: VehicleId, id: u32, route: Cursor, time: Time) {
        self.moving.push(Reverse((time, id, vehicle, route)));
    }

    pub fn vehicles(&self) -> usize {
        self.moving.len()
    }

    /// Drives on until `end` and returns who arrived, and when.
    pub fn run_until(&mut self, end: Time, routes: &Routes) -> Vec<(VehicleId, Time)> {
        let mut arrivals = Vec::new();
        while let Some(&Reverse((time, id, vehicle, cursor))) =
            self.moving.peek().filter(|next| next.0.0 < end)
        {
            self.moving.pop();
            match routes.hop(cursor).segment() {
                Some(segment) => self.moving.push(Reverse((
                    self.sections[segment].cross(time),
                    id,
                    vehicle,
                    cursor.advanced(),
                ))),
                None => arrivals.push((vehicle, time)),
            }
        }
        arrivals
    }

    /// Each vehicle with the earliest time at which it could arrive.
    pub fn earliest_arrivals(&self, routes: &Routes) -> impl Iterator<Item = (VehicleId, Time)> {
        self.moving
            .iter()
            .map(|&Reverse((time, _, vehicle, cursor))| {
                (
                    vehicle,
                    time + routes.time(cursor, |segment| self.sections[segment].free_time),
                )
            })
    }
}
