//! `tollflow check`.

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

use super::shared::ScenarioArgs;

/// Validate and describe a scenario, without simulating
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow check my-network.ron")]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        commands::check(&self.scenario.into(), progress)
    }
}
