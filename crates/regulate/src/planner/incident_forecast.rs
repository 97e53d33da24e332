//! How long the incidents that hold now are expected to last, by one who is not told.
//!
//! Holding a trip for a hindrance that is gone when it gets there is pure loss. So each is expected
//! to last only as long again as it has so far, which soon treats works as lasting and does not
//! overrate a crash.

use tollflow_engine::{Observation, SegmentState};
use tollflow_model::{ById, Duration, Flow, SegmentId, Time};

/// A hindrance is expected to last at least this much longer.
const LEAST_REMAINING: Duration = Duration::whole_seconds(900);

/// Since when each segment has been below its capacity.
#[derive(Clone, Debug)]
pub struct IncidentForecast(ById<SegmentId, Option<Time>>);

impl IncidentForecast {
    pub fn new(segments: usize) -> Self {
        Self(ById::filled(segments, None))
    }

    pub fn update(&mut self, seen: &Observation, states: &ById<SegmentId, SegmentState>) {
        for ((since, state), segment) in self
            .0
            .iter_mut()
            .zip(states.iter())
            .zip(seen.network().segments().iter())
        {
            *since = (state.capacity < segment.capacity).then(|| since.unwrap_or(seen.now()));
        }
    }

    /// The capacity that vehicles entering a segment at `time` are expected to find.
    pub fn capacity_at(&self, seen: &Observation, id: SegmentId, time: Time) -> Flow {
        let Some(since) = self.0[id] else {
            return seen.capacity_at(id, time);
        };
        let segment = &seen.network().segments()[id];
        let restriction = seen.network().restriction(id, seen.now());
        let end = seen.now() + (seen.now() - since).max(LEAST_REMAINING);
        let until_end = |time: Time, share: f64| if time < end { share } else { 1.0 };
        let at_exit = until_end(
            time + segment.free_time,
            restriction.exit_share(segment.lanes),
        );
        segment.capacity * until_end(time, restriction.entrance_share()).min(at_exit)
    }
}
