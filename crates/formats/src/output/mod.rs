//! Writing files so that nothing is lost.
//!
//! Files appear only once all are complete, and never in place of a user's own.

pub mod error;
pub mod folder;
pub mod staging;
