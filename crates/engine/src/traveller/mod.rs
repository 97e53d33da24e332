//! What drivers are like, and what they choose.
//!
//! All that is random about a driver follows from the seed and the trip's number, so every
//! regulator meets the same people.

pub mod detours;
pub mod fleet;
pub mod guidance;
pub mod off_peak;
pub mod plans;
pub mod routing;
