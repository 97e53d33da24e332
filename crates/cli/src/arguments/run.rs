//! `tollflow run`.

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

use super::shared::{OutputArgs, ScenarioArgs};

/// Simulate one day under one regulator
#[derive(clap::Args)]
#[command(
    after_help = "Example: tollflow run jilin --regulator segment --set segment.max_congestion=0.3"
)]
pub struct Args {
    /// The regulator [default: the scenario's, or none]
    #[arg(long, value_name = "NAME")]
    regulator: Option<String>,
    /// Also write trips.csv, with a row for every trip
    #[arg(long)]
    trips: bool,
    /// Also write toll_records.csv, which --replay reads
    #[arg(long)]
    records: bool,
    /// Also write plans.csv with what drivers learned, which --plans reads
    #[arg(long)]
    save_plans: bool,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::RunRequest::default();
        request.scenario = self.scenario.into();
        request.regulator = self.regulator;
        request.trips = self.trips;
        request.records = self.records;
        request.save_plans = self.save_plans;
        request.output = self.output.into();
        commands::run(&request, progress)
    }
}
