//! A fluid copy of the simulator, which tells how the misfit changes with each unknown.
//!
//! A day has thousands of unknowns: what enters at each station, who turns where, and what each
//! bottleneck passes, step by step. Trying them one at a time in the simulator would take hours.
//! The same kinematic wave with fractions of vehicles can be run backwards, and gives all their
//! gradients for the price of three runs.
//!
//! The copy has no capacity drop: a bottleneck's unknown is what it really passes. It has no routes
//! either, only shares that turn. `scenario` puts both back, and the simulator itself has the last
//! word.

mod controls;
mod delays;
mod descent;
mod gap;
mod graph;
mod misfit;
mod probes;
mod wave;

pub use controls::Controls;
pub use delays::Delays;
pub use descent::Descent;
pub use graph::Graph;
pub use misfit::{Measured, Misfit};
pub use wave::{Curves, Wave};
