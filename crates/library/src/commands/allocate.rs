//! `tollflow allocate`.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;
use tollflow_formats::two_layer::outputs::write_allocation;
use tollflow_model::text::grouped;
use tollflow_model::{clock, text};
use tollflow_report::allocation_figures;
use tollflow_study::Progress;
use tollflow_two_layer::allocation;
use tollflow_two_layer::allocation::{Allocation, AllocationProblem, Method};

use super::answer::Answer;
use super::columns::{matrix, table};
use super::options::{Output, commit, on_threads, parsed, warn};
use crate::Error;
use crate::output::publish::write_figures;
use crate::studies::allocation::{PosedProblem, shortcomings};

/// Larger answers are left to the files.
const MOST_CITIES_SHOWN: usize = 12;

/// What [`allocate`] is to solve.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AllocateRequest {
    /// A problem's `.ron` file, a built-in problem, or any scenario.
    pub problem: PathBuf,
    /// `iteration` or `exact`; by default the first, with the second beside it.
    pub method: Option<String>,
    /// The period whose demand and capacities a network gives; by default its busiest hour.
    pub period: Option<String>,
    /// The seed for the transition matrix, where the problem gives none.
    pub seed: Option<u64>,
    /// Where the results go.
    pub output: Output,
}

/// Shares a region's volume among its city pairs: the upper layer alone.
pub fn allocate(request: &AllocateRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let method = parsed("--method", &request.method, |word| {
        text::choice(word, &Method::NAMED)
    })?;
    let period = parsed("--period", &request.period, clock::parse_period)?;
    let PosedProblem {
        mut problem,
        inputs,
        assumptions,
    } = PosedProblem::load(&request.problem, period)?;
    warn(progress, assumptions);
    problem.iteration.seed = request.seed.unwrap_or(problem.iteration.seed);

    let mut answers = vec![allocation::allocate(
        &problem,
        method.unwrap_or(Method::Iteration),
    )?];
    let mut json = json!(answers[0]);
    match method
        .is_none()
        .then(|| allocation::allocate(&problem, Method::Exact))
    {
        Some(Ok(exact)) => {
            json["exact"] = json!(exact);
            answers.push(exact);
        }
        Some(Err(fault)) => progress.warn(&format!("there is no exact answer: {fault}")),
        None => {}
    }

    let mut folder = request
        .output
        .open(&[&problem.name, "allocation"], &inputs)?;
    folder.write_json("allocation.json", &json)?;
    for answer in &answers {
        write_allocation(&mut folder, answer)?;
    }
    if !request.output.no_plots {
        let draw = || {
            write_figures(
                &mut folder,
                "figures/",
                &allocation_figures(&problem, &answers)?,
            )
        };
        warn(progress, on_threads(request.output.threads, draw)?);
    }

    let folder = commit(folder, progress)?;

    warn(progress, answers.iter().flat_map(shortcomings));
    let cities = problem.cities.len();
    let heading = format!(
        "{}: {} vehicles among {cities} cities",
        problem.name,
        grouped(problem.total, 0)
    );
    let mut paragraphs = vec![heading, side_by_side(&problem, &answers)];
    for answer in answers.iter().filter(|_| cities <= MOST_CITIES_SHOWN) {
        paragraphs.push(matrix(
            answer.method,
            &answer.cities,
            &answer.settled_volumes,
        ));
    }
    paragraphs.push(format!("Results are in {}", folder.display()));
    Answer::new(&json, paragraphs)
}

fn side_by_side(problem: &AllocationProblem, answers: &[Allocation]) -> String {
    let row = |label: &str, cell: &dyn Fn(&Allocation) -> String| {
        std::iter::once(label.to_owned())
            .chain(answers.iter().map(cell))
            .collect()
    };
    let objective = |value: f64| {
        if value == 0.0 || value >= 1e-5 {
            format!("{value:.6}")
        } else {
            format!("{value:.1e}")
        }
    };
    let mut rows: Vec<Vec<String>> = vec![
        row("", &|answer| answer.method.into()),
        row("Steps", &|answer| answer.iterations.to_string()),
        row("Objective as it stops", &|answer| {
            objective(answer.objective)
        }),
        row("Remainder (veh)", &|answer| answer.remainder.to_string()),
        row("Objective once settled", &|answer| {
            objective(answer.settled_objective)
        }),
        row("Constraints broken", &|answer| {
            answer.breaches.len().to_string()
        }),
    ];
    for (city, name) in problem.cities.iter().enumerate().take(MOST_CITIES_SHOWN) {
        rows.push(row(&format!("Intensity of {name}"), &|answer| {
            format!("{:.4}", answer.settled_intensities[city])
        }));
    }
    table(&rows, 1)
}
