//! Crashes, works and weather: for a time, roads carry less or run slower, or stations close.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{LinkId, Road, Speed, StationId, Time};

/// Something that hinders traffic for a time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Incident {
    /// What to call it; may be empty.
    pub name: String,
    /// When it holds.
    pub period: Range<Time>,
    /// The links that it hinders.
    pub links: Vec<LinkId>,
    /// The stations that it closes to entering traffic.
    pub stations: Vec<StationId>,
    /// What it does to the links.
    pub effect: Restriction,
}

/// What incidents do to a road.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Restriction {
    /// Whether no one may enter. Those on the road drive on.
    pub is_closed: bool,
    /// The lanes blocked at its far end.
    pub lanes_closed: f64,
    /// The share of its capacity that is left along its whole length.
    pub capacity_share: f64,
    /// The share of its free speed that is left.
    pub speed_share: f64,
    /// A speed that no one exceeds.
    pub speed_limit: Option<Speed>,
    /// The share of its lanes that it has along its whole length, which is above one where lanes
    /// are added.
    pub lane_share: f64,
}

impl Restriction {
    /// The road as it usually is.
    pub const NONE: Self = Self {
        is_closed: false,
        lanes_closed: 0.0,
        capacity_share: 1.0,
        speed_share: 1.0,
        speed_limit: None,
        lane_share: 1.0,
    };

    /// Both restrictions at once.
    pub fn and(self, other: Self) -> Self {
        Self {
            is_closed: self.is_closed || other.is_closed,
            lanes_closed: self.lanes_closed + other.lanes_closed,
            capacity_share: self.capacity_share * other.capacity_share,
            speed_share: self.speed_share * other.speed_share,
            speed_limit: self
                .speed_limit
                .into_iter()
                .chain(other.speed_limit)
                .reduce(Speed::min),
            lane_share: self.lane_share * other.lane_share,
        }
    }

    /// The speed at which a road runs free under it.
    pub fn speed_on(&self, road: &Road) -> Speed {
        self.speed_limit
            .into_iter()
            .fold(road.free_speed * self.speed_share, Speed::min)
    }

    /// The share of its capacity that is left at the entrance.
    pub fn entrance_share(&self) -> f64 {
        if self.is_closed {
            0.0
        } else {
            self.capacity_share * self.lane_share
        }
    }

    /// The share of its room that a road has. More flow at the same speed needs more room, so added
    /// capacity brings it.
    pub fn room_share(&self) -> f64 {
        self.lane_share * self.capacity_share.max(1.0)
    }

    /// The share of its capacity that is left at the exit of a road with this many lanes.
    pub fn exit_share(&self, lanes: f64) -> f64 {
        self.capacity_share * (self.lane_share - self.lanes_closed / lanes).max(0.0)
    }
}
