//! Studies: runs, comparisons, sweeps, and fits to what was observed.
//!
//! This crate knows nothing of files or of drawing.

mod compare;
mod equilibrium;
pub mod fit;
mod observed;
mod run;
mod statistics;

pub use compare::job::{Delays, Job};
pub use compare::paired::{Compared, Fetch, compare, jobs};
pub use compare::sweep::{Axis, Grid, Swept};
pub use compare::tune::{Tuning, tune, tuned, tuning_runs};
pub use equilibrium::learning::{Learning, SharedStart, settled_day};
pub use observed::calibrate::calibrate;
pub use observed::estimate::{estimate_demand, queued_counts};
pub use run::contender::Contender;
pub use run::error::StudyError;
pub use run::progress::{Progress, stage};
pub use run::running::{Running, Sink};
pub use statistics::estimate;
