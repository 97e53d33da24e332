//! Why results could not be written.

use std::io;
use std::path::{Path, PathBuf};

/// Results could not be written. Earlier results are as they were.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The system refused.
    #[error("{}: cannot be written: {cause}; free some space, or choose another folder with \
             --out", path.display())]
    Refused {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file is in the way that is an input, or that Tollflow did not write.
    #[error("{}: this file exists, and is an input, was edited or was not written by Tollflow; \
             move it, or write somewhere else", .0.display())]
    InTheWay(PathBuf),
}

pub(crate) fn refused(path: &Path) -> impl FnOnce(io::Error) -> WriteError {
    move |cause| WriteError::Refused {
        path: path.to_owned(),
        cause,
    }
}
