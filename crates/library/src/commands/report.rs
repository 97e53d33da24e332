//! `tollflow report`.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;
use tollflow_formats::OutputFolder;
use tollflow_formats::packed::read_archive;
use tollflow_model::clock;
use tollflow_report::{Appearance, DAY_FIGURES};
use tollflow_study::Progress;

use super::answer::Answer;
use super::options::{commit, parsed, warn};
use crate::Error;
use crate::output::publish::publish;

/// What [`report`] is to draw. Each subject is by default the worst of its kind.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReportRequest {
    /// A folder that `run`, `compare` or `sweep` wrote.
    pub results: PathBuf,
    /// The folder to draw into; by default the same.
    pub out: Option<PathBuf>,
    /// The figures' size in pixels, as `W` or `WxH`.
    pub size: Option<String>,
    /// What to call the scenario, or `FIGURE=TEXT` for one figure's title.
    pub titles: Vec<String>,
    /// The time of the map.
    pub at: Option<String>,
    /// The places that the time-space diagram passes.
    pub route: Vec<String>,
    /// The link for cumulative curves, and flow against density.
    pub road: Option<String>,
    /// The station for demand, admissions, limit and queue.
    pub station: Option<String>,
}

/// Draws the report and its figures again from stored results, without simulating.
pub fn report(request: &ReportRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let appearance = look_of(request)?;
    let stored = read_archive(&request.results)?;
    let mut folder = OutputFolder::open(request.out.as_ref().unwrap_or(&request.results), &[])?;
    folder.keep_earlier();
    warn(progress, publish(&mut folder, &stored, &appearance, true)?);
    let report = commit(folder, progress)?
        .join("report.html")
        .display()
        .to_string();
    Answer::new(
        &json!({ "report": report }),
        vec![format!("The report is {report}")],
    )
}

fn look_of(request: &ReportRequest) -> Result<Appearance, Error> {
    let (width, height) = parsed("--size", &request.size, parse_size)?.unzip();
    let mut look = Appearance {
        width,
        height: height.flatten(),
        at: parsed("--at", &request.at, clock::parse)?,
        route: request.route.clone(),
        road: request.road.clone(),
        station: request.station.clone(),
        ..Appearance::default()
    };
    let is_figure = |name: &str| {
        ["sweep", "balance", "replay"].contains(&name)
            || DAY_FIGURES.iter().any(|(known, _)| *known == name)
    };
    for title in &request.titles {
        match title.split_once('=').filter(|(name, _)| is_figure(name)) {
            Some((name, text)) => look.titles.push((name.into(), text.into())),
            None => look.name = Some(title.clone()),
        }
    }
    Ok(look)
}

fn parse_size(text: &str) -> Result<(u32, Option<u32>), String> {
    let (width, height) = text
        .split_once(['x', 'X', '×'])
        .map_or((text, None), |(width, height)| (width, Some(height)));
    let side = |digits: &str, range: std::ops::RangeInclusive<u32>, what: &str| {
        let size = digits
            .trim()
            .parse()
            .ok()
            .filter(|size| range.contains(size));
        size.ok_or(format!(
            "give a {what} from {} to {}, as in 1200x800",
            range.start(),
            range.end()
        ))
    };
    Ok((
        side(width, Appearance::WIDTHS, "width")?,
        height
            .map(|height| side(height, Appearance::HEIGHTS, "height"))
            .transpose()?,
    ))
}
