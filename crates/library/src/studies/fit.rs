//! Fitting a scenario to detector readings.

use std::path::{Path, PathBuf};

use tollflow_formats::{
    Dimension, Draft, FitFiles, FitInput, OutputFolder, read_corridor, read_on_network,
    save_scenario,
};
use tollflow_model::fitting::{Direction, FitSummary};
use tollflow_model::{Date, DemandRow, End, Problem, suggestion, text};
use tollflow_report::{Figure, fit as page, typeset};
use tollflow_study::Progress;
use tollflow_study::fit::{Choices, Road};

use crate::output::folder::write_folder;
use crate::output::publish::write_figures;
use crate::{Error, Scenario};

const KEYS: [&str; 6] = [
    "date",
    "leave_out",
    "direction",
    "speed_unit",
    "flow_unit",
    "column",
];

/// What to fit: a table of readings, and the road that they are from.
#[derive(Clone, Debug)]
pub struct FitOptions {
    readings: PathBuf,
    stations: Option<PathBuf>,
    network: Option<Scenario>,
    choices: Choices,
    columns: Vec<(String, String)>,
    speed_unit: Option<f64>,
    flow_unit: Option<f64>,
    /// The flags that say the same.
    flags: Vec<String>,
}

impl FitOptions {
    /// For a corridor that is known only by a table of its detectors' positions.
    pub fn corridor(readings: impl AsRef<Path>, stations: impl AsRef<Path>) -> Self {
        Self::of(readings.as_ref(), None).with_stations(stations)
    }

    /// For a network of your own, whose demand, if it has any, is the prior.
    pub fn on_network(readings: impl AsRef<Path>, network: &Scenario) -> Self {
        Self::of(readings.as_ref(), Some(network.clone()))
    }

    /// With a table of detectors. On a network it gives each one's `link`.
    pub fn with_stations(self, stations: impl AsRef<Path>) -> Self {
        Self {
            stations: Some(stations.as_ref().to_owned()),
            ..self
        }
    }

    /// On a network if there is one, and otherwise on a corridor. `None` if there is neither.
    #[doc(hidden)]
    pub fn on_either(
        readings: &Path,
        stations: Option<&Path>,
        network: Option<&Scenario>,
    ) -> Option<Self> {
        let options = Self {
            stations: stations.map(Path::to_owned),
            ..Self::of(readings, network.cloned())
        };
        (stations.is_some() || network.is_some()).then_some(options)
    }

    fn of(readings: &Path, network: Option<Scenario>) -> Self {
        Self {
            readings: readings.to_owned(),
            stations: None,
            network,
            choices: Choices::default(),
            columns: Vec::new(),
            speed_unit: None,
            flow_unit: None,
            flags: Vec::new(),
        }
    }

    /// Sets `date`, `direction`, `speed_unit` or `flow_unit`, or adds a `leave_out` or a `column`,
    /// as the flags do.
    pub fn set(&mut self, key: &str, value: impl ToString) -> Result<(), Error> {
        let key = key.replace('-', "_");
        let value = value.to_string();
        let flag = format!("--{}", key.replace('_', "-"));
        self.read(&key, &value)
            .map_err(|fault| Error::input(format!("{flag}: {fault}")))?;
        self.flags.extend([flag, value]);
        Ok(())
    }

    fn read(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "date" => self.choices.date = Some(Date::parse(value)?),
            "leave_out" => self.choices.leave_out.push(value.to_owned()),
            "direction" if self.network.is_some() => {
                Err("a network's links have their own directions; leave this out")?
            }
            "direction" => self.choices.direction = Some(text::choice(value, &Direction::NAMED)?),
            "speed_unit" => self.speed_unit = Some(Dimension::Speed.size_of(value)?),
            "flow_unit" => self.flow_unit = Some(Dimension::Flow.size_of(value)?),
            "column" => {
                let (key, header) = value
                    .split_once('=')
                    .ok_or("write KEY=HEADER, such as count=Volumen")?;
                self.columns.push((key.trim().into(), header.trim().into()));
            }
            _ => Err(format!(
                "a fit has no such option; {}",
                suggestion(key, KEYS)
            ))?,
        }
        Ok(())
    }

    fn command(&self) -> Vec<String> {
        let stations = self
            .stations
            .iter()
            .flat_map(|path| ["--stations".to_owned(), path.display().to_string()]);
        let network = self
            .network
            .iter()
            .flat_map(|network| ["--network".to_owned(), network.model.source.to_string()]);
        let start = [
            "tollflow".to_owned(),
            "fit".to_owned(),
            self.readings.display().to_string(),
        ];
        start
            .into_iter()
            .chain(stations)
            .chain(network)
            .chain(self.flags.iter().cloned())
            .collect()
    }
}

/// Makes a scenario whose simulated day has the queues that detectors saw.
pub fn fit(options: &FitOptions) -> Result<Fitted, Error> {
    fit_with(options, &())
}

/// [`fit`], with progress and cancelling.
pub fn fit_with(options: &FitOptions, progress: &dyn Progress) -> Result<Fitted, Error> {
    tollflow_study::stage(progress, "fitting", 1, || Fitted::new(options, progress))
}

/// A fitted scenario, and how well it fits.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub(crate) found: tollflow_study::fit::Fitted,
    pub(crate) warnings: Vec<String>,
    pub(crate) command: Vec<String>,
}

impl Fitted {
    fn new(options: &FitOptions, progress: &dyn Progress) -> Result<Self, Error> {
        let FitOptions {
            readings,
            columns,
            speed_unit,
            flow_unit,
            choices,
            ..
        } = options;
        let files = FitFiles {
            readings,
            columns,
            speed_unit: *speed_unit,
            flow_unit: *flow_unit,
        };
        let (mut found, files, assumptions) = match (&options.network, &options.stations) {
            (Some(Scenario { model: given }), detectors) => {
                let FitInput {
                    road,
                    readings,
                    files,
                    assumptions,
                } = read_on_network(
                    &files,
                    given.network().parts().clone(),
                    detectors.as_deref(),
                )?;
                let mut network = given.clone();
                let at_stations = |DemandRow {
                                       origin,
                                       destination,
                                       span,
                                   }| DemandRow {
                    origin: End::Station(origin),
                    destination: End::Station(destination),
                    span,
                };
                network.set_network(road, given.demand().rows().map(at_stations).collect());
                (
                    tollflow_study::fit::fit(
                        Road::Network(&network),
                        &readings,
                        choices,
                        progress,
                    )?,
                    files,
                    assumptions,
                )
            }
            (None, positions) => {
                let positions = positions
                    .as_deref()
                    .expect("a corridor is made with its stations");
                let FitInput {
                    road,
                    readings,
                    files,
                    assumptions,
                } = read_corridor(&files, positions)?;
                (
                    tollflow_study::fit::fit(Road::Corridor(&road), &readings, choices, progress)?,
                    files,
                    assumptions,
                )
            }
        };
        found.scenario.files.extend(files);
        found.scenario.assumptions.extend(assumptions);
        let warnings = found
            .scenario
            .assumptions
            .iter()
            .map(Problem::to_string)
            .collect();
        let assumed = std::mem::take(&mut found.scenario.assumptions);
        found.summary.assumptions.extend(
            assumed
                .iter()
                .map(|assumption| assumption.without_folders().to_string()),
        );
        Ok(Self {
            found,
            warnings,
            command: options.command(),
        })
    }

    /// The scenario. Its runs are set against the readings that it was fitted to.
    pub fn scenario(&self) -> Scenario {
        Scenario {
            model: self.found.scenario.clone(),
        }
    }

    /// How well it fits, and what was found.
    pub fn summary(&self) -> &FitSummary {
        &self.found.summary
    }

    /// How well it fits and what was found, in sentences. A poor fit is said first.
    pub fn finding(&self) -> Vec<String> {
        page::finding(self.summary())
    }

    /// What had to be assumed in reading the files.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes the scenario as a `.ron` file, with its large tables beside it. It takes the file's
    /// name.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let scenario = &mut self.found.scenario;
        scenario.name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let mut draft = Draft::of(scenario);
        let summary = &self.found.summary;
        let detectors = page::tables::detectors(summary).into_iter().skip(1);
        draft.notes = page::finding(summary);
        draft
            .notes
            .extend(detectors.map(|row| format!("detector {} is {}: {}", row[0], row[1], row[2])));
        draft.notes.extend(summary.assumptions.iter().cloned());
        save_scenario(&draft, path, &scenario.files)?;
        self.command.truncate(
            self.command
                .iter()
                .position(|word| word == "-o")
                .unwrap_or(usize::MAX),
        );
        self.command
            .extend(["-o".to_owned(), path.display().to_string()]);
        Ok(())
    }

    /// Writes `report.html`, `fit.json`, and the page's figures and tables. Returns any warnings.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        write_folder(folder.as_ref(), &self.found.scenario, |folder| {
            self.write_into(folder, true)
        })
    }

    pub(crate) fn figures(&self) -> Result<Vec<Figure>, Error> {
        Ok(page::figures(self.summary(), &self.found.contours)?)
    }

    pub(crate) fn write_into(
        &self,
        folder: &mut OutputFolder,
        with_plots: bool,
    ) -> Result<Vec<String>, Error> {
        let scenario = &self.found.scenario;
        let summary = self.summary();
        let figures = if with_plots {
            self.figures()?
        } else {
            Vec::new()
        };
        folder.write_json("fit.json", summary)?;
        folder.write(
            "report.html",
            page::report(
                &scenario.name,
                &scenario.description,
                summary,
                &figures,
                &self.command,
            ),
        )?;
        for (name, rows) in page::tables::all(summary)
            .into_iter()
            .filter(|(_, rows)| rows.len() > 1)
        {
            folder.write(&format!("tables/{name}.md"), typeset::markdown(&rows))?;
            folder.write(&format!("tables/{name}.tex"), typeset::latex(&rows))?;
        }
        write_figures(folder, "figures/", &figures)
    }
}
