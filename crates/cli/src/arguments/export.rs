//! `tollflow export`.

use std::path::PathBuf;

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

use super::shared::ScenarioArgs;

/// Write a scenario as a GMNS folder
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow export jilin -o jilin-gmns")]
pub struct Args {
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    scenario: ScenarioArgs,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::ExportRequest::default();
        request.scenario = self.scenario.into();
        request.out = self.out;
        commands::export(&request, progress)
    }
}
