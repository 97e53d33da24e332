//! The link transmission model (Yperman, 2007), forwards and backwards.
//!
//! Each link keeps two cumulative curves: the vehicles that have entered and those that have left.
//! In each tick a link can send what entered a free-flow time ago, and receive as much as left a
//! wave time ago, both up to its capacity. Where more is sent than can be received, all senders are
//! cut by one share, and a source keeps its part of a merge.
//!
//! The backward pass goes through the same ticks in reverse and applies the chain rule to each line
//! of the forward one.

use tollflow_model::{Duration, Network};

use super::controls::Controls;
use super::graph::Graph;
use crate::observed::demand_grid::Steps;

/// A link that is driven in less than this is made longer, which adds room but no delay.
const TICK: Duration = Duration::whole_seconds(10);
/// A turn with less than this share does not hold up its link when it is blocked.
const LEAST_BLOCKING_SHARE: f64 = 1e-3;

/// A time in the past, in ticks.
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    whole: usize,
    fraction: f64,
}

impl Lag {
    pub fn of(ticks: f64) -> Self {
        Self {
            whole: ticks as usize,
            fraction: ticks.fract(),
        }
    }
}

/// A value for each tick and link. Before the first tick all are zero.
#[derive(Clone, Debug)]
pub struct Curve {
    links: usize,
    values: Vec<f64>,
}

impl Curve {
    #[inline]
    pub fn at(&self, tick: usize, link: usize) -> f64 {
        self.values[tick * self.links + link]
    }

    #[inline]
    fn at_mut(&mut self, tick: usize, link: usize) -> &mut f64 {
        &mut self.values[tick * self.links + link]
    }

    #[inline]
    pub fn before(&self, tick: usize, lag: Lag, link: usize) -> f64 {
        let later = self.at(tick.saturating_sub(lag.whole), link);
        later + lag.fraction * (self.at(tick.saturating_sub(lag.whole + 1), link) - later)
    }

    /// The reverse of [`Self::before`]: shares a gradient between the two ticks that were read.
    #[inline]
    pub fn add_before(&mut self, tick: usize, lag: Lag, link: usize, amount: f64) {
        *self.at_mut(tick.saturating_sub(lag.whole), link) += (1.0 - lag.fraction) * amount;
        *self.at_mut(tick.saturating_sub(lag.whole + 1), link) += lag.fraction * amount;
    }
}

/// A day's traffic, or the misfit's gradient with respect to it.
#[derive(Clone, Debug)]
pub struct Curves {
    pub entered: Curve,
    pub left: Curve,
    /// By source in place of link: the vehicles waiting to enter.
    pub waiting: Curve,
    /// By source, then step.
    pub admitted: Vec<Vec<f64>>,
    /// By turn, then step.
    pub turned: Vec<Vec<f64>>,
}

impl Curves {
    pub fn clear(&mut self) {
        let curves = [
            &mut self.entered.values,
            &mut self.left.values,
            &mut self.waiting.values,
        ];
        curves
            .into_iter()
            .chain(&mut self.admitted)
            .chain(&mut self.turned)
            .for_each(|values| values.fill(0.0));
    }
}

/// A link's diagram, in ticks and vehicles.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub free_ticks: f64,
    pub wave_ticks: f64,
    pub storage: f64,
    /// In vehicles a step.
    pub capacity: f64,
    /// The ticks by which it was made longer.
    pub padding: f64,
}

#[derive(Clone, Debug)]
pub struct Wave<'a> {
    pub graph: &'a Graph,
    pub steps: Steps,
    pub ticks_in_step: usize,
    pub cells: Vec<Cell>,
    /// For each link, its free-flow and wave lags.
    lags: Vec<(Lag, Lag)>,
    /// For each source, the share of its link's room that it is sure of.
    merge_shares: Vec<f64>,
}

/// What limits a source in one tick.
#[derive(Clone, Copy, Default)]
enum Admission {
    #[default]
    Demand,
    MergeShare,
    SpareRoom,
}

/// One link in one tick.
#[derive(Clone, Copy, Default)]
struct LinkFlow {
    capacity: f64,
    sending: f64,
    receiving: f64,
    /// What other links send to it.
    wanted: f64,
    /// What it takes from its source.
    admitted: f64,
    admission: Admission,
    /// The share of `wanted` that it takes.
    allowed: f64,
    /// The share of `sending` that leaves, and the link that holds the rest back.
    passing: f64,
    blocker: Option<usize>,
}

/// The misfit's gradient with respect to each part of a [`LinkFlow`].
#[derive(Clone, Copy, Default)]
struct LinkGradient {
    sending: f64,
    receiving: f64,
    wanted: f64,
    admitted: f64,
    allowed: f64,
}

impl<'a> Wave<'a> {
    pub fn ticks_in(steps: Steps) -> usize {
        (steps.length / TICK) as usize * steps.count
    }

    pub fn new(network: &Network, graph: &'a Graph, steps: Steps) -> Self {
        let cell = |&link| {
            let road = &network.links()[link].road;
            let capacity = road.capacity() * (1.0 / network.mean_pce());
            let speed = network.mean_free_speed(link);
            let true_ticks = road.length / speed / TICK;
            let free_ticks = true_ticks.max(1.0);
            let wave_ticks = (free_ticks * (speed / road.wave_speed())).max(1.0);
            Cell {
                free_ticks,
                wave_ticks,
                storage: capacity.vehicles_in(TICK) * (free_ticks + wave_ticks),
                capacity: capacity.vehicles_in(steps.length),
                padding: free_ticks - true_ticks,
            }
        };
        let cells: Vec<Cell> = graph.links.iter().map(cell).collect();
        let merge_share = |source: &super::graph::Source| {
            let lanes = network.links()[graph.links[source.link]].road.lanes;
            let width = network.stations()[source.station]
                .merge_lanes
                .map_or(1.0, |own| own / lanes);
            let own = width * cells[source.link].capacity;
            let rivals = graph.turns_into[source.link]
                .iter()
                .map(|&turn| cells[graph.turns[turn].from].capacity);
            own / (own + rivals.sum::<f64>())
        };
        Self {
            graph,
            steps,
            ticks_in_step: (steps.length / TICK) as usize,
            lags: cells
                .iter()
                .map(|cell| (Lag::of(cell.free_ticks), Lag::of(cell.wave_ticks)))
                .collect(),
            merge_shares: graph.sources.iter().map(merge_share).collect(),
            cells,
        }
    }

    pub fn ticks(&self) -> usize {
        Self::ticks_in(self.steps)
    }

    pub fn tick(&self) -> Duration {
        TICK
    }

    /// Curves of the right size, with nothing in them.
    pub fn empty_curves(&self) -> Curves {
        let curve = |links: usize| Curve {
            links,
            values: vec![0.0; (self.ticks() + 1) * links],
        };
        Curves {
            entered: curve(self.cells.len()),
            left: curve(self.cells.len()),
            waiting: curve(self.graph.sources.len()),
            admitted: vec![vec![0.0; self.steps.count]; self.graph.sources.len()],
            turned: vec![vec![0.0; self.steps.count]; self.graph.turns.len()],
        }
    }

    /// Works out the flows from one tick to the next.
    #[inline]
    fn solve_tick(
        &self,
        tick: usize,
        controls: &Controls,
        curves: &Curves,
        flows: &mut [LinkFlow],
    ) {
        let step = tick / self.ticks_in_step;
        let per_tick = 1.0 / self.ticks_in_step as f64;
        for (link, flow) in flows.iter_mut().enumerate() {
            let (free_lag, wave_lag) = self.lags[link];
            let capacity = controls.capacities[link][step] * per_tick;
            let ready =
                curves.entered.before(tick + 1, free_lag, link) - curves.left.at(tick, link);
            let room = curves.left.before(tick + 1, wave_lag, link) + self.cells[link].storage
                - curves.entered.at(tick, link);
            *flow = LinkFlow {
                capacity,
                sending: ready.clamp(0.0, capacity),
                receiving: room.clamp(0.0, capacity),
                passing: 1.0,
                ..LinkFlow::default()
            };
        }

        for (turn, shares) in self.graph.turns.iter().zip(&controls.turns) {
            if let Some(to) = turn.to {
                flows[to].wanted += shares[step] * flows[turn.from].sending;
            }
        }

        for (number, source) in self.graph.sources.iter().enumerate() {
            let flow = &mut flows[source.link];
            let demand =
                curves.waiting.at(tick, number) + controls.entries[number][step] * per_tick;
            let by_merge = flow.receiving * self.merge_shares[number];
            let spare = flow.receiving - flow.wanted;
            (flow.admitted, flow.admission) = match () {
                () if demand <= by_merge.max(spare) => (demand, Admission::Demand),
                () if by_merge > spare => (by_merge, Admission::MergeShare),
                () => (spare, Admission::SpareRoom),
            };
        }

        for flow in flows.iter_mut() {
            let room = (flow.receiving - flow.admitted).max(0.0);
            flow.allowed = if flow.wanted > room + 1e-9 {
                room / flow.wanted
            } else {
                1.0
            };
        }

        for (turn, shares) in self.graph.turns.iter().zip(&controls.turns) {
            let Some(to) = turn.to.filter(|_| shares[step] > LEAST_BLOCKING_SHARE) else {
                continue;
            };
            if flows[to].allowed < flows[turn.from].passing {
                flows[turn.from].passing = flows[to].allowed;
                flows[turn.from].blocker = Some(to);
            }
        }
    }

    /// Simulates the day.
    pub fn forward(&self, controls: &Controls, curves: &mut Curves) {
        curves
            .admitted
            .iter_mut()
            .chain(&mut curves.turned)
            .for_each(|values| values.fill(0.0));
        let mut flows = vec![LinkFlow::default(); self.cells.len()];
        for tick in 0..self.ticks() {
            let step = tick / self.ticks_in_step;
            self.solve_tick(tick, controls, curves, &mut flows);
            for (link, flow) in flows.iter().enumerate() {
                *curves.left.at_mut(tick + 1, link) =
                    curves.left.at(tick, link) + flow.sending * flow.passing;
                *curves.entered.at_mut(tick + 1, link) =
                    curves.entered.at(tick, link) + flow.admitted;
            }
            for (number, turn) in self.graph.turns.iter().enumerate() {
                let vehicles = controls.turns[number][step]
                    * flows[turn.from].sending
                    * flows[turn.from].passing;
                match turn.to {
                    Some(to) => *curves.entered.at_mut(tick + 1, to) += vehicles,
                    None => curves.turned[number][step] += vehicles,
                }
            }
            for (number, source) in self.graph.sources.iter().enumerate() {
                let admitted = flows[source.link].admitted;
                let came = controls.entries[number][step] / self.ticks_in_step as f64;
                *curves.waiting.at_mut(tick + 1, number) =
                    curves.waiting.at(tick, number) + came - admitted;
                curves.admitted[number][step] += admitted;
            }
        }
    }

    /// Turns the misfit's gradient with respect to the traffic, `pull`, into that with respect to
    /// the unknowns.
    pub fn backward(
        &self,
        controls: &Controls,
        curves: &Curves,
        pull: &mut Curves,
        gradient: &mut Controls,
    ) {
        let per_tick = 1.0 / self.ticks_in_step as f64;
        let mut flows = vec![LinkFlow::default(); self.cells.len()];
        let mut parts = vec![LinkGradient::default(); self.cells.len()];
        for tick in (0..self.ticks()).rev() {
            let step = tick / self.ticks_in_step;
            self.solve_tick(tick, controls, curves, &mut flows);
            parts.fill(LinkGradient::default());

            for (link, flow) in flows.iter().enumerate() {
                let mut outflow = pull.left.at(tick + 1, link);
                for number in self.graph.turns_from[link].clone() {
                    let onward = self.graph.turns[number]
                        .to
                        .map_or(pull.turned[number][step], |to| {
                            pull.entered.at(tick + 1, to)
                        });
                    outflow += controls.turns[number][step] * onward;
                    gradient.turns[number][step] += flow.sending * flow.passing * onward;
                }
                parts[link].sending = outflow * flow.passing;
                if let Some(blocker) = flow.blocker {
                    parts[blocker].allowed += outflow * flow.sending;
                }
            }
            for (part, flow) in parts
                .iter_mut()
                .zip(&flows)
                .filter(|(_, flow)| flow.allowed < 1.0)
            {
                part.receiving = part.allowed / flow.wanted;
                part.admitted = -part.receiving;
                part.wanted = -part.receiving * flow.allowed;
            }
            for (number, source) in self.graph.sources.iter().enumerate() {
                let part = &mut parts[source.link];
                let mut demand = pull.waiting.at(tick + 1, number);
                let admitted = part.admitted
                    + pull.entered.at(tick + 1, source.link)
                    + pull.admitted[number][step]
                    - demand;
                match flows[source.link].admission {
                    Admission::Demand => demand += admitted,
                    Admission::MergeShare => part.receiving += admitted * self.merge_shares[number],
                    Admission::SpareRoom => {
                        part.receiving += admitted;
                        part.wanted -= admitted;
                    }
                }
                gradient.entries[number][step] += demand * per_tick;
                *pull.waiting.at_mut(tick, number) += demand;
            }
            for (number, turn) in self.graph.turns.iter().enumerate() {
                let Some(wanted) = turn.to.map(|to| parts[to].wanted) else {
                    continue;
                };
                parts[turn.from].sending += wanted * controls.turns[number][step];
                gradient.turns[number][step] += wanted * flows[turn.from].sending;
            }
            for (link, (part, flow)) in parts.iter().zip(&flows).enumerate() {
                let (free_lag, wave_lag) = self.lags[link];
                *pull.entered.at_mut(tick, link) += pull.entered.at(tick + 1, link);
                *pull.left.at_mut(tick, link) += pull.left.at(tick + 1, link);
                if flow.sending < flow.capacity {
                    pull.entered
                        .add_before(tick + 1, free_lag, link, part.sending);
                    *pull.left.at_mut(tick, link) -= part.sending;
                } else {
                    gradient.capacities[link][step] += part.sending * per_tick;
                }
                if flow.receiving < flow.capacity {
                    pull.left
                        .add_before(tick + 1, wave_lag, link, part.receiving);
                    *pull.entered.at_mut(tick, link) -= part.receiving;
                } else {
                    gradient.capacities[link][step] += part.receiving * per_tick;
                }
            }
        }
    }
}
