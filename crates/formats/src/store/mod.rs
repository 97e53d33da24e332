//! Results as they are kept for `tollflow report` and for sweeps.
//!
//! What is kept has types of its own, in `version_1`, so that no change to the model can alter a
//! stored file unnoticed.

mod border;
pub mod kept_runs;
pub mod packed;
mod version_1;
