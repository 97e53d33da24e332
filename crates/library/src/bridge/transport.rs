//! Scenarios and fits as bytes, for another process of the same release.
//!
//! The functions are inline so that they are compiled only where they are used.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tollflow_formats::packed::{pack, unpack};

use crate::{Error, Fitted, Scenario};

const RELEASE: &str = concat!(env!("CARGO_PKG_VERSION"), "\n");

fn to_bytes(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    let mut bytes = RELEASE.as_bytes().to_vec();
    pack(value, &mut bytes).map_err(Error::other)?;
    Ok(bytes)
}

fn from_bytes<T: DeserializeOwned>(bytes: &[u8], what: &str) -> Result<T, Error> {
    let packed = bytes.strip_prefix(RELEASE.as_bytes()).ok_or_else(|| {
        Error::input(format!(
            "this {what} was pickled by another release of Tollflow; install the same one on \
             every machine"
        ))
    })?;
    unpack(packed).map_err(Error::input)
}

#[inline]
pub fn pack_scenario(scenario: &Scenario) -> Result<Vec<u8>, Error> {
    to_bytes(&scenario.model)
}

#[inline]
pub fn unpack_scenario(bytes: &[u8]) -> Result<Scenario, Error> {
    from_bytes(bytes, "scenario").map(|model| Scenario { model })
}

#[inline]
pub fn pack_fit(fitted: &Fitted) -> Result<Vec<u8>, Error> {
    let found = &fitted.found;
    let parts = (&found.scenario, &found.summary, &found.contours);
    to_bytes(&(parts, &fitted.warnings, &fitted.command))
}

#[inline]
pub fn unpack_fit(bytes: &[u8]) -> Result<Fitted, Error> {
    let ((scenario, summary, contours), warnings, command) = from_bytes(bytes, "fit")?;
    Ok(Fitted {
        found: tollflow_study::fit::Fitted {
            scenario,
            summary,
            contours,
        },
        warnings,
        command,
    })
}

/// Makes a fit that read a copy of a file name the original, which no output may then replace.
#[inline]
pub fn name_original(fitted: &mut Fitted, copy: &Path, original: &Path) {
    let files = fitted.found.scenario.files.iter_mut();
    for file in files.filter(|file| *file == copy) {
        *file = original.to_owned();
    }
    let [copy, original] = [copy, original].map(|path| path.display().to_string());
    for text in fitted.warnings.iter_mut().chain(&mut fitted.command) {
        *text = text.replace(&copy, &original);
    }
}
