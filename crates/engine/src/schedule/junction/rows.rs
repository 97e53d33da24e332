//! What junctions go by, and the rows of the world that they work on.

use std::ops::Range;

use tollflow_model::paths::Routes;
use tollflow_model::{Duration, Time};

use crate::entities::ids::Junction;
use crate::road::drive_times::DriveTimes;
use crate::road::layout::Layout;
use crate::road::link::{Entrance, Exit, MergeState, Traffic};
use crate::station::booths::ExitPlaza;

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

impl Rows<'_> {
    /// The rows of the links that end at a junction.
    #[inline]
    pub fn of_inlets(&self, junction: Junction, layout: &Layout) -> Range<usize> {
        let inlets = &layout.inlets[junction];
        inlets.start - self.first_inlet..inlets.end - self.first_inlet
    }
}
