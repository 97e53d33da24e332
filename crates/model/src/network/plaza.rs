//! A station's toll booths on one side: the way in or the way out.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::base::clock;
use crate::{Duration, Flow, Length, Road, Time};

/// A value for each kind of toll lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ByLaneKind<T> {
    /// For the lanes that only tagged vehicles may use.
    pub electronic: T,
    /// For the lanes that anyone may use.
    pub manual: T,
}

/// A toll plaza.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plaza {
    /// The lanes that are open outside the periods of `timetable`.
    pub lanes: ByLaneKind<u32>,
    /// The lanes that are open in periods of each day; of two that overlap the later holds.
    pub timetable: Vec<(Range<Time>, ByLaneKind<u32>)>,
    /// The mean time that a vehicle holds a lane.
    pub service: ByLaneKind<Duration>,
    /// The standard deviation of that time over its mean: 0 is constant, 1 exponential.
    pub service_cv: f64,
    /// The length of each lane on which vehicles can queue.
    pub storage_length: Length,
}

impl Plaza {
    /// A plaza with the assumed service times. A ticket is taken on the way in, and paid on the way
    /// out.
    pub fn usual(lanes: ByLaneKind<u32>, is_entry: bool) -> Self {
        Self {
            lanes,
            timetable: Vec::new(),
            service: ByLaneKind {
                electronic: Duration::whole_seconds(3),
                manual: Duration::whole_seconds(if is_entry { 7 } else { 16 }),
            },
            service_cv: 0.4,
            storage_length: Length::from_km(0.15),
        }
    }

    /// The lanes that are open at a time.
    pub fn lanes_at(&self, time: Time) -> ByLaneKind<u32> {
        self.timetable
            .iter()
            .rfind(|(period, _)| clock::daily_contains(period, time))
            .map_or(self.lanes, |entry| entry.1)
    }

    /// The first moment after `time` at which lanes may open or close.
    pub fn next_change(&self, time: Time) -> Time {
        let edges = self
            .timetable
            .iter()
            .flat_map(|(period, _)| [period.start, period.end]);
        let next =
            |edge: Time| (time - edge.elapsed()).next_multiple(Duration::DAY) + edge.elapsed();
        edges.map(next).min().unwrap_or(Time::NEVER)
    }

    /// The most lanes of each kind that are ever open.
    pub fn most_lanes(&self) -> ByLaneKind<u32> {
        let changes =
            std::iter::successors(Some(Time::START), |&time| Some(self.next_change(time)));
        let open = changes
            .take_while(|time| time.elapsed() < Duration::DAY)
            .map(|time| self.lanes_at(time));
        open.fold(ByLaneKind::default(), |most, lanes| ByLaneKind {
            electronic: most.electronic.max(lanes.electronic),
            manual: most.manual.max(lanes.manual),
        })
    }

    /// The vehicles that it holds, at least one for each lane.
    pub fn storage(&self) -> u32 {
        let lanes = self.most_lanes();
        let in_a_lane = Road::USUAL
            .lane_jam_density
            .vehicles_on(self.storage_length)
            .max(1.0);
        (f64::from(lanes.electronic + lanes.manual) * in_a_lane + 1e-6) as u32
    }

    /// The most that it serves at a time, when `tagged_share` of the vehicles may use any lane.
    pub fn capacity(&self, time: Time, tagged_share: f64) -> Flow {
        let lanes = self.lanes_at(time);
        let manual = Flow::of(lanes.manual.into(), self.service.manual);
        let all = manual + Flow::of(lanes.electronic.into(), self.service.electronic);
        if tagged_share < 1.0 {
            all.min(manual * (1.0 / (1.0 - tagged_share)))
        } else {
            all
        }
    }
}
