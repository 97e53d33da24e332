//! `tollflow allocate`.

use std::path::PathBuf;

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

use super::shared::OutputArgs;

/// Share a region's volume among its city pairs: the upper layer alone
#[derive(clap::Args)]
#[command(
    after_help = "Examples: tollflow allocate four-cities\n          tollflow allocate jilin \
        --method exact --period 08:00-09:00"
)]
pub struct Args {
    /// A problem's .ron file, a built-in problem, or any scenario
    problem: PathBuf,
    /// The method [default: the iteration, with the exact answer beside it]
    #[arg(long, value_name = "iteration|exact")]
    method: Option<String>,
    /// The period whose demand and capacities a network gives [default: its busiest hour]
    #[arg(long, value_name = "HH:MM-HH:MM")]
    period: Option<String>,
    /// The seed for P, where the problem gives no P
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::AllocateRequest::default();
        request.problem = self.problem;
        request.method = self.method;
        request.period = self.period;
        request.seed = self.seed;
        request.output = self.output.into();
        commands::allocate(&request, progress)
    }
}
