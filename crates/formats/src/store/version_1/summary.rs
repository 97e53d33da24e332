//! A stored summary of a run. It is the one struct that the file holds by its fields' names, which
//! are those of `summary.json`; its measures stand among them.

use tollflow_model::{results, validation};

use crate::store::border::stored_struct;

stored_struct! {
    Summary for results::Summary, from_default {
        version: u32,
        scenario: String,
        regulator: String,
        seed: u64,
        #[serde(flatten)]
        measures: Measures,
        intrazonal_trips: f64,
        unroutable_trips: f64,
        end_time: String,
        gridlock: Option<Gridlock>,
        overloaded_links: Vec<String>,
        foresight: bool,
        planned_delay_veh_h: Option<f64>,
        classes: Vec<ClassSummary>,
        validation: Option<Fit>,
        #[serde(default)]
        equilibrium: Option<Equilibrium>,
        #[serde(default)]
        drawn_day: Option<DrawnDay>,
    }
}

stored_struct! {
    Measures for results::Measures, from_default {
        trips: u64,
        completed: u64,
        diverted: u64,
        unfinished: u64,
        deferred: u64,
        total_time_veh_h: f64,
        delay_veh_h: f64,
        wait_veh_h: f64,
        deferral_veh_h: f64,
        road_delay_veh_h: f64,
        diversion_delay_veh_h: f64,
        vehicle_km: f64,
        link_traversals: u64,
        congested_km_h: f64,
        throughput_veh_per_h: u64,
        wait_p95_min: f64,
        wait_max_min: f64,
        station_queue_max_veh: u64,
        gini_trips: f64,
        gini_cities: f64,
        objective: f64,
        hourly_objective: f64,
        plaza_overflow_h: f64,
        delay_cost: Option<f64>,
        #[serde(default)]
        schedule_cost_veh_h: f64,
        #[serde(default)]
        forgone_trips: u64,
        #[serde(default)]
        forgone_cost_veh_h: f64,
        #[serde(default)]
        social_cost_veh_h: f64,
        #[serde(default)]
        toll_revenue: f64,
        #[serde(default)]
        last_resort_trips: u64,
        #[serde(default)]
        peak_objective: f64,
        #[serde(default)]
        overflow_trips: u64,
        #[serde(default)]
        sent_round_trips: u64,
        #[serde(default)]
        sent_round_km: f64,
        #[serde(default)]
        detour_max_min: f64,
    }
}

stored_struct! {
    ClassSummary for results::ClassSummary, from_default {
        name: String,
        trips: u64,
        total_time_veh_h: f64,
        delay_veh_h: f64,
        wait_veh_h: f64,
        delay_cost: f64,
        #[serde(default)]
        tolls_paid: f64,
        #[serde(default)]
        social_cost_veh_h: f64,
    }
}

stored_struct! {
    Gridlock for results::Gridlock, from_default {
        time: String,
        links: Vec<String>,
    }
}

stored_struct! {
    Fit for validation::Fit, from_default {
        counts: Option<Agreement>,
        speeds: Option<Agreement>,
        travel_times: Option<Agreement>,
        #[serde(default)]
        delay: Option<DelayAgreement>,
    }
}

stored_struct! {
    Agreement for validation::Agreement, from_default {
        checks: usize,
        good_share: f64,
        mean_absolute_error_percent: f64,
        bias_percent: f64,
    }
}

stored_struct! {
    DelayAgreement for validation::DelayAgreement, from_default {
        observed_veh_h: f64,
        simulated_veh_h: f64,
        wait_veh_h: f64,
    }
}

stored_struct! {
    Equilibrium for tollflow_model::response::Equilibrium, from_default {
        days: u32,
        gap: f64,
        converged: bool,
        gaps: Vec<f64>,
        social_costs_veh_h: Vec<f64>,
    }
}

stored_struct! {
    DrawnDay for tollflow_model::response::DrawnDay, from_default {
        demand_factor: f64,
        incidents: u32,
    }
}
