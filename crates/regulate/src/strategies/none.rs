//! `none`: the baseline.

use tollflow_engine::Unregulated;

use crate::strategy::Strategy;

pub const STRATEGY: Strategy = Strategy {
    name: "none",
    summary: "Admits everyone.",
    gate: "none",
    knows: "nothing",
    specs: &[],
    make: |_| Box::new(Unregulated),
};
