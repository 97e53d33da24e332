//! `tollflow serve`.

use std::path::PathBuf;
use std::sync::OnceLock;

use tollflow::Error;
use tollflow_web::{ServeRequest, serve};

use crate::{signals, terminal};

/// The same port each time lets the browser find the work that it has kept.
const USUAL_PORT: u16 = 8655;

/// Open a workbench in the browser: change something, and see the day again at once
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow serve jilin-holiday")]
pub struct Args {
    /// A built-in scenario, or a .ron file or GMNS folder inside the current folder
    scenario: Option<PathBuf>,
    /// The port on 127.0.0.1; 0 takes a free one [default: 8655, or a free one if that is taken]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print the address, and open no browser
    #[arg(long)]
    no_open: bool,
}

impl Args {
    /// Serves until it is interrupted.
    pub fn perform(self, is_json: bool) -> Result<(), Error> {
        static INTERRUPTED: OnceLock<()> = OnceLock::new();
        signals::on_interruption(|| _ = INTERRUPTED.set(()));

        let mut request = ServeRequest::default();
        request.scenario = self.scenario;
        request.port = self.port.unwrap_or(USUAL_PORT);
        request.open = !self.no_open;
        let server = match serve(&request) {
            Err(error) if self.port.is_none() && !error.is_bad_input() => {
                request.port = 0;
                serve(&request)?
            }
            served => served?,
        };
        let url = server.url();
        let line = if is_json {
            serde_json::json!({ "url": url }).to_string()
        } else {
            format!("The workbench is at {url}\nPress Ctrl-C to stop it.")
        };
        terminal::print(&line).map_err(Error::other)?;
        INTERRUPTED.wait();
        Ok(())
    }
}
