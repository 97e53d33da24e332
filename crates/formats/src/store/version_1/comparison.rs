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
        #[serde(default)]
        uncertain: bool,
        #[serde(default)]
        probes: Vec<Probe>,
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
        #[serde(default)]
        win_share: f64,
        #[serde(default)]
        worst_seed: u64,
        #[serde(default)]
        worst_change_veh_h: f64,
        #[serde(default)]
        bad_day_trip_min: f64,
        #[serde(default)]
        seeds_needed: Option<u64>,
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

stored_struct! {
    Probe for comparison::Probe, from_default {
        setting: String,
        value: f64,
        costs_veh_h: Vec<f64>,
    }
}
