//! When each inlet and junction next has something to do, and what the junctions did.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

use tollflow_model::{ById, SegmentId, Time};

use crate::entities::ids::{Inlet, Junction, VehicleId};
use crate::road::layout::Layout;

/// What one thread's junctions did, and have yet to do in this window.
#[derive(Clone, Debug, Default)]
#[repr(align(128))]
pub struct Moves {
    /// The junctions of the current part that have work before the window ends.
    pub pending: BinaryHeap<Reverse<(Time, Junction)>>,
    /// The vehicles that entered the expressway, and when.
    pub admissions: Vec<(VehicleId, Time)>,
    /// The vehicles that reached their destinations, and when.
    pub arrivals: Vec<(VehicleId, Time)>,
    /// The vehicles that entered a tolled segment, and when.
    pub tolled_entries: Vec<(VehicleId, SegmentId, Time)>,
}

#[derive(Clone, Debug)]
pub struct Agenda {
    /// No earlier than this can each inlet's first vehicle move.
    pub due: ById<Inlet, Time>,
    /// The earliest of each junction's `due` times.
    pub wake: ById<Junction, Time>,
}

impl Agenda {
    pub fn new(layout: &Layout) -> Self {
        Self {
            due: ById::filled(layout.segment_at.len(), Time::NEVER),
            wake: ById::filled(layout.inlets.len(), Time::NEVER),
        }
    }

    /// Between windows, sets when an inlet's first vehicle can move.
    pub fn schedule(&mut self, layout: &Layout, inlet: Inlet, due: Time) {
        let junction = layout.downstream[inlet];
        self.due[inlet] = due;
        self.wake[junction] = earliest(&(*self.due)[layout.inlets[junction].clone()]).time;
    }

    /// When the next vehicle may move anywhere.
    pub fn next_event(&self) -> Time {
        self.wake.iter().copied().min().unwrap_or(Time::NEVER)
    }

    /// Whether an inlet has nothing scheduled: it is empty, or waits for room that no one has
    /// freed.
    pub fn is_asleep(&self, inlet: Inlet) -> bool {
        self.due[inlet] == Time::NEVER
    }
}

/// The first of some times.
pub struct Earliest {
    pub time: Time,
    pub place: usize,
    /// Whether another is the same.
    pub tied: bool,
}

#[inline(always)]
pub fn earliest(due: &[Time]) -> Earliest {
    // Nearly all junctions have few inlets, and a loop of known length is unrolled.
    match due.len() {
        2 => earliest_of(&due[..2]),
        3 => earliest_of(&due[..3]),
        4 => earliest_of(&due[..4]),
        _ => earliest_of(due),
    }
}

#[inline(always)]
fn earliest_of(due: &[Time]) -> Earliest {
    let mut time = due.first().copied().unwrap_or(Time::NEVER);
    let mut first = 0;
    let mut last = 0;
    for (place, &due) in due.iter().enumerate().skip(1) {
        first = select_unpredictable(due < time, place, first);
        last = select_unpredictable(due <= time, place, last);
        time = select_unpredictable(due < time, due, time);
    }
    Earliest {
        time,
        place: first,
        tied: first != last,
    }
}
