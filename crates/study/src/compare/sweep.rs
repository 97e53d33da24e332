//! A grid of comparisons over the values of any settings and parameters.
//!
//! Each distinct run has a key, which stands for all that its result depends on. So runs can be
//! made in any order and anywhere, kept, and put together afterwards.

use std::collections::BTreeMap;
use std::fmt::Write;

use rayon::prelude::*;
use tollflow_model::comparison::{SweepPoint, SweepTable};
use tollflow_model::results::{RESULTS_VERSION, Summary, Trial};
use tollflow_model::{Parameter, Place, Problems, Scenario, limits};
use xxhash_rust::xxh3::Xxh3;

use crate::compare::job::Job;
use crate::compare::paired::{compare, jobs};
use crate::run::contender::Contender;
use crate::run::error::StudyError;

/// A setting or parameter, and the values that it takes.
pub type Axis = (String, Vec<String>);

/// Every run of a sweep.
pub struct Grid {
    keys: Vec<String>,
    /// Each point's values, and its jobs by seed and contender.
    points: Vec<(Vec<String>, Vec<Vec<Job>>)>,
    inputs: Digest,
}

/// What a sweep gives.
#[derive(Clone, Debug)]
pub struct Swept {
    /// The statistics.
    pub table: SweepTable,
    /// For each point, every run's summary.
    pub summaries: Vec<Vec<Summary>>,
}

#[derive(Clone, Default)]
struct Digest(Xxh3);

impl Write for Digest {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0.update(text.as_bytes());
        Ok(())
    }
}

impl Digest {
    fn with(mut self, part: impl std::fmt::Debug) -> Self {
        write!(self, "{part:?}").expect("hashing cannot fail");
        self
    }
}

impl Grid {
    /// Lays out the runs. `check` judges each point's parameters, so that every fault shows before
    /// anything runs.
    pub fn new(
        scenario: &Scenario,
        axes: &[Axis],
        contenders: &[Contender],
        seeds: usize,
        check: fn(&Scenario) -> Result<(), Problems>,
    ) -> Result<Self, Problems> {
        let place = Place::new("--vary");
        check_axes(axes, contenders, seeds, &place)?;
        let mut combinations = vec![Vec::new()];
        for (_, values) in axes {
            let extended = |before: &Vec<String>| {
                values
                    .iter()
                    .map(|value| [&before[..], std::slice::from_ref(value)].concat())
                    .collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(extended).collect();
        }

        let mut problems = Problems::default();
        let mut points = Vec::new();
        for values in combinations {
            let mut varied = scenario.clone();
            varied.settings.probes = false;
            axes.iter()
                .zip(&values)
                .for_each(|((key, _), value)| _ = problems.keep(varied.set(key, value, &place)));
            problems.keep(check(&varied));
            let mut days = problems
                .keep(jobs(&varied, contenders, seeds))
                .unwrap_or_default();
            days.iter_mut().flatten().for_each(|job| {
                job.in_full = false;
                job.is_alone = false;
                if !job.scenario.settings.uncertainty.is_on {
                    job.shared = Default::default();
                }
            });
            points.push((values, days));
        }

        let inputs = Digest::default().with((
            env!("CARGO_PKG_VERSION"),
            &scenario.name,
            scenario.contents(),
        ));
        problems.or(Self {
            keys: axes.iter().map(|(key, _)| key.clone()).collect(),
            points,
            inputs,
        })
    }

    fn key(&self, job: &Job) -> String {
        let own = job
            .scenario
            .parameters
            .iter()
            .filter(|parameter| parameter.regulator == job.contender.name);
        let parameters: Vec<_> = own
            .map(|parameter| (parameter.key(), &parameter.value))
            .collect();
        let digest =
            self.inputs
                .clone()
                .with((&job.scenario.settings, &job.contender.name, parameters));
        format!("{:032x}", digest.0.digest128())
    }

    /// Each distinct run with its key. One that a varied parameter does not touch serves several
    /// points.
    pub fn runs(&self) -> Vec<(String, &Job)> {
        let mut seen = BTreeMap::new();
        let all = self
            .points
            .iter()
            .flat_map(|(_, days)| days.iter().flatten());
        all.map(|job| (self.key(job), job))
            .filter(|(key, _)| seen.insert(key.clone(), ()).is_none())
            .collect()
    }

    /// Puts the finished runs together.
    pub fn assemble(
        &self,
        fetch: &(dyn Fn(&str) -> Result<Trial, StudyError> + Sync),
    ) -> Result<Swept, StudyError> {
        let studies: Vec<_> = self
            .points
            .par_iter()
            .map(|(_, days)| {
                compare(days, &|job| fetch(&self.key(job)))
                    .map(|study| (study.comparison, study.summaries.concat()))
            })
            .collect();
        let mut swept = Swept {
            table: SweepTable::default(),
            summaries: Vec::new(),
        };
        swept.table.version = RESULTS_VERSION;
        swept.table.keys = self.keys.clone();
        for ((values, _), study) in self.points.iter().zip(studies) {
            let mut point = SweepPoint::default();
            let (comparison, summaries) = study?;
            swept.table.scenario.clone_from(&comparison.scenario);
            point.values = values.clone();
            point.comparison = comparison;
            swept.table.points.push(point);
            swept.summaries.push(summaries);
        }
        Ok(swept)
    }
}

fn check_axes(
    axes: &[Axis],
    contenders: &[Contender],
    seeds: usize,
    place: &Place,
) -> Result<(), Problems> {
    let mut problems = Problems::default();
    let mut fault = |message: String| problems.push(place.problem(message));
    let plain = |key: &str| {
        Parameter::from_key(key, "", place)
            .map_or(key.to_lowercase().replace('-', "_"), |parameter| {
                parameter.key()
            })
    };
    if axes.is_empty() {
        fault("nothing varies; give a key and its values, such as scale=0.8,1,1.2".into());
    }

    for (index, (key, values)) in axes.iter().enumerate() {
        if axes[..index]
            .iter()
            .any(|(earlier, _)| plain(earlier) == plain(key))
        {
            fault(format!("`{key}` is varied twice; list all its values once"));
        }
        if values.is_empty()
            || values
                .iter()
                .collect::<std::collections::BTreeSet<_>>()
                .len()
                < values.len()
        {
            fault(format!(
                "`{key}` has no values, or one of them twice; list each once"
            ));
        }

        let owner = Parameter::from_key(key, "", place).map(|parameter| parameter.regulator);
        if let Some(owner) =
            owner.filter(|owner| contenders.iter().all(|contender| contender.name != *owner))
        {
            fault(format!(
                "`{key}` would change nothing, because `{owner}` is not compared; add it to the \
                 regulators"
            ));
        }
    }

    let runs = axes.iter().fold(
        seeds.saturating_mul(contenders.len()),
        |runs, (_, values)| runs.saturating_mul(values.len()),
    );
    limits::check_count(runs, limits::RUNS, "runs").unwrap_or_else(fault);
    problems.or(())
}
