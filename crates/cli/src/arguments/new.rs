//! `tollflow new`.

use std::path::PathBuf;

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

/// Write a commented scenario to edit
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow new my-network --from jilin")]
pub struct Args {
    /// The scenario's name; it is written to NAME.ron
    name: PathBuf,
    /// The built-in scenario, problem or snapshot to start from
    #[arg(long, value_name = "BUILTIN", default_value = "two-cities")]
    from: String,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::NewRequest::default();
        request.name = self.name;
        request.from = Some(self.from);
        commands::new(&request, progress)
    }
}
