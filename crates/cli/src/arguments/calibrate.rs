//! `tollflow calibrate`.

use std::path::PathBuf;

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

/// Estimate capacities and free speeds from detector data
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow calibrate detectors.csv --column detector=site")]
pub struct Args {
    /// A table with `detector`, `start`, `speed_kmh`, and `count_veh` or `flow_veh_per_h`
    table: PathBuf,
    /// Read the column with this header as KEY; may be repeated
    #[arg(long, value_name = "KEY=HEADER")]
    column: Vec<String>,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::CalibrateRequest::default();
        request.table = self.table;
        request.columns = self.column;
        commands::calibrate(&request, progress)
    }
}
