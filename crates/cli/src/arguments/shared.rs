//! The flags that several commands share.

use std::path::PathBuf;

use tollflow::commands::{Output, ScenarioChoice};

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
    /// A table from `run --save-plans`, from which drivers start to learn
    #[arg(long, value_name = "FILE")]
    plans: Option<PathBuf>,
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
    /// Routes by current travel times, by free-flow times, or learned from day to day [default:
    /// dynamic]
    #[arg(long, value_name = "dynamic|static|equilibrium")]
    routing: Option<String>,
    /// Whether drivers learn when to leave [default: fixed]
    #[arg(long, value_name = "fixed|chosen")]
    departures: Option<String>,
    /// The most days for which drivers learn [default: 100]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    max_days: Option<String>,
    /// Make each seed a different day, in its demand, capacities and incidents
    #[arg(long)]
    uncertain: bool,
    /// Count and leave out the trips that have no route
    #[arg(long)]
    skip_unroutable: bool,
    /// Any setting or regulator parameter that `tollflow list` shows; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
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

/// Which regulators to compare, over how many days.
#[derive(clap::Args)]
pub struct ContenderArgs {
    /// The regulators; the first is the baseline [default: none,two-layer,predictive, and the
    /// scenario's own]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub regulators: Vec<String>,
    /// How many days to simulate, counting up from the seed [default: 5, or 10 with --uncertain]
    #[arg(long, value_name = "N",  value_parser = clap::value_parser!(u32).range(1..))]
    pub seeds: Option<u32>,
}

impl From<ScenarioArgs> for ScenarioChoice {
    fn from(arguments: ScenarioArgs) -> Self {
        let settings = arguments.settings;
        let flags = [
            ("seed", settings.seed),
            ("scale", settings.scale),
            ("until", settings.until),
            ("arrivals", settings.arrivals),
            ("capacity-drop", settings.capacity_drop),
            ("routing", settings.routing),
            ("departures", settings.departures),
            ("max-days", settings.max_days),
            ("uncertain", settings.uncertain.then(|| "true".to_owned())),
            (
                "skip-unroutable",
                settings.skip_unroutable.then(|| "true".to_owned()),
            ),
        ];
        let given = flags
            .into_iter()
            .filter_map(|(flag, value)| Some((flag.to_owned(), value?)));
        let mut choice = Self::default();
        choice.source = arguments.scenario;
        choice.replay = arguments.replay;
        choice.observed = arguments.observed;
        choice.plans = arguments.plans;
        choice.flags = given.collect();
        choice.set = settings.set;
        choice
    }
}

impl From<OutputArgs> for Output {
    fn from(arguments: OutputArgs) -> Self {
        let mut output = Self::default();
        output.folder = arguments.out;
        output.no_plots = arguments.no_plots;
        output.threads = arguments.threads;
        output
    }
}
