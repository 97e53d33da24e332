//! A scenario as users of the library see it.

use std::path::Path;

use tollflow_formats::{parse_scenario, read_gmns, read_scenario, start_from_plans};
use tollflow_model::Place;
use tollflow_regulate::check_parameters;
use tollflow_scenarios::{Builtin, SCENARIOS};

use crate::Error;
use crate::source::Source;

/// A network with its demand and settings. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) model: tollflow_model::Scenario,
}

impl Scenario {
    /// Loads a `.ron` file, a GMNS folder or a built-in scenario such as `jilin`.
    pub fn load(source: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self {
            model: match Source::find(source.as_ref(), SCENARIOS.iter())? {
                Source::Builtin(builtin) => return Self::built_in(builtin),
                Source::File(path) => read_scenario(&path, check_parameters)?,
                Source::Folder(path) => read_gmns(&path)?,
            },
        })
    }

    pub(crate) fn built_in(builtin: &Builtin) -> Result<Self, Error> {
        Ok(Self {
            model: parse_scenario(builtin.text, Path::new(builtin.name), check_parameters)?,
        })
    }

    /// Reads a scenario from RON text. Tables that it names are looked for in the current folder.
    pub fn from_ron(text: &str) -> Result<Self, Error> {
        Ok(Self {
            model: parse_scenario(text, Path::new("scenario"), check_parameters)?,
        })
    }

    /// Changes a setting such as `capacity_drop`, or a parameter such as `segment.max_congestion`,
    /// as `--set` does.
    pub fn set(&mut self, key: &str, value: impl ToString) -> Result<(), Error> {
        let mut changed = self.model.clone();
        changed.set(key, &value.to_string(), &Place::default())?;
        check_parameters(&changed)?;
        self.model = changed;
        Ok(())
    }

    /// Makes drivers who learn start from the plans that [`crate::Run::save_plans`] wrote, as
    /// `--plans` does.
    pub fn start_from(&mut self, plans: impl AsRef<Path>) -> Result<(), Error> {
        Ok(start_from_plans(&mut self.model, plans.as_ref())?)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.model.name
    }

    /// What had to be assumed in reading it.
    pub fn assumptions(&self) -> Vec<String> {
        self.model
            .assumptions
            .iter()
            .map(ToString::to_string)
            .collect()
    }
}
