//! The list of built-in strategies.

use tollflow_engine::{Regulator, Unregulated};
use tollflow_model::{Problems, Scenario, suggestion};

use crate::parameters::{Given, Spec};
use crate::{alinea, booking, fixed, gating, hero, optimal, predictive, quota, segment, two_layer};

/// A built-in way to regulate.
#[derive(Debug)]
pub struct Strategy {
    /// Its name on the command line.
    pub name: &'static str,
    /// What it does.
    pub summary: &'static str,
    /// The kind of gate that it needs.
    pub gate: &'static str,
    /// The information that it uses.
    pub knows: &'static str,
    /// Its parameters, in groups that strategies may share.
    pub(crate) specs: &'static [&'static [Spec]],
    pub(crate) make: fn(&Given) -> Box<dyn Regulator>,
}

const NONE: Strategy = Strategy {
    name: "none",
    summary: "Admits everyone.",
    gate: "none",
    knows: "nothing",
    specs: &[],
    make: |_| Box::new(Unregulated),
};

/// Every built-in strategy.
pub const STRATEGIES: &[Strategy] = &[
    NONE,
    segment::STRATEGY,
    quota::STRATEGY,
    two_layer::STRATEGY,
    fixed::STRATEGY,
    alinea::STRATEGY,
    hero::STRATEGY,
    gating::STRATEGY,
    booking::STRATEGY,
    predictive::STRATEGY,
    optimal::STRATEGY,
];

/// The strategy with this name, in any letter case.
pub fn strategy(name: &str) -> Result<&'static Strategy, String> {
    let plain = name.trim().to_lowercase().replace('_', "-");
    STRATEGIES.iter().find(|strategy| strategy.name == plain).ok_or_else(|| {
        format!("there is no regulator `{name}`; {}", suggestion(name, STRATEGIES.iter().map(|strategy| strategy.name)))
    })
}

impl Strategy {
    /// Its parameters.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Spec> + Clone + use<> {
        self.specs.iter().copied().flatten()
    }

    /// A fresh regulator with the scenario's parameters.
    pub fn build(&'static self, scenario: &Scenario) -> Result<Box<dyn Regulator>, Problems> {
        // Only a strategy that is marked as having foresight may know the day's recorded trips.
        let known = if self.name == optimal::STRATEGY.name { scenario.clone() } else { scenario.as_expected() };
        let given = Given::new(self, &known);
        let regulator = (self.make)(&given);
        given.into_problems().or(regulator)
    }
}

/// Checks the regulator that a scenario names and every parameter that it gives, used or not.
pub fn check_parameters(scenario: &Scenario) -> Result<(), Problems> {
    let mut problems = Problems::default();
    let named = scenario.parameters.iter().map(|parameter| (&parameter.regulator, &parameter.place));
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
