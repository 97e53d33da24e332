//! Commands by their names, with their requests as JSON.

use std::path::PathBuf;

use serde::de::DeserializeOwned;

use crate::commands::{self, Answer};
use crate::{Error, Progress};

pub fn command(name: &str, request: &str, progress: &dyn Progress) -> Result<Answer, Error> {
    match name {
        "allocate" => commands::allocate(&read(request)?, progress),
        "calibrate" => commands::calibrate(&read(request)?, progress),
        "check" => commands::check(&read(request)?, progress),
        "compare" => commands::compare(&read(request)?, progress),
        "estimate" => commands::estimate(&read(request)?, progress),
        "export" => commands::export(&read(request)?, progress),
        "fit" => commands::fit(&read(request)?, progress),
        "import" => commands::import(&read(request)?, progress),
        "layers" => commands::layers(&read(request)?, progress),
        "new" => commands::new(&read(request)?, progress),
        "report" => commands::report(&read(request)?, progress),
        "run" => commands::run(&read(request)?, progress),
        "sweep" => commands::sweep(&read(request)?, progress),
        "tune" => commands::tune(&read(request)?, progress),
        "list" => commands::list(),
        "regulate" => commands::regulate(&read::<SnapshotChoice>(request)?.snapshot),
        _ => Err(Error::input(format!(
            "there is no command `{name}`; `tollflow --help` lists them"
        ))),
    }
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct SnapshotChoice {
    snapshot: PathBuf,
}

fn read<T: DeserializeOwned>(request: &str) -> Result<T, Error> {
    // Reading it as a value first keeps lines and columns of the JSON out of the message.
    let fields: serde_json::Value = serde_json::from_str(request).map_err(Error::input)?;
    serde_json::from_value(fields).map_err(Error::input)
}
