//! The two folders of a workbench: the one that it was started in, and a passing one for uploads
//! and downloads.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use tempfile::TempDir;
use tollflow_formats::confinement::{self, Confinement};
use tollflow_scenarios::SCENARIOS;

use crate::{Error, Scenario};

/// The largest file that may be dropped in, and the most for all of them.
pub const UPLOAD_BYTES: usize = 200 << 20;
const ALL_UPLOADS_BYTES: u64 = 2 << 30;
/// What the name of a source starts with if it is in the passing folder.
pub const UPLOADED: &str = "upload:";
/// A baseline's scenario and a variant's.
const SCENARIOS_KEPT: usize = 2;

/// A scenario as it was read, and when each of its files had last changed.
struct Kept {
    source: String,
    scenario: Scenario,
    changed: Vec<Option<SystemTime>>,
}

fn changed(scenario: &Scenario) -> Vec<Option<SystemTime>> {
    scenario
        .model
        .files
        .iter()
        .map(|file| file.metadata().ok()?.modified().ok())
        .collect()
}

pub struct Folders {
    pub own: PathBuf,
    pub passing: PathBuf,
    uploaded_bytes: AtomicU64,
    kept: Mutex<Vec<Kept>>,
    _remover: TempDir,
}

/// A name that is one plain part of a path on any system.
pub fn plain(name: &str) -> Result<&str, Error> {
    let is_odd = |letter: char| letter.is_control() || "/\\:".contains(letter);
    if name.is_empty() || name.len() > 200 || name.starts_with('.') || name.contains(is_odd) {
        return Err(Error::input(format!(
            "`{name}` is no plain file name; rename it without a folder or a leading dot"
        )));
    }
    Ok(name)
}

impl Folders {
    pub fn new(own: &Path) -> Result<Self, Error> {
        let unusable = |error| Error::other(format!("the workbench has no folder: {error}"));
        let remover = TempDir::with_prefix("tollflow-").map_err(unusable)?;
        Ok(Self {
            own: own.canonicalize().map_err(unusable)?,
            passing: remover.path().canonicalize().map_err(unusable)?,
            uploaded_bytes: AtomicU64::new(0),
            kept: Mutex::default(),
            _remover: remover,
        })
    }

    pub fn confine(&self) -> Confinement {
        Confinement::to(vec![self.own.clone(), self.passing.clone()])
    }

    /// The folder of the files that were dropped in together.
    pub fn batch(&self, batch: &str) -> Result<PathBuf, Error> {
        Ok(self.passing.join("in").join(plain(batch)?))
    }

    pub fn upload(&self, batch: &str, name: &str, contents: &[u8]) -> Result<(), Error> {
        let folder = self.batch(batch)?;
        let path = folder.join(plain(name)?);
        // Even an empty file takes some room.
        let size = contents.len().max(1 << 16) as u64;
        let add = |sum: u64| Some(sum + size).filter(|&sum| sum <= ALL_UPLOADS_BYTES);
        self.uploaded_bytes
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, add)
            .map_err(|_| {
                Error::input(
                    "the files dropped in are past the limit of 2 GB in all; start the \
             workbench again",
                )
            })?;
        let written = fs::create_dir_all(&folder)
            .and_then(|()| fs::File::create_new(&path)?.write_all(contents));
        written.map_err(|error| {
            Error::other(format!("{name} cannot be kept: {error}; drop it in again"))
        })
    }

    pub fn download(&self, path: &str) -> Result<Vec<u8>, Error> {
        let file = path
            .split('/')
            .try_fold(self.passing.join("out"), |folder, part| {
                plain(part).map(|part| folder.join(part))
            })?;
        fs::read(file)
            .map_err(|_| Error::input(format!("there is no {path}; make the report again")))
    }

    /// Reads a built-in scenario, a file or folder inside its own folder, or an upload.
    pub fn load(&self, source: &str) -> Result<Scenario, Error> {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|earlier| earlier.changed == changed(&earlier.scenario));
        if let Some(earlier) = kept.iter().find(|earlier| earlier.source == source) {
            return Ok(earlier.scenario.clone());
        }

        let scenario = match SCENARIOS.iter().find(|builtin| builtin.name == source) {
            Some(builtin) => Scenario::built_in(builtin)?,
            None => {
                let path = source
                    .strip_prefix(UPLOADED)
                    .map_or_else(|| self.own.join(source), |inner| self.passing.join(inner));
                confinement::check(&path).map_err(|error| {
                    Error::input(format!(
                        "{source} cannot be opened: {error}; check the name, or drop it in"
                    ))
                })?;
                Scenario::load(path)?
            }
        };
        kept.insert(
            0,
            Kept {
                source: source.into(),
                changed: changed(&scenario),
                scenario: scenario.clone(),
            },
        );
        kept.truncate(SCENARIOS_KEPT);
        Ok(scenario)
    }

    /// A message without the paths of these folders, which mean nothing on the page.
    pub fn shortened(&self, message: &str) -> String {
        let separator = std::path::MAIN_SEPARATOR;
        let batches = format!("{}{separator}", self.passing.join("in").display());
        let mut parts = message.split(&batches);
        let start = parts.next().unwrap_or_default().to_owned();
        let rest = parts.map(|part| {
            part.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric())
                .trim_start_matches(separator)
        });
        rest.fold(start, |whole, part| whole + part)
            .replace(&format!("{}{separator}", self.own.display()), "")
    }
}
