//! The command, the library, the reports and the manual.

pub mod command_line;
pub mod library;
pub mod manual;
pub mod process;
pub mod reports;
pub mod stepping;
pub mod sweeps;
pub mod workbench;
