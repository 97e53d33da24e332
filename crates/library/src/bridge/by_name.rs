//! Commands by their names, with their requests as JSON.

use std::path::PathBuf;

use serde::de::DeserializeOwned;

use crate::commands::{self, Answer};
use crate::{Error, Watcher};

pub fn command(name: &str, request: &str, watcher: &dyn Watcher) -> Result<Answer, Error> {
    match name {
        "allocate" => commands::allocate(&read(request)?, watcher),
        "calibrate" => commands::calibrate(&read(request)?, watcher),
        "check" => commands::check(&read(request)?, watcher),
        "compare" => commands::compare(&read(request)?, watcher),
        "estimate" => commands::estimate(&read(request)?, watcher),
        "export" => commands::export(&read(request)?, watcher),
        "fit" => commands::fit(&read(request)?, watcher),
        "import" => commands::import(&read(request)?, watcher),
        "layers" => commands::layers(&read(request)?, watcher),
        "new" => commands::new(&read(request)?, watcher),
        "report" => commands::report(&read(request)?, watcher),
        "run" => commands::run(&read(request)?, watcher),
        "sweep" => commands::sweep(&read(request)?, watcher),
        "list" => commands::list(),
        "regulate" => commands::regulate(&read::<SnapshotChoice>(request)?.snapshot),
        _ => Err(Error::input(format!("there is no command `{name}`; `tollflow --help` lists them"))),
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
