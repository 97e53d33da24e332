//! What junctions go by, and the rows of the world that they work on.

use std::ops::Range;

use prefetch_index::prefetch_index;
use tollflow_model::paths::Routes;
use tollflow_model::{Duration, Time};

use crate::entities::ids::Junction;
use crate::entities::roads::Roads;
use crate::road::drive_times::DriveTimes;
use crate::road::layout::Layout;
use crate::road::link::{Entrance, Exit, MergeState, Traffic};
use crate::schedule::agenda::Agenda;
use crate::station::booths::ExitPlaza;

const ROOM_FETCHED_AHEAD: usize = 16;

/// What all junctions go by in one window.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub layout: &'a Layout,
    pub routes: &'a Routes,
    pub drive_times: Option<&'a DriveTimes>,
    /// The time lost in a queue at which capacity drops.
    pub onset: Duration,
    pub window_end: Time,
}

/// The state of consecutive junctions and of their inlets. A row counts from the first of them.
pub struct Rows<'a> {
    pub first_inlet: usize,
    pub traffic: &'a mut [Traffic],
    pub exits: &'a mut [Exit],
    pub entrances: &'a mut [Entrance],
    pub merge_states: &'a mut [MergeState],
    pub due: &'a mut [Time],
    pub first_junction: usize,
    pub wake: &'a mut [Time],
    pub plazas: &'a mut [Option<Box<ExitPlaza>>],
}

/// Splits so many off the front.
pub fn first_of<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    rest.split_off_mut(..count)
        .expect("regions lie within the network")
}

impl<'a> Rows<'a> {
    pub fn all(
        roads: &'a mut Roads,
        agenda: &'a mut Agenda,
        plazas: &'a mut [Option<Box<ExitPlaza>>],
    ) -> Self {
        Self {
            first_inlet: 0,
            traffic: &mut roads.traffic,
            exits: &mut roads.exits,
            entrances: &mut roads.entrances,
            merge_states: &mut roads.merge_states,
            due: &mut agenda.due,
            first_junction: 0,
            wake: &mut agenda.wake,
            plazas,
        }
    }

    /// The rows of each of these ranges of junctions, which follow one another.
    pub fn split(mut self, ranges: &[Range<usize>], layout: &Layout) -> Vec<Self> {
        let first_inlet = |junction: usize| {
            let inlets = layout.inlets.get(junction);
            inlets.map_or(layout.segment_at.len(), |inlets| inlets.start)
        };
        let rows_of = |junctions: &Range<usize>| {
            let inlets = first_inlet(junctions.start)..first_inlet(junctions.end);
            Self {
                first_inlet: inlets.start,
                traffic: first_of(&mut self.traffic, inlets.len()),
                exits: first_of(&mut self.exits, inlets.len()),
                entrances: first_of(&mut self.entrances, inlets.len()),
                merge_states: first_of(&mut self.merge_states, inlets.len()),
                due: first_of(&mut self.due, inlets.len()),
                first_junction: junctions.start,
                wake: first_of(&mut self.wake, junctions.len()),
                plazas: first_of(&mut self.plazas, junctions.len()),
            }
        };
        ranges.iter().map(rows_of).collect()
    }

    /// Counts in the room that has come back. Junctions do so only when they run out of it, which
    /// would let lists grow.
    pub fn count_room(&mut self, now: Time) {
        let ends = self.entrances.iter_mut().zip(self.exits.iter_mut());
        for (row, (entrance, exit)) in ends.enumerate() {
            let later = self.traffic.get(row + ROOM_FETCHED_AHEAD);
            if let Some(later) = later {
                prefetch_index(later.freed.as_slices().0, 0);
            }
            entrance.room += std::mem::take(&mut exit.unlisted) as i32;
            entrance.collect_room(now, &mut self.traffic[row].freed);
        }
    }

    /// The rows of the links that end at a junction.
    #[inline]
    pub fn of_inlets(&self, junction: Junction, layout: &Layout) -> Range<usize> {
        let inlets = &layout.inlets[junction];
        inlets.start - self.first_inlet..inlets.end - self.first_inlet
    }
}
