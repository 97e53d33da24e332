//! `tollflow estimate`.

use std::path::PathBuf;

use tollflow_formats::{Draft, read_reading_file, save_scenario};
use tollflow_study::{estimate_demand, queued_counts};

use super::DONE;
use super::check::describe;
use super::options::ron_path;
use super::terminal::{Terminal, warn};
use crate::results::Loaded;
use crate::{Error, Scenario};

/// Estimate demand from entry, exit and mainline counts
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow estimate network.ron --counts counts.csv -o day.ron")]
pub struct Args {
    /// The network; its demand, if it has any, is the prior
    scenario: PathBuf,
    /// The table of counts [default: the scenario's `observed`]
    #[arg(long, value_name = "FILE")]
    counts: Option<PathBuf>,
    /// The scenario to write
    #[arg(short, long, value_name = "FILE.ron")]
    out: PathBuf,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<u8, Error> {
    let mut scenario = Scenario::load(&args.scenario)?.0;
    let mut observed = (*scenario.observed).clone();
    let readings = match &args.counts {
        Some(path) => read_reading_file(path, &mut scenario)?,
        None => observed.readings.clone(),
    };
    warn(&scenario.assumptions);
    warn(queued_counts(&scenario, &readings));
    let basis = if scenario.demand().pairs().is_empty() {
        "with no prior matrix"
    } else {
        "with the earlier demand as the prior"
    };
    scenario.set_demand(estimate_demand(&scenario, &readings)?);
    if observed.readings.is_empty() {
        observed.readings = readings;
    }
    scenario.observed = observed.into();

    let (mut draft, path) = (Draft::of(&scenario), ron_path(&args.out));
    draft
        .notes
        .push(format!("the demand is estimated from counts, {basis}; counts alone do not settle who goes where"));
    let (mut description, facts) = describe(&Loaded::new(&Scenario(save_scenario(&draft, &path, &scenario.files)?)));
    description["file"] = path.display().to_string().into();
    terminal.result(&description, || {
        vec![facts, format!("Wrote {0}. To see how well it fits, run: tollflow run {0}", path.display())]
    })?;
    Ok(DONE)
}
