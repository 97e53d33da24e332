//! The look round every minute: where the queues are and how fast they move.

use prefetch_index::prefetch_index;
use tollflow_model::{Duration, Flow, Length, Network, Segment, SegmentId, Time};

use crate::entities::roads::Roads;
use crate::road::bucket::CARRY_OVER;
use crate::road::layout::Layout;
use crate::road::newell::Inside;
use crate::schedule::junction::Rows;

/// The weight of the latest minute in a segment's recent outflow.
const SMOOTHING: f64 = 0.4;
/// A queue that has stopped is expected to move at this share of capacity, so that its travel time
/// stays finite.
const SLOWEST_DISCHARGE: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default)]
pub struct Discharge {
    left: u32,
    /// The recent outflow while it has a queue.
    flow: Option<Flow>,
}

/// A segment whose first vehicle is held up.
pub struct Holdup {
    segment: SegmentId,
    queued: u32,
    congested: Length,
}

/// Surveys a region a minute after the last time.
pub fn look_over(
    rows: &Rows,
    discharges: &mut [Discharge],
    layout: &Layout,
    network: &Network,
    now: Time,
) -> Vec<Holdup> {
    // Finding them all first lets the cache misses of their queues overlap.
    let mut held = Vec::new();
    for (row, (exit, discharge)) in rows.exits.iter().zip(discharges.iter_mut()).enumerate() {
        if exit.first_ready < now
            && let Some(segment) = (*layout.segment_at)[rows.first_inlet + row]
        {
            prefetch_index(rows.traffic[row].vehicles.as_slices().0, 0);
            prefetch_index(&*rows.entrances, row);
            held.push((row, segment, *discharge));
        }
        *discharge = Discharge {
            left: exit.left,
            flow: None,
        };
    }

    let measure = |(row, segment, before): (usize, SegmentId, Discharge)| {
        let inside = Inside::of_row(rows, row, network, segment, now);
        let queued = inside.queued();
        let mut congested = Length::default();
        // A few vehicles waiting a moment for their turn are no queue.
        if queued > CARRY_OVER || rows.entrances[row].is_backed_up(now) {
            let discharge = &mut discharges[row];
            let latest = Flow::of(f64::from(discharge.left - before.left), Duration::MINUTE);
            let earlier = before.flow.unwrap_or(latest);
            discharge.flow = Some(latest * SMOOTHING + earlier * (1.0 - SMOOTHING));
            congested = inside.congested_length();
        }
        Holdup {
            segment,
            queued,
            congested,
        }
    };
    held.into_iter().map(measure).collect()
}

/// What the last survey found.
#[derive(Clone, Debug)]
pub struct Survey {
    /// By row, so that a survey goes straight through memory.
    pub discharges: Vec<Discharge>,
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

    /// Puts together what [`look_over`] has found in each region.
    pub fn sum_up<'a>(&mut self, holdups: impl Iterator<Item = &'a Holdup>) {
        self.held.clear();
        (self.queued_vehicles, self.congested) = Default::default();
        for holdup in holdups {
            self.held.push(holdup.segment);
            self.queued_vehicles += holdup.queued;
            self.congested += holdup.congested;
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
