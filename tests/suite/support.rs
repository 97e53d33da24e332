//! Runs the real executable in a fresh folder, and builds small scenarios.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use tollflow::{Decision, Observation, Regulator, RegulatorError, Scenario, Strategy, Summary};

/// The flags under which the engine should give the fluid answer.
pub const FLUID: &str = "--arrivals even --capacity-drop 0 --routing static";

pub type Row = BTreeMap<String, String>;

pub struct Sandbox(TempDir);

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A sandbox holding `s.ron`.
    pub fn with_scenario(ron: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("s.ron", ron);
        sandbox
    }

    /// A sandbox holding a copy of one of `tests/cases` in the folder `case`.
    pub fn with_case(name: &str) -> Self {
        Self::with_folder(&repository().join("tests/cases").join(name))
    }

    pub fn with_folder(folder: &Path) -> Self {
        let sandbox = Self::new();
        for file in fs::read_dir(folder).unwrap().flatten() {
            sandbox.write(
                &format!("case/{}", file.file_name().display()),
                fs::read(file.path()).unwrap(),
            );
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    /// Every file below a folder, by its path inside it.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(self.path(folder)).unwrap().flatten() {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                files.extend(
                    self.files(&format!("{folder}/{name}"))
                        .into_iter()
                        .map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)),
                );
            } else {
                files.insert(name, fs::read(entry.path()).unwrap());
            }
        }
        files
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tollflow"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    pub fn tollflow(&self, arguments: &str) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// The JSON of a command that must succeed.
    pub fn json(&self, arguments: &str) -> Value {
        let outcome = self.tollflow(&format!("{arguments} --json"));
        assert_eq!(outcome.status, 0, "{arguments}: {}", outcome.stderr);
        serde_json::from_str(&outcome.stdout).unwrap()
    }

    /// The summary of a run whose tables go to `out`.
    pub fn run(&self, arguments: &str) -> Value {
        self.json(&format!("run {arguments} --no-plots --out out"))
    }

    /// The message of a command that must be refused as bad input.
    pub fn refusal(&self, arguments: &str) -> String {
        let outcome = self.tollflow(arguments);
        assert_eq!(
            (outcome.status, &*outcome.stdout),
            (2, ""),
            "{arguments}: {}",
            outcome.stderr
        );
        outcome.stderr
    }

    /// A column of `out/link_series.csv` for one link, each value with its interval's end in hours.
    pub fn link_series(&self, link: &str, column: &str) -> Vec<(f64, f64)> {
        let rows = self.table("out/link_series.csv");
        rows.iter()
            .filter(|row| row["link"] == link)
            .map(|row| (cell(row, "end_s") / 3600.0, cell(row, column)))
            .collect()
    }

    /// A column of `out/station_series.csv` for one station, in the intervals between two times in
    /// hours.
    pub fn station_series(&self, station: &str, column: &str, from: f64, to: f64) -> Vec<f64> {
        let is_wanted = |row: &&Row| {
            row["station"] == station
                && (from * 3600.0 + 1.0..=to * 3600.0).contains(&cell(row, "end_s"))
        };
        self.table("out/station_series.csv")
            .iter()
            .filter(is_wanted)
            .map(|row| cell(row, column))
            .collect()
    }

    /// A station's mean admissions in veh/h between two times in hours.
    pub fn admissions(&self, station: &str, from: f64, to: f64) -> f64 {
        self.station_series(station, "admitted_veh", from, to)
            .iter()
            .sum::<f64>()
            / (to - from)
    }

    /// A link's mean outflow in veh/h between two times in hours.
    pub fn outflow(&self, link: &str, from: f64, to: f64) -> f64 {
        let exits = self.link_series(link, "exits_veh");
        exits
            .iter()
            .filter(|&&(end, _)| end > from + 1e-9 && end <= to + 1e-9)
            .map(|(_, exits)| exits)
            .sum::<f64>()
            / (to - from)
    }
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn cell(row: &Row, column: &str) -> f64 {
    row[column]
        .parse()
        .unwrap_or_else(|_| panic!("{column} in {row:?}"))
}

pub fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}

pub fn delay(summary: &Value) -> f64 {
    number(&summary["delay_veh_h"])
}

#[track_caller]
pub fn assert_within(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, share: f64) {
    assert_within(actual, expected, share * expected.abs());
}

#[track_caller]
pub fn assert_mentions(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "`{part}` is not in: {message}");
    }
}

/// A one-way road: from, to, km and lanes. Each lane has 100 km/h, 2,000 veh/h and 120 veh/km, so
/// waves run at 20 km/h.
pub type Road<'a> = (&'a str, &'a str, f64, u32);
/// Trips: from, to, start and end in hours, and veh/h.
pub type Trips<'a> = (&'a str, &'a str, f64, f64, f64);

/// A scenario in which the places that trips use are cities and all others junctions. `more` holds
/// further fields.
pub fn scenario_text(roads: &[Road], trips: &[Trips], more: &str) -> String {
    let mut cities = Vec::new();
    let mut junctions = Vec::new();
    for place in roads.iter().flat_map(|road| [road.0, road.1]) {
        let list = if trips.iter().any(|row| row.0 == place || row.1 == place) {
            &mut cities
        } else {
            &mut junctions
        };
        let entry = format!("(name: {place:?})");
        if !list.contains(&entry) {
            list.push(entry);
        }
    }

    let clock = |hours| tollflow::Time::from_hours(hours).to_string();
    let roads = roads.iter().map(|(from, to, km, lanes)| {
        format!("(from: {from:?}, to: {to:?}, length_km: {km}, lanes: {lanes}),\n")
    });
    let rows = trips.iter().map(|&(from, to, start, end, rate)| {
        format!(
            "(from: {from:?}, to: {to:?}, start: {:?}, end: {:?}, trips: {}),\n",
            clock(start),
            clock(end),
            rate * (end - start)
        )
    });
    format!(
        "(version: 1, cities: [{}], junctions: [{}], road_defaults: (one_way: true),\nroads: [\n\
         {}],\ndemand: (rows: [\n{}]), {more})",
        cities.join(", "),
        junctions.join(", "),
        roads.collect::<String>(),
        rows.collect::<String>()
    )
}

pub fn scenario(roads: &[Road], trips: &[Trips], more: &str) -> Scenario {
    Scenario::from_ron(&scenario_text(roads, trips, more)).unwrap()
}

struct Closure<F>(F);

impl<F: FnMut(&Observation, &mut Decision) + Send> Regulator for Closure<F> {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        (self.0)(seen, decision);
        Ok(())
    }
}

/// A regulator made of a closure.
pub fn strategy(
    name: &str,
    decide: impl FnMut(&Observation, &mut Decision) + Clone + Send + Sync + 'static,
) -> Strategy {
    Strategy::custom(name, move || Closure(decide.clone()))
}

/// Each regulator's results in a comparison.
pub fn standings(sandbox: &Sandbox, arguments: &str) -> Vec<Value> {
    sandbox.json(&format!("compare {arguments} --no-plots --out out"))["regulators"]
        .as_array()
        .unwrap()
        .clone()
}

/// The share of the first regulator's delay that each saves.
pub fn savings(standings: &[Value]) -> Vec<f64> {
    standings
        .iter()
        .map(|standing| 1.0 - delay(&standing["mean"]) / delay(&standings[0]["mean"]))
        .collect()
}

pub fn summary(scenario: &Scenario, strategy: &Strategy) -> Summary {
    tollflow::run(scenario, strategy).unwrap().summary().clone()
}

pub fn unregulated(scenario: &Scenario) -> Summary {
    summary(scenario, &Strategy::named("none").unwrap())
}
