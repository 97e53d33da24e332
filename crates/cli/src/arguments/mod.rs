//! Each command's flags and help, and the request to the library that they make.

pub mod allocate;
pub mod calibrate;
pub mod check;
pub mod compare;
pub mod estimate;
pub mod export;
pub mod fit;
pub mod import;
pub mod layers;
pub mod new;
pub mod regulate;
pub mod report;
pub mod run;
pub mod serve;
pub mod shared;
pub mod sweep;
pub mod tune;
