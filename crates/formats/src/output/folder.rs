//! A folder of results, written so that nothing is lost.
//!
//! Files are made in a hidden folder and moved into place only once all are complete. A list of
//! what was written lets the next run replace those files, and only those.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use crate::Sheet;
use crate::output::error::{WriteError, refused};
use crate::output::staging::{Staging, uninterrupted};

/// The list of the files that Tollflow wrote, one to a line.
const LISTING: &str = ".tollflow-files";

/// A user's name for something as a file name that is safe on any system. Letters of every script
/// are kept.
pub fn file_name(name: &str) -> String {
    let words = name
        .split(|letter: char| !(letter.is_alphanumeric() || letter == '_'))
        .filter(|word| !word.is_empty());
    let name: String = words
        .collect::<Vec<_>>()
        .join("-")
        .chars()
        .take(48)
        .collect();
    let lower = name.to_lowercase();
    let is_device = ["con", "prn", "aux", "nul", "com", "lpt"]
        .contains(&lower.trim_end_matches(|digit: char| digit.is_ascii_digit()));
    if name.is_empty() || is_device {
        format!("{name}_")
    } else {
        name
    }
}

pub(crate) fn parent_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Writes a file whole, unless one is there already.
pub fn write_new_file(path: &Path, contents: &[u8]) -> Result<(), WriteError> {
    let staging = Staging::inside(parent_of(path))?;
    let staged = staging.path().join("new");
    fs::write(&staged, contents).map_err(refused(path))?;
    tempfile::TempPath::try_from_path(staged)
        .map_err(refused(path))?
        .persist_noclobber(path)
        .map_err(|failure| match failure.error.kind() {
            io::ErrorKind::AlreadyExists => WriteError::InTheWay(path.to_owned()),
            _ => refused(path)(failure.error),
        })
}

/// A folder into which a set of results is being written.
#[derive(Debug)]
pub struct OutputFolder {
    folder: PathBuf,
    staging: Staging,
    /// The files of earlier results, which may be replaced.
    earlier: Vec<String>,
    staged: Vec<String>,
    /// The earlier files that stay unless they are written again.
    kept: Vec<String>,
}

impl OutputFolder {
    /// Makes the folder if need be and checks that it can be written. `inputs` are never replaced
    /// or removed.
    pub fn open(folder: &Path, inputs: &[PathBuf]) -> Result<Self, WriteError> {
        let staging = Staging::inside(folder)?;
        let inputs: Vec<PathBuf> = inputs
            .iter()
            .filter_map(|input| input.canonicalize().ok())
            .collect();
        let is_ours = |name: &&str| {
            let stays_inside = Path::new(name)
                .components()
                .all(|part| matches!(part, Component::Normal(_)));
            stays_inside
                && folder
                    .join(name)
                    .canonicalize()
                    .is_ok_and(|path| !inputs.contains(&path))
        };
        let listing = fs::read_to_string(folder.join(LISTING)).unwrap_or_default();
        let earlier = listing.lines().filter(is_ours).map(str::to_owned).collect();
        Ok(Self {
            folder: folder.to_owned(),
            staging,
            earlier,
            staged: Vec::new(),
            kept: Vec::new(),
        })
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.folder
    }

    /// Leaves the earlier results in place, but for those that are written again.
    pub fn keep_earlier(&mut self) {
        self.kept.clone_from(&self.earlier);
    }

    /// Starts a file, named by a relative path with forward slashes.
    pub fn create(&mut self, name: &str) -> Result<File, WriteError> {
        let target = self.folder.join(name);
        if target.symlink_metadata().is_ok() && !self.earlier.iter().any(|earlier| earlier == name)
        {
            return Err(WriteError::InTheWay(target));
        }
        self.staged.push(name.to_owned());
        self.staging.create(name).map_err(refused(&target))
    }

    /// The error for a failed write to a file that [`Self::create`] started.
    pub fn failure(&self, name: &str, cause: io::Error) -> WriteError {
        refused(&self.folder.join(name))(cause)
    }

    /// Writes a file with `write`.
    pub fn write_with(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        write(&mut self.create(name)?).map_err(|cause| self.failure(name, cause))
    }

    /// Writes a table whose column names are separated by commas in `header`.
    pub fn write_sheet(
        &mut self,
        name: &str,
        header: &str,
        fill: impl FnOnce(&mut Sheet<&mut File>),
    ) -> Result<(), WriteError> {
        self.write_with(name, |file| {
            let mut sheet = Sheet::new(file, header.split(','));
            fill(&mut sheet);
            sheet.finish()
        })
    }

    /// Writes a file with these contents.
    pub fn write(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), WriteError> {
        self.write_with(name, |file| file.write_all(contents.as_ref()))
    }

    /// Writes a value as indented JSON.
    pub fn write_json(
        &mut self,
        name: &str,
        value: &impl serde::Serialize,
    ) -> Result<(), WriteError> {
        self.write_with(name, |file| {
            file.write_all((serde_json::to_string_pretty(value)? + "\n").as_bytes())
        })
    }

    /// Moves the new files into place and removes what is left of the earlier results.
    pub fn commit(self) -> Result<(), WriteError> {
        let _guard = uninterrupted();
        let (kept, stale): (Vec<&String>, Vec<&String>) = self
            .earlier
            .iter()
            .filter(|name| !self.staged.contains(name))
            .partition(|name| self.kept.contains(name));
        for folder in self
            .staged
            .iter()
            .filter_map(|name| Some(self.folder.join(name).parent()?.to_owned()))
        {
            fs::create_dir_all(&folder).map_err(refused(&folder))?;
        }

        // Listing both sets first means that a run stopped here leaves no file that the next would
        // not own.
        self.list(self.staged.iter().chain(kept.iter().chain(&stale).copied()))?;
        for name in &self.staged {
            let target = self.folder.join(name);
            fs::rename(self.staging.path().join(name), &target).map_err(refused(&target))?;
        }

        for name in stale {
            let path = self.folder.join(name);
            fs::remove_file(&path).map_err(refused(&path))?;
            // This fails, as it should, while the subfolder holds anything else.
            let _ = path
                .parent()
                .filter(|&parent| parent != self.folder)
                .map(fs::remove_dir);
        }
        self.list(self.staged.iter().chain(kept))
    }

    fn list<'a>(&self, names: impl Iterator<Item = &'a String>) -> Result<(), WriteError> {
        let staged = self.staging.path().join(LISTING);
        let target = self.folder.join(LISTING);
        let lines: String = names.flat_map(|name| [name, "\n"]).collect();
        fs::write(&staged, lines)
            .and_then(|()| fs::rename(&staged, &target))
            .map_err(refused(&target))
    }
}
