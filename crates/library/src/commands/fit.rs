//! `tollflow fit`.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;
use tollflow_formats::{OutputFolder, check_replaceable};
use tollflow_report::fit::tables;
use tollflow_study::Progress;

use super::answer::Answer;
use super::columns::table;
use super::options::{Output, on_threads, ron_path, warn};
use crate::{Error, FitOptions, Scenario, fit_with};

/// What [`fit`] is to fit. It needs `stations`, `network` or both.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitRequest {
    /// A table with a row for each detector, or lane, and interval.
    pub readings: PathBuf,
    /// A table of the detectors' positions.
    pub stations: Option<PathBuf>,
    /// Your own network, in place of a corridor.
    pub network: Option<PathBuf>,
    /// The scenario to write.
    pub out: PathBuf,
    /// Keys and values for [`FitOptions::set`], such as `("date", "2026-03-03")`.
    pub options: Vec<(String, String)>,
    /// Where the page on the fit goes; by default beside the scenario.
    pub output: Output,
}

/// Makes a scenario whose day has the queues that detectors saw, and a page on how well it fits.
pub fn fit(request: &FitRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let options = options_of(request)?;
    let path = ron_path(&request.out);
    check_replaceable(&path)?;
    let beside = path.with_file_name(format!(
        "{}-fit",
        path.file_stem().unwrap_or_default().to_string_lossy()
    ));
    let page = request.output.folder.as_ref().unwrap_or(&beside);

    let fitted = on_threads(request.output.threads, || {
        let mut fitted = fit_with(&options, progress)?;
        warn(progress, fitted.warnings());
        fitted.save(&path)?;
        let mut folder = OutputFolder::open(page, &fitted.scenario().model.files)?;
        warn(
            progress,
            fitted.write_into(&mut folder, !request.output.no_plots)?,
        );
        folder.commit()?;
        Ok(fitted)
    })?;

    let summary = fitted.summary();
    let page = page.join("report.html");
    let mut document = json!(summary);
    document["file"] = path.display().to_string().into();
    document["report"] = page.display().to_string().into();
    let mut paragraphs = vec![fitted.finding().join("\n")];
    let shown = [
        tables::criteria(summary),
        tables::bottlenecks(summary),
        tables::detectors(summary),
    ];
    paragraphs.extend(
        shown
            .iter()
            .filter(|rows| rows.len() > 1)
            .map(|rows| table(rows, usize::MAX)),
    );
    paragraphs.push(format!(
        "Wrote {0}, and {1} on the fit. Next, run: tollflow compare {0}",
        path.display(),
        page.display()
    ));
    let mut answer = Answer::new(&document, paragraphs)?;
    answer.caveat = fitted
        .finding()
        .into_iter()
        .next()
        .filter(|_| !summary.is_good);
    Ok(answer)
}

fn options_of(request: &FitRequest) -> Result<FitOptions, Error> {
    let network = request.network.as_ref().map(Scenario::load).transpose()?;
    let mut options = FitOptions::on_either(
        &request.readings,
        request.stations.as_deref(),
        network.as_ref(),
    )
    .ok_or_else(|| Error::input("there is no road; give --stations or --network"))?;
    for (key, value) in &request.options {
        options.set(key, value)?;
    }
    Ok(options)
}
