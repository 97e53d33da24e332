//! What was measured on real roads, and how well a run or a fit matches it.

pub mod fitting;
pub mod validation;
