//! `tollflow calibrate`.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;
use tollflow_formats::read_detector_file;
use tollflow_model::text::grouped;
use tollflow_model::validation::Calibration;
use tollflow_study::Progress;

use super::answer::Answer;
use super::columns::table;
use super::options::{parse_mappings, warn};
use crate::Error;

/// What [`calibrate`] is to read.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CalibrateRequest {
    /// A table of detectors' flows and speeds.
    pub table: PathBuf,
    /// Headers to read as other columns, each as `KEY=HEADER`.
    pub columns: Vec<String>,
}

/// Estimates capacities and free speeds from detector data.
pub fn calibrate(request: &CalibrateRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let (series, assumptions) =
        read_detector_file(&request.table, &parse_mappings(&request.columns)?)?;
    let detectors: Vec<Calibration> = series
        .iter()
        .filter_map(tollflow_study::calibrate)
        .collect();
    warn(progress, assumptions);
    let unjudged = series.len() - detectors.len();
    if unjudged > 0 {
        progress.warn(&format!(
            "{unjudged} detector(s) have too little traffic to judge"
        ));
    }

    let header = [
        "Detector",
        "periods",
        "free speed (km/h)",
        "capacity (veh/h)",
        "congested (%)",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    for found in &detectors {
        let bound = if found.congested_share == 0.0 {
            "at least "
        } else {
            ""
        };
        rows.push(vec![
            found.detector.clone(),
            found.samples.to_string(),
            grouped(found.free_speed_kmh, 1),
            format!("{bound}{}", grouped(found.capacity_veh_per_h, 0)),
            grouped(100.0 * found.congested_share, 1),
        ]);
    }
    Answer::new(&json!({ "detectors": detectors }), vec![table(&rows, 1)])
}
