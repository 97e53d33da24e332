//! Tables: one reader for every CSV file and sheet, and one writer.
//!
//! Every column that holds anything is either read or named in a warning. No cell that is written
//! can run as a formula.

pub mod columns;
mod digits;
pub mod reader;
pub mod record;
pub mod sheet;
pub mod workbook;
