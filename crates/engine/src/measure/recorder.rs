//! Samples links and stations at the end of each interval.
//!
//! A segment's time and delay are exact. Where it has several links, Newell's formula shares them
//! out.

use std::collections::BTreeMap;
use std::num::Wrapping;

use tollflow_model::results::LinkTotals;
use tollflow_model::series::{Interval, LinkSample, NetworkSample, Series, StationSample};
use tollflow_model::{ById, Duration, LinkId, Network, Scenario, SegmentId, Time, limits};

use crate::entities::roads::Roads;
use crate::road::layout::Layout;
use crate::road::newell::{Count, Inside};
use crate::station::gate::{Gate, Tally};

/// A segment's running sums at the last sample.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    time: Wrapping<i64>,
    lost: Wrapping<i64>,
    entered: u32,
    left: u32,
}

impl Sums {
    #[inline]
    fn of(roads: &Roads, row: usize, now: Time) -> (Self, u32) {
        let entrance = &roads.entrances[row];
        let exit = &roads.exits[row];
        let vehicles = &roads.traffic[row].vehicles;
        let mut queued = 0;
        let mut lost = exit.lost;
        for vehicle in vehicles
            .iter()
            .take_while(|vehicle| exit.first_ready < now && vehicle.ready < now)
        {
            queued += 1;
            lost += (now - vehicle.ready).micros();
        }

        let still_on = Wrapping(vehicles.len() as i64) * Wrapping(now.elapsed().micros());
        let time = exit.leaving_times + still_on - entrance.entering_times;
        (
            Self {
                time,
                lost,
                entered: entrance.entered,
                left: exit.left,
            },
            queued,
        )
    }
}

/// What a lower speed has cost on a segment since the last sample. That is delay too.
#[derive(Clone, Copy, Debug, Default)]
struct Slowdown {
    /// The share of driving time that is lost now.
    lost_share: f64,
    /// The segment's sum of driving times when `lost_veh_s` was brought up to date.
    driven: Wrapping<i64>,
    lost_veh_s: f64,
}

impl Slowdown {
    fn update(&mut self, roads: &Roads, segment: SegmentId, now: Time) {
        let (sums, _) = Sums::of(roads, roads.row(segment), now);
        let driven = sums.time - sums.lost;
        self.lost_veh_s +=
            self.lost_share * Duration::from_micros((driven - self.driven).0).seconds();
        self.driven = driven;
    }
}

#[derive(Clone, Debug)]
pub struct Recorder {
    /// The time between samples.
    pub interval: Duration,
    pub series: Series,
    /// The intervals that have not been taken yet, if they are wanted as they end.
    pub outbox: Option<Vec<Interval>>,
    /// The series is kept in no more intervals than this.
    pub most_intervals: usize,
    pub links: ById<LinkId, LinkTotals>,
    /// By row: each segment's sums, and its link if it has only one, which saves a look at the
    /// segment itself.
    sums: Vec<(Sums, Option<LinkId>)>,
    /// The count at the last sample at the exit of each link that shares its segment.
    counts: ById<LinkId, Count>,
    /// Each station's tally at the last sample.
    stations: Vec<Tally>,
    /// For each link of the segment in hand, its claims on the time at free speed and on the delay.
    claims: Vec<(f64, f64)>,
    slowdowns: BTreeMap<SegmentId, Slowdown>,
}

impl Recorder {
    pub fn new(scenario: &Scenario, layout: &Layout) -> Self {
        let network = scenario.network();
        let only_link = |id: SegmentId| match network.segments()[id].pieces[..] {
            [only] => Some(only.link),
            _ => None,
        };
        Self {
            interval: scenario.settings.sample_interval,
            outbox: None,
            most_intervals: usize::MAX,
            series: Series {
                interval: scenario.settings.sample_interval,
                ..Series::default()
            },
            links: ById::filled(network.links().len(), LinkTotals::default()),
            sums: layout
                .segment_at
                .iter()
                .map(|id| (Sums::default(), id.and_then(only_link)))
                .collect(),
            counts: ById::filled(network.links().len(), Count::default()),
            stations: vec![Tally::default(); network.stations().len()],
            claims: Vec::new(),
            slowdowns: BTreeMap::new(),
        }
    }

    /// Notes that from now on a segment takes `drive_time` when it runs free.
    pub fn note_speed(
        &mut self,
        roads: &Roads,
        network: &Network,
        segment: SegmentId,
        drive_time: Duration,
        now: Time,
    ) {
        let slowdown = self.slowdowns.entry(segment).or_default();
        slowdown.update(roads, segment, now);
        slowdown.lost_share = 1.0 - network.segments()[segment].free_time / drive_time;
    }

    /// Samples the links at the end of an interval.
    pub fn sample_links(&mut self, roads: &Roads, network: &Network, now: Time) -> Vec<LinkSample> {
        let mut samples: ById<LinkId, LinkSample> =
            ById::filled(network.links().len(), LinkSample::default());
        for (row, id) in roads.segments() {
            self.sample_segment(roads, network, (row, id), now, &mut samples);
        }

        for (&id, slowdown) in &mut self.slowdowns {
            slowdown.update(roads, id, now);
            let pieces = &network.segments()[id].pieces;
            let driven: f32 = pieces
                .iter()
                .map(|piece| samples[piece.link].moving_veh_s)
                .sum();
            let lost_share =
                (std::mem::take(&mut slowdown.lost_veh_s) as f32 / driven.max(1e-9)).min(1.0);
            for piece in pieces {
                let sample = &mut samples[piece.link];
                sample.delay_veh_s += lost_share * sample.moving_veh_s;
                sample.moving_veh_s *= 1.0 - lost_share;
            }
        }
        self.slowdowns
            .retain(|_, slowdown| slowdown.lost_share > 0.0);
        for (totals, sample) in self.links.iter_mut().zip(samples.iter()) {
            totals.exits += u64::from(sample.exits);
            totals.moving_veh_h += f64::from(sample.moving_veh_s) / 3600.0;
            totals.delay_veh_h += f64::from(sample.delay_veh_s) / 3600.0;
            totals.most_vehicles = totals.most_vehicles.max(sample.vehicles);
            totals.worst_congestion_rate =
                totals.worst_congestion_rate.max(sample.congestion_rate());
        }
        samples.into()
    }

    /// Samples the stations and ends the interval at `now`.
    pub fn end_interval(
        &mut self,
        links: Vec<LinkSample>,
        gates: &[Gate],
        queues: &[u32],
        whole: NetworkSample,
        now: Time,
    ) {
        let stations =
            gates
                .iter()
                .zip(queues)
                .zip(&mut self.stations)
                .map(|((gate, &queue), last)| {
                    let before = std::mem::replace(last, gate.tally);
                    let tally = gate.tally;
                    StationSample {
                        demand: tally.demand - before.demand,
                        admitted: tally.admitted - before.admitted,
                        queue,
                        arrived: tally.arrived - before.arrived,
                        allowed_veh: (tally.allowed - before.allowed) as f32,
                        limited_s: (tally.limited - before.limited).seconds() as f32,
                    }
                });
        let interval = Interval {
            end: now,
            network: whole,
            links,
            stations: stations.collect(),
        };
        self.outbox
            .iter_mut()
            .for_each(|outbox| outbox.push(interval.clone()));
        self.series.add(interval);

        let samples =
            (now.elapsed() / self.interval) as usize * (self.links.len() + gates.len() + 1);
        if now.is_multiple_of(self.interval * 2) && samples > limits::SERIES_CELLS {
            self.interval = self.interval * 2;
        }
        if self.interval > self.series.interval || self.series.network.len() > self.most_intervals {
            self.series.double_interval();
        }
    }

    fn sample_segment(
        &mut self,
        roads: &Roads,
        network: &Network,
        (row, id): (usize, SegmentId),
        now: Time,
        samples: &mut ById<LinkId, LinkSample>,
    ) {
        let exit = &roads.exits[row];
        let vehicles = &roads.traffic[row].vehicles;
        let (sums, queued) = Sums::of(roads, row, now);
        let before = std::mem::replace(&mut self.sums[row].0, sums);
        let delay = Duration::from_micros((sums.lost - before.lost).0).seconds();
        let moving = Duration::from_micros((sums.time - before.time).0).seconds() - delay;

        if let Some(only) = self.sums[row].1 {
            samples[only] = LinkSample {
                exits: exit.left - before.left,
                vehicles: vehicles.len() as u32,
                moving_veh_s: moving as f32,
                delay_veh_s: delay as f32,
            };
            return;
        }

        let segment = &network.segments()[id];
        let inside = Inside::new(roads, network, id, now);
        let mut upstream = (
            Count {
                passed: sums.entered,
                late: 0,
            },
            Count {
                passed: before.entered,
                late: 0,
            },
            Duration::ZERO,
        );
        self.claims.clear();
        for (place, piece) in segment.pieces.iter().enumerate() {
            let is_last = place + 1 == segment.pieces.len();
            let count = if is_last {
                Count {
                    passed: exit.left,
                    late: queued,
                }
            } else {
                inside.count_at(piece.into())
            };
            let earlier = self.counts[piece.link];
            let count = Count {
                passed: count.passed.max(earlier.passed).min(upstream.0.passed),
                ..count
            };
            self.counts[piece.link] = count;
            let exits = count.passed - earlier.passed;
            let entries = upstream.0.passed - upstream.1.passed;
            let vehicles = upstream.0.passed - count.passed;
            samples[piece.link] = LinkSample {
                exits,
                vehicles,
                ..LinkSample::default()
            };
            let late = count.late.saturating_sub(upstream.0.late)
                + earlier.late.saturating_sub(upstream.1.late);
            // Delay that no sample saw was a short wait at the exit, so the last link has a small
            // claim of its own.
            let delay_claim = f64::from(late) + if is_last { 1e-9 } else { 0.0 };
            self.claims.push((
                (piece.free_time - upstream.2).seconds()
                    * (f64::from(exits + entries) + 1e-3 * f64::from(vehicles) + 1e-9),
                delay_claim,
            ));
            upstream = (count, earlier, piece.free_time);
        }

        let (on_moving, on_delay) = self
            .claims
            .iter()
            .fold((0.0, 0.0), |sum, claim| (sum.0 + claim.0, sum.1 + claim.1));
        for (piece, claim) in segment.pieces.iter().zip(&self.claims) {
            samples[piece.link].moving_veh_s = (moving * claim.0 / on_moving) as f32;
            samples[piece.link].delay_veh_s = (delay * claim.1 / on_delay) as f32;
        }
    }
}
