//! `tollflow estimate`.

use std::path::PathBuf;

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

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

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::EstimateRequest::default();
        request.scenario = self.scenario;
        request.counts = self.counts;
        request.out = self.out;
        commands::estimate(&request, progress)
    }
}
