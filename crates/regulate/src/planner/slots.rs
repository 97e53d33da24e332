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
        let (lag, [sooner, later]) = used.in_whole_slots();
        let row = self
            .of_mut(used.resource)
            .get_mut(lag..)
            .unwrap_or_default();
        let ([first_load, loads @ ..], [first, rest @ ..]) = (row, departures) else {
            return;
        };
        *first_load += sooner * first;
        for (load, (now, before)) in loads.iter_mut().zip(rest.iter().zip(departures)) {
            *load = *load + sooner * now + later * before;
        }
        if let Some(load) = loads.get_mut(rest.len()) {
            *load += later * departures[rest.len()];
        }
    }
}

impl SlotUse {
    /// The first of the two slots that it falls into, and its share in each.
    pub fn in_whole_slots(self) -> (usize, [f32; 2]) {
        let whole = self.lag as u32;
        let late = self.lag - whole as f32;
        (
            whole as usize,
            [self.share * (1.0 - late), self.share * late],
        )
    }
}
