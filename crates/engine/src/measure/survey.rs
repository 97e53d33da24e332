//! The look round every minute: where the queues are and how fast they move.

use tollflow_model::{Duration, Flow, Length, Network, Segment, SegmentId, Time};

use crate::entities::roads::Roads;
use crate::road::bucket::CARRY_OVER;
use crate::road::layout::Layout;
use crate::road::newell::Inside;

/// The weight of the latest minute in a segment's recent outflow.
const SMOOTHING: f64 = 0.4;
/// A queue that has stopped is expected to move at this share of capacity, so that its travel time
/// stays finite.
const SLOWEST_DISCHARGE: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default)]
struct Discharge {
    left: u32,
    /// The recent outflow while it has a queue.
    flow: Option<Flow>,
}

/// What the last survey found.
#[derive(Clone, Debug)]
pub struct Survey {
    /// By row, so that a survey goes straight through memory.
    discharges: Vec<Discharge>,
    /// The segments whose first vehicle is held up.
    pub held: Vec<SegmentId>,
    pub queued_vehicles: u32,
    pub congested: Length,
}

impl Survey {
    pub fn new(layout: &Layout) -> Self {
        let discharges = vec![Discharge::default(); layout.segment_at.len()];
        Self {
            discharges,
            held: Vec::new(),
            queued_vehicles: 0,
            congested: Length::default(),
        }
    }

    /// Surveys the network a minute after the last time.
    pub fn update(&mut self, roads: &Roads, network: &Network, now: Time) {
        self.held.clear();
        (self.queued_vehicles, self.congested) = Default::default();
        for (row, id) in roads.segments() {
            let exit = &roads.exits[row];
            let discharge = &mut self.discharges[row];
            let left = exit.left;
            let mut flow = None;
            if exit.first_ready < now {
                let inside = Inside::new(roads, network, id, now);
                let queued = inside.queued();
                self.held.push(id);
                self.queued_vehicles += queued;
                // A few vehicles waiting a moment for their turn are no queue.
                if queued > CARRY_OVER || roads.entrance(id).is_backed_up(now) {
                    let latest = Flow::of(f64::from(left - discharge.left), Duration::MINUTE);
                    flow = Some(
                        latest * SMOOTHING + discharge.flow.unwrap_or(latest) * (1.0 - SMOOTHING),
                    );
                    self.congested += inside.congested_length();
                }
            }
            *discharge = Discharge { left, flow };
        }
    }

    /// The rate at which a segment's queue leaves, or its capacity if it has none.
    pub fn discharge(&self, roads: &Roads, id: SegmentId, segment: &Segment) -> Flow {
        segment.capacity
            * self.discharges[roads.row(id)].flow.map_or(1.0, |flow| {
                (flow / segment.capacity).clamp(SLOWEST_DISCHARGE, 1.0)
            })
    }

    /// How long a vehicle that enters now will take: it leaves once all those ahead of it have.
    pub fn travel_time(&self, roads: &Roads, id: SegmentId, segment: &Segment) -> Duration {
        if self.discharges[roads.row(id)].flow.is_none() {
            return segment.free_time;
        }
        self.discharge(roads, id, segment)
            .time_for(roads.traffic(id).vehicles.len() as f64)
            .max(segment.free_time)
    }
}
