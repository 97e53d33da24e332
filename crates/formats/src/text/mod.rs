//! From a user's bytes to text, numbers, units and times, however they were saved.
//!
//! What can be read in two ways is never guessed in silence. Each fault and assumption goes into a
//! `Log`, with its place.

pub mod calendar;
pub mod confinement;
pub mod decode;
pub mod log;
pub mod numbers;
pub mod shape;
pub mod spelling;
pub mod timestamp;
pub mod units;
