//! `tollflow compare`.

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

use super::shared::{ContenderArgs, OutputArgs, ScenarioArgs};

/// Simulate the same days under several regulators, and write a report
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow compare jilin --regulators none,segment --seeds 10")]
pub struct Args {
    #[command(flatten)]
    contenders: ContenderArgs,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::CompareRequest::default();
        request.scenario = self.scenario.into();
        request.regulators = self.contenders.regulators;
        request.seeds = self.contenders.seeds.map(|seeds| seeds as usize);
        request.output = self.output.into();
        commands::compare(&request, progress)
    }
}
