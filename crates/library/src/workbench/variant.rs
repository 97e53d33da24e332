//! A scenario with a planner's changes, as the page describes it.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::edits::{self, Edit};
use super::folders::Folders;
use crate::{Error, Scenario};

const MOST_EDITS: usize = 200;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variant {
    pub source: String,
    #[serde(default)]
    pub edits: Vec<Edit>,
    /// Settings and regulators' parameters, as `--set` takes them.
    #[serde(default)]
    pub settings: BTreeMap<String, String>,
}

impl Variant {
    pub fn scenario(&self, folders: &Folders) -> Result<Scenario, Error> {
        if self.edits.len() > MOST_EDITS {
            return Err(Error::input(format!(
                "there are more than {MOST_EDITS} changes; save the scenario, and open that file"
            )));
        }
        let mut scenario = folders.load(&self.source)?;
        edits::apply(&mut scenario.model, &self.edits).map_err(Error::input)?;
        for (key, value) in &self.settings {
            scenario.set(key, value)?;
        }
        scenario.model.check_settings()?;
        Ok(scenario)
    }
}
