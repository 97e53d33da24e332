//! Tables of what was measured on real roads.
//!
//! One date is one day of the run, in every table.

pub mod readings;
pub mod toll_records;
