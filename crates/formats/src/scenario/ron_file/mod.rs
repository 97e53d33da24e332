//! The RON scenario format, version 1. `docs/scenarios.md` describes it.

mod conditions;
mod demand;
mod places;
mod plausibility;
mod roads;
mod tolls;

use std::path::{Path, PathBuf};

use tollflow_model::validation::Observed;
use tollflow_model::{
    Date, Network, NetworkParts, Parameter, Place, Problems, Scenario, ScenarioParts, Settings,
    Uncertainty,
};

use crate::observed::readings::read_readings;
use crate::observed::toll_records::{TollRecord, passages};
use crate::scenario::names::Directory;
use crate::scenario::ron_tree::{Document, Fields, Value};
use crate::table::reader::Table;
use crate::table::record::{Column, Record};
use crate::table::workbook;
use crate::text::decode::read_text;
use crate::text::log::Log;

pub const VERSION: u32 = 1;
const FIELDS: &[&str] = &[
    "version",
    "name",
    "description",
    "date",
    "cities",
    "stations",
    "junctions",
    "road_defaults",
    "roads",
    "classes",
    "plazas",
    "incidents",
    "tolls",
    "detectors",
    "demand",
    "observed",
    "settings",
    "uncertainty",
    "regulator",
    "parameters",
];

/// A further check on a scenario, whose faults are reported with the reader's own.
pub type Check = fn(&Scenario) -> Result<(), Problems>;

/// Reads a scenario file, and the tables that it names.
pub fn read_scenario(path: &Path, check: Check) -> Result<Scenario, Problems> {
    let log = Log::default();
    let scenario = read_text(path, &log).and_then(|text| read(&text, path, check, &log));
    log.finish_scenario(scenario)
}

/// Reads a scenario from text, as if it were in a file at `path`.
pub fn parse_scenario(text: &str, path: &Path, check: Check) -> Result<Scenario, Problems> {
    let log = Log::default();
    let scenario = read(text, path, check, &log);
    log.finish_scenario(scenario)
}

fn read(text: &str, path: &Path, check: Check, log: &Log) -> Option<Scenario> {
    let source = Place::new(path.display());
    let document = Document::parse(text, &source, log)?;
    let root = document.root(FIELDS, VERSION)?;
    let lists = Lists {
        folder: path.parent().unwrap_or(Path::new("")),
    };

    log.set_first_day(root.get("date").and_then(|date| date.read(Date::parse)));
    let mut places = places::read(&root, &lists);
    places.parts.links = roads::read(&root, &lists, &places);
    conditions::read(&root, &lists, &mut places.parts);
    let directory = Directory::of(&places.parts);
    let network = Network::new(places.parts);
    let context = demand::Context {
        network: &network,
        directory: &directory,
        populations: &places.populations,
    };
    let (mut rows, records) = root
        .get("demand")
        .map(|demand| demand::read(demand, &lists, &context))
        .unwrap_or_default();
    rows.extend(records.iter().map(TollRecord::row));
    let readings = root
        .get("observed")
        .and_then(|name| lists.table(name))
        .map(|table| read_readings(&table, &directory));
    let name = root.text("name").filter(|name| !name.is_empty());
    let description = root.text("description").unwrap_or_default();

    let mut scenario = Scenario::new(ScenarioParts {
        name: name.unwrap_or_else(|| {
            path.file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        }),
        description: description.split_whitespace().collect::<Vec<_>>().join(" "),
        source: source.clone(),
        network,
        rows: if log.is_clean() { rows } else { Vec::new() },
    });
    scenario.observed = Observed {
        readings: readings.unwrap_or_default(),
        passages: passages(&records),
    }
    .into();
    Choices::read(&root).apply(&mut scenario);
    log.extend(check(&scenario).err().unwrap_or_default());
    Some(scenario)
}

/// How a scenario is to be run.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub settings: Settings,
    pub parameters: Vec<Parameter>,
    pub regulator: Option<(String, Place)>,
}

impl Choices {
    fn read(root: &Fields) -> Self {
        let mut choices = Self {
            regulator: root
                .get("regulator")
                .and_then(|name| Some((name.text()?, name.place()))),
            ..Self::default()
        };
        if let Some(block) = root.get("uncertainty") {
            choices.settings.uncertainty.is_on = true;
            let fields = block.fields(&Uncertainty::KEYS);
            for (key, value) in Uncertainty::KEYS
                .into_iter()
                .filter_map(|key| Some((key, fields.as_ref()?.get(key)?)))
            {
                value.text().map(|text| {
                    value
                        .log()
                        .keep(&value.place(), choices.settings.set(key, &text))
                });
            }
        }

        for (key, value) in root
            .get("settings")
            .and_then(|settings| settings.entries())
            .unwrap_or_default()
        {
            let text = if value.is_list() {
                value.joined()
            } else {
                value.text()
            };
            text.map(|text| {
                value
                    .log()
                    .keep(&value.place(), choices.settings.set(&key, &text))
            });
        }
        if let Some(all) = root.get("parameters") {
            flatten_parameters("", all, &mut choices.parameters);
        }
        choices
    }

    pub fn apply(self, scenario: &mut Scenario) {
        scenario.settings = self.settings;
        scenario.parameters = self.parameters;
        scenario.regulator = self.regulator;
    }
}

/// Reads the file beside an exported GMNS folder that holds what GMNS has no place for.
pub fn read_extras(path: &Path, parts: &mut NetworkParts, log: &Log) -> Option<(String, Choices)> {
    const EXTRAS: &[&str] = &[
        "version",
        "description",
        "date",
        "classes",
        "plazas",
        "incidents",
        "tolls",
        "detectors",
        "settings",
        "uncertainty",
        "regulator",
        "parameters",
    ];
    let text = read_text(path, log)?;
    let source = Place::new(path.display());
    let document = Document::parse(&text, &source, log)?;
    let root = document.root(EXTRAS, VERSION)?;
    log.set_first_day(root.get("date").and_then(|date| date.read(Date::parse)));
    conditions::read(
        &root,
        &Lists {
            folder: path.parent().unwrap_or(Path::new("")),
        },
        parts,
    );
    Some((
        root.text("description").unwrap_or_default(),
        Choices::read(&root),
    ))
}

/// Turns nested names into the dotted keys of `--set`.
fn flatten_parameters(key: &str, value: Value, parameters: &mut Vec<Parameter>) {
    if !value.is_scalar() {
        for (name, inner) in value.entries().unwrap_or_default() {
            flatten_parameters(
                &if key.is_empty() {
                    name
                } else {
                    format!("{key}.{name}")
                },
                inner,
                parameters,
            );
        }
        return;
    }

    let example = "write a regulator's parameters as in {\"segment\": (max_congestion: 0.5)}";
    parameters.extend(value.read(|text| {
        Parameter::from_key(key, text, &value.place())
            .ok_or(format!("`{text}` has no name; {example}"))
    }));
}

/// Reads lists, which stand either in the scenario or in a table beside it.
struct Lists<'a> {
    folder: &'a Path,
}

impl Lists<'_> {
    /// The table that a value names.
    fn table<'a>(&self, name: Value<'a>) -> Option<Table<'a>> {
        let path: PathBuf = self.folder.join(name.text()?.replace('\\', "/"));
        if !workbook::split(&path).map_or(path.exists(), |(book, _)| book.exists()) {
            name.fault(format!(
                "there is no file {}; give a list, or the name of a table beside the scenario",
                path.display()
            ));
            return None;
        }
        Table::open(&path, name.log())
    }

    /// Visits each complete entry.
    fn each(&self, list: Value, columns: &[Column], mut visit: impl FnMut(&Record)) {
        if !list.is_scalar() {
            let items = list.items().unwrap_or_default();
            return items
                .iter()
                .filter_map(|item| item.record(columns))
                .for_each(|record| visit(&record));
        }
        self.table(list)
            .and_then(|table| table.records(columns, visit));
    }
}
