//! The options that several commands share.

use std::path::{Path, PathBuf};

use tollflow_formats::{OutputFolder, add_observed, file_name, replay_records};
use tollflow_model::{Place, Problems};
use tollflow_regulate::check_parameters;

use super::terminal::warn;
use crate::{Error, Scenario, Strategy};

/// A scenario, and changes to its settings.
#[derive(clap::Args)]
pub struct ScenarioArgs {
    /// A .ron file, a GMNS folder, or a built-in scenario (see `tollflow list`)
    pub scenario: PathBuf,
    /// A table of toll records, to be the demand in place of the scenario's
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
    /// A table of counts, speeds or travel times, to set the results against
    #[arg(long, value_name = "FILE")]
    observed: Option<PathBuf>,
    #[command(flatten)]
    pub settings: SettingArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Settings (each replaces the scenario's)")]
pub struct SettingArgs {
    /// The random seed [default: 1]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    seed: Option<String>,
    /// A factor on all demand [default: 1]
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    scale: Option<String>,
    /// When to stop [default: when the last trip ends]
    #[arg(long, value_name = "HH:MM")]
    until: Option<String>,
    /// How trips are spread over their period [default: poisson]
    #[arg(long, value_name = "poisson|even")]
    arrivals: Option<String>,
    /// The share of its capacity that a jammed bottleneck loses [default: 0.1]
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    capacity_drop: Option<String>,
    /// Routes by current or by free-flow travel times [default: dynamic]
    #[arg(long, value_name = "dynamic|static")]
    routing: Option<String>,
    /// Count and leave out the trips that have no route
    #[arg(long)]
    skip_unroutable: bool,
    /// Any setting or regulator parameter that `tollflow list` shows; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ScenarioArgs {
    /// Loads the scenario, applies the flags, and prints what was assumed.
    pub fn load(&self) -> Result<Scenario, Error> {
        let mut scenario = Scenario::load(&self.scenario)?;
        self.replay.iter().try_for_each(|path| replay_records(&mut scenario.0, path))?;
        self.observed.iter().try_for_each(|path| add_observed(&mut scenario.0, path))?;
        self.settings.apply(&mut scenario.0)?;
        warn(&scenario.0.assumptions);
        Ok(scenario)
    }
}

impl SettingArgs {
    fn apply(&self, scenario: &mut tollflow_model::Scenario) -> Result<(), Problems> {
        let mut problems = Problems::default();
        let flags = [
            ("seed", self.seed.as_deref()),
            ("scale", self.scale.as_deref()),
            ("until", self.until.as_deref()),
            ("arrivals", self.arrivals.as_deref()),
            ("capacity-drop", self.capacity_drop.as_deref()),
            ("routing", self.routing.as_deref()),
            ("skip-unroutable", self.skip_unroutable.then_some("true")),
        ];
        for (flag, value) in flags {
            value.map(|value| problems.keep(scenario.set(flag, value, &Place::new(format!("--{flag}")))));
        }
        let place = Place::new("--set");
        for assignment in &self.set {
            let split = assignment
                .rsplit_once('=')
                .ok_or_else(|| place.problem(format!("`{assignment}` has no value; write KEY=VALUE")));
            problems.keep(split.and_then(|(key, value)| scenario.set(key, value, &place)));
        }
        problems.keep(check_parameters(scenario));
        problems.keep(scenario.check_settings());
        problems.or(())
    }
}

/// Where results go, and the machine's part in making them.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The folder for results [default: a folder in results/]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Write no figures
    #[arg(long)]
    pub no_plots: bool,
    /// The threads to use, which never change a result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl OutputArgs {
    /// `--out`, or else the folder in `results/` that is named after `name`.
    pub fn folder(&self, name: &[&str]) -> PathBuf {
        let parts: Vec<String> = name.iter().map(|part| file_name(part)).collect();
        self.out.clone().unwrap_or_else(|| PathBuf::from("results").join(parts.join("-")))
    }

    pub fn open(&self, name: &[&str], inputs: &[PathBuf]) -> Result<OutputFolder, Error> {
        Ok(OutputFolder::open(&self.folder(name), inputs)?)
    }

    /// Does `work` on the chosen number of threads.
    pub fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        on_threads(self.threads, work)
    }
}

/// Does `work` on so many threads, or else on all cores.
pub fn on_threads<T: Send>(threads: Option<u16>, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build();
    pool.map_err(|error| Error::other(format!("threads cannot be started: {error}; ask for fewer with --threads")))?
        .install(work)
}

/// Which regulators to compare, over how many days.
#[derive(clap::Args)]
pub struct ContenderArgs {
    /// The regulators; the first is the baseline [default: none,two-layer,predictive, and the scenario's own]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    regulators: Vec<String>,
    /// How many days to simulate, counting up from the seed
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    pub seeds: u32,
}

impl ContenderArgs {
    pub fn strategies(&self, scenario: &Scenario) -> Result<Vec<Strategy>, Error> {
        const USUAL: &[&str] = &["none", "two-layer", "predictive"];
        if !self.regulators.is_empty() {
            return self.regulators.iter().map(|name| Strategy::named(name)).collect();
        }
        let own = scenario.0.regulator.as_ref().map(|(name, _)| Strategy::named(name)).transpose()?;
        let usual = USUAL.iter().map(|name| Strategy::named(name));
        usual.chain(own.filter(|own| !USUAL.contains(&own.name())).map(Ok)).collect()
    }
}

/// The regulator that a flag names, or else the scenario, or else `none`.
pub fn one_strategy(flag: Option<&str>, scenario: &Scenario) -> Result<Strategy, Error> {
    Strategy::named(flag.or(scenario.0.regulator.as_ref().map(|(name, _)| &**name)).unwrap_or("none"))
}

/// Reads `KEY=HEADER`.
pub fn parse_mapping(text: &str) -> Result<(String, String), String> {
    let (key, header) = text.split_once('=').ok_or("write KEY=HEADER, such as length=Laenge")?;
    Ok((key.trim().into(), header.trim().into()))
}

/// A scenario file's path, with `.ron` added if it is missing.
pub fn ron_path(given: &Path) -> PathBuf {
    let mut path = given.to_owned();
    if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("ron")) {
        path.as_mut_os_string().push(".ron");
    }
    path
}
