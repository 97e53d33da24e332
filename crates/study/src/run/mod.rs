//! One day under one regulator, from its start to its results.
//!
//! A run needs nothing but its `Job`, so it gives the same results on any thread or machine.

pub mod contender;
pub mod error;
pub mod progress;
pub mod running;
