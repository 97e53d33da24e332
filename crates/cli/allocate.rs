//! `tollflow allocate`.

use std::ops::Range;
use std::path::PathBuf;

use tollflow_formats::two_layer::outputs::write_allocation;
use tollflow_model::text::grouped;
use tollflow_model::{Time, clock, text};
use tollflow_report::allocation_figures;
use tollflow_two_layer::allocation::{Allocation, AllocationProblem, Method, allocate};

use super::DONE;
use super::options::OutputArgs;
use super::terminal::{Terminal, matrix, table, warn};
use crate::Error;
use crate::allocation::{Posed, shortcomings};
use crate::publish::write_figures;

/// Larger answers are left to the files.
const MOST_CITIES_SHOWN: usize = 12;

/// Share a region's volume among its city pairs: the upper layer alone
#[derive(clap::Args)]
#[command(
    after_help = "Examples: tollflow allocate four-cities\n          tollflow allocate jilin --method exact --period 08:00-09:00"
)]
pub struct Args {
    /// A problem's .ron file, a built-in problem, or any scenario
    problem: PathBuf,
    /// The method [default: the iteration, with the exact answer beside it]
    #[arg(long, value_name = "iteration|exact", value_parser = |word: &str| text::choice(word, &Method::NAMED))]
    method: Option<Method>,
    /// The period whose demand and capacities a network gives [default: its busiest hour]
    #[arg(long, value_name = "HH:MM-HH:MM", value_parser = clock::parse_period)]
    period: Option<Range<Time>>,
    /// The seed for P, where the problem gives no P
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<u8, Error> {
    let Posed { mut problem, inputs, assumptions } = Posed::load(&args.problem, args.period.clone())?;
    warn(assumptions);
    problem.iteration.seed = args.seed.unwrap_or(problem.iteration.seed);
    let mut answers = vec![allocate(&problem, args.method.unwrap_or(Method::Iteration))?];
    if args.method.is_none() {
        answers.extend(
            allocate(&problem, Method::Exact).map_err(|fault| warn([format!("there is no exact answer: {fault}")])),
        );
    }
    let mut json = serde_json::to_value(&answers[0]).map_err(Error::other)?;
    if let Some(exact) = answers.get(1) {
        json["exact"] = serde_json::to_value(exact).map_err(Error::other)?;
    }

    let mut folder = args.output.open(&[&problem.name, "allocation"], &inputs)?;
    folder.write_json("allocation.json", &json)?;
    answers.iter().try_for_each(|answer| write_allocation(&mut folder, answer))?;
    if !args.output.no_plots {
        warn(
            args.output
                .on_threads(|| write_figures(&mut folder, "figures/", &allocation_figures(&problem, &answers)?))?,
        );
    }
    let written = format!("Results are in {}", folder.path().display());
    folder.commit()?;

    answers.iter().for_each(|answer| warn(shortcomings(answer)));
    terminal.result(&json, || {
        let heading =
            format!("{}: {} vehicles among {} cities", problem.name, grouped(problem.total, 0), problem.cities.len());
        let shown = answers.iter().filter(|_| problem.cities.len() <= MOST_CITIES_SHOWN);
        let matrices = shown.map(|answer| matrix(answer.method, &answer.cities, &answer.settled_volumes));
        [heading, side_by_side(&problem, &answers)].into_iter().chain(matrices).chain([written]).collect()
    })?;
    Ok(DONE)
}

fn side_by_side(problem: &AllocationProblem, answers: &[Allocation]) -> String {
    let row = |label: &str, cell: &dyn Fn(&Allocation) -> String| {
        std::iter::once(label.to_owned()).chain(answers.iter().map(cell)).collect()
    };
    let objective =
        |value: f64| if value == 0.0 || value >= 1e-5 { format!("{value:.6}") } else { format!("{value:.1e}") };
    let mut rows: Vec<Vec<String>> = vec![
        row("", &|answer| answer.method.into()),
        row("Steps", &|answer| answer.iterations.to_string()),
        row("Objective as it stops", &|answer| objective(answer.objective)),
        row("Remainder (veh)", &|answer| answer.remainder.to_string()),
        row("Objective once settled", &|answer| objective(answer.settled_objective)),
        row("Constraints broken", &|answer| answer.breaches.len().to_string()),
    ];
    for (city, name) in problem.cities.iter().enumerate().take(MOST_CITIES_SHOWN) {
        rows.push(row(&format!("Intensity of {name}"), &|answer| format!("{:.4}", answer.settled_intensities[city])));
    }
    table(&rows, 1)
}
