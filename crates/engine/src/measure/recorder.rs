//! Keeps the samples of links and stations, interval by interval.

use std::collections::BTreeMap;
use std::num::Wrapping;

use tollflow_model::results::LinkTotals;
use tollflow_model::series::{Interval, LinkSample, NetworkSample, Series, StationSample};
use tollflow_model::{ById, Duration, LinkId, Network, Scenario, SegmentId, Time, limits};

use crate::entities::roads::Roads;
use crate::measure::ledger::Passages;
use crate::measure::sampling::{Sampled, Sums};
use crate::road::layout::Layout;
use crate::station::gate::{Gate, Tally};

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
        let (sums, _) = Sums::of(
            roads.entrance(segment),
            roads.traffic(segment),
            roads.exit(segment),
            now,
        );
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
    /// By row.
    pub segments: Vec<Sampled>,
    /// Each station's tally and passages at the last sample.
    stations: Vec<(Tally, Passages)>,
    slowdowns: BTreeMap<SegmentId, Slowdown>,
}

impl Recorder {
    pub fn new(scenario: &Scenario, layout: &Layout) -> Self {
        let network = scenario.network();
        Self {
            interval: scenario.settings.sample_interval,
            outbox: None,
            most_intervals: usize::MAX,
            series: Series {
                interval: scenario.settings.sample_interval,
                ..Series::default()
            },
            links: ById::filled(network.links().len(), LinkTotals::default()),
            segments: layout
                .segment_at
                .iter()
                .map(|&id| Sampled::new(id, network))
                .collect(),
            stations: vec![Default::default(); network.stations().len()],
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

    /// Puts the regions' samples in the order of their links, and adds them to the totals.
    pub fn gather<'a>(
        &mut self,
        found: impl Iterator<Item = &'a (LinkId, LinkSample)>,
        roads: &Roads,
        network: &Network,
        now: Time,
    ) -> Vec<LinkSample> {
        let mut samples = ById::filled(network.links().len(), LinkSample::default());
        found.for_each(|&(link, sample)| samples[link] = sample);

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
        passages: &[Passages],
        queues: &[u32],
        whole: NetworkSample,
        now: Time,
    ) {
        let latest = gates
            .iter()
            .map(|gate| gate.tally)
            .zip(passages.iter().copied());
        let stations =
            latest
                .zip(queues)
                .zip(&mut self.stations)
                .map(|(((tally, passed), &queue), last)| {
                    let (before, passed_before) = std::mem::replace(last, (tally, passed));
                    StationSample {
                        demand: tally.demand - before.demand,
                        admitted: passed.admitted - passed_before.admitted,
                        queue,
                        arrived: passed.arrived - passed_before.arrived,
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
}
