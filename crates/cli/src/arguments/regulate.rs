//! `tollflow regulate`.

use std::path::PathBuf;

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

/// Cut new vehicles so that no segment passes its limit: the lower layer alone, once
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow regulate g12")]
pub struct Args {
    /// A snapshot's .ron file, or a built-in snapshot
    snapshot: PathBuf,
}

impl Args {
    pub fn perform(self, _: &dyn Progress) -> Result<Answer, Error> {
        commands::regulate(&self.snapshot)
    }
}
