//! Runs, comparisons over seeds, sweeps, and their statistics. This crate knows nothing of files or drawing.

mod calibrate;
mod compare;
mod demand_grid;
mod estimate;
pub mod fit;
mod job;
mod running;
mod statistics;
mod sweep;
mod validate;

pub use calibrate::calibrate;
pub use compare::{Fetch, Study, compare, jobs};
pub use estimate::{estimate_demand, queued_counts};
pub use job::{Contender, Delays, Job, StudyError, Watcher};
pub use running::{Running, Sink};
pub use sweep::{Axis, Grid, Swept};
