//! `tollflow report`.

use std::path::PathBuf;

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

/// Draw the report and its figures again from stored results, without simulating
#[derive(clap::Args)]
#[command(
    after_help = "Example: tollflow report results/jilin --at 10:00 --route Siping,Jilin \
        --title \"map=Mid-morning\""
)]
pub struct Args {
    /// A folder that `run`, `compare` or `sweep` wrote
    results: PathBuf,
    /// The folder to draw into [default: the same]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The figures' width, and perhaps height, in pixels of 1/150 inch [default: 960, which prints
    /// 16 cm wide]
    #[arg(long, value_name = "W[xH]")]
    size: Option<String>,
    /// What to call the scenario, or FIGURE=TEXT for one figure's whole title; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Vec<String>,
    /// The time of the map [default: the most congested]
    #[arg(long, value_name = "HH:MM")]
    at: Option<String>,
    /// The places that the time-space diagram passes [default: the pair that loses the most on the
    /// road]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    route: Vec<String>,
    /// The link for cumulative curves and flow against density [default: the one that loses the
    /// most]
    #[arg(long, value_name = "LINK")]
    road: Option<String>,
    /// The station for demand, admissions, limit and queue [default: the one with the most waiting]
    #[arg(long, value_name = "NAME")]
    station: Option<String>,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::ReportRequest::default();
        request.results = self.results;
        request.out = self.out;
        request.size = self.size;
        request.titles = self.title;
        request.at = self.at;
        request.route = self.route;
        request.road = self.road;
        request.station = self.station;
        commands::report(&request, progress)
    }
}
