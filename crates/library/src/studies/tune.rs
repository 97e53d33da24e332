//! Tunes a regulator on some days, and judges it on others.

use std::sync::Arc;

use tollflow_study::{Axis, Contender, Progress, Tuning};

use super::compare::{Study, compare_with};
use crate::error::Error;
use crate::scenario::Scenario;
use crate::strategy::Strategy;

/// Days to tune on start this far from the scenario's seed, so that none is among the days of a
/// comparison.
const TUNING_SEEDS: u64 = 1_000_000;

/// A regulator's best parameters, and how they do on days that they were not tuned on.
#[derive(Clone, Debug)]
pub struct Tuned {
    parameters: Tuning,
    study: Study,
}

impl Tuned {
    /// Each parameter that is better changed, with its value, as [`Scenario::set`] takes them.
    pub fn parameters(&self) -> &[(String, String)] {
        &self.parameters
    }

    /// `none`, the regulator as it comes, and the same with `-tuned` after its name, on the
    /// scenario's own seeds.
    pub fn study(&self) -> &Study {
        &self.study
    }
}

/// Tunes a built-in regulator on `seeds` days, and compares it on as many others.
///
/// It tries the values in `vary`, or without any the regulator's own list.
pub fn tune(
    scenario: &Scenario,
    regulator: &str,
    vary: &[(&str, &[&str])],
    seeds: usize,
) -> Result<Tuned, Error> {
    tune_with(scenario, regulator, vary, seeds, &())
}

/// [`tune`], with progress and cancelling.
pub fn tune_with(
    scenario: &Scenario,
    regulator: &str,
    vary: &[(&str, &[&str])],
    seeds: usize,
    progress: &dyn Progress,
) -> Result<Tuned, Error> {
    let strategy = tollflow_regulate::strategy(regulator).map_err(Error::input)?;
    let axes = axes_of(strategy, vary)?;
    let plain = Strategy::named(strategy.name)?;
    let mut other_days = scenario.model.clone();
    other_days.settings.seed = other_days.settings.seed.wrapping_add(TUNING_SEEDS);
    for (key, value) in axes
        .iter()
        .flat_map(|(key, values)| values.iter().map(move |value| (key, value)))
    {
        strategy.build(&tollflow_study::tuned(
            &other_days,
            &vec![(key.clone(), value.clone())],
        )?)?;
    }

    let search = || tollflow_study::tune(&other_days, &plain.contender, &axes, seeds, progress);
    let parameters = tollflow_study::stage(
        progress,
        "tuning",
        tollflow_study::tuning_runs(&axes, seeds),
        search,
    )?;

    let found = parameters.clone();
    let contender = Contender {
        name: format!("{}-tuned", strategy.name),
        make: Arc::new(move |day| strategy.build(&tollflow_study::tuned(day, &found)?)),
        is_built_in: false,
    };
    let mut judged = scenario.clone();
    judged.model.settings.probes = false;
    let study = compare_with(
        &judged,
        &[Strategy::named("none")?, plain, Strategy { contender }],
        seeds,
        progress,
    )?;
    Ok(Tuned { parameters, study })
}

fn axes_of(
    strategy: &tollflow_regulate::Strategy,
    vary: &[(&str, &[&str])],
) -> Result<Vec<Axis>, Error> {
    let name = strategy.name;
    let owned = |values: &[&str]| values.iter().map(ToString::to_string).collect();
    if let Some((key, _)) = vary
        .iter()
        .find(|(key, _)| !key.starts_with(&format!("{name}.")))
    {
        return Err(Error::input(format!(
            "--vary: `{key}` is no parameter of {name}; write it as {name}.PARAMETER"
        )));
    }

    let own_list = strategy
        .parameters()
        .filter(|spec| vary.is_empty() && !spec.tried.is_empty());
    let given = vary
        .iter()
        .map(|(key, values)| (key.to_string(), owned(values)));
    let axes: Vec<Axis> = own_list
        .map(|spec| (format!("{name}.{}", spec.name), owned(spec.tried)))
        .chain(given)
        .collect();
    if axes.is_empty() {
        return Err(Error::input(format!(
            "{name} has nothing to tune; name another regulator"
        )));
    }
    Ok(axes)
}
