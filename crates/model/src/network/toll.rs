//! Tolls as a scenario lists them. Those that apply to one trip add up.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use crate::base::ids::{ClassId, LinkId, StationId};
use crate::base::units::Time;

/// A charge for driving some links, or else for a trip between some stations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Toll {
    /// The links, each of which is charged.
    pub links: Vec<LinkId>,
    /// Where the trips that pay enter; anywhere if empty.
    pub from: Vec<StationId>,
    /// Where they leave; anywhere if empty.
    pub to: Vec<StationId>,
    /// The money for each link, or for the trip.
    pub amount: f64,
    /// The money for each kilometre of its links.
    pub per_km: f64,
    /// The classes that pay; all if empty.
    pub classes: Vec<ClassId>,
    /// When it holds, every day; always if absent.
    pub hours: Option<Range<Time>>,
}

impl Toll {
    /// The amounts that are accepted.
    pub const AMOUNTS: RangeInclusive<f64> = 0.0..=1e7;
}
