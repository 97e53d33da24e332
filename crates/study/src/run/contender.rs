//! A regulator as a study knows it.

use std::sync::Arc;

use tollflow_engine::Regulator;
use tollflow_model::{Problems, Scenario};

type Maker = dyn Fn(&Scenario) -> Result<Box<dyn Regulator>, Problems> + Send + Sync;

/// A named way to make a fresh regulator for each run.
#[derive(Clone)]
pub struct Contender {
    /// Its name in tables and figures.
    pub name: String,
    /// Makes the regulator.
    pub make: Arc<Maker>,
    /// Whether it comes with Tollflow, so that its name and parameters say all that it does.
    pub is_built_in: bool,
}

impl Contender {
    /// Whether it is `none`.
    pub fn is_unregulated(&self) -> bool {
        self.is_built_in && self.name == "none"
    }
}
