//! `tollflow fit`.

use std::path::PathBuf;

use serde_json::json;
use tollflow_formats::{OutputFolder, check_replaceable};
use tollflow_report::fit::tables;

use super::DONE;
use super::options::{on_threads, ron_path};
use super::progress::Progress;
use super::terminal::{Terminal, table, warn};
use crate::{Error, FitOptions, Fitted, Scenario};

/// Make a scenario whose day has the queues that detectors saw
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("road").args(["stations", "network"]).required(true).multiple(true),
    after_help = "Examples: tollflow fit readings.csv --stations stations.csv --date 2026-03-03 -o day.ron\n          tollflow fit readings.csv --network region.ron -o day.ron"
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
    fn options(&self) -> Result<FitOptions, Error> {
        let mut options = match (&self.network, &self.stations) {
            (Some(network), None) => FitOptions::on_network(&self.readings, &Scenario::load(network)?),
            (Some(network), Some(stations)) => {
                FitOptions::on_network(&self.readings, &Scenario::load(network)?).with_stations(stations)
            }
            (None, stations) => FitOptions::corridor(&self.readings, stations.as_ref().expect("clap asks for one")),
        };
        let flags: [(&str, &[String]); 6] = [
            ("date", self.date.as_slice()),
            ("leave_out", &self.leave_out),
            ("direction", self.direction.as_slice()),
            ("speed_unit", self.speed_unit.as_slice()),
            ("flow_unit", self.flow_unit.as_slice()),
            ("column", &self.column),
        ];
        for (key, values) in flags {
            values.iter().try_for_each(|value| options.set(key, value))?;
        }
        Ok(options)
    }
}

pub fn main(args: &Args, terminal: Terminal) -> Result<u8, Error> {
    let options = args.options()?;
    let path = ron_path(&args.out);
    check_replaceable(&path)?;
    let beside = || path.with_file_name(format!("{}-fit", path.file_stem().unwrap_or_default().to_string_lossy()));
    let page = args.report.clone().unwrap_or_else(beside);
    let fitted = on_threads(args.threads, || {
        let mut fitted = Fitted::new(&options, &Progress::new("fitting", 1))?;
        warn(fitted.warnings());
        fitted.save(&path)?;
        let mut folder = OutputFolder::open(&page, &fitted.scenario().0.files)?;
        warn(fitted.write_into(&mut folder, !args.no_plots)?);
        folder.commit()?;
        Ok(fitted)
    })?;

    let summary = fitted.summary();
    let page = page.join("report.html");
    let mut document = json!(summary);
    document["file"] = path.display().to_string().into();
    document["report"] = page.display().to_string().into();
    warn(fitted.finding().first().filter(|_| terminal.is_json && !summary.is_good));
    terminal.result(&document, || {
        let shown = [tables::criteria(summary), tables::bottlenecks(summary), tables::detectors(summary)];
        let shown = shown.into_iter().filter(|rows| rows.len() > 1).map(|rows| table(&rows, usize::MAX));
        let written =
            format!("Wrote {0}, and {1} on the fit. Next, run: tollflow compare {0}", path.display(), page.display());
        [fitted.finding().join("\n")].into_iter().chain(shown).chain([written]).collect()
    })?;
    Ok(DONE)
}
