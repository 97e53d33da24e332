//! `tollflow regulate`.

use std::path::PathBuf;

use tollflow_formats::two_layer::inputs::read_snapshot;
use tollflow_two_layer::segment_rule::regulate;

use super::DONE;
use super::terminal::{Terminal, matrix, table};
use crate::Error;
use crate::builtin::{SNAPSHOTS, Source};

/// Cut new vehicles so that no segment passes its limit: the lower layer alone, once
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow regulate g12")]
pub struct Args {
    /// A snapshot's .ron file, or a built-in snapshot
    snapshot: PathBuf,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<u8, Error> {
    let source = Source::find(&args.snapshot, SNAPSHOTS.iter())?;
    let is_a_folder =
        || Error::input(format!("{}: this is a folder; name a snapshot's .ron file", args.snapshot.display()));
    let snapshot = read_snapshot(source.ron().ok_or_else(is_a_folder)?)?;
    let ruling = regulate(&snapshot)?;
    terminal.result(&ruling, || {
        let header = ["Segment", "predicted", "new", "congestion rate", "cut", "rate after"].map(String::from);
        let rows = ruling.segments.iter().map(|segment| {
            let [before, after] =
                [segment.congestion_rate, segment.congestion_rate_after].map(|rate| format!("{rate:.2}"));
            [
                format!("{} > {}", segment.from, segment.to),
                segment.predicted.to_string(),
                segment.new.to_string(),
                before,
                segment.cut.to_string(),
                after,
            ]
        });
        let rows: Vec<Vec<String>> = std::iter::once(header).chain(rows).map(Vec::from).collect();
        vec![
            snapshot.name.clone(),
            table(&rows, 1),
            matrix("Cut", &ruling.cities, &ruling.cut),
            matrix("Admitted", &ruling.cities, &ruling.admitted),
        ]
    })?;
    Ok(DONE)
}
