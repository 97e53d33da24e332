//! The commands of the command line, a function for each. They read files, and write files.
//!
//! A command takes a request, whose fields are its flags, and gives an [`Answer`]. Warnings and
//! progress go to a [`crate::Progress`], which can also stop it. A command that fails or is stopped
//! leaves earlier files as they were.
//!
//! ```
//! use tollflow::commands::{ScenarioChoice, check};
//!
//! let mut scenario = ScenarioChoice::default();
//! scenario.source = "two-cities".into();
//! scenario.set.push("scale=2".into());
//! assert!(check(&scenario, &())?.text().contains("Overloaded"));
//! # Ok::<(), tollflow::Error>(())
//! ```

mod allocate;
mod answer;
mod calibrate;
mod check;
mod columns;
mod compare;
mod estimate;
mod export;
mod fit;
mod import;
mod layers;
mod list;
mod new;
mod options;
mod regulate;
mod report;
mod run;
mod sweep;
mod tune;

pub use allocate::{AllocateRequest, allocate};
pub use answer::Answer;
pub use calibrate::{CalibrateRequest, calibrate};
pub use check::check;
pub use compare::{CompareRequest, compare};
pub use estimate::{EstimateRequest, estimate};
pub use export::{ExportRequest, export};
pub use fit::{FitRequest, fit};
pub use import::{ImportRequest, import};
pub use layers::{LayersRequest, layers};
pub use list::list;
pub use new::{NewRequest, new};
pub(crate) use options::usual_seeds;
pub use options::{Output, ScenarioChoice};
pub use regulate::regulate;
pub use report::{ReportRequest, report};
pub use run::{RunRequest, run};
pub use sweep::{SweepRequest, sweep};
pub use tune::{TuneRequest, tune};

/// Removes all that this process has half written, and ends it with `status`. It is for a handler
/// of Ctrl-C.
#[doc(hidden)]
pub fn abandon_output(status: i32) -> ! {
    tollflow_formats::abandon_output(status)
}
