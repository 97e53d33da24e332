//! The tables of a comparison and of a sweep. `docs/results.md` describes their columns.

use std::io::Write;

use tollflow_model::comparison::{Comparison, SweepTable};
use tollflow_model::results::Summary;

use crate::{OutputFolder, Sheet, WriteError};

/// The columns of [`run_rows`].
const RUN_COLUMNS: [&str; 5] = ["regulator", "seed", "gridlock", "measure", "value"];

/// Adds a row for each of a run's measures, each starting with the `leading` cells.
fn run_rows(sheet: &mut Sheet<impl Write>, leading: &[String], summary: &Summary) {
    for (measure, value) in summary.numbers() {
        leading.iter().for_each(|cell| _ = sheet.text(cell));
        sheet
            .text(&summary.regulator)
            .count(summary.seed)
            .text(&summary.gridlock.is_some().to_string())
            .text(&measure)
            .exact(value)
            .end_row();
    }
}

/// The columns of [`comparison_rows`].
const COMPARISON_COLUMNS: [&str; 8] = [
    "regulator",
    "measure",
    "mean",
    "change",
    "change_low",
    "change_high",
    "seeds",
    "gridlocked_seeds",
];

/// Adds a row for each regulator and measure, each starting with the `leading` cells.
fn comparison_rows(sheet: &mut Sheet<impl Write>, leading: &[String], comparison: &Comparison) {
    for standing in &comparison.regulators {
        for (measure, &mean) in &standing.mean {
            let change = standing.change.get(measure);
            leading.iter().for_each(|cell| _ = sheet.text(cell));
            sheet
                .text(&standing.name)
                .text(measure)
                .exact(mean)
                .exact(change.map(|change| change.mean));
            sheet
                .exact(change.and_then(|change| change.low))
                .exact(change.and_then(|change| change.high));
            sheet
                .count(comparison.seeds.len())
                .count(standing.gridlocked_seeds.len())
                .end_row();
        }
    }
}

/// Writes `comparison.json`, `comparison.csv`, and `runs.csv` with every run's own measures.
pub fn write_comparison<'a>(
    folder: &mut OutputFolder,
    comparison: &Comparison,
    runs: impl Iterator<Item = &'a Summary>,
) -> Result<(), WriteError> {
    folder.write_with("runs.csv", |file| {
        let mut sheet = Sheet::new(file, RUN_COLUMNS);
        runs.for_each(|summary| run_rows(&mut sheet, &[], summary));
        sheet.finish()
    })?;
    folder.write_json("comparison.json", comparison)?;
    folder.write_with("comparison.csv", |file| {
        let mut sheet = Sheet::new(file, COMPARISON_COLUMNS);
        comparison_rows(&mut sheet, &[], comparison);
        sheet.finish()
    })
}

/// Writes `sweep.json`, and `sweep.csv` and `runs.csv` with a column for each key that varies.
pub fn write_sweep(
    folder: &mut OutputFolder,
    table: &SweepTable,
    runs: &[Vec<Summary>],
) -> Result<(), WriteError> {
    // A column `seed` of its own would clash with the one in runs.csv.
    let keys = || {
        table
            .keys
            .iter()
            .map(|key| if key == "seed" { "first_seed" } else { key })
    };
    folder.write_json("sweep.json", table)?;
    folder.write_with("sweep.csv", |file| {
        let mut sheet = Sheet::new(file, keys().chain(COMPARISON_COLUMNS));
        table
            .points
            .iter()
            .for_each(|point| comparison_rows(&mut sheet, &point.values, &point.comparison));
        sheet.finish()
    })?;
    folder.write_with("runs.csv", |file| {
        let mut sheet = Sheet::new(file, keys().chain(RUN_COLUMNS));
        for (point, summaries) in table.points.iter().zip(runs) {
            summaries
                .iter()
                .for_each(|summary| run_rows(&mut sheet, &point.values, summary));
        }
        sheet.finish()
    })
}
