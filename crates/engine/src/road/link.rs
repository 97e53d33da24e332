//! The components of a link entity: a segment of road, or a station's on-ramp into one.
//!
//! The junction downstream owns the [`Exit`] and the one upstream owns the [`Entrance`]. They talk
//! only through [`Traffic`], and always with a lag: vehicles go down and freed room comes back.

use std::collections::VecDeque;
use std::num::Wrapping;

use tollflow_model::paths::{Cursor, Routes};
use tollflow_model::{Duration, Flow, Segment, Time};

use crate::entities::ids::VehicleId;
use crate::road::bucket::{Bucket, CARRY_OVER, headway};
use crate::road::layout::Layout;
use crate::road::merge::Merge;
use crate::road::turns::Turns;
use crate::traveller::fleet::Driver;

/// A queue is taken to reach through a junction for this long after a vehicle there found no room.
const SPILLBACK_MEMORY: Duration = Duration::whole_seconds(20);

/// How often entrances count in the room that has come back to them.
pub const ROOM_COUNT: Duration = Duration::whole_seconds(300);

/// A vehicle in a link. It carries all that junctions need, so that moving it never looks up its
/// entity.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct QueuedVehicle {
    /// When it reaches the exit if nothing holds it up.
    pub ready: Time,
    pub vehicle: VehicleId,
    /// The microseconds that it lost on earlier links in a queue that reaches into this one; more
    /// than fit count as most.
    pub lost_micros: u32,
    pub driver: Driver,
    /// The rest of its route, and the first turns of that.
    pub cursor: Cursor,
    pub turns: Turns,
}

impl QueuedVehicle {
    /// Sends it on by another route.
    pub fn follow(&mut self, rest: Cursor, routes: &Routes, layout: &Layout) {
        if rest != self.cursor {
            self.cursor = rest;
            self.turns = layout.forks.turns(routes.segments(rest));
        }
    }
}

/// What travels along a link.
#[derive(Clone, Debug, Default)]
#[repr(align(64))]
pub struct Traffic {
    /// The vehicles, first to leave first.
    pub vehicles: VecDeque<QueuedVehicle>,
    /// When each car's worth of room that departed vehicles freed reaches the entrance.
    pub freed: VecDeque<Time>,
}

/// The part of a link that matters only while it holds a queue back, or is under an incident.
#[derive(Clone, Debug)]
pub struct MergeState {
    pub merge: Merge,
    /// The headway once capacity has dropped.
    pub dropped: Duration,
    /// How long it has been the head of a queue with its capacity dropped.
    pub breakdown: Duration,
    /// Its room, as a share of the usual.
    pub room_share: f64,
    /// The exit's headway once its capacity has dropped, from when an incident holds it back until
    /// that queue is gone.
    pub dropped_exit: Option<Duration>,
    /// Whether that incident still holds.
    pub is_exit_held: bool,
}

impl MergeState {
    pub fn new(capacity: Flow, dropped_share: f64) -> Self {
        Self {
            merge: Merge::default(),
            dropped: headway(capacity * dropped_share),
            breakdown: Duration::ZERO,
            room_share: 1.0,
            dropped_exit: None,
            is_exit_held: false,
        }
    }
}

/// The downstream end of a link.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub struct Exit {
    pub bucket: Bucket,
    pub headway: Duration,
    /// Zero for an on-ramp.
    pub wave_time: Duration,
    /// When a segment's first vehicle reaches the exit, or did; never if it has none.
    pub first_ready: Time,
    pub left: u32,
    /// The vehicles that left without waiting since the last [`ROOM_COUNT`], whose room is not
    /// listed.
    ///
    /// When such a vehicle leaves, at most the critical count have entered behind it. So even at
    /// capacity the link cannot fill before that room would have reached the entrance, and when
    /// exactly it does makes no difference.
    pub unlisted: u32,
    /// Whether room takes longer to travel back than from one count to the next, which that
    /// argument needs.
    pub is_roomy: bool,
    /// Whether its queue has cost a vehicle more than the onset time and has not cleared since.
    pub jammed: bool,
    /// The sum of all leaving times; only differences of such sums mean anything.
    pub leaving_times: Wrapping<i64>,
    /// The time that the vehicles which left lost in this link.
    pub lost: Wrapping<i64>,
    /// Its weight in a merge, beyond what its capacity gives it.
    pub merge_weight: f32,
}

impl Exit {
    pub fn new(capacity: Flow, wave_time: Duration) -> Self {
        Self {
            bucket: Bucket::FULL,
            headway: headway(capacity),
            wave_time,
            first_ready: Time::NEVER,
            left: 0,
            unlisted: 0,
            is_roomy: wave_time > ROOM_COUNT + headway(capacity) * i64::from(4 * CARRY_OVER),
            jammed: false,
            leaving_times: Wrapping(0),
            lost: Wrapping(0),
            merge_weight: 1.0,
        }
    }

    /// What each of its vehicles costs it in a merge.
    #[inline]
    pub fn turn_length(&self) -> Duration {
        if self.merge_weight == 1.0 {
            self.headway
        } else {
            self.headway.scaled(1.0 / f64::from(self.merge_weight))
        }
    }

    #[inline]
    pub fn is_on_ramp(&self) -> bool {
        self.wave_time == Duration::ZERO
    }
}

/// The upstream end of a segment.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub struct Entrance {
    pub bucket: Bucket,
    pub free_time: Duration,
    /// When a vehicle last found no room.
    pub last_full: Time,
    /// The sum of all entering times; only differences of such sums mean anything.
    pub entering_times: Wrapping<i64>,
    /// One bit for each jammed link that feeds it. Its capacity is dropped while any is set.
    pub jammed_inlets: u32,
    pub entered: u32,
    /// The cars that may yet enter, not counting room that is still listed in [`Traffic::freed`]. A
    /// lorry may overdraw it.
    pub room: i32,
    /// Whether a vehicle waits for room that no one has freed yet.
    pub starved: bool,
    pub headway: Duration,
}

impl Entrance {
    pub fn new(segment: &Segment, mean_pce: f64) -> Self {
        Self {
            bucket: Bucket::FULL,
            free_time: segment.free_time,
            last_full: Time::LONG_AGO,
            entering_times: Wrapping(0),
            jammed_inlets: 0,
            entered: 0,
            room: room_for(segment.storage * mean_pce),
            starved: false,
            headway: headway(segment.capacity * mean_pce),
        }
    }

    /// The headway for a vehicle that enters while a jam feeds it, or that comes from one itself as
    /// `jammed_inlet`.
    #[inline]
    pub fn headway_in_jam(
        &mut self,
        merge_state: &mut MergeState,
        now: Time,
        jammed_inlet: u32,
    ) -> Duration {
        let is_at_capacity = self.bucket.opens() == now;
        let is_backed_up = self.is_backed_up(now);
        // Only an entrance that holds a jam back drops its capacity, and one with capacity to spare
        // recovers.
        if self.bucket.is_full(now, merge_state.dropped) {
            self.jammed_inlets = 0;
        }
        if is_at_capacity || is_backed_up {
            self.jammed_inlets |= jammed_inlet;
        }
        if self.jammed_inlets == 0 {
            return self.headway;
        }
        if is_at_capacity && !is_backed_up {
            merge_state.breakdown += merge_state.dropped;
        }
        merge_state.dropped
    }

    /// When to try again, or a time no later than `now` if a vehicle may enter.
    #[inline]
    pub fn opens(&mut self, now: Time, freed: &mut VecDeque<Time>) -> Time {
        if self.room <= 0 {
            self.collect_room(now, freed);
            if self.room <= 0 {
                self.last_full = now;
                self.collect_room(now + Duration::MICROSECOND, freed);
                if self.room <= 0 {
                    self.starved |= freed.is_empty();
                    return freed.front().copied().unwrap_or(Time::NEVER);
                }
            }
        }
        self.bucket.opens()
    }

    /// Counts in the room that arrived before `now`.
    pub fn collect_room(&mut self, now: Time, freed: &mut VecDeque<Time>) {
        while freed.front().is_some_and(|&arrival| arrival < now) {
            freed.pop_front();
            self.room += 1;
        }
    }

    /// Whether this segment's queue reaches back into the links that feed it.
    #[inline]
    pub fn is_backed_up(&self, now: Time) -> bool {
        now < self.last_full + SPILLBACK_MEMORY
    }
}

/// Storage in whole vehicles. Rounding down would keep a short road below its capacity.
pub fn whole_storage(storage: f64) -> u32 {
    // Without newer instructions, `ceil` is a call.
    let needed = storage - 1e-6;
    let whole = needed as u32;
    whole.saturating_add(u32::from(f64::from(whole) < needed))
}

/// The room of an empty link that stores this many cars.
pub fn room_for(storage: f64) -> i32 {
    whole_storage(storage).clamp(CARRY_OVER, 1 << 30) as i32
}
