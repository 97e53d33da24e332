//! Finds strategies by name, and checks what a scenario says about them.

use tollflow_model::{Problems, Scenario, suggestion};

use crate::strategies::STRATEGIES;
use crate::strategy::Strategy;

/// The strategy with this name, in any letter case.
pub fn strategy(name: &str) -> Result<&'static Strategy, String> {
    let plain = name.trim().to_lowercase().replace('_', "-");
    STRATEGIES
        .iter()
        .find(|strategy| strategy.name == plain)
        .ok_or_else(|| {
            format!(
                "there is no regulator `{name}`; {}",
                suggestion(name, STRATEGIES.iter().map(|strategy| strategy.name))
            )
        })
}

/// Checks the regulator that a scenario names and every parameter that it gives, used or not.
pub fn check_parameters(scenario: &Scenario) -> Result<(), Problems> {
    let mut problems = Problems::default();
    let named = scenario
        .parameters
        .iter()
        .map(|parameter| (&parameter.regulator, &parameter.place));
    let mut built = Vec::new();
    for (name, place) in named.chain(scenario.regulator.iter().map(|(name, place)| (name, place))) {
        let known = problems.keep(strategy(name).map_err(|fault| place.problem(fault)));
        if let Some(strategy) = known.filter(|strategy| !built.contains(&strategy.name)) {
            built.push(strategy.name);
            problems.keep(strategy.build(scenario));
        }
    }
    problems.or(())
}
