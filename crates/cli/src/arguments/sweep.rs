//! `tollflow sweep`.

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

use super::shared::{ContenderArgs, OutputArgs, ScenarioArgs};

/// Compare regulators over a grid of settings; started again, it goes on where it stopped
#[derive(clap::Args)]
#[command(
    after_help = "Example: tollflow sweep two-cities --vary scale=0.9,1,1.1 --vary \
        capacity_drop=0,0.1"
)]
pub struct Args {
    /// A setting or regulator parameter with its values; may be repeated
    #[arg(long, value_name = "KEY=A,B,C", required = true, num_args = 1..)]
    vary: Vec<String>,
    /// Make only part I of N of the runs; afterwards, the same command without this flag merges the
    /// parts
    #[arg(long, value_name = "I/N")]
    shard: Option<String>,
    #[command(flatten)]
    contenders: ContenderArgs,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::SweepRequest::default();
        request.scenario = self.scenario.into();
        request.vary = self.vary;
        request.shard = self.shard;
        request.regulators = self.contenders.regulators;
        request.seeds = self.contenders.seeds.map(|seeds| seeds as usize);
        request.output = self.output.into();
        commands::sweep(&request, progress)
    }
}
