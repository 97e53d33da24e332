//! What the browser's workbench asks of the library, as JSON. None of it is promised.
//!
//! The page keeps the whole state, and sends it with each request. So nothing here grows with the
//! number of changes: it keeps the files that were dropped in, the last two scenarios read, and the
//! last report. Every request reads only inside the [`Folders`].
#![allow(missing_docs)]

mod answers;
mod edits;
mod folders;
mod opening;
mod variant;

use std::path::Path;

use serde::de::DeserializeOwned;
use serde_json::json;

pub use folders::UPLOAD_BYTES;
pub use tollflow_report::TRAFFIC_MAP_SCRIPT;

use crate::{Error, Progress};
use folders::Folders;

pub struct Workbench {
    folders: Folders,
    /// The scenario that the page opens first.
    first: Option<String>,
}

fn read<T: DeserializeOwned>(request: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(request).map_err(|fault| {
        Error::input(format!(
            "the request makes no sense: {fault}; reload the page"
        ))
    })
}

impl Workbench {
    /// A workbench on a folder. A first scenario is checked at once.
    pub fn new(folder: &Path, first: Option<&Path>) -> Result<Self, Error> {
        let folders = Folders::new(folder)?;
        let first = first.map(|source| source.to_string_lossy().into_owned());
        if let Some(source) = &first {
            let _confined = folders.confine();
            folders.load(source)?;
        }
        Ok(Self { folders, first })
    }

    /// Does what the page asks by this name.
    pub fn answer(
        &self,
        name: &str,
        request: &[u8],
        progress: &dyn Progress,
    ) -> Result<String, Error> {
        let folders = &self.folders;
        let _confined = folders.confine();
        let answer = match name {
            "start" => opening::choices(folders, self.first.as_deref())?,
            "import" => opening::import(folders, read(request)?, progress)?,
            "fit" => opening::fit(folders, &read(request)?, progress)?,
            "day" => answers::day(folders, &read(request)?, progress)?,
            "interval" => json!(tollflow_study::estimate(&read::<Vec<f64>>(request)?)),
            "command" => answers::command(&read(request)?),
            "save" => answers::save(folders, &read(request)?)?,
            "report" => answers::report(folders, &read(request)?, progress)?,
            _ => {
                return Err(Error::input(format!(
                    "there is no request `{name}`; reload the page"
                )));
            }
        };
        Ok(answer.to_string())
    }

    /// An error as the page shows it.
    pub fn message(&self, error: &Error) -> String {
        self.folders.shortened(&error.to_string())
    }

    /// Keeps a file that was dropped in, with the others of its batch.
    pub fn upload(&self, batch: &str, name: &str, contents: &[u8]) -> Result<(), Error> {
        self.folders.upload(batch, name, contents)
    }

    /// A file that a request has made, by the path that its answer gave.
    pub fn download(&self, path: &str) -> Result<Vec<u8>, Error> {
        self.folders.download(path)
    }
}
