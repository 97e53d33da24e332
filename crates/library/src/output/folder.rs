//! Fills a folder of results.

use std::path::Path;

use tollflow_formats::{OutputFolder, SeriesSheets};
use tollflow_model::stored::Day;

use crate::Error;
use crate::output::publish::run_prefixes;

/// Writes each run's tables of intervals.
pub fn write_series(folder: &mut OutputFolder, day: &Day) -> Result<(), Error> {
    for (run, prefix) in day.runs.iter().zip(run_prefixes(day)) {
        let mut sheets = SeriesSheets::start(folder, &prefix)?;
        sheets.add_all(&day.network, &run.series);
        sheets.finish(folder)?;
    }
    Ok(())
}

/// Opens a folder, lets `write` fill it, and commits it.
pub(crate) fn write_folder(
    folder: &Path,
    scenario: &tollflow_model::Scenario,
    write: impl FnOnce(&mut OutputFolder) -> Result<Vec<String>, Error>,
) -> Result<Vec<String>, Error> {
    let mut folder = OutputFolder::open(folder, &scenario.files)?;
    let warnings = write(&mut folder)?;
    folder.commit()?;
    Ok(warnings)
}
