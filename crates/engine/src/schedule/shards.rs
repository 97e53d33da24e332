//! Runs the junctions window by window, on one thread or several.
//!
//! A shard is a range of junctions. Those whose neighbours all lie in their own range touch no
//! other range's rows, so shards run side by side. A second round of shards lies across the cuts of
//! the first, and whatever junctions fit in neither follow on one thread.

use std::ops::Range;

use rayon::prelude::*;
use tollflow_model::{ById, Duration, Id, Scenario, Time};

use crate::entities::ids::{Inlet, Junction};
use crate::entities::roads::Roads;
use crate::road::layout::{Layout, Parts};
use crate::schedule::agenda::{Agenda, Moves};
use crate::schedule::junction::{self, Rows, Rules};
use crate::schedule::pace::Pace;
use crate::station::booths::ExitPlaza;

/// A thread is worth waking for no fewer moves in a window than this, on average.
const LEAST_MOVES_IN_A_SHARD: f64 = 2000.0;
/// Spare shards let a thread take over from one that is busy with other work.
const SHARDS_FOR_A_THREAD: usize = 4;

#[derive(Clone, Debug)]
struct Shard {
    junctions: Range<usize>,
    parts: Parts,
    moves: Moves,
}

#[derive(Clone, Debug)]
pub struct Shards {
    rounds: Vec<Vec<Shard>>,
    /// The parts that belong to no shard; all of them on one thread.
    between: Parts,
    /// Without one, the rounds always run side by side.
    pub pace: Option<Pace>,
}

/// The vehicles that would pass each junction on their quickest routes.
fn loads(scenario: &Scenario, layout: &Layout) -> ById<Junction, f64> {
    let demand = scenario.demand();
    let mut loads = ById::filled(layout.inlets.len(), 0.0);
    for pair in demand.pairs().ids() {
        let trips = demand.trips_of(pair) * scenario.settings.scale;
        for (hop, inlet) in demand
            .route_of(pair)
            .map(|segment| layout.inlet_of[segment])
            .enumerate()
        {
            loads[layout.downstream[inlet]] += trips;
            loads[layout.upstream[inlet]] += if hop == 0 { trips } else { 0.0 };
        }
    }
    loads
}

impl Shards {
    pub fn none(layout: &Layout) -> Self {
        Self {
            rounds: Vec::new(),
            between: layout.parts.clone(),
            pace: None,
        }
    }

    /// The number of shards that these threads can use and a scenario has enough traffic for.
    pub fn worthwhile(scenario: &Scenario, layout: &Layout, threads: usize) -> usize {
        let period = scenario.demand().period();
        let windows = (period.end - period.start).max(Duration::HOUR) / layout.window;
        if threads < 2 {
            1
        } else {
            let moves = loads(scenario, layout).iter().sum::<f64>() / windows;
            (threads * SHARDS_FOR_A_THREAD).min((moves / LEAST_MOVES_IN_A_SHARD) as usize)
        }
    }

    /// Cuts the junctions into `count` ranges with about the same traffic.
    pub fn new(scenario: &Scenario, layout: &Layout, count: usize) -> Self {
        let loads = loads(scenario, layout);
        let mut shards = Self::none(layout);
        let each = (loads.iter().sum::<f64>() + 1.0) / count as f64;
        for mut reached in [0.0, each / 2.0] {
            let shard_after = |load: &f64| {
                reached += load;
                (reached / each) as usize
            };
            shards.add_round(layout, &loads.iter().map(shard_after).collect());
        }
        shards
    }

    /// Moves the parts that lie inside one of these shards out of `between`.
    fn add_round(&mut self, layout: &Layout, shard_of: &ById<Junction, usize>) {
        let start = |shard: usize| shard_of.partition_point(|&other| other < shard);
        let empty = |shard| Shard {
            junctions: start(shard)..start(shard + 1),
            parts: Parts::default(),
            moves: Moves::default(),
        };
        let mut round: Vec<_> = (0..shard_of.last().map_or(0, |last| last + 1))
            .map(empty)
            .collect();
        let Parts { lone, groups } = std::mem::take(&mut self.between);
        for part in lone.chunks(1).chain(groups.iter().map(Vec::as_slice)) {
            let neighbours = |&junction: &Junction| {
                let before = layout.inlets[junction]
                    .clone()
                    .map(|inlet| layout.upstream[Inlet::at(inlet)]);
                before.chain(
                    layout
                        .forks
                        .outlets(junction)
                        .map(|outlet| layout.downstream[outlet]),
                )
            };
            let own = shard_of[part[0]];
            let is_inside = part
                .iter()
                .flat_map(neighbours)
                .chain(part.iter().copied())
                .all(|other| shard_of[other] == own);
            if is_inside {
                &mut round[own].parts
            } else {
                &mut self.between
            }
            .add(part);
        }
        self.rounds.push(round);
    }

    pub fn any(&self) -> bool {
        !self.rounds.is_empty()
    }

    /// Whether the coming tick uses several threads.
    pub fn is_parallel(&self) -> bool {
        self.any() && self.pace.as_ref().is_none_or(Pace::is_helped)
    }

    /// Makes every move that falls before `end`.
    pub fn run_until(
        &mut self,
        end: Time,
        roads: &mut Roads,
        agenda: &mut Agenda,
        plazas: &mut [Option<Box<ExitPlaza>>],
        rules: Rules,
    ) {
        let is_parallel = self.is_parallel();
        loop {
            let start = agenda.next_event();
            if start >= end {
                break;
            }
            let rules = Rules {
                window_end: end.min(start + rules.layout.window),
                ..rules
            };
            for round in self.rounds.iter_mut().filter(|_| is_parallel) {
                let mut rest = all_rows(roads, &mut agenda.due, &mut agenda.wake, plazas);
                let work: Vec<_> = round
                    .iter_mut()
                    .map(|shard| (take_rows(&mut rest, &shard.junctions, rules.layout), shard))
                    .collect();
                work.into_par_iter()
                    .with_max_len(1)
                    .for_each(|(rows, shard)| {
                        junction::advance(&shard.parts, rows, rules, &mut shard.moves)
                    });
            }
            junction::advance(
                if is_parallel {
                    &self.between
                } else {
                    &rules.layout.parts
                },
                all_rows(roads, &mut agenda.due, &mut agenda.wake, plazas),
                rules,
                &mut agenda.moves,
            );
        }

        for shard in self.rounds.iter_mut().flatten() {
            agenda.moves.admissions.append(&mut shard.moves.admissions);
            agenda.moves.arrivals.append(&mut shard.moves.arrivals);
            agenda
                .moves
                .tolled_entries
                .append(&mut shard.moves.tolled_entries);
        }
    }
}

/// Does two jobs, on two threads if the run has them.
pub fn side_by_side<A: Send, B: Send>(
    is_parallel: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if is_parallel {
        rayon::join(first, second)
    } else {
        (first(), second())
    }
}

fn all_rows<'a>(
    roads: &'a mut Roads,
    due: &'a mut [Time],
    wake: &'a mut [Time],
    plazas: &'a mut [Option<Box<ExitPlaza>>],
) -> Rows<'a> {
    let Roads {
        traffic,
        exits,
        entrances,
        merge_states,
        ..
    } = roads;
    Rows {
        first_inlet: 0,
        traffic,
        exits,
        entrances,
        merge_states,
        due,
        first_junction: 0,
        wake,
        plazas,
    }
}

/// Splits off the rows of these junctions, which are the first of the rest.
fn take_rows<'a>(rest: &mut Rows<'a>, junctions: &Range<usize>, layout: &Layout) -> Rows<'a> {
    fn take<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
        rest.split_off_mut(..count)
            .expect("shards lie within the network")
    }

    let inlets = (*layout.inlets)[junctions.clone()]
        .iter()
        .map(ExactSizeIterator::len)
        .sum();
    let first_inlet = rest.first_inlet;
    let first_junction = rest.first_junction;
    rest.first_inlet = first_inlet + inlets;
    rest.first_junction = junctions.end;
    Rows {
        first_inlet,
        traffic: take(&mut rest.traffic, inlets),
        exits: take(&mut rest.exits, inlets),
        entrances: take(&mut rest.entrances, inlets),
        merge_states: take(&mut rest.merge_states, inlets),
        due: take(&mut rest.due, inlets),
        first_junction,
        wake: take(&mut rest.wake, junctions.len()),
        plazas: take(&mut rest.plazas, junctions.len()),
    }
}
