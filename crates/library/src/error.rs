//! The one error type of the library.

use tollflow_formats::{SaveError, WriteError};
use tollflow_model::{Problem, Problems};
use tollflow_report::DrawError;
use tollflow_study::StudyError;

/// Why something could not be done. Its message names the place, the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    is_bad_input: bool,
}

impl Error {
    /// Whether the fault lies in a scenario, a setting or a request, and not in a regulator or the
    /// machine.
    pub fn is_bad_input(&self) -> bool {
        self.is_bad_input
    }

    pub(crate) fn input(cause: impl ToString) -> Self {
        Self {
            message: cause.to_string(),
            is_bad_input: true,
        }
    }

    #[doc(hidden)]
    pub fn other(cause: impl ToString) -> Self {
        Self {
            message: cause.to_string(),
            is_bad_input: false,
        }
    }
}

macro_rules! convert {
    ($type:ty, $error:ident => $is_bad_input:expr) => {
        #[doc(hidden)]
        impl From<$type> for Error {
            fn from($error: $type) -> Self {
                Self {
                    is_bad_input: $is_bad_input,
                    message: $error.to_string(),
                }
            }
        }
    };
}

convert!(Problem, error => true);
convert!(Problems, error => true);
convert!(DrawError, error => false);
convert!(StudyError, error => matches!(error, StudyError::Input(_)));
convert!(WriteError, error => matches!(error, WriteError::InTheWay(_)));
convert!(SaveError, error => !matches!(error, SaveError::Write(WriteError::Refused { .. })));
