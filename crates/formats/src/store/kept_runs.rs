//! A sweep's finished runs, a file for each, so that a sweep that was killed goes on where it
//! stopped.

use std::fs;
use std::path::{Path, PathBuf};

use tollflow_model::results::Trial;

use crate::output::error::{WriteError, refused};
use crate::output::staging::Staging;
use crate::store::packed::{pack_trial, unpack_trial};

/// The folder `runs` of a sweep's results. Several processes may add to it at once.
pub struct KeptRuns {
    folder: PathBuf,
    staging: Staging,
}

impl KeptRuns {
    /// Opens the runs kept below a results folder.
    pub fn open(results: &Path) -> Result<Self, WriteError> {
        let folder = results.join("runs");
        Ok(Self {
            staging: Staging::inside(&folder)?,
            folder,
        })
    }

    fn path(&self, key: &str) -> PathBuf {
        self.folder.join(format!("{key}.run"))
    }

    /// A run, unless it is missing or damaged.
    #[inline]
    pub fn get(&self, key: &str) -> Option<Trial> {
        unpack_trial(&fs::read(self.path(key)).ok()?).ok()
    }

    /// Keeps a run. It appears whole or not at all.
    pub fn put(&self, key: &str, trial: &Trial) -> Result<(), WriteError> {
        let target = self.path(key);
        let written = self
            .staging
            .create(key)
            .and_then(|file| pack_trial(trial, file));
        written
            .and_then(|()| fs::rename(self.staging.path().join(key), &target))
            .map_err(refused(&target))
    }
}
