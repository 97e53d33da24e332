//! Vehicles on resources, slot by slot.

use std::ops::Range;

use tollflow_model::Id;

use super::resources::Resource;

/// A pair's share of traffic entering a resource some time after leaving.
#[derive(Clone, Copy, Debug)]
pub struct SlotUse {
    pub resource: Resource,
    /// In slots.
    pub lag: f32,
    pub share: f32,
}

/// A value for each resource and slot.
#[derive(Clone, Debug)]
pub struct Slots {
    pub slots: usize,
    pub cells: Vec<f32>,
}

impl Slots {
    pub fn new(resources: usize, slots: usize) -> Self {
        Self {
            slots,
            cells: vec![0.0; resources * slots],
        }
    }

    fn span(&self, resource: Resource) -> Range<usize> {
        resource.position() * self.slots..(resource.position() + 1) * self.slots
    }

    pub fn of(&self, resource: Resource) -> &[f32] {
        &self.cells[self.span(resource)]
    }

    pub fn of_mut(&mut self, resource: Resource) -> &mut [f32] {
        let span = self.span(resource);
        &mut self.cells[span]
    }

    /// Adds the load of a pair whose vehicles leave as in `departures`.
    pub fn add(&mut self, used: SlotUse, departures: &[f32]) {
        for (lag, share) in used.in_whole_slots() {
            let row = self
                .of_mut(used.resource)
                .get_mut(lag..)
                .unwrap_or_default();
            row.iter_mut()
                .zip(departures)
                .for_each(|(load, leaving)| *load += share * leaving);
        }
    }
}

impl SlotUse {
    /// The two slots that it falls into, each with its share.
    pub fn in_whole_slots(self) -> [(usize, f32); 2] {
        let whole = self.lag as usize;
        let late = self.lag - whole as f32;
        [
            (whole, self.share * (1.0 - late)),
            (whole + 1, self.share * late),
        ]
    }
}
