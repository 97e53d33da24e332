//! `tollflow tune`.

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

use super::shared::{OutputArgs, ScenarioArgs};

/// Find a regulator's best parameters on some days, and judge it on others
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow tune ramp-merge --regulator alinea --uncertain")]
pub struct Args {
    /// The regulator
    #[arg(long, value_name = "NAME")]
    regulator: String,
    /// A parameter and the values to try; may be repeated [default: the regulator's own list]
    #[arg(long, value_name = "KEY=A,B,C")]
    vary: Vec<String>,
    /// How many days to tune on, and to judge on [default: 5, or 10 with --uncertain]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    seeds: Option<u32>,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::TuneRequest::default();
        request.scenario = self.scenario.into();
        request.regulator = self.regulator;
        request.vary = self.vary;
        request.seeds = self.seeds.map(|seeds| seeds as usize);
        request.output = self.output.into();
        commands::tune(&request, progress)
    }
}
