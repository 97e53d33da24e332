//! Saves a scenario with its tables. It replaces only files that it wrote itself and that no one
//! has edited since.

use std::fs;
use std::path::Path;

use tollflow_model::{Place, Problems, Scenario};
use xxhash_rust::xxh3::xxh3_64;

use super::ron_text;
use crate::output::error::refused;
use crate::output::folder::parent_of;
use crate::output::staging::{Staging, uninterrupted};
use crate::{Draft, WriteError, file_name, read_scenario};

const SEAL: &str = "// Checksums, by which Tollflow tells that it may write these files again:";

/// A scenario could not be saved. Nothing was changed.
#[derive(Debug, thiserror::Error)]
pub enum SaveError {
    /// It would not load.
    #[error(transparent)]
    Invalid(#[from] Problems),
    /// It could not be written.
    #[error(transparent)]
    Write(#[from] WriteError),
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", xxh3_64(bytes))
}

/// The checksums of the tables of an earlier scenario at `path`, if that is as it was written.
fn sealed_checksums(path: &Path) -> Option<Vec<String>> {
    let text = fs::read_to_string(path).ok()?;
    let (body, seal) = text.rsplit_once(SEAL)?;
    let checksums: Vec<String> = seal.split_whitespace().map(str::to_owned).collect();
    (seal.lines().count() == 1 && checksums.first()? == &checksum(body.as_bytes()))
        .then_some(checksums)
}

/// Says early what [`save_scenario`] would say after long work: that a file of the user's is in the
/// way.
pub fn check_replaceable(path: &Path) -> Result<(), WriteError> {
    if path.symlink_metadata().is_ok() && sealed_checksums(path).is_none() {
        return Err(WriteError::InTheWay(path.to_owned()));
    }
    Ok(())
}

/// Writes a draft to a `.ron` file, and returns the scenario that loads from it. `inputs` are never
/// replaced.
pub fn save_scenario(
    draft: &Draft,
    path: &Path,
    inputs: &[impl AsRef<Path>],
) -> Result<Scenario, SaveError> {
    let folder = parent_of(path);
    let name = path.file_name().unwrap_or_default();
    let written = ron_text::scenario(
        draft,
        &file_name(&path.file_stem().unwrap_or_default().to_string_lossy()),
    );
    let contents = std::iter::once(written.text.as_bytes())
        .chain(written.tables.iter().map(|(_, bytes)| &bytes[..]));
    let text = format!(
        "{}{SEAL} {}\n",
        written.text,
        contents.map(checksum).collect::<Vec<_>>().join(" ")
    );
    // The scenario comes last, so that it never names a table that is not there yet.
    let files: Vec<(&Path, &[u8])> = written
        .tables
        .iter()
        .map(|(name, bytes)| (Path::new(name), &bytes[..]))
        .chain([(Path::new(name), text.as_bytes())])
        .collect();

    let earlier = sealed_checksums(path);
    let inputs: Vec<_> = inputs
        .iter()
        .filter_map(|input| input.as_ref().canonicalize().ok())
        .collect();
    for target in files
        .iter()
        .rev()
        .map(|(name, _)| folder.join(name))
        .filter(|target| target.symlink_metadata().is_ok())
    {
        let is_unedited = |sums: &Vec<String>| {
            target.file_name() == Some(name)
                || fs::read(&target).is_ok_and(|bytes| sums.contains(&checksum(&bytes)))
        };
        if !earlier.as_ref().is_some_and(is_unedited)
            || target
                .canonicalize()
                .is_ok_and(|target| inputs.contains(&target))
        {
            Err(WriteError::InTheWay(target))?;
        }
    }

    let staging = Staging::inside(folder)?;
    for (name, bytes) in &files {
        fs::write(staging.path().join(name), bytes).map_err(refused(&folder.join(name)))?;
    }

    let mut scenario = read_scenario(&staging.path().join(name), |_| Ok(()))?;
    scenario.source = Place::new(path.display());
    // They name the hidden folder.
    scenario.unroutable_places.clear();
    scenario.check_settings()?;
    let _guard = uninterrupted();
    for (name, _) in &files {
        fs::rename(staging.path().join(name), folder.join(name))
            .map_err(refused(&folder.join(name)))?;
    }
    Ok(scenario)
}
