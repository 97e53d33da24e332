//! The load that a plan's earlier steps have put on each segment, by the step in which it gets
//! there.

use std::collections::VecDeque;

use tollflow_model::{ById, Duration, Network, SegmentId};
use tollflow_two_layer::allocation::Passage;

/// A route's segments, each with the nearest whole number of steps to its entrance at free speed.
pub fn passages(
    network: &Network,
    route: impl Iterator<Item = SegmentId>,
    step: Duration,
) -> impl Iterator<Item = Passage> {
    route.scan(Duration::ZERO, move |driven, segment| {
        let steps = (*driven / step).round() as usize;
        *driven += network.segments()[segment].free_time;
        Some((segment, steps))
    })
}

/// Vehicles by segment and step, from the current step on.
#[derive(Clone, Debug)]
pub struct Commitments(ById<SegmentId, VecDeque<f64>>);

impl Commitments {
    pub fn new(network: &Network) -> Self {
        Self(ById::filled(network.segments().len(), VecDeque::new()))
    }

    /// What is left of a segment's room for this many vehicles in a step.
    pub fn room_left(&self, (segment, steps): Passage, room: f64) -> f64 {
        (room - self.0[segment].get(steps).copied().unwrap_or(0.0)).max(0.0)
    }

    pub fn add(&mut self, (segment, steps): Passage, vehicles: f64) {
        let loads = &mut self.0[segment];
        loads.resize(loads.len().max(steps + 1), 0.0);
        loads[steps] += vehicles;
    }

    /// Moves on to the next step.
    pub fn advance(&mut self) {
        self.0.iter_mut().for_each(|loads| _ = loads.pop_front());
    }
}
