//! Hidden folders in which files are made before they are moved into place.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

use crate::output::error::{WriteError, refused};

const PREFIX: &str = ".tollflow-partial-";
/// Its owner keeps this file locked, which tells a folder in use from one that a killed process
/// left.
const LOCK: &str = ".lock";

static IN_USE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Holds off [`abandon_output`] for as long as the guard lives.
pub fn uninterrupted() -> MutexGuard<'static, Vec<PathBuf>> {
    IN_USE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all that this process has half written, and ends it with `status`.
pub fn abandon_output(status: i32) -> ! {
    let in_use = uninterrupted();
    in_use
        .iter()
        .for_each(|folder| _ = fs::remove_dir_all(folder));
    std::process::exit(status)
}

/// A hidden folder, which goes when this is dropped.
#[derive(Debug)]
pub struct Staging {
    _lock: File,
    folder: TempDir,
}

impl Staging {
    /// Makes `parent` if need be, and clears away what killed processes left in it.
    pub fn inside(parent: &Path) -> Result<Self, WriteError> {
        let make = || {
            fs::create_dir_all(parent)?;
            for entry in parent
                .read_dir()?
                .flatten()
                .filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX))
            {
                if File::options()
                    .write(true)
                    .open(entry.path().join(LOCK))
                    .is_ok_and(|lock| lock.try_lock().is_ok())
                {
                    _ = fs::remove_dir_all(entry.path());
                }
            }
            let mut in_use = uninterrupted();
            let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?;
            let unclaimed = folder.path().join(".unclaimed");
            let lock = File::create(&unclaimed)?;
            // Where the file system has no locks, the file keeps its first name and no one clears
            // the folder.
            if lock.try_lock().is_ok() {
                fs::rename(unclaimed, folder.path().join(LOCK))?;
            }
            in_use.push(folder.path().to_owned());
            Ok(Self {
                _lock: lock,
                folder,
            })
        };
        make().map_err(refused(parent))
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Starts a file, named by a relative path.
    pub fn create(&self, name: &str) -> io::Result<File> {
        let _guard = uninterrupted();
        let path = self.path().join(name);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| File::create(&path))
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        uninterrupted().retain(|folder| folder != self.folder.path());
    }
}
