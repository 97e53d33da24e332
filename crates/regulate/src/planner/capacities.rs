//! What the detectors show of each entrance's real capacity, against what the planner was told.
//!
//! While drivers wait for an entrance, its flow is its capacity. Until that has been seen, the
//! planner goes by the entrances where it has, and keeps a margin. Where traffic has passed freely
//! at about the planned rate, it tries a little more.

use std::collections::VecDeque;

use tollflow_engine::Observation;
use tollflow_model::{ById, Duration, Scenario, SegmentId};

use crate::insight::waits;

/// An entrance was busy for a whole control period if someone had waited this long for it at both
/// ends.
const BUSY_WAIT: Duration = Duration::whole_seconds(8);
/// So many such periods make a measurement, which rests on so many at most.
const SAMPLES: (usize, usize) = (4, 40);
/// A measurement this near to what it was told is put down to chance.
const AGREEMENT: f64 = 0.015;
/// A lower flow was held back by something else, such as a queue for the other branch of a fork.
const LEAST_SHARE: f64 = 0.7;
/// A low measurement is forgotten once so many times [`SUSTAINED`] have passed without a queue.
const DOUBT_AFTER: usize = 3;

/// Free flows are averaged over this long, and it then tries so much more: a little if it can send
/// traffic round, and more if all else must wait.
const SUSTAINED: Duration = Duration::whole_seconds(900);
const PROBE_WITH_ROUTES: f64 = 1.03;
const PROBE: f64 = 1.05;

/// Flows, as shares of the capacity that the planner was told.
#[derive(Clone, Debug, Default)]
struct Evidence {
    when_busy: VecDeque<f64>,
    when_dropped: VecDeque<f64>,
    recent: VecDeque<f64>,
    most_sustained: f64,
    /// The periods since it was last busy, and whether it had broken down at the last look.
    quiet: usize,
    was_dropped: bool,
}

/// The upper tercile, since a busy entrance may be held back but is never helped.
fn typical(samples: &VecDeque<f64>) -> Option<f64> {
    (samples.len() >= SAMPLES.0).then(|| {
        let mut sorted = Vec::from(samples.clone());
        sorted.sort_by(f64::total_cmp);
        sorted[sorted.len() * 2 / 3]
    })
}

fn keep(samples: &mut VecDeque<f64>, sample: f64, most: usize) {
    samples.push_back(sample);
    if samples.len() > most {
        samples.pop_front();
    }
}

impl Evidence {
    fn measured(&self, dropped_share: f64) -> Option<f64> {
        let share = typical(&self.when_busy)
            .or(typical(&self.when_dropped).map(|share| share / dropped_share))?
            .max(self.most_sustained);
        Some(if (share - 1.0).abs() < AGREEMENT {
            1.0
        } else {
            share
        })
    }
}

/// An entrance as the planner now believes it to be, in shares of what it was told.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub capacity: f64,
    /// The share of that which is left in a jam.
    pub dropped_share: f64,
}

#[derive(Clone, Debug)]
pub struct Capacities {
    evidence: ById<SegmentId, Evidence>,
    dropped_shares: ById<SegmentId, f64>,
    /// Those that were waited for at the last look, in order.
    were_busy: Vec<SegmentId>,
    /// The standard deviation of a capacity from day to day, as a share.
    spread: f64,
    probe: f64,
}

impl Capacities {
    pub fn new(scenario: &Scenario, gives_routes: bool) -> Self {
        let settings = &scenario.settings;
        let days = &settings.uncertainty;
        let segments = scenario.network().segments();
        Self {
            evidence: ById::filled(segments.len(), Evidence::default()),
            dropped_shares: segments
                .iter()
                .map(|segment| segment.dropped_share(settings.capacity_drop))
                .collect(),
            were_busy: Vec::new(),
            probe: if gives_routes {
                PROBE_WITH_ROUTES
            } else {
                PROBE
            },
            spread: if days.is_on {
                days.capacity_sd
                    .hypot(days.drop_sd * settings.capacity_drop)
            } else {
                0.0
            },
        }
    }

    /// Reads the entrances that are waited for, and the `planned` ones, at the end of a control
    /// period.
    pub fn observe(&mut self, seen: &Observation, planned: impl Iterator<Item = SegmentId>) {
        let mut busy: Vec<SegmentId> = waits::on_roads(seen)
            .filter(|&(wanted, wait)| wait >= BUSY_WAIT && seen.is_busy(wanted))
            .map(|(wanted, _)| wanted)
            .collect();
        busy.sort_unstable();
        let mut read: Vec<SegmentId> = planned.chain(busy.iter().copied()).collect();
        read.sort_unstable();
        read.dedup();
        let periods = (SUSTAINED / seen.period()).ceil() as usize;

        for segment in read {
            let state = seen.segment(segment);
            let share = seen.detector(segment).flow / state.capacity;
            let evidence = &mut self.evidence[segment];
            // Under an incident the flow says nothing of the road itself.
            if !share.is_finite() || state.capacity != seen.network().segments()[segment].capacity {
                evidence.recent.clear();
                continue;
            }
            keep(&mut evidence.recent, share, periods);
            if evidence.recent.len() == periods {
                evidence.most_sustained = evidence
                    .most_sustained
                    .max(evidence.recent.iter().sum::<f64>() / periods as f64);
            }
            let is_busy = busy.binary_search(&segment).is_ok();
            let is_as_it_was =
                std::mem::replace(&mut evidence.was_dropped, state.is_dropped) == state.is_dropped;
            if is_busy
                && is_as_it_was
                && share > LEAST_SHARE
                && self.were_busy.binary_search(&segment).is_ok()
            {
                keep(
                    if state.is_dropped {
                        &mut evidence.when_dropped
                    } else {
                        &mut evidence.when_busy
                    },
                    share,
                    SAMPLES.1,
                );
            }
            evidence.quiet = if is_busy { 0 } else { evidence.quiet + 1 };
            let is_full = evidence
                .measured(self.dropped_shares[segment])
                .is_some_and(|capacity| {
                    capacity < 1.0 && evidence.most_sustained > 0.95 * capacity
                });
            if evidence.quiet > DOUBT_AFTER * periods && is_full {
                evidence.when_busy.clear();
                evidence.when_dropped.clear();
            }
        }
        self.were_busy = busy;
    }

    /// Whether it has measured any capacity, and found on average no more than it was told.
    pub fn are_no_higher_than_told(&self) -> bool {
        let all = self.evidence.iter().zip(self.dropped_shares.iter());
        let measured: Vec<f64> = all
            .filter_map(|(evidence, &dropped)| evidence.measured(dropped))
            .collect();
        measured.iter().sum::<f64>() < (1.0 + 2.0 * AGREEMENT) * measured.len() as f64
    }

    pub fn estimates(&self) -> ById<SegmentId, Estimate> {
        let measured: Vec<Option<f64>> = self
            .evidence
            .iter()
            .zip(self.dropped_shares.iter())
            .map(|(evidence, &dropped)| evidence.measured(dropped))
            .collect();
        // What it was told counts as much as one measurement, or as more where each road has its
        // own luck.
        let told_weight = if self.spread > 0.0 { 3.0 } else { 0.5 };
        // A road that has freely passed clearly more than it was told speaks for the others too.
        let finding = |(evidence, measured): (&Evidence, &Option<f64>)| {
            let is_underrated = evidence.most_sustained > 1.0 + AGREEMENT + self.spread;
            measured.or(is_underrated.then_some(self.probe * evidence.most_sustained))
        };
        let (sum, count) = self
            .evidence
            .iter()
            .zip(&measured)
            .filter_map(finding)
            .fold((told_weight, told_weight), |(sum, count), share| {
                (sum + share, count + 1.0)
            });

        let estimate = |((evidence, &usual), measured): ((&Evidence, &f64), Option<f64>)| {
            // The likelier a breakdown, and the more that it would cost, the wider the margin.
            let margin = self.spread * (5.0 * (1.0 - usual)).min(1.0);
            let capacity = measured
                .unwrap_or((sum / count - margin).max(self.probe * evidence.most_sustained));
            let dropped = typical(&evidence.when_dropped).map(|share| (share / capacity).min(1.0));
            Estimate {
                capacity,
                dropped_share: dropped
                    .filter(|share| (share - usual).abs() > AGREEMENT)
                    .unwrap_or(usual),
            }
        };
        self.evidence
            .iter()
            .zip(self.dropped_shares.iter())
            .zip(measured)
            .map(estimate)
            .collect()
    }
}
