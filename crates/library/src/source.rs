//! Finds the file, folder or built-in that a user names.

use std::path::{Path, PathBuf};

use tollflow_formats::two_layer::inputs::RonInput;
use tollflow_model::{Place, Problem, suggestion};
use tollflow_scenarios::Builtin;

/// Where an input comes from.
pub enum Source {
    Builtin(&'static Builtin),
    File(PathBuf),
    Folder(PathBuf),
}

impl Source {
    /// Its RON, unless it is a folder.
    pub fn ron(&self) -> Option<RonInput<'_>> {
        match self {
            Self::Builtin(builtin) => Some(RonInput::Text(builtin.name, builtin.text)),
            Self::File(path) => Some(RonInput::File(path)),
            Self::Folder(_) => None,
        }
    }

    /// A file or folder at `given`, or else the built-in of that name, or else the file with `.ron`
    /// added.
    pub fn find(
        given: &Path,
        builtins: impl Iterator<Item = &'static Builtin> + Clone,
    ) -> Result<Self, Problem> {
        let builtin = builtins
            .clone()
            .find(|builtin| given.as_os_str().eq_ignore_ascii_case(builtin.name));
        // A results folder is often named after its built-in scenario, and must not hide it.
        let holds_network = || {
            ["node.csv", "link.csv"]
                .iter()
                .any(|file| given.join(file).exists())
        };
        match builtin {
            _ if given.is_dir() && (builtin.is_none() || holds_network()) => {
                Ok(Self::Folder(given.to_owned()))
            }
            _ if given.exists() && !given.is_dir() => Ok(Self::File(given.to_owned())),
            Some(builtin) => Ok(Self::Builtin(builtin)),
            None if given.with_extension("ron").is_file() && given.extension().is_none() => {
                Ok(Self::File(given.with_extension("ron")))
            }
            None => {
                let nearest = suggestion(
                    &given.to_string_lossy(),
                    builtins.map(|builtin| builtin.name),
                );
                Err(Place::new(given.display()).problem(format!(
                    "there is no such file, folder or built-in; check the path, or {nearest}"
                )))
            }
        }
    }
}
