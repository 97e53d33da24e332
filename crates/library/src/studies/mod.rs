//! What can be found out about a scenario, in memory. Nothing here writes a file unless it is asked
//! to.

pub mod allocation;
pub mod compare;
pub mod fit;
pub mod run;
pub mod simulation;
pub mod sweep;
pub mod tune;
