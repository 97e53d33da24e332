//! Samples each segment at the end of an interval.
//!
//! A segment's time and delay are exact. Where it has several links, Newell's formula shares them
//! out.

use std::num::Wrapping;

use tollflow_model::series::LinkSample;
use tollflow_model::{Duration, LinkId, Network, Segment, SegmentId, Time};

use crate::road::link::{Entrance, Exit, Traffic};
use crate::road::newell::{Count, Inside};
use crate::schedule::junction::Rows;

pub type LinkSamples = Vec<(LinkId, LinkSample)>;

/// A segment's running sums.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sums {
    pub time: Wrapping<i64>,
    pub lost: Wrapping<i64>,
    entered: u32,
    left: u32,
}

impl Sums {
    /// With the vehicles that are queued.
    #[inline]
    pub fn of(entrance: &Entrance, traffic: &Traffic, exit: &Exit, now: Time) -> (Self, u32) {
        let mut queued = 0;
        let mut lost = exit.lost;
        if exit.first_ready < now {
            for vehicle in traffic
                .vehicles
                .iter()
                .take_while(|vehicle| vehicle.ready < now)
            {
                queued += 1;
                lost += (now - vehicle.ready).micros();
            }
        }

        let still_on = Wrapping(traffic.vehicles.len() as i64) * Wrapping(now.elapsed().micros());
        let sums = Self {
            time: exit.leaving_times + still_on - entrance.entering_times,
            lost,
            entered: entrance.entered,
            left: exit.left,
        };
        (sums, queued)
    }
}

/// A row at the last sample.
#[derive(Clone, Debug)]
pub struct Sampled {
    sums: Sums,
    links: Links,
}

#[derive(Clone, Debug)]
enum Links {
    OnRamp,
    /// Knowing it saves a look at the segment itself.
    One(LinkId),
    /// With the count at the exit of each.
    Several(SegmentId, Box<[Count]>),
}

impl Sampled {
    pub fn new(segment: Option<SegmentId>, network: &Network) -> Self {
        let links_of = |id| match &network.segments()[id].pieces[..] {
            [only] => Links::One(only.link),
            pieces => Links::Several(id, vec![Count::default(); pieces.len()].into()),
        };
        Self {
            sums: Sums::default(),
            links: segment.map_or(Links::OnRamp, links_of),
        }
    }
}

/// The samples of these rows' links.
pub fn sample(rows: &Rows, sampled: &mut [Sampled], network: &Network, now: Time) -> LinkSamples {
    let mut samples = Vec::with_capacity(sampled.len());
    let mut claims = Vec::new();
    for (row, last) in sampled.iter_mut().enumerate() {
        let traffic = &rows.traffic[row];
        let (sums, queued) = Sums::of(&rows.entrances[row], traffic, &rows.exits[row], now);
        let before = std::mem::replace(&mut last.sums, sums);
        let delay = Duration::from_micros((sums.lost - before.lost).0).seconds();
        let moving = Duration::from_micros((sums.time - before.time).0).seconds() - delay;
        match &mut last.links {
            Links::OnRamp => {}
            Links::One(link) => {
                let sample = LinkSample {
                    exits: sums.left - before.left,
                    vehicles: traffic.vehicles.len() as u32,
                    moving_veh_s: moving as f32,
                    delay_veh_s: delay as f32,
                };
                samples.push((*link, sample));
            }
            Links::Several(id, counts) => {
                let segment = &network.segments()[*id];
                let inside = Inside::of_row(rows, row, network, *id, now);
                let at_exit = Count {
                    passed: sums.left,
                    late: queued,
                };
                let entered = [before.entered, sums.entered];
                let first = samples.len();
                claims.clear();
                for (link, sample, claim) in by_link(segment, &inside, counts, entered, at_exit) {
                    samples.push((link, sample));
                    claims.push(claim);
                }

                let on_moving = claims.iter().fold(0.0, |sum, claim| sum + claim.on_moving);
                let on_delay = claims.iter().fold(0.0, |sum, claim| sum + claim.on_delay);
                for ((_, sample), claim) in samples[first..].iter_mut().zip(&claims) {
                    sample.moving_veh_s = (moving * claim.on_moving / on_moving) as f32;
                    sample.delay_veh_s = (delay * claim.on_delay / on_delay) as f32;
                }
            }
        }
    }
    samples
}

/// A link's weights in its segment's time at free speed, and in its delay.
struct Claim {
    on_moving: f64,
    on_delay: f64,
}

/// Each link's vehicles and its claim, given the segment's entries at the last sample and now.
fn by_link(
    segment: &Segment,
    inside: &Inside,
    counts: &mut [Count],
    entered: [u32; 2],
    at_exit: Count,
) -> impl Iterator<Item = (LinkId, LinkSample, Claim)> {
    let [mut upstream_earlier, mut upstream] = entered.map(|passed| Count { passed, late: 0 });
    let mut time_before = Duration::ZERO;
    let pieces = segment.pieces.iter().zip(counts).enumerate();
    pieces.map(move |(place, (piece, kept))| {
        let is_last = place + 1 == segment.pieces.len();
        let mut count = if is_last {
            at_exit
        } else {
            inside.count_at(piece.into())
        };
        count.passed = count.passed.max(kept.passed).min(upstream.passed);
        let earlier = std::mem::replace(kept, count);

        let exits = count.passed - earlier.passed;
        let entries = upstream.passed - upstream_earlier.passed;
        let vehicles = upstream.passed - count.passed;
        let late = count.late.saturating_sub(upstream.late)
            + earlier.late.saturating_sub(upstream_earlier.late);
        let claim = Claim {
            on_moving: (piece.free_time - time_before).seconds()
                * (f64::from(exits + entries) + 1e-3 * f64::from(vehicles) + 1e-9),
            // Delay that no sample saw was a short wait at the exit, so the last link has a small
            // claim of its own.
            on_delay: f64::from(late) + if is_last { 1e-9 } else { 0.0 },
        };
        (upstream, upstream_earlier, time_before) = (count, earlier, piece.free_time);
        let sample = LinkSample {
            exits,
            vehicles,
            ..LinkSample::default()
        };
        (piece.link, sample, claim)
    })
}
