//! Keeps readers inside some folders, for scenarios that come from someone else.
//!
//! Every reader of users' files asks [`check`] before it opens one, and reads on the thread that
//! called it.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};

thread_local! {
/// Empty unless this thread is confined.
static FOLDERS: RefCell<Vec<PathBuf>> = const { RefCell::new(Vec::new()) };
}

/// While it lives, this thread reads only inside its folders.
pub struct Confinement {
    before: Vec<PathBuf>,
}

impl Confinement {
    /// The folders must be canonical.
    pub fn to(folders: Vec<PathBuf>) -> Self {
        Self {
            before: FOLDERS.replace(folders),
        }
    }
}

impl Drop for Confinement {
    fn drop(&mut self) {
        FOLDERS.set(std::mem::take(&mut self.before));
    }
}

/// Refuses a path that leads outside, by `..` or by a link. It does not give away whether anything
/// is there.
pub fn check(path: &Path) -> io::Result<()> {
    FOLDERS.with_borrow(|folders| {
        let is_inside = |real: PathBuf| folders.iter().any(|folder| real.starts_with(folder));
        if folders.is_empty() || path.canonicalize().is_ok_and(is_inside) {
            return Ok(());
        }
        Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is neither in the workbench's folder nor among the files that were dropped in",
        ))
    })
}
