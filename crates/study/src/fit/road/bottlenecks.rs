//! Finds the heads of queues: where traffic is slow, and at the next sensor is not.
//!
//! The rule and its test of persistence follow Chen, Skabardonis and Varaiya (2004). A jam that
//! travels upstream shows such a head for a moment at every sensor that it leaves, so a head counts
//! only if it stays.

use std::ops::Range;

use tollflow_model::text::first_few;
use tollflow_model::{Duration, Network};

use super::evidence::Evidence;
use crate::fit::readings::Series;
use crate::fit::road::traffic::Traffic;
use crate::observed::demand_grid::Steps;
use crate::statistics::{average, median, quantile};

/// Past a head, speed as a share of that in light traffic rises by the first of these, to at least
/// the second.
const LEAST_SPEED_GAIN: f64 = 0.15;
const LEAST_SPEED_BEYOND: f64 = 0.7;
/// A head must show for this long, with no longer breaks than the second.
const LEAST_ACTIVE: Duration = Duration::whole_seconds(900);
const LONGEST_BREAK: Duration = Duration::whole_seconds(300);
/// A bottleneck's capacity holds for this long at a time.
const BLOCK: Duration = Duration::whole_seconds(900);
/// The flow before a breakdown is sought in this much time before it, and the discharge in the
/// second after it.
const BEFORE_BREAKDOWN: Duration = Duration::whole_seconds(900);
const AFTER_BREAKDOWN: Duration = Duration::whole_seconds(1800);
/// A larger fall in flow than this is an incident, and no capacity drop.
const LARGEST_DROP: f64 = 0.25;

/// A bottleneck at the entrance of a link.
pub struct Head {
    /// The link's place in the graph.
    pub link: usize,
    pub upstream_sensor: String,
    pub downstream_sensor: Option<String>,
    /// The steps in which it holds a queue.
    pub is_active: Vec<bool>,
    pub episodes: Vec<Range<usize>>,
    /// The steps in which a queue stands before it, be that its own or one from further on.
    pub is_queued: Vec<bool>,
    /// The runs of steps that each have a capacity of their own: the episodes, and a little before
    /// and after.
    pub blocks: Vec<Range<usize>>,
    pub drop: f64,
    pub breakdowns: usize,
    /// The vehicles that pass it in each step.
    flows: Vec<f64>,
}

impl Head {
    fn discharges(&self, steps: Range<usize>) -> impl Iterator<Item = f64> {
        steps
            .filter(|&step| self.is_active[step])
            .map(|step| self.flows[step])
    }

    /// The capacity, in vehicles a step, that leaves its discharge possible after the drop.
    pub fn needed_capacity(&self) -> f64 {
        let near_queue = |step: &usize| {
            self.is_queued[step.saturating_sub(2)..(step + 2).min(self.flows.len())].contains(&true)
        };
        let from_queue = (0..self.flows.len())
            .filter(near_queue)
            .map(|step| self.flows[step]);
        quantile(from_queue, if self.drop > 0.0 { 0.97 } else { 0.9 }).unwrap_or(0.0)
            / (1.0 - self.drop)
    }

    /// Sets what it passes to what it was seen to.
    pub fn guess(&self, capacities: &mut [f64]) {
        for block in &self.blocks {
            let highest = self.flows[block.clone()]
                .iter()
                .copied()
                .fold(0.0, f64::max);
            capacities[block.clone()]
                .fill(average(self.discharges(block.clone())).unwrap_or(1.02 * highest));
        }
    }

    /// Keeps what it passes within what its link's capacity leaves.
    pub fn bound(&self, capacities: &mut [f64], usual: f64) {
        for block in &self.blocks {
            let is_jammed = self.is_active[block.clone()]
                .iter()
                .all(|&is_active| is_active);
            let most = if is_jammed {
                usual * (1.0 - self.drop)
            } else {
                usual
            };
            capacities[block.clone()]
                .iter_mut()
                .for_each(|capacity| *capacity = capacity.clamp(0.01 * usual, most));
        }
    }
}

/// A link with speeds, and the next one that has them.
struct Neighbours<'a> {
    upstream: &'a Evidence,
    downstream: Option<&'a Evidence>,
}

impl Neighbours<'_> {
    /// Whether the head of a queue is between the two in each slot of these days.
    fn shows_head(&self, upstream: &Series, downstream: Option<&Series>) -> Vec<bool> {
        let at = |slot: usize| {
            let slow = upstream.speeds[slot].filter(|&speed| self.upstream.is_slow(speed))?
                / self.upstream.light_speed;
            let Some((found, series)) = self.downstream.zip(downstream) else {
                return Some(true);
            };
            let brisk = series.speeds[slot]? / found.light_speed;
            Some(brisk > slow + LEAST_SPEED_GAIN && brisk > LEAST_SPEED_BEYOND)
        };
        (0..upstream.speeds.len())
            .map(|slot| at(slot) == Some(true))
            .collect()
    }

    /// The share by which flow fell at each clean breakdown, on any day: from free flow on both
    /// sides to a lasting queue.
    fn drops(&self, step: Duration) -> Vec<f64> {
        let Some(downstream) = self.downstream else {
            return Vec::new();
        };
        let before = ((BEFORE_BREAKDOWN / step) as usize).max(2);
        let after = (AFTER_BREAKDOWN / step) as usize;
        let mut drops = Vec::new();
        for (up, down) in self.upstream.history.iter().zip(&downstream.history) {
            let is_head = self.shows_head(up, Some(down));
            let is_free = |slot: usize| {
                let is_brisk = |found: &Evidence, series: &Series| {
                    series.speeds[slot].is_some_and(|speed| !found.is_slow(speed))
                };
                is_brisk(self.upstream, up) && is_brisk(downstream, down)
            };
            for onset in (before..is_head.len().saturating_sub(after)).filter(|&slot| is_head[slot])
            {
                let queued = || (onset + 1..=onset + after).filter(|&slot| is_head[slot]);
                if !(onset - before..onset).all(is_free) || 3 * queued().count() < 2 * after {
                    continue;
                }
                // A queue shows a moment before the flow falls. One slot may owe its count to
                // chance, and the peak seldom lasts for two.
                let counts = &down.counts[onset - before..=onset + 1];
                let of_one = counts.iter().flatten().copied().reduce(f64::max);
                let of_two = counts
                    .windows(2)
                    .filter_map(|two| Some((two[0]? + two[1]?) / 2.0))
                    .reduce(f64::max);
                let peak = of_one
                    .zip(of_two)
                    .map(|(of_one, of_two)| (of_one + of_two) / 2.0);
                let discharge = median(queued().filter_map(|slot| down.counts[slot]));
                drops.extend(
                    peak.zip(discharge)
                        .map(|(peak, discharge)| 1.0 - discharge / peak),
                );
            }
        }
        drops.retain(|drop| drop.abs() <= LARGEST_DROP);
        drops
    }
}

/// Every bottleneck of the day in order of link, and a note on queues that the network cannot hold.
pub fn find(
    network: &Network,
    evidence: &[Evidence],
    traffic: &Traffic,
    onward: &[Option<usize>],
) -> (Vec<Head>, Vec<String>) {
    let graph = traffic.graph;
    let evidence_at = |place: usize| {
        evidence
            .iter()
            .find(|found| found.link == graph.links[place])
    };
    let mut heads: Vec<Head> = Vec::new();
    let mut beyond_the_network = Vec::new();
    for (place, upstream) in evidence
        .iter()
        .filter_map(|found| Some((graph.place_of(found.link)?, found)))
    {
        let mut between = Vec::new();
        for link in
            std::iter::successors(onward[place], |&link| onward[link]).take(graph.links.len())
        {
            between.push(link);
            if evidence_at(link).is_some() {
                break;
            }
        }

        let neighbours = Neighbours {
            upstream,
            downstream: between.last().and_then(|&link| evidence_at(link)),
        };
        let is_active =
            neighbours.shows_head(&upstream.day, neighbours.downstream.map(|found| &found.day));
        let episodes = lasting(&is_active, traffic.steps);
        if episodes.is_empty() {
            continue;
        }

        let load = |link: usize| {
            let carried: f64 = episodes
                .iter()
                .cloned()
                .flatten()
                .map(|step| traffic.flows[link][step])
                .sum();
            carried
                / network.links()[graph.links[link]]
                    .road
                    .capacity()
                    .veh_per_h()
        };
        let Some(link) = between
            .iter()
            .copied()
            .rev()
            .max_by(|&a, &b| load(a).total_cmp(&load(b)))
        else {
            beyond_the_network.push(upstream.name.clone());
            continue;
        };
        let drops = neighbours.drops(traffic.steps.length);
        let mut head = Head {
            link,
            upstream_sensor: upstream.name.clone(),
            downstream_sensor: neighbours.downstream.map(|found| found.name.clone()),
            is_active: (0..is_active.len())
                .map(|step| episodes.iter().any(|episode| episode.contains(&step)))
                .collect(),
            episodes,
            is_queued: upstream
                .day
                .speeds
                .iter()
                .map(|speed| speed.is_some_and(|speed| upstream.is_slow(speed)))
                .collect(),
            blocks: Vec::new(),
            drop: (median(drops.iter().copied()).unwrap_or(0.0).max(0.0) * 1e3).round() / 1e3,
            breakdowns: drops.len(),
            flows: traffic.flows[link].clone(),
        };
        // Two roads that merge may both queue for one bottleneck.
        if let Some(other) = heads
            .iter()
            .position(|other| other.link == link)
            .map(|other| heads.remove(other))
        {
            head.is_active
                .iter_mut()
                .zip(other.is_active)
                .for_each(|(own, other)| *own |= other);
            head.episodes = lasting(&head.is_active, traffic.steps);
        }
        head.blocks = blocks_round(&head.episodes, traffic.steps);
        heads.push(head);
    }
    heads.sort_by_key(|head| head.link);
    let note = (!beyond_the_network.is_empty()).then(|| {
        format!(
            "the queues at {} come from beyond the network's end, and are not reproduced; add a \
             link past each",
            first_few(beyond_the_network.into_iter(), 8)
        )
    });
    (heads, Vec::from_iter(note))
}

/// The stretches in which a head shows for long enough.
fn lasting(is_head: &[bool], steps: Steps) -> Vec<Range<usize>> {
    let shown: Vec<usize> = (0..is_head.len()).filter(|&step| is_head[step]).collect();
    let together = shown.chunk_by(|a, b| steps.length * (b - a - 1) as i64 <= LONGEST_BREAK);
    let long = together.filter(|run| steps.length * run.len() as i64 >= LEAST_ACTIVE);
    long.map(|run| run[0]..run[run.len() - 1] + 1).collect()
}

/// The blocks of the clock that the episodes touch. A queue takes time to reach a sensor, so each
/// starts a step early.
fn blocks_round(episodes: &[Range<usize>], steps: Steps) -> Vec<Range<usize>> {
    let block = steps.length * (BLOCK / steps.length).round().max(1.0) as i64;
    let all: Vec<usize> = (0..steps.count).collect();
    let blocks = all.chunk_by(|_, &next| !steps.period(next).start.is_multiple_of(block));

    let is_touched = |block: &Range<usize>| {
        episodes
            .iter()
            .any(|episode| block.start <= episode.end && episode.start <= block.end)
    };
    blocks
        .map(|block| block[0]..block[block.len() - 1] + 1)
        .filter(is_touched)
        .collect()
}
