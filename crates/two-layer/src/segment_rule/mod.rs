//! The lower layer: on each segment, predicted plus new vehicles may not exceed the count at the
//! highest congestion rate.
//!
//! The excess is cut from the new vehicles' city pairs in proportion, in whole vehicles.

mod ruling;
mod snapshot;

pub use ruling::{cuts, regulate};
pub use snapshot::{Ruling, SegmentRuling, Snapshot, SnapshotSegment, congestion_rate, count_at};
