//! Tollflow simulates a day of expressway traffic and says whether throttling admissions pays, and who pays for it.
//!
//! ```
//! use tollflow::{Scenario, Strategy};
//!
//! let mut scenario = Scenario::load("two-cities")?;
//! scenario.set("segment.max_congestion", "0.2")?;
//! let study = tollflow::compare(&scenario, &[Strategy::named("none")?, Strategy::named("segment")?], 2)?;
//! for standing in &study.comparison().regulators {
//!     println!("{}: {:.0} veh-h", standing.name, standing.mean["delay_veh_h"]);
//! }
//! # Ok::<(), tollflow::Error>(())
//! ```
//!
//! To try a strategy of your own, implement [`Regulator`] and pass it to [`Strategy::custom`]. To step through a
//! day and try decisions on copies of it, use [`Simulation`].
//!
//! All that is documented here keeps working in later releases. Hidden items and the `tollflow-*` crates are internal.

mod allocation;
#[doc(hidden)]
pub mod bridge;
mod builtin;
#[doc(hidden)]
#[path = "../cli/mod.rs"]
pub mod cli;
mod error;
mod fit;
mod publish;
mod results;
mod scenario;
mod simulation;
mod strategy;
mod sweep;

pub use error::Error;
pub use fit::{FitOptions, Fitted, fit};
pub use results::{Run, Study, compare, run};
pub use scenario::Scenario;
pub use simulation::Simulation;
pub use strategy::Strategy;
pub use sweep::{Sweep, sweep};
pub use tollflow_engine::{
    Decision, Detector, Foresight, Observation, Regulator, RegulatorError, SegmentState, StationState,
};
pub use tollflow_model::comparison::{Comparison, Estimate, Standing, SweepPoint, SweepTable, Verdict};
pub use tollflow_model::fitting::{Bottleneck, CapacityPeriod, DetectorStatus, DetectorVerdict, FitSummary, Stretch};
pub use tollflow_model::results::{ClassSummary, Gridlock, Measures, Summary};
pub use tollflow_model::validation::{Agreement, Criterion, DelayAgreement, Fit};
pub use tollflow_model::{ClassId, Duration, Flow, Length, PairId, SegmentId, StationId, Time};
