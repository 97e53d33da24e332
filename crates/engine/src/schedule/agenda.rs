//! When each inlet and junction next has something to do, and what the junctions did.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hecs::Entity;
use tollflow_model::{ById, SegmentId, Time};

use crate::road::layout::{Inlet, Junction, Layout};

/// What one thread's junctions did, and have yet to do in this window.
#[derive(Clone, Debug, Default)]
#[repr(align(128))]
pub struct Moves {
    /// The junctions of the current part that have work before the window ends.
    pub pending: BinaryHeap<Reverse<(Time, Junction)>>,
    /// The vehicles that entered the expressway, and when.
    pub admissions: Vec<(Entity, Time)>,
    /// The vehicles that reached their destinations, and when.
    pub arrivals: Vec<(Entity, Time)>,
    /// The vehicles that entered a tolled segment, and when.
    pub tolled_entries: Vec<(Entity, SegmentId, Time)>,
}

#[derive(Clone, Debug)]
pub struct Agenda {
    /// No earlier than this can each inlet's first vehicle move.
    pub due: ById<Inlet, Time>,
    /// The earliest of each junction's `due` times.
    pub wake: ById<Junction, Time>,
    pub moves: Moves,
}

impl Agenda {
    pub fn new(layout: &Layout) -> Self {
        Self {
            due: ById::filled(layout.segment_at.len(), Time::NEVER),
            wake: ById::filled(layout.inlets.len(), Time::NEVER),
            moves: Moves::default(),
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

#[inline]
pub fn earliest(due: &[Time]) -> Earliest {
    let mut time = Time::NEVER;
    let mut place = 0;
    let mut runner_up = Time::NEVER;
    for (offset, &due) in due.iter().enumerate() {
        runner_up = runner_up.min(time.max(due));
        place = std::hint::select_unpredictable(due < time, offset, place);
        time = time.min(due);
    }
    Earliest {
        time,
        place,
        tied: runner_up == time,
    }
}
