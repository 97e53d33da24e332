//! Why a run or a study gave no results.

use tollflow_engine::RunError;
use tollflow_model::Problems;

/// Why a run or study gave no results.
#[derive(Debug, thiserror::Error)]
pub enum StudyError {
    /// The scenario or a regulator's parameters are wrong.
    #[error(transparent)]
    Input(#[from] Problems),
    /// A regulator failed.
    #[error("{0}: {1}")]
    Regulator(String, RunError),
    /// A finished run could not be kept, or read again.
    #[error("{0}")]
    Store(String),
    /// The watcher said to stop.
    #[error("stopped before the end; no results were changed")]
    Stopped,
}
