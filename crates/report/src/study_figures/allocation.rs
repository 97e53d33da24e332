//! How the probability iteration converges, and the intensities that each method reaches.

use plotters::prelude::*;
use tollflow_two_layer::allocation::{Allocation, AllocationProblem};

use crate::draw::appearance::Appearance;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel, SMALL_SIZE, fitted, gutter_for};
use crate::draw::figure::{Drawn, Figure};
use crate::draw::marks::line;
use crate::draw::palette::{BLUE, FAINT_INK, Pen, VERMILION};
use crate::draw::ranking::{highest, worst};

const ITERATION: Pen = Pen::solid(VERMILION, 2);
const EXACT: Pen = Pen::dashed(BLUE, 8, 4);
const GUIDE: Pen = Pen::dashed(FAINT_INK, 2, 3);
const MOST_CITIES: usize = 24;

/// The figures of one or both methods' answers.
pub fn allocation_figures(
    problem: &AllocationProblem,
    answers: &[Allocation],
) -> Drawn<Vec<Figure>> {
    let iterated = answers.iter().find(|answer| !answer.history.is_empty());
    let exact = answers.iter().find(|answer| answer.history.is_empty());
    iterated
        .map(|iterated| convergence(problem, iterated, exact))
        .into_iter()
        .chain([intensities(problem, answers)])
        .collect()
}

fn convergence(
    problem: &AllocationProblem,
    iterated: &Allocation,
    exact: Option<&Allocation>,
) -> Drawn<Figure> {
    let legend: Vec<_> = [("iteration", ITERATION), ("stopping window", GUIDE)]
        .into_iter()
        .chain(exact.map(|_| ("exact optimum", EXACT)))
        .collect();
    let heading = Heading {
        name: "convergence",
        title: format!(
            "The probability iteration on {} stops after {} steps",
            problem.name, iterated.iterations
        ),
        caption: "The iteration stops once the weights add up to about one. The objective is \
                  only checked; it never steers a step."
            .into(),
        legend: &legend,
    };
    let steps = Axis::counts(iterated.iterations as f64, 6);
    let level = |value: f64| [(0.0, value), (steps.range.end, value)].into_iter();
    let through = |pick: fn(&(f64, f64)) -> f64| {
        iterated
            .history
            .iter()
            .map(pick)
            .enumerate()
            .map(|(step, value)| (step as f64, value))
    };
    heading.draw(&Appearance::default(), 300, |area| {
        let (left, right) = area.split_horizontally(area.dim_in_pixel().0 / 2);
        let beta = problem.iteration.beta;
        let sums = Axis::amounts(
            0.0,
            highest(through(|step| step.0).map(|(_, sum)| sum)).max(1.0 + beta),
            6,
        );
        let chart = Panel {
            x_title: "Step",
            ..Panel::new("Sum of the weights", steps.clone(), sums)
        }
        .draw(&left)?;
        [1.0 - beta, 1.0 + beta]
            .into_iter()
            .try_for_each(|edge| line(&left, &chart, level(edge), GUIDE))?;
        line(&left, &chart, through(|step| step.0), ITERATION)?;

        let best = exact.map(|exact| exact.objective);
        let objectives = Axis::amounts(
            0.0,
            highest(
                through(|step| step.1)
                    .map(|(_, objective)| objective)
                    .chain(best),
            ),
            5,
        );
        let chart = Panel {
            x_title: "Step",
            ..Panel::new("Variance of city intensities", steps.clone(), objectives)
        }
        .draw(&right)?;
        line(&right, &chart, through(|step| step.1), ITERATION)?;
        best.map_or(Ok(()), |best| line(&right, &chart, level(best), EXACT))
    })
}

fn intensities(problem: &AllocationProblem, answers: &[Allocation]) -> Drawn<Figure> {
    let colour = |answer: &Allocation| {
        if answer.history.is_empty() {
            BLUE
        } else {
            RGBColor(240, 160, 90)
        }
    };
    let mut legend: Vec<_> = answers
        .iter()
        .map(|answer| (answer.method, Pen::solid(colour(answer), 9)))
        .collect();
    legend.push(("equal shares", GUIDE));
    let count = problem.cities.len();
    let cities = worst(0..count, MOST_CITIES, |city| {
        answers[0].settled_intensities[city] + 1e-12
    });
    let heading = Heading {
        name: "intensities",
        title: match cities.first() {
            Some(&city) => format!(
                "After allocation, {} has the highest intensity in {}",
                problem.cities[city], problem.name
            ),
            None => format!("{} has no city to allocate to", problem.name),
        },
        caption: format!(
            "The {} of {count} cities with the highest intensities, once any remainder is given \
             out.",
            cities.len()
        ),
        legend: &legend,
    };
    let rows = Axis::rows(
        cities
            .iter()
            .map(|&city| fitted(&problem.cities[city], SMALL_SIZE, 200))
            .collect(),
    );
    let shares = Axis::amounts(
        0.0,
        100.0
            * highest(
                answers
                    .iter()
                    .flat_map(|answer| answer.settled_intensities.iter().copied()),
            )
            .max(1.0 / count as f64),
        6,
    );
    heading.draw(
        &Appearance::default(),
        80 + 28 * cities.len() as u32,
        |area| {
            let panel = Panel {
                gutter: gutter_for(&rows),
                x_title: "Share of all traffic (%)",
                has_grid: false,
                ..Panel::new("", shares, rows.clone())
            };
            let mut chart = panel.draw(area)?;
            let thickness = 0.76 / answers.len() as f64;
            for (place, answer) in answers.iter().enumerate() {
                chart.draw_series(cities.iter().enumerate().map(|(row, &city)| {
                    let top = rows.row(row) + 0.38 - thickness * place as f64;
                    Rectangle::new(
                        [
                            (0.0, top),
                            (100.0 * answer.settled_intensities[city], top - thickness),
                        ],
                        colour(answer).filled(),
                    )
                }))?;
            }
            line(
                area,
                &chart,
                [rows.range.start, rows.range.end]
                    .map(|y| (100.0 / count as f64, y))
                    .into_iter(),
                GUIDE,
            )
        },
    )
}
