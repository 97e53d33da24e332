//! Records, counts, detectors and fits.

pub mod counts;
pub mod detectors;
pub mod fitting;
pub mod real_data;
pub mod replay;
