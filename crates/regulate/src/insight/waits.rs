//! Where drivers are waiting now.

use tollflow_engine::Observation;
use tollflow_model::{Duration, SegmentId};

/// Each entrance for which a road's first driver waits, with how long. One that is itself full only
/// passes a queue on, and is left out.
pub fn on_roads<'a>(seen: &'a Observation) -> impl Iterator<Item = (SegmentId, Duration)> + 'a {
    let heads = seen.segments().filter_map(|segment| {
        let (ready, mut route) = seen
            .vehicles_on(segment)
            .next()
            .filter(|first| first.0 < seen.now())?;
        Some((route.next()?, seen.now() - ready))
    });
    heads.filter(|&(wanted, _)| !seen.is_full(wanted))
}
