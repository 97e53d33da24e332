//! Tollflow simulates a day of expressway traffic and says whether throttling admissions pays, and
//! who pays for it.
//!
//! ```
//! use tollflow::{Scenario, Strategy};
//!
//! let mut scenario = Scenario::load("two-cities")?;
//! scenario.set("segment.max_congestion", "0.2")?;
//! let study = tollflow::compare(&scenario, &[Strategy::named("none")?,
//! Strategy::named("segment")?], 2)?; for standing in &study.comparison().regulators {
//!     println!("{}: {:.0} veh-h", standing.name, standing.mean["delay_veh_h"]);
//! }
//! # Ok::<(), tollflow::Error>(())
//! ```
//!
//! To try a strategy of your own, implement [`Regulator`] and pass it to [`Strategy::custom`]. To
//! step through a day and try decisions on copies of it, use [`Simulation`].
//!
//! Each command of the command line is a function in [`commands`]. Long work tells a [`Progress`]
//! how far it is, and stops when that says so.
//!
//! All that is documented here keeps working in later releases. Hidden items and the `tollflow-*`
//! crates are internal.

// The library is a crate of its own, so that the command line can depend on it and on nothing else.
pub use tollflow_library::*;
pub use tollflow_web::{ServeRequest, Server, serve};
