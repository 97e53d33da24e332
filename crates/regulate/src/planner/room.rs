//! The room that is left on each segment in each coming slot, once the vehicles already on their
//! way have had theirs.

use tollflow_engine::{Observation, SegmentState};
use tollflow_model::{ById, Duration, Flow, SegmentId};

use super::resources::{Resource, Resources};
use super::slots::Slots;

/// A jam ends only if the bottleneck gets a break of about this long.
const RECOVERY_GAP: Duration = Duration::whole_seconds(20);
/// Room is never less than this share of capacity, so that a price can always fall again.
const LEAST_ROOM: f64 = 0.005;

/// The time that the last vehicle in a segment's queue will lose, which the plan expects no later
/// one to exceed.
pub fn queueing_time(state: &SegmentState) -> Duration {
    state.discharge.time_for(state.queued.into())
}

/// A queue that leaves through an incident makes the roads beyond look broken down too, though they
/// have room. Holding trips for those would free nothing.
pub fn lay_queues_at_incidents(seen: &Observation, states: &mut ById<SegmentId, SegmentState>) {
    let network = seen.network();
    for (id, segment) in network.segments().entries() {
        if states[id].capacity < segment.capacity {
            network
                .leaving(segment.to)
                .for_each(|(beyond, _)| states[beyond].is_dropped = false);
        }
    }
}

/// The vehicles on the road that will want to enter each segment in each slot, for the resources
/// that count.
pub fn committed(
    seen: &Observation,
    resources: &Resources,
    states: &ById<SegmentId, SegmentState>,
    slot: Duration,
    slots: usize,
    counts: impl Fn(Resource) -> bool,
) -> Slots {
    let mut entries = Slots::new(resources.count, slots);
    let in_slots = |time: Duration| (time / slot) as f32;
    let times: ById<SegmentId, _> = states
        .entries()
        .map(|(id, state)| {
            let queueing = Some(queueing_time(state))
                .filter(|&time| time > Duration::MINUTE)
                .unwrap_or_default();
            (
                in_slots(state.free_time),
                in_slots(queueing),
                state.is_dropped,
                counts(id.into()),
            )
        })
        .collect();
    let is_wanted = seen
        .segments()
        .map(|id| counts(id.into()) || resources.exit_after[id].is_some_and(&counts))
        .collect();
    seen.visit_vehicles_bound_for(&is_wanted, |id, ahead, ready, (routes, rest)| {
        let mut unhindered = in_slots(ready - seen.now()).max(0.0);
        let mut held = times[id].1 * (ahead as f32 / states[id].queued.max(1) as f32).min(1.0);
        let mut last = id;
        for segment in routes.segments(rest) {
            let (free_time, queueing, is_dropped, is_counted) = times[segment];
            // A jam's vehicles claim their bottleneck from when they reach the jam, or it would
            // look to have room.
            let entry = if is_dropped {
                unhindered
            } else {
                unhindered + held
            };
            if entry >= slots as f32 {
                return;
            }
            if is_counted {
                entries.of_mut(segment.into())[entry as usize] += 1.0;
            }
            unhindered = unhindered + held + free_time;
            held = queueing;
            last = segment;
        }
        if let Some(count) = resources.exit_after[last]
            .and_then(|exit| entries.of_mut(exit).get_mut(unhindered as usize))
        {
            *count += 1.0;
        }
    });
    entries
}

/// What can pass a bottleneck.
pub struct Bottleneck<F> {
    /// In each slot.
    pub capacity: F,
    pub fill: f64,
    /// The share of its capacity that is left once it has broken down, and whether it has.
    pub dropped_share: f64,
    pub is_dropped: bool,
}

/// Turns one bottleneck's committed entries into the room left, by following its queue from slot to
/// slot.
pub fn leave_room(
    cells: &mut [f32],
    bottleneck: Bottleneck<impl Fn(usize) -> Flow>,
    slot: Duration,
    onset: Duration,
) {
    let Bottleneck {
        fill,
        mut is_dropped,
        ..
    } = bottleneck;
    let mut queue = 0.0;
    for (index, cell) in cells.iter_mut().enumerate() {
        let capacity = (bottleneck.capacity)(index).vehicles_in(slot).max(1e-3);
        let dropped = capacity * bottleneck.dropped_share;
        let breaking_queue = capacity * (onset / slot);
        queue += f64::from(*cell);
        let room = if is_dropped {
            let busy = queue / dropped + RECOVERY_GAP / slot;
            is_dropped = busy > 1.0;
            queue = (queue - dropped).max(0.0);
            // Vehicles come evenly through a slot, so at more than the dropped rate the break would
            // never come.
            (1.0 - busy) * dropped
        } else {
            let room = fill * capacity - queue;
            queue = (queue - capacity).max(0.0);
            is_dropped = queue > breaking_queue && dropped < capacity;
            room
        };
        *cell = room.max(LEAST_ROOM * capacity).max(1e-3) as f32;
    }
}

/// The part of a slot that passes before any new trip can be there is no room for those. Given to
/// them, it would send them in a burst that breaks the bottleneck down.
pub fn from_first_arrival(cells: &mut [f32], lag: f32, whole_slot: f64) {
    if let Some(room) = cells.get_mut(lag as usize) {
        let rest = f64::from(1.0 - lag.fract()).max(LEAST_ROOM);
        *room = room.min((rest * whole_slot) as f32);
    }
}

/// Leaves a gap in a segment's inflow for the vehicles that it holds beyond what it can pass. A
/// queue on a road that is filled to capacity would otherwise stand all day.
pub fn drain(cells: &mut [f32], mut backlog: f32) {
    const MOST_OF_A_SLOT: f32 = 0.25;
    for room in cells {
        if backlog <= 0.0 {
            break;
        }
        let gap = backlog.min(MOST_OF_A_SLOT * *room);
        *room -= gap;
        backlog -= gap;
    }
}
