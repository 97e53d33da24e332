//! Writes a day of the fluid model as a scenario: shares that turn become trips, and discharges
//! become capacities.

use std::ops::Range;

use tollflow_model::{Incident, Restriction, Scenario, Time, random};

use super::fluid::{Controls, Curves, Delays, Wave};
use super::road::Head;
use super::setup::Setup;
use crate::observed::demand_grid::{DemandGrid, Steps};

/// The name of the incidents that hold a bottleneck's capacity through the day.
pub const FITTED_CAPACITY: &str = "fitted capacity";
/// Each step's trips are followed through the network in this many groups.
const COHORTS: usize = 3;
/// A turn that the first guess hardly used is tilted as if it had this share.
const LEAST_GUESSED_SHARE: f64 = 1e-3;

/// A scenario that the search has tried.
#[derive(Clone)]
pub struct Candidate {
    pub scenario: Scenario,
    /// For each bottleneck and step, its capacity before the drop, as a share of its link's.
    pub capacity_shares: Vec<Vec<f64>>,
}

impl Candidate {
    pub fn new(setup: &Setup, wave: &Wave, controls: &Controls, curves: &Curves) -> Self {
        let delays = Delays::new(wave, curves);
        let trips = follow_trips(setup, wave, controls, &delays);
        let rows = DemandGrid {
            steps: wave.steps,
            demand: setup.prior.demand.clone(),
            trips,
        }
        .rows(&setup.base);

        let mut parts = setup.base.network().parts().clone();
        let mut capacity_shares = Vec::new();
        for head in &setup.road.heads {
            let shares = shares_before_drop(setup, wave, head, controls, &delays);
            parts
                .incidents
                .extend(periods(wave.steps, &shares).into_iter().map(
                    |(period, capacity_share)| Incident {
                        name: FITTED_CAPACITY.into(),
                        period,
                        links: vec![setup.graph.links[head.link]],
                        stations: Vec::new(),
                        effect: Restriction {
                            capacity_share,
                            ..Restriction::NONE
                        },
                    },
                ));
            capacity_shares.push(shares);
        }

        let mut scenario = setup.base.clone();
        scenario.set_network(parts, rows);
        Self {
            scenario,
            capacity_shares,
        }
    }
}

/// The periods in which a share is not one, each with its share.
pub fn periods(steps: Steps, shares: &[f64]) -> Vec<(Range<Time>, f64)> {
    let mut first = 0;
    let all = shares.chunk_by(|a, b| a == b).map(|alike| {
        let start = steps.period(first).start;
        first += alike.len();
        (start..steps.period(first).start, alike[0])
    });
    all.filter(|&(_, share)| share < 1.0).collect()
}

/// Each pair's trips in each step: a source's vehicles take each turn by its share at the time when
/// they get there.
///
/// On the user's own network the first guess says who goes where, and each of its routes gains or
/// loses as its turns did.
fn follow_trips(setup: &Setup, wave: &Wave, controls: &Controls, delays: &Delays) -> Vec<Vec<f64>> {
    let steps = wave.steps.count;
    let guessed = &setup.prior.trips;
    let mut trips = vec![vec![0.0; steps]; setup.prior.demand.pairs().len()];
    let mut reached: Vec<(f64, f64)> = Vec::new();
    for (source, entries) in setup.graph.sources.iter().zip(&controls.entries) {
        let routes = || {
            source
                .branches
                .iter()
                .enumerate()
                .filter_map(|(number, branch)| Some((number, branch.pair?)))
        };
        for (step, cohort) in (0..steps)
            .filter(|&step| entries[step] > 0.0)
            .flat_map(|step| (0..COHORTS).map(move |cohort| (step, cohort)))
        {
            let departure =
                (step as f64 + (cohort as f64 + 0.5) / COHORTS as f64) * wave.ticks_in_step as f64;
            reached.clear();
            for branch in &source.branches {
                let (entry, weight) = branch
                    .parent
                    .map_or((departure, 1.0), |parent| reached[parent]);
                let exit = delays.exit(setup.graph.turns[branch.turn].from, entry);
                let then = (exit as usize / wave.ticks_in_step).min(steps - 1);
                let before = if guessed.is_empty() {
                    1.0
                } else {
                    setup.guess.turns[branch.turn][then].max(LEAST_GUESSED_SHARE)
                };
                reached.push((exit, weight * controls.turns[branch.turn][then] / before));
            }
            let weight = |(number, pair): (usize, usize)| {
                reached[number].1 * guessed.get(pair).map_or(1.0, |trips| trips[step] + 1e-6)
            };
            let all: f64 = routes().map(weight).sum();
            for route in routes().filter(|_| all > 0.0) {
                trips[route.1][step] += entries[step] / COHORTS as f64 * weight(route) / all;
            }
        }
    }
    trips
        .iter_mut()
        .enumerate()
        .for_each(|(pair, trips)| make_whole(trips, random::spread(pair)));
    trips
}

/// Rounds a pair's trips, carrying fractions on from step to step. It keeps the table short and
/// easy to read.
fn make_whole(trips: &mut [f64], mut carry: f64) {
    for trips in trips {
        carry += *trips;
        *trips = carry.floor();
        carry -= *trips;
    }
}

/// The capacities under which the simulator passes what the fluid model did: higher by the drop
/// wherever it will drop.
fn shares_before_drop(
    setup: &Setup,
    wave: &Wave,
    head: &Head,
    controls: &Controls,
    delays: &Delays,
) -> Vec<f64> {
    // Whole vehicles come in bunches, so the simulator's queue must be a little longer than a
    // fluid's to stay jammed.
    let onset = 1.2 * (setup.base.settings.drop_onset / wave.tick());
    let network = setup.base.network();
    let segment = network.segment_of(setup.graph.links[head.link]);
    let mut shares = vec![1.0; wave.steps.count];
    let mut is_jammed = false;
    for step in head.blocks.iter().cloned().flatten() {
        let mut jammed_ticks = 0.0;
        for tick in
            (step * wave.ticks_in_step..(step + 1) * wave.ticks_in_step).filter(|_| head.drop > 0.0)
        {
            is_jammed = delays.lost_before(head.link, tick) > if is_jammed { 0.1 } else { onset };
            jammed_ticks += f64::from(is_jammed);
        }

        let left = 1.0 - head.drop * jammed_ticks / wave.ticks_in_step as f64;
        // The user's own incidents still hold.
        let own = network
            .restriction(segment, wave.steps.period(step).start)
            .capacity_share;
        let share =
            controls.capacities[head.link][step] / left / wave.cells[head.link].capacity / own;
        shares[step] = ((share * 1e3).round() / 1e3).clamp(0.001, 1.0);
    }
    shares
}
