//! Stored comparisons and sweeps.

use std::collections::BTreeMap;

use tollflow_model::comparison;

use crate::store::border::{stored_enum, stored_struct};

stored_struct! {
    SweepTable for comparison::SweepTable, from_default {
        version: u32,
        scenario: String,
        keys: Vec<String>,
        points: Vec<SweepPoint>,
    }
}

stored_struct! {
    SweepPoint for comparison::SweepPoint, from_default {
        values: Vec<String>,
        comparison: Comparison,
    }
}

stored_struct! {
    Comparison for comparison::Comparison, from_default {
        version: u32,
        scenario: String,
        seeds: Vec<u64>,
        regulators: Vec<Standing>,
    }
}

stored_struct! {
    Standing for comparison::Standing, from_default {
        name: String,
        rank: usize,
        verdict: Verdict,
        foresight: bool,
        gridlocked_seeds: Vec<u64>,
        mean: BTreeMap<String, f64>,
        change: BTreeMap<String, Estimate>,
    }
}

stored_struct! {
    Estimate for comparison::Estimate, from_default {
        mean: f64,
        low: Option<f64>,
        high: Option<f64>,
    }
}

stored_enum! {
    Verdict for comparison::Verdict {
        "baseline" => Baseline,
        "better" => Better,
        "worse" => Worse,
        "same" => Same,
        "indistinguishable" => Indistinguishable,
        "untested" => Untested,
        "gridlock" => Gridlock,
    }
}
