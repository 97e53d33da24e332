//! All that a report is drawn from, as a results folder keeps it.

use std::ops::Range;
use std::sync::Arc;

use crate::outcome::comparison::{Comparison, SweepTable};
use crate::outcome::results::RunResults;
use crate::outcome::series::NetworkSample;
use crate::{Duration, Network, Scenario, StationId, Time};

/// The contents of a results folder's archive.
#[derive(Clone, Debug)]
pub enum Stored {
    /// Of `run` or `compare`.
    Day(Arc<Day>),
    /// Of `sweep`.
    Sweep(Box<Setup>, SweepTable),
}

/// How a scenario was run.
#[derive(Clone, Debug)]
pub struct Setup {
    /// The scenario's name.
    pub name: String,
    /// Its description.
    pub description: String,
    /// Its file, folder or built-in name.
    pub source: String,
    /// The flags that changed it after it was read, each with its value.
    pub changes: Vec<(String, String)>,
    /// Every setting, and each parameter that was given.
    pub settings: Vec<(String, String)>,
    /// What was assumed in reading it.
    pub assumptions: Vec<String>,
    /// The release that simulated it.
    pub release: String,
    /// When trips want to leave.
    pub demand_period: Range<Time>,
    /// When runs were told to stop.
    pub until: Option<Time>,
    /// The regulators that came from a user's own program.
    pub own_regulators: Vec<String>,
}

impl Setup {
    /// How this scenario is run.
    pub fn of(scenario: &Scenario) -> Self {
        let settings = scenario
            .settings
            .listed()
            .map(|(key, value)| (key.to_owned(), value));
        Self {
            name: scenario.name.clone(),
            description: scenario.description.clone(),
            source: scenario.source.to_string(),
            changes: scenario.changes.clone(),
            settings: settings
                .chain(
                    scenario
                        .parameters
                        .iter()
                        .map(|parameter| (parameter.key(), parameter.value.clone())),
                )
                .collect(),
            assumptions: scenario
                .assumptions
                .iter()
                .map(|assumption| assumption.without_folders().to_string())
                .collect(),
            release: env!("CARGO_PKG_VERSION").into(),
            demand_period: scenario.demand().period(),
            until: scenario.settings.until,
            own_regulators: Vec::new(),
        }
    }
}

/// The whole network through one run: the length of an interval, and each interval's sample.
pub type Curve = (Duration, Vec<NetworkSample>);

/// One scenario under one or more regulators.
#[derive(Clone, Debug)]
pub struct Day {
    /// How it was run.
    pub setup: Setup,
    /// The roads.
    pub network: Arc<Network>,
    /// Each pair's origin and destination.
    pub pairs: Vec<(StationId, StationId)>,
    /// Each regulator's run on the first seed, or on a typical one where days differ; the first is
    /// the baseline.
    pub runs: Vec<RunResults>,
    /// The statistics over all seeds, if regulators were compared.
    pub comparison: Option<Comparison>,
    /// For each regulator, a curve for each seed.
    pub curves: Vec<Vec<Curve>>,
}

impl Day {
    /// A scenario's runs on one seed.
    pub fn new(scenario: &Scenario, runs: Vec<RunResults>) -> Self {
        Self {
            setup: Setup::of(scenario),
            network: scenario.shared_network(),
            pairs: scenario
                .demand()
                .pairs()
                .iter()
                .map(|pair| (pair.origin, pair.destination))
                .collect(),
            curves: runs
                .iter()
                .map(|run| vec![(run.series.interval, run.series.network.clone())])
                .collect(),
            runs,
            comparison: None,
        }
    }
}
