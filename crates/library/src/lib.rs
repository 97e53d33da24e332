//! All that a user can do, for the `tollflow` crate to pass on and for the command line and Python
//! to call.
//!
//! `studies` work in memory, `commands` go from files to files, `bridge` lets Python drive a run,
//! and `workbench` answers the browser. What is exported and not hidden here is promised.

#[doc(hidden)]
pub mod bridge;
pub mod commands;
mod error;
mod output;
mod scenario;
mod source;
mod strategy;
mod studies;
#[doc(hidden)]
pub mod workbench;

pub use error::Error;
pub use scenario::Scenario;
pub use strategy::Strategy;
pub use studies::compare::{Study, compare, compare_with};
pub use studies::fit::{FitOptions, Fitted, fit, fit_with};
pub use studies::run::{Run, run, run_with};
pub use studies::simulation::Simulation;
pub use studies::sweep::{Sweep, sweep, sweep_with};
pub use studies::tune::{Tuned, tune, tune_with};
pub use tollflow_engine::{
    Decision, Detector, Foresight, Observation, Regulator, RegulatorError, SegmentState,
    StationState,
};
pub use tollflow_model::comparison::{
    Comparison, Estimate, Probe, Standing, SweepPoint, SweepTable, Verdict,
};
pub use tollflow_model::fitting::{
    Bottleneck, CapacityPeriod, DetectorStatus, DetectorVerdict, FitSummary, Stretch,
};
pub use tollflow_model::response::{DrawnDay, Equilibrium};
pub use tollflow_model::results::{ClassSummary, Gridlock, Measures, Summary};
pub use tollflow_model::validation::{Agreement, Criterion, DelayAgreement, Fit};
pub use tollflow_model::{
    ClassId, Duration, Flow, Length, Money, PairId, SegmentId, StationId, Time,
};
pub use tollflow_study::Progress;
