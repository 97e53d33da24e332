//! Solves an allocation problem by either method.

use tollflow_model::{Matrix, Problem, balance};

use super::problem::{Allocation, AllocationProblem};
use super::{exact, iteration, rounding};

/// A way to solve an allocation problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The probability iteration of Wang and Wang (2025), which knows only the pairs' bounds.
    Iteration,
    /// A convex quadratic programme with every constraint.
    Exact,
}

impl Method {
    /// Each method by name.
    pub const NAMED: [(&str, Self); 2] = [("iteration", Self::Iteration), ("exact", Self::Exact)];
}

/// Solves a problem that has no [`AllocationProblem::faults`], in whole vehicles.
pub fn allocate(problem: &AllocationProblem, method: Method) -> Result<Allocation, Problem> {
    let mut allocation = Allocation {
        cities: problem.cities.clone(),
        stopping_rule_met: true,
        ..Allocation::default()
    };
    let (volumes, settled) = match method {
        Method::Iteration => {
            let stop = iteration::iterate(problem);
            let volumes = rounding::whole(&stop.volumes, problem, false);
            let settled =
                rounding::whole(&iteration::settle(volumes.clone(), problem), problem, false);
            allocation.method = "iteration";
            allocation.iterations = stop.history.len() - 1;
            allocation.stopping_rule_met = stop.rule_is_met;
            allocation.history = stop.history;
            (volumes, settled)
        }
        Method::Exact => {
            let (volumes, iterations) =
                exact::solve(problem).map_err(|fault| problem.source.problem(fault))?;
            allocation.method = "exact";
            allocation.iterations = iterations;
            let volumes = rounding::whole(&volumes, problem, true);
            (volumes.clone(), volumes)
        }
    };
    let described = |volumes: &Matrix| {
        let intensities = volumes.intensities(problem.total);
        (
            volumes
                .rows()
                .map(|row| row.iter().map(|&cell| cell as u64).collect())
                .collect(),
            balance::objective(&intensities),
            intensities,
        )
    };
    (
        allocation.volumes,
        allocation.objective,
        allocation.intensities,
    ) = described(&volumes);
    (
        allocation.settled_volumes,
        allocation.settled_objective,
        allocation.settled_intensities,
    ) = described(&settled);
    allocation.remainder = (problem.total - volumes.sum()).round() as i64;
    allocation.breaches = problem.breaches(&settled);
    Ok(allocation)
}

/// Solves a problem in fractions of vehicles, as rates need.
pub fn allocate_rates(problem: &AllocationProblem, method: Method) -> Result<Matrix, String> {
    match method {
        Method::Iteration => Ok(iteration::settle(
            iteration::iterate(problem).volumes,
            problem,
        )),
        Method::Exact => exact::solve(problem).map(|(volumes, _)| volumes),
    }
}
