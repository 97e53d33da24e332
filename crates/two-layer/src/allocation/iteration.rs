//! The probability iteration: from the minima, repeat `D <- P D; W <- W + D` until the weights add
//! up to about one.

use rand::RngExt;
use tollflow_model::random::{self, Purpose};
use tollflow_model::{Matrix, balance};

use super::problem::{AllocationProblem, DUST};

/// The iteration gives up after this many steps, and leaves the rest to the remainder rule.
const MOST_STEPS: usize = 5000;

/// Where the iteration stops.
pub struct Stop {
    pub volumes: Matrix,
    /// The sum of the weights and the objective, before the first step and after each.
    pub history: Vec<(f64, f64)>,
    pub rule_is_met: bool,
}

pub fn iterate(problem: &AllocationProblem) -> Stop {
    let settings = &problem.iteration;
    let cities = problem.cities.len();
    let transition = settings
        .transition
        .clone()
        .unwrap_or_else(|| drawn_transition(cities, settings.seed));
    let range = (problem.max.sum() - problem.min.sum()) / problem.total;
    let divisor = settings
        .step_divisor
        .unwrap_or((range / settings.beta.max(1e-3)).max(100.0));
    let mut volumes = problem.min.clone();
    let mut step = Matrix::from_cells(cities, |cell| {
        (problem.max.cells[cell] - problem.min.cells[cell]) / divisor
    });
    let mut history = Vec::new();
    let mut step_is_steady = false;
    loop {
        let sum = volumes.sum() / problem.total;
        let objective = balance::objective(&volumes.intensities(problem.total));
        let is_stuck = history
            .last()
            .is_some_and(|&(before, _)| step_is_steady && sum <= before);
        history.push((sum, objective));
        let rule_is_met = (sum - 1.0).abs() <= settings.beta + 1e-12 && objective < settings.delta;
        // The sum only grows, so once it is past the window the rule can never be met.
        if rule_is_met || is_stuck || sum > 1.0 + settings.beta || history.len() > MOST_STEPS {
            return Stop {
                volumes,
                history,
                rule_is_met,
            };
        }
        if !step_is_steady {
            let next = transition.times(&step);
            step_is_steady = next
                .cells
                .iter()
                .zip(&step.cells)
                .all(|(next, last)| (next - last).abs() <= 1e-12 * last);
            step = next;
        }

        for ((volume, step), most) in volumes
            .cells
            .iter_mut()
            .zip(&step.cells)
            .zip(&problem.max.cells)
        {
            *volume = most.min(*volume + step);
        }
    }
}

/// A P with every entry positive, and so irreducible and aperiodic, whose columns add up to one.
fn drawn_transition(cities: usize, seed: u64) -> Matrix {
    let mut random = random::stream(seed, Purpose::Transition, 0);
    let weights = Matrix::from_cells(cities, |_| random.random_range(0.5..1.5));
    let sums = weights.column_sums();
    Matrix::from_cells(cities, |cell| {
        weights.cells[cell] / sums[weights.place_of(cell).1]
    })
}

/// The remainder rule: what is left goes to the city of lowest intensity, and an excess comes off
/// the highest.
///
/// It is spread over that city's outbound pairs by the room that each has. What does not fit goes
/// to the next city.
pub fn settle(mut volumes: Matrix, problem: &AllocationProblem) -> Matrix {
    let mut remainder = problem.total - volumes.sum();
    let (sign, bounds) = if remainder > 0.0 {
        (1.0, &problem.max)
    } else {
        (-1.0, &problem.min)
    };
    let intensities = volumes.intensities(problem.total);
    let mut cities: Vec<usize> = (0..volumes.size()).collect();
    cities.sort_by(|&a, &b| (sign * intensities[a]).total_cmp(&(sign * intensities[b])));
    for city in cities {
        let rooms: Vec<f64> = (0..volumes.size())
            .map(|other| bounds[(city, other)] - volumes[(city, other)])
            .collect();
        let room: f64 = rooms.iter().sum();
        if remainder.abs() > DUST && sign * room > 0.0 {
            let share = (remainder / room).min(1.0);
            rooms
                .iter()
                .enumerate()
                .for_each(|(other, room)| volumes[(city, other)] += share * room);
            remainder -= share * room;
        }
    }
    volumes
}
