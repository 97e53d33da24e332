//! One moment of the lower layer, and what its rule makes of it.

use serde::Serialize;
use tollflow_model::{Matrix, Place};

/// A directed segment at one moment. Counts are in vehicles.
#[derive(Clone, Debug, PartialEq)]
pub struct SnapshotSegment {
    /// The city at its entrance, by its place in the list.
    pub from: usize,
    /// The city at its exit.
    pub to: usize,
    /// Its length in km, by which routes are chosen.
    pub length_km: f64,
    /// The vehicles predicted on it.
    pub predicted: u64,
    /// The new vehicles for places that the trip matrix leaves out.
    pub other_new: u64,
    /// The count at which it carries its capacity.
    pub critical: f64,
    /// The count at a standstill.
    pub jam: f64,
    /// The count at the highest congestion rate allowed.
    pub limit: f64,
}

/// Cities, the segments between them, and the vehicles about to set out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    /// A short name.
    pub name: String,
    /// Where it was read from.
    pub source: Place,
    /// The cities, in the order of rows and columns.
    pub cities: Vec<String>,
    /// The new vehicles from each city to each.
    pub trips: Matrix,
    /// The segments.
    pub segments: Vec<SnapshotSegment>,
}

/// What the rule does on one segment.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SegmentRuling {
    /// The city at its entrance.
    pub from: String,
    /// The city at its exit.
    pub to: String,
    /// The vehicles predicted on it.
    pub predicted: u64,
    /// The vehicles that enter at its upstream city.
    pub new: u64,
    /// The congestion rate with both.
    pub congestion_rate: f64,
    /// The new vehicles refused.
    pub cut: u64,
    /// The congestion rate without them.
    pub congestion_rate_after: f64,
}

/// What the rule does to a snapshot.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Ruling {
    /// The cities, in the order of rows and columns.
    pub cities: Vec<String>,
    /// Each segment.
    pub segments: Vec<SegmentRuling>,
    /// The vehicles admitted from each city to each.
    pub admitted: Vec<Vec<u64>>,
    /// The vehicles cut from each city to each.
    pub cut: Vec<Vec<u64>>,
}

/// One less the ratio of speed to free speed, with `count` vehicles spread over a triangular
/// fundamental diagram.
pub fn congestion_rate(count: f64, critical: f64, jam: f64) -> f64 {
    if count <= critical {
        0.0
    } else {
        (1.0 - critical / (jam - critical) * (jam / count - 1.0)).min(1.0)
    }
}

/// The count at which [`congestion_rate`] reaches `rate`.
pub fn count_at(rate: f64, critical: f64, jam: f64) -> f64 {
    // On the congested branch speed is w (jam / count - 1), and w / v is critical / (jam -
    // critical).
    jam / (1.0 + (1.0 - rate) * (jam - critical) / critical)
}
