//! The components of every link, lent out side by side to the systems that work on roads.

use hecs::ArchetypeColumnMut;
use tollflow_model::{Id, SegmentId};

use crate::entities::columns::NetworkWorld;
use crate::road::layout::Layout;
use crate::road::link::{Entrance, Exit, MergeState, QueuedVehicle, Traffic};

/// The components of every link.
pub struct Roads<'w> {
    pub traffic: ArchetypeColumnMut<'w, Traffic>,
    pub exits: ArchetypeColumnMut<'w, Exit>,
    pub entrances: ArchetypeColumnMut<'w, Entrance>,
    pub merge_states: ArchetypeColumnMut<'w, MergeState>,
    pub layout: &'w Layout,
}

impl<'w> Roads<'w> {
    pub fn of(world: &'w NetworkWorld, layout: &'w Layout) -> Self {
        Self {
            traffic: world.column(),
            exits: world.column(),
            entrances: world.column(),
            merge_states: world.column(),
            layout,
        }
    }

    #[inline]
    pub fn row(&self, segment: SegmentId) -> usize {
        self.layout.inlet_of[segment].position()
    }

    /// Every segment with its row, in the order of those.
    pub fn segments(&self) -> impl Iterator<Item = (usize, SegmentId)> + use<'w> {
        self.layout
            .segment_at
            .iter()
            .enumerate()
            .filter_map(|(row, &id)| Some((row, id?)))
    }

    pub fn traffic(&self, segment: SegmentId) -> &Traffic {
        &self.traffic[self.row(segment)]
    }

    pub fn exit(&self, segment: SegmentId) -> &Exit {
        &self.exits[self.row(segment)]
    }

    pub fn entrance(&self, segment: SegmentId) -> &Entrance {
        &self.entrances[self.row(segment)]
    }

    pub fn merge_state(&self, segment: SegmentId) -> &MergeState {
        &self.merge_states[self.row(segment)]
    }

    /// The vehicle that leaves a segment next.
    pub fn head(&self, segment: SegmentId) -> Option<&QueuedVehicle> {
        self.traffic(segment).vehicles.front()
    }

    /// The segment that that vehicle wants to enter.
    pub fn wanted_from(&self, segment: SegmentId) -> Option<SegmentId> {
        self.next_segment(segment, self.head(segment)?)
    }

    /// The segment that a vehicle on this one enters next.
    pub fn next_segment(&self, segment: SegmentId, queued: &QueuedVehicle) -> Option<SegmentId> {
        let inlet = self.layout.inlet_of[segment];
        self.layout.segment_at[self.layout.outlet(inlet, queued.turns)?]
    }
}
