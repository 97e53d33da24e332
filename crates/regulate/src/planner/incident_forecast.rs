//! How long the incidents that hold now are expected to last, by one who is not told.
//!
//! Holding a trip for a hindrance that is gone when it gets there is pure loss. So each is expected
//! to last only as long again as it has so far, which soon treats works as lasting and does not
//! overrate a crash.

use std::collections::BTreeMap;

use tollflow_engine::{Observation, SegmentState};
use tollflow_model::paths::Tree;
use tollflow_model::{ById, Duration, Flow, SegmentId, Time};

/// A hindrance is expected to last at least this much longer.
const LEAST_REMAINING: Duration = Duration::whole_seconds(900);

/// Since when each segment has been below its capacity.
#[derive(Clone, Debug)]
pub struct IncidentForecast {
    since: ById<SegmentId, Option<Time>>,
    /// For each segment that has been hindered, whether another way leads from its start to its
    /// end.
    ways_round: BTreeMap<SegmentId, bool>,
}

impl IncidentForecast {
    pub fn new(segments: usize) -> Self {
        Self {
            since: ById::filled(segments, None),
            ways_round: BTreeMap::new(),
        }
    }

    pub fn update(&mut self, seen: &Observation, states: &ById<SegmentId, SegmentState>) {
        for ((since, state), segment) in self
            .since
            .iter_mut()
            .zip(states.iter())
            .zip(seen.network().segments().iter())
        {
            *since = (state.capacity < segment.capacity).then(|| since.unwrap_or(seen.now()));
        }

        for (id, _) in self.since.entries().filter(|(_, since)| since.is_some()) {
            self.ways_round.entry(id).or_insert_with(|| {
                let network = seen.network();
                let avoiding = Tree::towards(network, network.segments()[id].to, |other| {
                    if other == id { 1 << 40 } else { 1 }
                });
                avoiding.cost(network.segments()[id].from) < Some(1 << 40)
            });
        }
    }

    pub fn has_way_round(&self, id: SegmentId) -> bool {
        self.ways_round.get(&id) == Some(&true)
    }

    /// The capacity that vehicles entering a segment at `time` are expected to find.
    pub fn capacity_at(&self, seen: &Observation, id: SegmentId, time: Time) -> Flow {
        let Some(since) = self.since[id] else {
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
