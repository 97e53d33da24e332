//! Whole vehicles from fractions, keeping the sum and each city's share of it.

use tollflow_model::Matrix;

use super::problem::AllocationProblem;

/// A solver's answer this near to a whole number is that number.
const SOLVER_DUST: f64 = 1e-3;

/// Rounds each cell down or up. With `keeps_constraints`, the cities' minima come first and no
/// segment is overloaded.
pub fn whole(volumes: &Matrix, problem: &AllocationProblem, keeps_constraints: bool) -> Matrix {
    let mut whole = volumes.map(|volume| (volume + SOLVER_DUST).floor());
    let lack = |sums: Vec<f64>, have: Vec<f64>| -> Vec<f64> {
        sums.iter()
            .zip(have)
            .map(|(sum, have)| sum - have)
            .collect()
    };
    // What each row and column lacks of its exact sum, and of its minimum.
    let mut lacking = [
        lack(volumes.row_sums(), whole.row_sums()),
        lack(volumes.column_sums(), whole.column_sums()),
    ];
    let mut short = [
        (&problem.min_outbound, whole.row_sums()),
        (&problem.min_inbound, whole.column_sums()),
    ]
    .map(|(minima, have)| {
        if keeps_constraints && !minima.is_empty() {
            lack(minima.clone(), have)
        } else {
            vec![0.0; have.len()]
        }
    });
    let mut spare = Vec::new();
    let mut limits_of = vec![Vec::new(); volumes.cells.len()];
    for limit in problem.limits.iter().filter(|_| keeps_constraints) {
        limit
            .cells
            .iter()
            .for_each(|&cell| limits_of[cell].push(spare.len()));
        spare.push(
            limit.capacity
                - limit
                    .cells
                    .iter()
                    .map(|&cell| whole.cells[cell])
                    .sum::<f64>(),
        );
    }

    let mut left = (volumes.sum() - whole.sum()).round();
    let mut candidates: Vec<usize> = (0..whole.cells.len())
        .filter(|&cell| whole.cells[cell] + 1.0 <= problem.max.cells[cell] + SOLVER_DUST)
        .collect();
    candidates.sort_by(|&a, &b| {
        (volumes.cells[b] - whole.cells[b]).total_cmp(&(volumes.cells[a] - whole.cells[a]))
    });
    // Each pass rounds up, largest fraction first, the cells whose two cities need it at least this
    // much.
    for least_need in [6, 4, 3, 2, 1, 0] {
        candidates.retain(|&cell| {
            let (origin, destination) = volumes.place_of(cell);
            let need_of = |way: usize, city: usize| {
                if short[way][city] > SOLVER_DUST {
                    3
                } else {
                    u32::from(lacking[way][city] >= 0.5)
                }
            };
            let fits = limits_of[cell]
                .iter()
                .all(|&limit| spare[limit] >= 1.0 - SOLVER_DUST);
            let rises =
                left > 0.0 && fits && need_of(0, origin) + need_of(1, destination) >= least_need;
            if rises {
                whole.cells[cell] += 1.0;
                left -= 1.0;
                limits_of[cell]
                    .iter()
                    .for_each(|&limit| spare[limit] -= 1.0);
                for amounts in [&mut lacking, &mut short] {
                    amounts[0][origin] -= 1.0;
                    amounts[1][destination] -= 1.0;
                }
            }
            !rises
        });
    }
    whole
}
