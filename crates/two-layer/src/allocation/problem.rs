//! The upper layer's problem, which shares a region's volume among its city pairs, and an answer to
//! it.

use petgraph::algo::{dijkstra, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use serde::Serialize;
use tollflow_model::{Matrix, Place};

/// Sums within this many vehicles of each other count as equal.
pub const DUST: f64 = 1e-6;

/// A segment's capacity, and the pairs whose routes use it.
#[derive(Clone, Debug, PartialEq)]
pub struct SegmentLimit {
    /// The segment, as a reader knows it.
    pub name: String,
    /// The vehicles that it can take in the period.
    pub capacity: f64,
    /// The pairs, as places in [`Matrix::cells`].
    pub cells: Vec<usize>,
}

/// The settings of the probability iteration.
#[derive(Clone, Debug, PartialEq)]
pub struct Iteration {
    /// The transition matrix P; drawn from `seed` if absent.
    pub transition: Option<Matrix>,
    /// The seed for a drawn P.
    pub seed: u64,
    /// The first step is the range of each cell divided by this: the paper's m. If absent it is
    /// 100, or more where a step would jump over the stopping window.
    pub step_divisor: Option<f64>,
    /// How near to one the weights' sum must come: the paper's beta.
    pub beta: f64,
    /// How small the objective must be: the paper's delta.
    pub delta: f64,
}

impl Default for Iteration {
    fn default() -> Self {
        Self {
            transition: None,
            seed: 1,
            step_divisor: None,
            beta: 0.01,
            delta: 0.1,
        }
    }
}

/// Volumes to share out, all in vehicles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AllocationProblem {
    /// A short name.
    pub name: String,
    /// Where it was read from.
    pub source: Place,
    /// The cities, in the order of rows and columns.
    pub cities: Vec<String>,
    /// The region's total.
    pub total: f64,
    /// The least for each pair.
    pub min: Matrix,
    /// The most for each pair.
    pub max: Matrix,
    /// What each pair would like.
    pub demand: Option<Matrix>,
    /// The least that each city sends; may be empty.
    pub min_outbound: Vec<f64>,
    /// The least that each city receives; may be empty.
    pub min_inbound: Vec<f64>,
    /// The segments' capacities.
    pub limits: Vec<SegmentLimit>,
    /// The settings of the probability iteration.
    pub iteration: Iteration,
}

/// The part of a problem that a fault lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Part {
    Min,
    Max,
    CityMinima,
    Transition,
}

impl AllocationProblem {
    /// A pair by name.
    pub fn pair_name(&self, cell: usize) -> String {
        let (origin, destination) = self.min.place_of(cell);
        format!("{} > {}", self.cities[origin], self.cities[destination])
    }

    /// Everything that makes it unsolvable and can be seen without solving it.
    pub fn faults(&self) -> Vec<(Part, String)> {
        let total = self.total;
        let least = self.min.sum();
        let most = self.max.sum();
        let mut faults = Vec::new();
        if let Some(cell) = (0..self.min.cells.len())
            .find(|&cell| self.min.cells[cell] > self.max.cells[cell] + DUST)
        {
            let pair = self.pair_name(cell);
            let min = self.min.cells[cell];
            let max = self.max.cells[cell];
            faults.push((
                Part::Min,
                format!(
                    "the minimum of {pair}, {min} vehicles, is above its maximum, {max}; \
                     change one of them"
                ),
            ));
        }
        if least > total + DUST {
            faults.push((
                Part::Min,
                format!(
                    "the minima add up to {least} vehicles, above the total of {total}; lower \
                     them or raise the total"
                ),
            ));
        }
        if most < total - DUST {
            faults.push((
                Part::Max,
                format!(
                    "the maxima add up to {most} vehicles and cannot reach the total of {total}; \
                     raise them or lower the total"
                ),
            ));
        }

        for (way, minima, maxima) in [
            ("outbound", &self.min_outbound, self.max.row_sums()),
            ("inbound", &self.min_inbound, self.max.column_sums()),
        ] {
            let sum: f64 = minima.iter().sum();
            if sum > total + DUST {
                faults.push((
                    Part::CityMinima,
                    format!(
                        "the {way} minima add up to {sum} vehicles, above the total of \
                         {total}; lower them"
                    ),
                ));
            }
            for ((city, least), most) in self
                .cities
                .iter()
                .zip(minima)
                .zip(maxima)
                .filter(|((_, least), most)| **least > most + DUST)
            {
                faults.push((
                    Part::CityMinima,
                    format!(
                        "{city}'s {way} minimum, {least}, is above what its pairs' maxima \
                         allow, {most}; lower it"
                    ),
                ));
            }
        }

        let transition = self
            .iteration
            .transition
            .as_ref()
            .and_then(|transition| check_transition(transition, &self.cities).err());
        faults.extend(transition.map(|fault| (Part::Transition, fault)));
        faults
    }

    /// The city minima and segment capacities that these volumes do not keep to.
    pub fn breaches(&self, volumes: &Matrix) -> Vec<String> {
        let mut breaches = Vec::new();
        for (verb, minima, sums) in [
            ("sends", &self.min_outbound, volumes.row_sums()),
            ("receives", &self.min_inbound, volumes.column_sums()),
        ] {
            let short = self
                .cities
                .iter()
                .zip(minima)
                .zip(sums)
                .filter(|((_, least), sum)| *sum < **least - DUST);
            breaches.extend(short.map(|((city, least), sum)| {
                format!("{city} {verb} {sum}, below its minimum of {least}")
            }));
        }

        for limit in &self.limits {
            let load: f64 = limit.cells.iter().map(|&cell| volumes.cells[cell]).sum();
            if load > limit.capacity + DUST {
                breaches.push(format!(
                    "{} carries {load}, above its capacity of {:.0}",
                    limit.name, limit.capacity
                ));
            }
        }
        breaches
    }
}

/// Checks that P is stochastic by rows or by columns, irreducible and aperiodic.
fn check_transition(transition: &Matrix, cities: &[String]) -> Result<(), String> {
    let first_off = |sums: Vec<f64>| {
        sums.into_iter()
            .enumerate()
            .find(|(_, sum)| (sum - 1.0).abs() > 1e-3)
    };
    if let (Some((row, row_sum)), Some((column, column_sum))) = (
        first_off(transition.row_sums()),
        first_off(transition.column_sums()),
    ) {
        return Err(format!(
            "P is not stochastic: row {} adds up to {row_sum:.4} and column {} to \
             {column_sum:.4}; make every row, or every column, add up to 1",
            row + 1,
            column + 1
        ));
    }

    let steps: Vec<(usize, usize)> = (0..transition.cells.len())
        .filter(|&cell| transition.cells[cell] > 0.0)
        .map(|cell| transition.place_of(cell))
        .collect();
    let graph =
        DiGraph::<(), ()>::from_edges(steps.iter().map(|&(from, to)| (from as u32, to as u32)));
    if let [one, other, ..] = &kosaraju_scc(&graph)[..] {
        let from = &cities[one[0].index()];
        let to = &cities[other[0].index()];
        return Err(format!(
            "P is not irreducible: no chain of entries above zero leads from {from} to {to}; \
             make one of those zeros positive"
        ));
    }

    // The period is the greatest common divisor of the amounts by which steps miss the
    // breadth-first levels.
    let levels = dijkstra(&graph, NodeIndex::new(0), None, |_| 1_usize);
    let level = |city: usize| levels[&NodeIndex::new(city)];
    match steps.iter().fold(0, |period, &(from, to)| {
        common_divisor(period, level(from) + 1 - level(to))
    }) {
        1 => Ok(()),
        period => Err(format!(
            "P is not aperiodic: it returns to a city only every {period} steps; make an entry \
             on its diagonal positive"
        )),
    }
}

fn common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// One method's answer, in whole vehicles.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Allocation {
    /// `iteration` or `exact`.
    pub method: &'static str,
    /// The cities, in the order of rows and columns.
    pub cities: Vec<String>,
    /// The volumes as the method stops.
    pub volumes: Vec<Vec<u64>>,
    /// Each city's outbound plus inbound volume, over twice the problem's total.
    pub intensities: Vec<f64>,
    /// The variance of the intensities.
    pub objective: f64,
    /// The steps of the iteration, or of the interior-point solver.
    pub iterations: usize,
    /// The total less the sum of `volumes`.
    pub remainder: i64,
    /// The volumes once the iteration's remainder is given out.
    pub settled_volumes: Vec<Vec<u64>>,
    /// Their intensities.
    pub settled_intensities: Vec<f64>,
    /// Their objective.
    pub settled_objective: f64,
    /// Whether the method's stopping rule was met.
    pub stopping_rule_met: bool,
    /// The city minima and segment capacities that the settled volumes do not keep to.
    pub breaches: Vec<String>,
    /// The sum of the weights and the objective, before the first step and after each.
    #[serde(skip)]
    pub history: Vec<(f64, f64)>,
}
