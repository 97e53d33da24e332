//! `tollflow regulate`.

use std::path::Path;

use tollflow_formats::two_layer::inputs::read_snapshot;
use tollflow_scenarios::SNAPSHOTS;

use super::answer::Answer;
use super::columns::{matrix, table};
use crate::Error;
use crate::source::Source;

/// Cuts a snapshot's new vehicles so that no segment passes its limit: the lower layer alone, once.
pub fn regulate(snapshot: &Path) -> Result<Answer, Error> {
    let source = Source::find(snapshot, SNAPSHOTS.iter())?;
    let is_a_folder = || {
        Error::input(format!(
            "{}: this is a folder; name a snapshot's .ron file",
            snapshot.display()
        ))
    };
    let snapshot = read_snapshot(source.ron().ok_or_else(is_a_folder)?)?;
    let ruling = tollflow_two_layer::segment_rule::regulate(&snapshot)?;

    let header = [
        "Segment",
        "predicted",
        "new",
        "congestion rate",
        "cut",
        "rate after",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    for segment in &ruling.segments {
        rows.push(vec![
            format!("{} > {}", segment.from, segment.to),
            segment.predicted.to_string(),
            segment.new.to_string(),
            format!("{:.2}", segment.congestion_rate),
            segment.cut.to_string(),
            format!("{:.2}", segment.congestion_rate_after),
        ]);
    }

    let paragraphs = vec![
        snapshot.name.clone(),
        table(&rows, 1),
        matrix("Cut", &ruling.cities, &ruling.cut),
        matrix("Admitted", &ruling.cities, &ruling.admitted),
    ];
    Answer::new(&ruling, paragraphs)
}
