//! Results, format version 1. These types are the format.
//!
//! A field or a variant may be added at the end of its list, with a default. Nothing may be
//! removed, moved or given another unit: that takes a `version_2` beside this, and a conversion.
//! `tests/version-1` holds files to test against.

mod archive;
mod comparison;
mod network;
mod run;
mod series;
mod summary;
mod units;

pub use archive::Archive;
pub use run::Trial;
