//! Results as JSON, CSV and pictures in memory.

use std::ops::RangeInclusive;
use std::path::Path;

use serde_json::json;
use tollflow_formats::trip_sheets::{TripSheet, TripTable};
use tollflow_formats::{result_files, series_tables};
use tollflow_model::results::TripRecord;
use tollflow_model::stored::Day;
use tollflow_model::{clock, suggestion, text};
use tollflow_report::{
    Appearance, DAY_FIGURES, Figure, Rasterizer, View, allocation_figures, finding, sweep_figure,
};
use tollflow_two_layer::allocation::{Method, allocate};

use crate::output::loaded::LoadedScenario;
use crate::output::publish::write_data;
use crate::studies::allocation::{PosedProblem, shortcomings};
use crate::{Error, Fitted, Run, Scenario, Study, Sweep};

#[allow(clippy::large_enum_variant)] // There are only ever a few.
pub enum Outcome {
    Run(Run, Vec<TripRecord>),
    Study(Study),
    Sweep(Sweep),
}

/// The choices of `tollflow report`, for one figure.
#[derive(serde::Deserialize)]
pub struct Choice {
    name: String,
    width: Option<u32>,
    height: Option<u32>,
    title: Option<String>,
    at: Option<String>,
    route: Vec<String>,
    road: Option<String>,
    station: Option<String>,
}

impl Choice {
    pub fn from_json(text: &str) -> Result<Self, Error> {
        serde_json::from_str(text)
            .map_err(|fault| Error::input(format!("this is no choice of figure: {fault}")))
    }

    fn appearance(self) -> Result<Appearance, String> {
        let side = |size: Option<u32>, range: RangeInclusive<u32>, what: &str| match size {
            Some(size) if !range.contains(&size) => Err(format!(
                "give a {what} from {} to {}",
                range.start(),
                range.end()
            )),
            _ => Ok(size),
        };
        Ok(Appearance {
            width: side(self.width, Appearance::WIDTHS, "width")?,
            height: side(self.height, Appearance::HEIGHTS, "height")?,
            name: None,
            titles: Vec::from_iter(self.title.map(|title| (self.name, title))),
            at: self.at.as_deref().map(clock::parse).transpose()?,
            route: self.route,
            road: self.road,
            station: self.station,
        })
    }
}

pub struct Picture(pub Figure);

impl Picture {
    /// The PNG, the PDF, and any warning.
    pub fn render(&self) -> Result<([Vec<u8>; 2], Option<String>), Error> {
        let rasterizer = Rasterizer::for_figures(std::slice::from_ref(&self.0));
        Ok((rasterizer.png_and_pdf(&self.0)?, rasterizer.warning()))
    }

    pub fn data(&self) -> Result<Vec<u8>, Error> {
        let mut csv = Vec::new();
        write_data(&mut csv, &self.0).map_err(Error::other)?;
        Ok(csv)
    }
}

impl Outcome {
    fn day(&self) -> Result<(&LoadedScenario, &Day), Error> {
        match self {
            Self::Run(run, _) => Ok((&run.loaded, &run.day)),
            Self::Study(study) => Ok((&study.loaded, &study.day)),
            Self::Sweep(_) => Err(Error::input(
                "a sweep keeps no single day; use `compare` for that",
            )),
        }
    }

    /// The command's JSON as `main`, each run's summary as `runs`, and the sentences of its
    /// `finding`.
    pub fn json(&self) -> String {
        let document = match self {
            Self::Run(run, _) => {
                json!({
                    "main": run.summary(),
                    "finding": Vec::from_iter(finding::poor_fit(run.summary()).into_iter().chain(finding::trouble(run.summary())).chain(finding::doubts_on_response(run.summary()))),
                })
            }
            Self::Study(study) => {
                let main = study.comparison();
                let runs = Vec::from_iter(study.summaries());
                let sentences = finding::poor_fit(runs[0])
                    .into_iter()
                    .chain(finding::of_comparison(main));
                json!({
                    "main": main,
                    "runs": runs,
                    "finding": Vec::from_iter(sentences),
                    "warnings": finding::unsettled(main),
                })
            }
            Self::Sweep(sweep) => {
                json!({ "main": sweep.table(), "runs": Vec::from_iter(sweep.summaries()) })
            }
        };
        document.to_string()
    }

    /// The first seed under the regulator at this place in a comparison.
    pub fn run(&self, place: usize) -> Result<Self, Error> {
        let (loaded, day) = self.day()?;
        let results = day
            .runs
            .get(place)
            .ok_or_else(|| Error::input("there is no such regulator"))?;
        let day = loaded.day(vec![results.clone()]).into();
        Ok(Self::Run(
            Run {
                loaded: loaded.clone(),
                day,
            },
            Vec::new(),
        ))
    }

    /// A run's table, or its three of `series`.
    pub fn tables(&self, name: &str) -> Result<Vec<Vec<u8>>, Error> {
        let (loaded, day) = self.day()?;
        let mut csv = Vec::new();
        let written = match (name, self) {
            ("series", _) => {
                return series_tables(&day.network, &day.runs[0].series)
                    .map(Vec::from)
                    .map_err(Error::other);
            }
            ("trips", Self::Run(_, trips)) => {
                let mut sheet = TripSheet::new(TripTable::Trips, &mut csv);
                sheet.add(&loaded.scenario, &mut trips.clone());
                sheet.finish()
            }
            _ => result_files::write_table(
                &mut csv,
                name,
                &loaded.scenario,
                &loaded.loads,
                &day.runs[0],
            ),
        };
        written.map(|()| vec![csv]).map_err(Error::other)
    }

    pub fn figure(&self, choice: Choice) -> Result<Picture, Error> {
        let name = choice.name.clone();
        let appearance = choice.appearance().map_err(Error::input)?;
        if let Self::Sweep(sweep) = self {
            return Ok(Picture(sweep_figure(
                sweep.table(),
                &sweep.table().scenario,
                &appearance,
            )?));
        }

        let (name, draw) = DAY_FIGURES
            .iter()
            .find(|(known, _)| *known == name)
            .ok_or_else(|| {
                Error::input(format!(
                    "there is no figure `{name}`; {}",
                    suggestion(&name, DAY_FIGURES.iter().map(|(known, _)| *known))
                ))
            })?;
        let nothing = || {
            Error::input(format!(
                "these results have nothing to show in `{name}`; choose another figure"
            ))
        };
        Ok(Picture(
            draw(&View::new(self.day()?.1, &appearance)?, name).ok_or_else(nothing)??,
        ))
    }

    pub fn save_plans(&self, folder: &Path) -> Result<(), Error> {
        match self {
            Self::Run(run, _) => run.save_plans(folder),
            _ => Err(crate::studies::run::no_plans()),
        }
    }

    pub fn write(&self, folder: &Path) -> Result<Vec<String>, Error> {
        match self {
            Self::Run(run, _) => run.write(folder),
            Self::Study(study) => study.write(folder),
            Self::Sweep(sweep) => sweep.write(folder),
        }
    }
}

/// The answer as JSON, its figures, and any warnings. The problem is a scenario, or else is loaded
/// from a path.
pub fn allocation(
    problem: Result<&Scenario, &Path>,
    method: &str,
    period: Option<&str>,
    seed: Option<u64>,
) -> Result<(String, Vec<Picture>, Vec<String>), Error> {
    let method = text::choice(method, &Method::NAMED).map_err(Error::input)?;
    let period = period
        .map(clock::parse_period)
        .transpose()
        .map_err(Error::input)?;
    let PosedProblem {
        mut problem,
        assumptions,
        ..
    } = match problem {
        Ok(scenario) => PosedProblem::of(scenario, period)?,
        Err(path) => PosedProblem::load(path, period)?,
    };
    problem.iteration.seed = seed.unwrap_or(problem.iteration.seed);
    let answer = allocate(&problem, method)?;
    let figures = allocation_figures(&problem, std::slice::from_ref(&answer))?
        .into_iter()
        .map(Picture)
        .collect();
    Ok((
        json!(answer).to_string(),
        figures,
        [assumptions, shortcomings(&answer)].concat(),
    ))
}

/// A fit's summary as JSON, and its figures.
pub fn fit_results(fitted: &Fitted) -> Result<(String, Vec<Picture>), Error> {
    Ok((
        json!(fitted.summary()).to_string(),
        fitted.figures()?.into_iter().map(Picture).collect(),
    ))
}
