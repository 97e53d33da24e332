//! Writes what is drawn from stored results: figures, tables for documents, and the report.

use rayon::prelude::*;
use tollflow_formats::packed::{ARCHIVE, write_archive};
use tollflow_formats::{OutputFolder, Sheet, file_name, write_geojson};
use tollflow_model::stored::{Day, Stored};
use tollflow_report::{
    Appearance, Datum, Figure, Rasterizer, View, balance_figure, day_figures, day_report,
    day_tables, measures, replay_gif, sweep_figure, sweep_report, typeset,
};

use crate::Error;

/// What goes before the names of each run's files: nothing for a lone run, and otherwise a folder.
pub fn run_prefixes(day: &Day) -> Vec<String> {
    if day.comparison.is_none() {
        return vec![String::new()];
    }

    let mut taken = vec!["figures/".to_owned(), "tables/".to_owned()];
    for run in &day.runs {
        let mut name = file_name(&run.summary.regulator).to_lowercase() + "/";
        while taken.contains(&name) {
            name.insert(name.len() - 1, '_');
        }
        taken.push(name);
    }
    taken.split_off(2)
}

/// Keeps results for `tollflow report`, with `write_tables` beside that, and publishes them. A lone
/// run without plots has no report.
pub fn store_and_publish(
    folder: &mut OutputFolder,
    stored: &Stored,
    with_plots: bool,
    write_tables: impl FnOnce(&mut OutputFolder) -> Result<(), Error> + Send,
) -> Result<Vec<String>, Error> {
    let archive = folder.create(ARCHIVE)?;
    let (archived, tables) =
        rayon::join(|| write_archive(stored, archive), || write_tables(folder));
    tables?;
    archived.map_err(|cause| folder.failure(ARCHIVE, cause))?;
    let is_lone_run = matches!(stored, Stored::Day(day) if day.comparison.is_none());
    if is_lone_run && !with_plots {
        Ok(Vec::new())
    } else {
        publish(folder, stored, &Appearance::default(), with_plots)
    }
}

/// Writes the report and all that goes with it. Returns any warnings.
pub fn publish(
    folder: &mut OutputFolder,
    stored: &Stored,
    appearance: &Appearance,
    with_plots: bool,
) -> Result<Vec<String>, Error> {
    let (view, figures, tables, report);
    match stored {
        Stored::Day(day) => {
            let seen = View::new(day, appearance)?;
            figures = if with_plots {
                day_figures(&seen)?
            } else {
                Vec::new()
            };
            tables = day_tables(&seen);
            report = day_report(&seen, &figures);
            for (run, prefix) in day.runs.iter().zip(run_prefixes(day)) {
                folder.write_with(&format!("{prefix}links.geojson"), |file| {
                    write_geojson(file, &day.network, run)
                })?;
            }
            view = Some(seen).filter(|_| with_plots);
        }
        Stored::Sweep(setup, sweep) => {
            let name = appearance.name.as_ref().unwrap_or(&setup.name);
            let drawn = with_plots.then(|| {
                [
                    Some(sweep_figure(sweep, name, appearance)),
                    balance_figure(sweep, name, appearance),
                ]
            });
            figures = drawn
                .into_iter()
                .flatten()
                .flatten()
                .collect::<Result<_, _>>()?;
            view = None;
            tables = vec![("sweep", measures::of_sweep(sweep))];
            report = sweep_report(sweep, setup, name, &figures);
        }
    }
    folder.write("report.html", report)?;
    for (name, rows) in tables {
        folder.write(&format!("tables/{name}.md"), typeset::markdown(&rows))?;
        folder.write(&format!("tables/{name}.tex"), typeset::latex(&rows))?;
    }

    let rasterizer = Rasterizer::for_figures(&figures);
    let (written, gif) = rayon::join(
        || write_with(&rasterizer, folder, "figures/", &figures),
        || view.map(|view| replay_gif(&view, &rasterizer)).transpose(),
    );
    gif?.map(|gif| folder.write("figures/replay.gif", gif))
        .transpose()?;
    written
}

/// Writes each figure as SVG, PNG and PDF with its data, and with `prefix` before its name. Returns
/// any warnings.
pub fn write_figures(
    folder: &mut OutputFolder,
    prefix: &str,
    figures: &[Figure],
) -> Result<Vec<String>, Error> {
    write_with(&Rasterizer::for_figures(figures), folder, prefix, figures)
}

fn write_with(
    rasterizer: &Rasterizer,
    folder: &mut OutputFolder,
    prefix: &str,
    figures: &[Figure],
) -> Result<Vec<String>, Error> {
    let pictures: Vec<_> = figures
        .par_iter()
        .with_max_len(1)
        .map(|figure| rasterizer.png_and_pdf(figure))
        .collect::<Result<_, _>>()?;
    for (figure, [png, pdf]) in figures.iter().zip(pictures) {
        for (extension, contents) in [("svg", figure.svg.as_bytes()), ("png", &png), ("pdf", &pdf)]
        {
            folder.write(&format!("{prefix}{}.{extension}", figure.name), contents)?;
        }
        if !figure.columns.is_empty() {
            folder.write_with(&format!("{prefix}{}.csv", figure.name), |file| {
                write_data(file, figure)
            })?;
        }
    }
    Ok(rasterizer.warning().into_iter().collect())
}

/// Writes what a figure shows as CSV.
pub fn write_data(out: impl std::io::Write, figure: &Figure) -> std::io::Result<()> {
    let mut sheet = Sheet::new(out, &figure.columns);
    for row in &figure.rows {
        for datum in row {
            match datum {
                Datum::Text(text) => sheet.text(text),
                Datum::Number(number) => sheet.number(*number, 4),
            };
        }
        sheet.end_row();
    }
    sheet.finish()
}
