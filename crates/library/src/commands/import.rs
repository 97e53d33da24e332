//! `tollflow import`.

use std::path::PathBuf;

use serde::Deserialize;
use tollflow_formats::{Dimension, ImportOptions, save_scenario};
use tollflow_model::daily::PROFILES;
use tollflow_model::{clock, limits, text};
use tollflow_study::Progress;

use super::answer::Answer;
use super::check::describe;
use super::options::{parse_mappings, parsed, ron_path, stop_if_told, warn};
use crate::output::loaded::LoadedScenario;
use crate::{Error, Scenario};

/// What [`import`] is to read. Whatever is not given is taken from the files.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ImportRequest {
    /// A folder of tables or TNTP files, a workbook, a table of roads, or a map.
    pub path: PathBuf,
    /// The scenario to write.
    pub out: PathBuf,
    /// `km`, `m`, `mi` or `ft`.
    pub length_unit: Option<String>,
    /// `h`, `min` or `s`.
    pub time_unit: Option<String>,
    /// `km/h`, `mph` or `m/s`.
    pub speed_unit: Option<String>,
    /// `lane` or `link`.
    pub capacity_per: Option<String>,
    /// Whether a road that gives no direction is one-way.
    pub one_way: Option<bool>,
    /// Headers to read as other columns, each as `KEY=HEADER`.
    pub columns: Vec<String>,
    /// When trips without times leave, as `HH:MM-HH:MM`.
    pub period: Option<String>,
    /// The daily profile over which they leave instead.
    pub profile: Option<String>,
    /// The trips a day to invent.
    pub gravity: Option<f64>,
    /// Whether runs are to leave out the trips that have no route.
    pub skip_unroutable: bool,
    /// The table of nodes or cities.
    pub nodes: Option<PathBuf>,
    /// The table of roads or links.
    pub roads: Option<PathBuf>,
    /// The table of trips.
    pub demand: Option<PathBuf>,
    /// The table of counts, speeds and travel times.
    pub counts: Option<PathBuf>,
    /// The table of toll records.
    pub records: Option<PathBuf>,
}

/// Turns GMNS, TNTP, OpenStreetMap or plain tables into a scenario.
pub fn import(request: &ImportRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let (mut draft, inputs) = tollflow_formats::import(&request.path, &options_of(request)?)?;
    if request.skip_unroutable {
        draft.skip_unroutable();
    }

    let path = ron_path(&request.out);
    stop_if_told(progress)?;
    let loaded = LoadedScenario::new(&Scenario {
        model: save_scenario(&draft, &path, &inputs)?,
    });

    warn(progress, &draft.notes);
    if !loaded.scenario.settings.skip_unroutable {
        warn(progress, loaded.scenario.unroutable_problem());
    }

    let (mut description, facts) = describe(&loaded);
    description["file"] = path.display().to_string().into();
    description["assumptions"] = draft.notes.into();
    let next = format!("Wrote {0}. Next, run: tollflow compare {0}", path.display());
    Answer::new(&description, vec![facts, next])
}

fn options_of(request: &ImportRequest) -> Result<ImportOptions, Error> {
    if request.period.is_some() && request.profile.is_some() {
        return Err(Error::input(
            "--period and --profile both say when trips leave; give one",
        ));
    }

    let unit =
        |flag, word, dimension: Dimension| parsed(flag, word, |word| dimension.size_of(word));
    let is_per_lane = |word: &str| text::choice(word, &[("lane", true), ("link", false)]);
    let gravity = request
        .gravity
        .map(|trips| text::within(trips, &(1.0..=limits::TRIPS)))
        .transpose();
    Ok(ImportOptions {
        length_unit: unit("--length-unit", &request.length_unit, Dimension::Length)?,
        time_unit: unit("--time-unit", &request.time_unit, Dimension::Time)?,
        speed_unit: unit("--speed-unit", &request.speed_unit, Dimension::Speed)?,
        columns: parse_mappings(&request.columns)?,
        is_capacity_per_lane: parsed("--capacity-per", &request.capacity_per, is_per_lane)?,
        is_one_way: request.one_way,
        period: parsed("--period", &request.period, clock::parse_period)?,
        profile: parsed("--profile", &request.profile, parse_profile)?,
        gravity: gravity.map_err(|fault| Error::input(format!("--gravity: {fault}")))?,
        nodes: request.nodes.clone(),
        roads: request.roads.clone(),
        demand: request.demand.clone(),
        counts: request.counts.clone(),
        records: request.records.clone(),
    })
}

fn parse_profile(word: &str) -> Result<usize, String> {
    text::choice(
        word,
        &PROFILES
            .iter()
            .enumerate()
            .map(|(place, profile)| (profile.0, place))
            .collect::<Vec<_>>(),
    )
}
