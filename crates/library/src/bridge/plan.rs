//! A comparison or sweep whose runs are made elsewhere and handed in.

use std::collections::HashMap;
use std::path::Path;

use tollflow_formats::packed::unpack_trial;
use tollflow_model::results::Trial;
use tollflow_study::{Axis, Job, StudyError};

use super::Outcome;
use crate::strategy::contenders;
use crate::studies::sweep::SweepWork;
use crate::{Error, Scenario, Strategy, Study};

/// A run to be made.
pub struct Task {
    pub key: String,
    pub scenario: Scenario,
    pub regulator: String,
    pub in_full: bool,
}

impl Task {
    fn of(key: String, job: &Job) -> Self {
        Self {
            key,
            scenario: Scenario {
                model: job.scenario.clone(),
            },
            regulator: job.contender.name.clone(),
            in_full: job.in_full,
        }
    }
}

pub struct Plan(Work);

enum Work {
    Comparison {
        scenario: Box<Scenario>,
        jobs: Vec<Vec<Job>>,
        trials: HashMap<String, Trial>,
    },
    Sweep(Box<SweepWork>),
}

fn key_of(job: &Job) -> String {
    format!(
        "{} {:?} {}",
        job.scenario.settings.seed, job.probe, job.contender.name
    )
}

impl Plan {
    pub fn comparison(
        scenario: &Scenario,
        strategies: &[Strategy],
        seeds: usize,
    ) -> Result<Self, Error> {
        let jobs = tollflow_study::jobs(&scenario.model, &contenders(strategies), seeds)?;
        Ok(Self(Work::Comparison {
            scenario: scenario.clone().into(),
            jobs,
            trials: HashMap::new(),
        }))
    }

    pub fn sweep(
        scenario: &Scenario,
        axes: &[Axis],
        strategies: &[Strategy],
        seeds: usize,
        folder: Option<&Path>,
    ) -> Result<Self, Error> {
        Ok(Self(Work::Sweep(
            SweepWork::new(scenario, axes, strategies, seeds, folder)?.into(),
        )))
    }

    pub fn tasks(&self) -> Vec<Task> {
        match &self.0 {
            Work::Comparison { jobs, .. } => jobs
                .iter()
                .flatten()
                .map(|job| Task::of(key_of(job), job))
                .collect(),
            Work::Sweep(work) => work
                .missing()
                .into_iter()
                .map(|(_, key, job)| Task::of(key, job))
                .collect(),
        }
    }

    pub fn keep(
        &mut self,
        key: String,
        is_built_in: bool,
        packed_trial: &[u8],
    ) -> Result<(), Error> {
        let trial = unpack_trial(packed_trial).map_err(Error::other)?;
        match &mut self.0 {
            Work::Comparison { trials, .. } => _ = trials.insert(key, trial),
            Work::Sweep(work) => work.keep(&key, is_built_in, trial)?,
        }
        Ok(())
    }

    pub fn assemble(&self) -> Result<Outcome, Error> {
        match &self.0 {
            Work::Comparison {
                scenario,
                jobs,
                trials,
            } => {
                let fetch =
                    |job: &Job| trials.get(&key_of(job)).cloned().ok_or(StudyError::Stopped);
                Study::of_jobs(scenario, jobs, &fetch).map(Outcome::Study)
            }
            Work::Sweep(work) => work.assemble().map(Outcome::Sweep),
        }
    }
}
