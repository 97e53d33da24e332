//! The same days under several regulators, once or over a grid of settings.
//!
//! Every regulator meets the same vehicles on each seed, so differences are paired.

pub mod job;
pub mod paired;
mod probes;
pub mod sweep;
pub mod tune;
