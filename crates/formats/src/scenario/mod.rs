//! Scenario files, and what their readers share with the importers.
//!
//! A reader carries on after a fault, so that all are reported at once. The field names here are
//! format version 1.

pub mod draft;
pub mod names;
pub mod ron_file;
pub mod ron_tree;
pub mod station_fields;
pub mod trip_rows;
