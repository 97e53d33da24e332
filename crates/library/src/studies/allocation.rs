//! Poses the upper layer's problem, from a problem's file or from a scenario.

use std::ops::Range;
use std::path::{Path, PathBuf};

use tollflow_formats::two_layer::inputs::{ProblemFile, read_problem};
use tollflow_model::Time;
use tollflow_model::text::first_few;
use tollflow_scenarios::{PROBLEMS, SCENARIOS};
use tollflow_two_layer::allocation::{Allocation, AllocationProblem, add_network, from_scenario};

use crate::source::Source;
use crate::{Error, Scenario};

/// A problem, with the files that it came from and what was assumed in reading them.
pub struct PosedProblem {
    pub problem: AllocationProblem,
    pub inputs: Vec<PathBuf>,
    pub assumptions: Vec<String>,
}

impl PosedProblem {
    /// The problem that a scenario poses in a period, or else in its busiest hour.
    pub fn of(scenario: &Scenario, period: Option<Range<Time>>) -> Result<Self, Error> {
        let (mut problem, period) = from_scenario(&scenario.model, period)?;
        problem.name = format!("{}, {}-{}", scenario.name(), period.start, period.end);
        Ok(Self {
            problem,
            inputs: scenario.model.files.clone(),
            assumptions: scenario.assumptions(),
        })
    }

    /// Loads a problem's file, a built-in problem, or any scenario.
    pub fn load(given: &Path, chosen_period: Option<Range<Time>>) -> Result<Self, Error> {
        let source = Source::find(given, PROBLEMS.iter().chain(SCENARIOS))?;
        let Some(input) = source.ron().filter(|input| !input.is_scenario()) else {
            return Self::of(&Scenario::load(given)?, chosen_period);
        };
        let ProblemFile {
            mut problem,
            network,
            period,
        } = read_problem(input)?;
        let mut inputs = vec![given.to_owned()];
        let period = chosen_period.or(period);
        match network {
            Some(name) => {
                let beside = given.parent().unwrap_or(Path::new("")).join(&name);
                let scenario =
                    Scenario::load(if beside.exists() { beside } else { name.into() })?.model;
                add_network(&mut problem, &scenario, period)?;
                inputs.extend(scenario.files);
            }
            None if period.is_some() => Err(problem
                .source
                .problem("a period applies only to a `network`; name one, or remove the period"))?,
            None => {}
        }
        Ok(Self {
            problem,
            inputs,
            assumptions: Vec::new(),
        })
    }
}

/// The warnings that an answer calls for.
pub fn shortcomings(answer: &Allocation) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(&(sum, objective)) = answer.history.last().filter(|_| !answer.stopping_rule_met) {
        warnings.push(format!(
            "the stopping rule was not met: the iteration ended after {} steps with the weights \
             at {sum:.4} and the objective at {objective:.5}; raise `step_divisor`, `beta` or \
             `delta`, or use --method exact",
            answer.iterations
        ));
    }
    if !answer.breaches.is_empty() {
        warnings.push(format!(
            "in the {} answer, {}",
            answer.method,
            first_few(answer.breaches.iter().cloned(), 3)
        ));
    }
    warnings
}
