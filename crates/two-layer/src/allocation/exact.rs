//! The same objective as a convex quadratic programme, with the cities' minima and the segments'
//! capacities in it.
//!
//! It is solved in up to three stages: the most volume that fits, then the best balance of that
//! volume, then among equally balanced answers the one nearest to demand.

use tollflow_model::Matrix;

use super::problem::{AllocationProblem, DUST};
use crate::programme::{Rows, Unsolved, minimise};

/// The weight that keeps the solver's tolerance on balance well below one vehicle.
const BALANCE_WEIGHT: f64 = 1e4;
/// The weight that holds the last stage to the balance found before. As a constraint it could be
/// infeasible by a hair.
const HOLDING_WEIGHT: f64 = 1e6;

/// The variables are each free cell's volume above its minimum, scaled to about one, then each
/// city's imbalance.
struct Programme<'a> {
    problem: &'a AllocationProblem,
    free_cells: Vec<usize>,
    /// The vehicles in one unit of a cell's variable.
    unit: f64,
    at_most: Rows,
    iterations: usize,
}

/// The best volumes, and the solver's iterations.
pub fn solve(problem: &AllocationProblem) -> Result<(Matrix, usize), String> {
    // So near the most that fits, the solver now and then fails for want of room.
    solve_inside(problem, 1e-8).or_else(|_| solve_inside(problem, 1e-4))
}

/// The same, for this share less than the most volume that fits.
fn solve_inside(problem: &AllocationProblem, margin: f64) -> Result<(Matrix, usize), String> {
    let mut programme = Programme::new(problem)?;
    let cells = programme.free_cells.len();
    let cities = problem.cities.len();
    if cells == 0 {
        return Ok((problem.min.clone(), 0));
    }

    let every_cell = || (0..cells).map(|variable| (variable, 1.0));
    let mut to_give = ((problem.total - problem.min.sum()) / programme.unit).max(0.0);
    if !problem.limits.is_empty() {
        programme.at_most.add(every_cell(), to_give);
        let most: f64 = programme
            .minimise(&Rows::default(), &vec![0.0; cells], &vec![-1.0; cells])?
            .iter()
            .sum();
        programme.at_most.0.pop();
        // Staying a hair inside the most that fits leaves the next stages room to move.
        to_give = to_give.min(most * (1.0 - margin));
    }

    // A city's intensity, relative to the mean, is that of the minima plus these terms.
    let total = problem.min.sum() + to_give * programme.unit;
    let factor = programme.unit * cities as f64 / (2.0 * total.max(DUST));
    let mut terms = vec![Vec::new(); cities];
    for (variable, &cell) in programme.free_cells.iter().enumerate() {
        let (origin, destination) = problem.min.place_of(cell);
        terms[origin].push((variable, factor));
        terms[destination].push((variable, factor));
    }

    let of_minima = problem.min.intensities(total.max(DUST) / cities as f64);
    let aiming_at = |targets: &[f64]| {
        let mut equal = Rows::default();
        equal.add(every_cell(), to_give);
        for (city, terms) in terms.iter().enumerate() {
            equal.add(
                terms.iter().copied().chain([(cells + city, -1.0)]),
                targets[city] - of_minima[city],
            );
        }
        equal
    };
    let weights =
        |of_cells: f64, of_cities: f64| [vec![of_cells; cells], vec![of_cities; cities]].concat();

    let balanced = programme.minimise(
        &aiming_at(&vec![1.0; cities]),
        &weights(0.0, BALANCE_WEIGHT),
        &weights(0.0, 0.0),
    )?;
    let best: Vec<f64> = balanced[cells..]
        .iter()
        .map(|imbalance| 1.0 + imbalance)
        .collect();
    // Without demand, the minima are the only sign of what the pairs want.
    let growth = problem.total / problem.min.sum().max(DUST);
    let wanted = |cell: usize| {
        problem
            .demand
            .as_ref()
            .map_or(problem.min.cells[cell] * growth, |demand| {
                demand.cells[cell]
            })
    };
    let pulls = programme
        .free_cells
        .iter()
        .map(|&cell| (problem.min.cells[cell] - wanted(cell)) / programme.unit);
    let slopes: Vec<f64> = pulls.chain(vec![0.0; cities]).collect();
    let nearest = programme
        .minimise(
            &aiming_at(&best),
            &weights(1.0, HOLDING_WEIGHT * cities as f64),
            &slopes,
        )
        .unwrap_or(balanced);

    let mut volumes = problem.min.clone();
    for (&cell, above) in programme.free_cells.iter().zip(nearest) {
        volumes.cells[cell] =
            (volumes.cells[cell] + above.max(0.0) * programme.unit).min(problem.max.cells[cell]);
    }
    Ok((volumes, programme.iterations))
}

impl<'a> Programme<'a> {
    fn new(problem: &'a AllocationProblem) -> Result<Self, String> {
        let min = &problem.min;
        let max = &problem.max;
        let cities = problem.cities.len();
        let free_cells: Vec<usize> = (0..min.cells.len())
            .filter(|&cell| max.cells[cell] > min.cells[cell] + DUST)
            .collect();
        let unit = problem.total / free_cells.len().max(1) as f64;
        let variables =
            |cells: &mut dyn Iterator<Item = usize>, factor: f64| -> Vec<(usize, f64)> {
                cells
                    .filter_map(|cell| Some((free_cells.binary_search(&cell).ok()?, factor)))
                    .collect()
            };
        let mut at_most = Rows::default();
        for (variable, &cell) in free_cells.iter().enumerate() {
            at_most.add([(variable, -1.0)], 0.0);
            at_most.add(
                [(variable, 1.0)],
                (max.cells[cell].min(problem.total) - min.cells[cell]) / unit,
            );
        }

        for (minima, sums, strides) in [
            (&problem.min_outbound, min.row_sums(), (cities, 1)),
            (&problem.min_inbound, min.column_sums(), (1, cities)),
        ] {
            for (city, (least, sum)) in minima
                .iter()
                .zip(sums)
                .enumerate()
                .filter(|(_, (least, sum))| *least > sum)
            {
                at_most.add(
                    variables(
                        &mut (0..cities).map(|other| city * strides.0 + other * strides.1),
                        -1.0,
                    ),
                    (sum - least) / unit,
                );
            }
        }

        for limit in &problem.limits {
            let load = |volumes: &Matrix| {
                limit
                    .cells
                    .iter()
                    .map(|&cell| volumes.cells[cell])
                    .sum::<f64>()
            };
            if load(min) > limit.capacity + DUST {
                let name = &limit.name;
                let capacity = limit.capacity;
                return Err(format!(
                    "the minima alone put {:.0} vehicles on {name}, which takes {capacity:.0}; \
                     lower them",
                    load(min)
                ));
            }
            if load(max) > limit.capacity {
                at_most.add(
                    variables(&mut limit.cells.iter().copied(), 1.0),
                    (limit.capacity - load(min)).max(0.0) / unit,
                );
            }
        }
        Ok(Self {
            problem,
            free_cells,
            unit,
            at_most,
            iterations: 0,
        })
    }

    fn minimise(
        &mut self,
        equal: &Rows,
        weights: &[f64],
        slopes: &[f64],
    ) -> Result<Vec<f64>, String> {
        let (variables, iterations) = minimise(equal, &self.at_most, weights, slopes).map_err(|unsolved| match unsolved {
            Unsolved::Infeasible => format!(
                "no volumes keep to the pairs' bounds, the cities' minima{} at once; lower some \
                 minima",
                if self.problem.limits.is_empty() { " and the total" } else { ", the total and the segments' capacities" }
            ),
            Unsolved::GaveUp(why) => format!(
                "the solver gave up ({why}); bring the volumes nearer to one another in size, \
                 or use --method iteration"
            ),
        })?;
        self.iterations += iterations;
        Ok(variables)
    }
}
