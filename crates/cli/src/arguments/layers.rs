//! `tollflow layers`.

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

use super::shared::{OutputArgs, ScenarioArgs};

/// Write and draw the two-layer network, for the demand and for what a run carries
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow layers jilin --regulator two-layer --at 10:00")]
pub struct Args {
    /// The run's regulator [default: the scenario's, or none]
    #[arg(long, value_name = "NAME")]
    regulator: Option<String>,
    /// The time whose travel times the run's fastest routes go by [default: the most congested]
    #[arg(long, value_name = "HH:MM")]
    at: Option<String>,
    /// Describe only the demand, without simulating
    #[arg(long, conflicts_with_all = ["regulator", "at"])]
    demand_only: bool,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::LayersRequest::default();
        request.scenario = self.scenario.into();
        request.regulator = self.regulator;
        request.at = self.at;
        request.demand_only = self.demand_only;
        request.output = self.output.into();
        commands::layers(&request, progress)
    }
}
