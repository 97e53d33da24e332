//! What runs and comparisons give.
//!
//! Every trip counts from when it wanted to leave. How these types are stored is the business of
//! `tollflow-formats`.

pub mod balance;
pub mod comparison;
pub mod response;
pub mod results;
pub mod series;
pub mod stored;
