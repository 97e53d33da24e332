//! A stored run.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tollflow_model::{
    ClassId, DetectorId, LinkId, PairId, StationId, response, results, validation,
};

use super::series::{NetworkSample, Series};
use super::summary::Summary;
use super::units::{Amount, Micros, MicrosOfDay, VehMicros};
use crate::store::border::{Index, List, Stores, stored_enum, stored_struct};

#[derive(Serialize, Deserialize)]
pub struct Run<'a> {
    summary: Summary,
    links: List<LinkId, LinkTotals>,
    stations: List<StationId, StationTotals>,
    pairs: List<PairId, TripTotals>,
    series: Series<'a>,
    classes: List<ClassId, TripTotals>,
    checks: Vec<Check>,
    #[serde(default)]
    detectors: Option<DetectorLog>,
    #[serde(default)]
    costs: Option<Costs>,
}

impl<'a> Run<'a> {
    pub fn of(model: &'a results::RunResults) -> Self {
        Self {
            summary: Stores::of(&model.summary),
            links: Stores::of(&model.links),
            stations: Stores::of(&model.stations),
            pairs: Stores::of(&model.pairs),
            series: Series::of(&model.series),
            classes: Stores::of(&model.classes),
            checks: Stores::of(&model.checks),
            detectors: Some(Stores::of(&model.detectors)),
            costs: Stores::of(&model.costs),
        }
    }

    pub fn restore(self) -> results::RunResults {
        results::RunResults {
            summary: with_social_cost(self.summary.restore()),
            links: self.links.restore(),
            stations: self.stations.restore(),
            pairs: self.pairs.restore(),
            series: self.series.restore(),
            classes: self.classes.restore(),
            checks: self.checks.restore(),
            detectors: self.detectors.restore().unwrap_or_default(),
            costs: self.costs.restore(),
            plans: None,
        }
    }
}

/// What a sweep keeps of one run.
#[derive(Serialize, Deserialize)]
pub struct Trial<'a> {
    summary: Summary,
    delays_s: Vec<u32>,
    interval: Micros,
    network: Vec<NetworkSample>,
    results: Option<Run<'a>>,
}

impl<'a> Trial<'a> {
    pub fn of(model: &'a results::Trial) -> Self {
        Self {
            summary: Stores::of(&model.summary),
            delays_s: model.delays_s.clone(),
            interval: Stores::of(&model.interval),
            network: Stores::of(&model.network),
            results: model.results.as_ref().map(Run::of),
        }
    }

    pub fn restore(self) -> results::Trial {
        results::Trial {
            summary: with_social_cost(self.summary.restore()),
            delays_s: self.delays_s,
            interval: self.interval.restore(),
            network: self.network.restore(),
            results: self.results.map(Run::restore),
        }
    }
}

stored_struct! {
    TripTotals for results::TripTotals {
        completed: u64,
        diverted: u64,
        unfinished: u64,
        deferred: u64,
        admitted: u64,
        free_flow: VehMicros,
        wait: VehMicros,
        deferral: VehMicros,
        road_delay: VehMicros,
        diversion_delay: VehMicros,
        longest_wait: Micros,
    }
}

stored_struct! {
    LinkTotals for results::LinkTotals {
        exits: u64,
        moving_veh_h: f64,
        delay_veh_h: f64,
        most_vehicles: u32,
        worst_congestion_rate: f64,
        breakdown: Micros,
    }
}

stored_struct! {
    StationTotals for results::StationTotals {
        outbound: TripTotals,
        inbound: u64,
        longest_queue: u32,
        intensity: f64,
        overflow: Micros,
        #[serde(default)]
        peak_intensity: f64,
        #[serde(default)]
        sent_round: u64,
        #[serde(default)]
        sent_round_km: f64,
    }
}

stored_struct! {
    Check for validation::Check {
        quantity: Quantity,
        site: Site,
        period: Range<MicrosOfDay>,
        observed: f64,
        simulated: f64,
    }
}

stored_enum! {
    Quantity for validation::Quantity {
        "Flow" => Flow,
        "Speed" => Speed,
        "TravelTime" => TravelTime,
    }
}

stored_enum! {
    Site for validation::Site {
        "Link" => Link(link: Index<LinkId>),
        "Entry" => Entry(station: Index<StationId>),
        "Exit" => Exit(station: Index<StationId>),
        "Between" => Between(origin: Index<StationId>, destination: Index<StationId>),
        "Detector" => Detector(detector: Index<DetectorId>),
    }
}

stored_struct! {
    DetectorLog for tollflow_model::DetectorLog {
        interval: Micros,
        rows: Vec<Vec<DetectorSample>>,
    }
}

stored_struct! {
    DetectorSample for tollflow_model::DetectorSample {
        count_veh: f32,
        speed_kmh: f32,
    }
}

stored_struct! {
    Costs for response::Costs {
        pairs: List<PairId, CostTotals>,
        classes: List<ClassId, CostTotals>,
    }
}

stored_struct! {
    CostTotals for response::CostTotals {
        tolls: Amount,
        toll_time: VehMicros,
        schedule: VehMicros,
        forgone: u64,
        forgone_loss: VehMicros,
    }
}

/// Results that were stored without a social cost had no cost but delay.
fn with_social_cost(mut summary: results::Summary) -> results::Summary {
    let measures = &mut summary.measures;
    if measures.social_cost_veh_h == 0.0 && measures.schedule_cost_veh_h == 0.0 {
        measures.social_cost_veh_h = measures.delay_veh_h;
        summary
            .classes
            .iter_mut()
            .for_each(|class| class.social_cost_veh_h = class.delay_veh_h);
    }
    summary
}
