//! A regulator's parameter as the user gave it. The regulator decides what it means.

use serde::{Deserialize, Serialize};

use crate::Place;

/// A value for `regulator.name`, or for `regulator.name.subject` where it concerns one road or
/// city.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    /// The regulator that it is for.
    pub regulator: String,
    /// Its name.
    pub name: String,
    /// The road, city or period that it concerns; empty for all.
    pub subject: String,
    /// Its value.
    pub value: String,
    /// Where it was given.
    pub place: Place,
}

impl Parameter {
    /// Splits a dotted key. A key without a dot is a setting and gives `None`.
    pub fn from_key(key: &str, value: &str, place: &Place) -> Option<Self> {
        let (regulator, rest) = key.trim().split_once('.')?;
        let (name, subject) = rest.split_once('.').unwrap_or((rest, ""));
        Some(Self {
            regulator: regulator.to_lowercase().replace('_', "-"),
            name: name.to_lowercase().replace('-', "_"),
            subject: subject.into(),
            value: value.trim().into(),
            place: place.clone(),
        })
    }

    /// The dotted key.
    pub fn key(&self) -> String {
        let dot = if self.subject.is_empty() { "" } else { "." };
        format!("{}.{}{dot}{}", self.regulator, self.name, self.subject)
    }
}
