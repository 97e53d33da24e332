//! Looks inside a segment by Newell's formula: the count at a point is the lesser of what has come
//! down from the entrance and what the exit has made room for. Both are in the link's own queues,
//! so no history is kept.

use tollflow_model::{Duration, Length, Network, Piece, Segment, SegmentId, Time};

use crate::entities::roads::Roads;
use crate::road::link::{Exit, MergeState, Traffic, whole_storage};
use crate::schedule::junction::Rows;

/// Traffic is congested where speed has fallen by more than this share.
const CONGESTED_RATE: f64 = 0.25;
/// The least stretch judged at once, in vehicles at critical density; on a shorter one single
/// vehicles would decide.
const CELL_VEHICLES: f64 = 25.0;

/// Most queues are shorter than this, and are counted sooner than a search of the whole link finds
/// their end.
const SHORT_QUEUE: usize = 6;

/// A point of a segment, as its distance from the entrance in three currencies.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    free_time: Duration,
    wave_time: Duration,
    storage: f64,
}

impl From<&Piece> for Point {
    fn from(piece: &Piece) -> Self {
        Self {
            free_time: piece.free_time,
            wave_time: piece.wave_time,
            storage: piece.storage,
        }
    }
}

impl Point {
    pub const ENTRANCE: Self = Self {
        free_time: Duration::ZERO,
        wave_time: Duration::ZERO,
        storage: 0.0,
    };

    /// The point at this share of the way to another.
    pub fn towards(self, other: Self, share: f64) -> Self {
        Self {
            free_time: self.free_time + (other.free_time - self.free_time).scaled(share),
            wave_time: self.wave_time + (other.wave_time - self.wave_time).scaled(share),
            storage: self.storage + (other.storage - self.storage) * share,
        }
    }
}

/// The vehicles that have passed a point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Count {
    pub passed: u32,
    /// Those that would have passed too, had nothing held them up in this segment.
    pub late: u32,
}

/// One segment at one moment.
pub struct Inside<'a> {
    segment: &'a Segment,
    traffic: &'a Traffic,
    mean_pce: f64,
    room_share: f64,
    left: u32,
    now: Time,
}

impl<'a> Inside<'a> {
    pub fn new(roads: &'a Roads, network: &'a Network, id: SegmentId, now: Time) -> Self {
        let link = (roads.traffic(id), roads.exit(id), roads.merge_state(id));
        Self::of_link(link, network, id, now)
    }

    pub fn of_row(
        rows: &'a Rows,
        row: usize,
        network: &'a Network,
        id: SegmentId,
        now: Time,
    ) -> Self {
        let link = (
            &rows.traffic[row],
            &rows.exits[row],
            &rows.merge_states[row],
        );
        Self::of_link(link, network, id, now)
    }

    fn of_link(
        (traffic, exit, merge_state): (&'a Traffic, &Exit, &MergeState),
        network: &'a Network,
        id: SegmentId,
        now: Time,
    ) -> Self {
        Self {
            segment: &network.segments()[id],
            mean_pce: network.mean_pce(),
            room_share: if network.incidents().is_empty() {
                1.0
            } else {
                merge_state.room_share
            },
            traffic,
            left: exit.left,
            now,
        }
    }

    /// The vehicles that would have left by now if nothing had held them up.
    pub fn queued(&self) -> u32 {
        match self.traffic.vehicles.front() {
            Some(first) if first.ready < self.now => {
                let few = self
                    .traffic
                    .vehicles
                    .iter()
                    .take(SHORT_QUEUE)
                    .take_while(|queued| queued.ready < self.now)
                    .count();
                (if few < SHORT_QUEUE {
                    few
                } else {
                    self.traffic
                        .vehicles
                        .partition_point(|queued| queued.ready < self.now)
                }) as u32
            }
            _ => 0,
        }
    }

    /// The point at this share of the way from entrance to exit.
    pub fn point_at(&self, share: f64) -> Point {
        let Segment {
            free_time,
            wave_time,
            storage,
            ..
        } = *self.segment;
        Point {
            free_time: free_time.scaled(share),
            wave_time: wave_time.scaled(share),
            storage: storage * share,
        }
    }

    pub fn count_at(&self, point: Point) -> Count {
        let past_the_point = self.now + (self.segment.free_time - point.free_time);
        let come = self
            .traffic
            .vehicles
            .partition_point(|queued| queued.ready < past_the_point) as u32;
        let freed = &self.traffic.freed;
        let still_travelling =
            freed.len() - freed.partition_point(|&arrival| arrival < self.now + point.wave_time);
        let storage = (self.segment.storage - point.storage) * self.room_share;
        let room = whole_storage((storage - still_travelling as f64 / self.mean_pce).max(0.0));
        Count {
            passed: self.left + come.min(room),
            late: come.saturating_sub(room),
        }
    }

    /// The length on which traffic is congested.
    pub fn congested_length(&self) -> Length {
        let cells = (self.segment.critical_count() / CELL_VEHICLES)
            .floor()
            .max(1.0);
        let most_uncongested = self.segment.count_at(CONGESTED_RATE) * self.room_share / cells;
        let mut downstream = Count {
            passed: self.left,
            late: self.queued(),
        };
        let mut congested = 0;
        for cell in (0..cells as u32).rev() {
            if downstream.late == 0 {
                break;
            }
            let upstream = self.count_at(self.point_at(f64::from(cell) / cells));
            congested += u32::from(
                upstream.late < downstream.late
                    && f64::from(upstream.passed - downstream.passed) > most_uncongested,
            );
            downstream = upstream;
        }
        self.segment.length * (f64::from(congested) / cells)
    }
}
