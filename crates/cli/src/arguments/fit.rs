//! `tollflow fit`.

use std::path::PathBuf;

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

/// Make a scenario whose day has the queues that detectors saw
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("road").args(["stations", "network"]).required(true).multiple(true),
    after_help = "Examples: tollflow fit readings.csv --stations stations.csv --date 2026-03-03 \
        -o day.ron\n          tollflow fit readings.csv --network region.ron -o \
        day.ron"
)]
pub struct Args {
    /// A table with a row for each detector, or lane, and interval: its count and its speed
    readings: PathBuf,
    /// A table of the detectors, with each one's `km` or `milepost`; or with --network, its `link`
    #[arg(long, value_name = "FILE")]
    stations: Option<PathBuf>,
    /// Your own network, in place of a corridor built from the detectors' positions
    #[arg(long, value_name = "SCENARIO")]
    network: Option<PathBuf>,
    /// The scenario to write; its large tables go beside it
    #[arg(short, long, value_name = "FILE.ron")]
    out: PathBuf,
    /// The day to fit [default: the typical weekday]
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Option<String>,
    /// Detectors to simulate but not to fit to
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    leave_out: Vec<String>,
    /// Which way traffic runs along the positions [default: as the readings show]
    #[arg(long, value_name = "increasing|decreasing")]
    direction: Option<String>,
    /// The unit of speeds [default: the header's]
    #[arg(long, value_name = "km/h|mph|m/s")]
    speed_unit: Option<String>,
    /// The unit of flows [default: the header's]
    #[arg(long, value_name = "veh/h|veh/min")]
    flow_unit: Option<String>,
    /// Read the column with this header as KEY, such as count=Volumen; may be repeated
    #[arg(long, value_name = "KEY=HEADER")]
    column: Vec<String>,
    /// The folder for the page on the fit [default: FILE-fit, beside the scenario]
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Write no figures
    #[arg(long)]
    no_plots: bool,
    /// The threads to use, which never change a result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let options = [
            ("date", Vec::from_iter(self.date)),
            ("leave_out", self.leave_out),
            ("direction", Vec::from_iter(self.direction)),
            ("speed_unit", Vec::from_iter(self.speed_unit)),
            ("flow_unit", Vec::from_iter(self.flow_unit)),
            ("column", self.column),
        ];
        let mut request = commands::FitRequest::default();
        for (key, values) in options {
            request
                .options
                .extend(values.into_iter().map(|value| (key.to_owned(), value)));
        }
        request.readings = self.readings;
        request.stations = self.stations;
        request.network = self.network;
        request.out = self.out;
        request.output.folder = self.report;
        request.output.no_plots = self.no_plots;
        request.output.threads = self.threads;
        commands::fit(&request, progress)
    }
}
