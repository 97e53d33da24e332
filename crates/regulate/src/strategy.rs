//! What a built-in strategy says about itself, and how a regulator is made from it.

use tollflow_engine::{Foresight, Regulator};
use tollflow_model::{Problems, Scenario};

use crate::parameters::{ParameterSpec, Parameters};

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
    pub(crate) specs: &'static [&'static [ParameterSpec]],
    pub(crate) make: fn(&Parameters) -> Box<dyn Regulator>,
}

impl Strategy {
    /// Its parameters.
    pub fn parameters(&self) -> impl Iterator<Item = &'static ParameterSpec> + Clone + use<> {
        self.specs.iter().copied().flatten()
    }

    /// A fresh regulator with the scenario's parameters. Only one that is marked as having
    /// foresight knows the day itself.
    pub fn build(&self, scenario: &Scenario) -> Result<Box<dyn Regulator>, Problems> {
        let scenario = &scenario.on_its_day();
        let regulator = self.build_knowing(&scenario.as_expected())?;
        if regulator.foresight() == Foresight::WholeDay {
            self.build_knowing(scenario)
        } else {
            Ok(regulator)
        }
    }

    fn build_knowing(&self, scenario: &Scenario) -> Result<Box<dyn Regulator>, Problems> {
        let parameters = Parameters::new(self.name, self.parameters().collect(), scenario);
        let regulator = (self.make)(&parameters);
        parameters.into_problems().or(regulator)
    }
}
