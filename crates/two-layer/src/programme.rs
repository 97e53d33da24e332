//! Linear and quadratic programmes, solved by clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

/// Linear constraints, each a sum of variables with factors and a right-hand side.
#[derive(Clone, Default)]
pub struct Rows(pub Vec<(Vec<(usize, f64)>, f64)>);

impl Rows {
    /// Adds a constraint.
    pub fn add(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        self.0.push((terms.into_iter().collect(), bound));
    }
}

/// Why a programme has no answer.
pub enum Unsolved {
    /// No point keeps to every constraint.
    Infeasible,
    /// The solver stopped, and says why.
    GaveUp(String),
}

/// The variables that minimise the sum of `weight x² / 2 + slope x`, and the solver's iterations.
pub fn minimise(
    equal: &Rows,
    at_most: &Rows,
    weights: &[f64],
    slopes: &[f64],
) -> Result<(Vec<f64>, usize), Unsolved> {
    let mut rows = Vec::new();
    let mut columns = Vec::new();
    let mut factors = Vec::new();
    let mut bounds = Vec::new();
    for (terms, bound) in equal.0.iter().chain(&at_most.0) {
        for &(variable, factor) in terms {
            rows.push(bounds.len());
            columns.push(variable);
            factors.push(factor);
        }
        bounds.push(*bound);
    }

    let size = weights.len();
    let constraints = CscMatrix::new_from_triplets(bounds.len(), size, rows, columns, factors);
    let quadratic = CscMatrix::new(
        size,
        size,
        (0..=size).collect(),
        (0..size).collect(),
        weights.to_vec(),
    );
    let cones = [ZeroConeT(equal.0.len()), NonnegativeConeT(at_most.0.len())];
    let settings = DefaultSettings {
        verbose: false,
        ..DefaultSettings::default()
    };
    let mut solver =
        DefaultSolver::new(&quadratic, slopes, &constraints, &bounds, &cones, settings)
            .map_err(|error| Unsolved::GaveUp(error.to_string()))?;
    solver.solve();
    match solver.solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => {
            Ok((solver.solution.x, solver.solution.iterations as usize))
        }
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
            Err(Unsolved::Infeasible)
        }
        status => Err(Unsolved::GaveUp(status.to_string())),
    }
}
