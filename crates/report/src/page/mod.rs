//! The report: its finding in sentences, its tables, and the page that holds them.

pub mod day_report;
pub mod finding;
pub mod html;
pub mod measures;
pub(crate) mod range;
mod response;
pub mod tables;
pub mod typeset;
