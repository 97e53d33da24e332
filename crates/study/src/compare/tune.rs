//! Finds a regulator's best parameters on some days, by trying one parameter at a time.

use std::collections::HashMap;

use rayon::prelude::*;
use tollflow_model::comparison::Comparison;
use tollflow_model::{Place, Problems, Scenario};

use crate::compare::paired::jobs;
use crate::compare::sweep::Axis;
use crate::run::contender::Contender;
use crate::run::error::StudyError;
use crate::run::progress::Progress;
use crate::statistics::mean;

/// It goes through all the parameters so many times.
const PASSES: usize = 2;
/// A value must beat the best so far by this share, so that chance alone moves nothing.
const LEAST_GAIN: f64 = 0.005;

/// Parameters, each with its value.
pub type Tuning = Vec<(String, String)>;

/// The most runs that [`tune`] makes.
pub fn tuning_runs(axes: &[Axis], seeds: usize) -> usize {
    seeds * (1 + PASSES * axes.iter().map(|(_, values)| values.len()).sum::<usize>())
}

/// A scenario with these parameters.
pub fn tuned(scenario: &Scenario, tuning: &Tuning) -> Result<Scenario, Problems> {
    let mut tuned = scenario.clone();
    tuning
        .iter()
        .try_for_each(|(key, value)| tuned.set(key, value, &Place::new("--vary")))?;
    Ok(tuned)
}

/// The values that give the least mean cost over `seeds` days. A parameter that is best as it
/// stands is left out.
pub fn tune(
    scenario: &Scenario,
    contender: &Contender,
    axes: &[Axis],
    seeds: usize,
    progress: &dyn Progress,
) -> Result<Tuning, StudyError> {
    let measure = Comparison::measure_for(scenario.settings.drivers_learn());
    let mut known: HashMap<Tuning, f64> = HashMap::new();
    let mut cost_of = |tuning: &Tuning| -> Result<f64, StudyError> {
        if let Some(&cost) = known.get(tuning) {
            progress.advance(seeds as f64);
            return Ok(cost);
        }

        let days = jobs(
            &tuned(scenario, tuning)?,
            std::slice::from_ref(contender),
            seeds,
        )?;
        let trials: Vec<_> = days
            .par_iter()
            .map(|day| day[0].run(progress).map(|trial| trial.summary))
            .collect();
        let summaries = trials.into_iter().collect::<Result<Vec<_>, _>>()?;
        // A day that locks up has no true cost, and must never look cheap.
        let costs: Vec<f64> = summaries
            .iter()
            .map(|summary| {
                if summary.gridlock.is_some() {
                    f64::MAX / seeds as f64 / 2.0
                } else {
                    summary.numbers()[measure]
                }
            })
            .collect();
        Ok(*known.entry(tuning.clone()).or_insert(mean(&costs)))
    };

    let mut best = Tuning::new();
    let mut least = cost_of(&best)?;
    for (key, values) in (0..PASSES).flat_map(|_| axes) {
        for value in values {
            let mut tried: Tuning = best
                .iter()
                .filter(|(other, _)| other != key)
                .cloned()
                .collect();
            tried.push((key.clone(), value.clone()));
            tried.sort();
            let cost = cost_of(&tried)?;
            if cost < least * (1.0 - LEAST_GAIN) {
                best = tried;
                least = cost;
            }
        }
    }
    Ok(best)
}
