//! `segment`: the lower layer of Wang and Wang (2025), applied every control period.
//!
//! On each segment, predicted plus new vehicles may not exceed the count at the highest congestion
//! rate. The excess is cut from the new vehicles' city pairs in proportion.

use tollflow_engine::{Observation, RegulatorError};
use tollflow_model::{ById, Duration, SegmentId, text};
use tollflow_two_layer::segment_rule::cuts;

use crate::insight::outlook::{Outlook, segment_states};
use crate::parameters::{ParameterSpec, Parameters};
use crate::requests::{Layer, Layered, Request};
use crate::strategy::Strategy;

/// Predictions go no further ahead than this.
const HORIZON: Duration = Duration::whole_seconds(6 * 3600);

pub const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "max_congestion",
        "0.7",
        "the highest congestion rate, 1 - speed / free speed, allowed on a segment",
    )
    .tuned(&["0.05", "0.2", "0.4"])
    .by("ROAD"),
    ParameterSpec::new(
        "look_at",
        "first",
        "first: a trip's first segment, as published; route: each segment at the time of arrival",
    )
    .tuned(&["route"]),
];

pub const STRATEGY: Strategy = Strategy {
    name: "segment",
    summary: "Wang and Wang's lower layer: cuts the new vehicles that would take a segment past \
              its highest congestion rate.",
    gate: "booking",
    knows: "vehicles on the road and their routes; bookings one control period ahead",
    specs: &[SPECS],
    make: |parameters| Box::new(Layered::new(vec![Box::new(LowerLayer::new(parameters))])),
};

#[derive(Clone)]
pub struct LowerLayer {
    limits: ById<SegmentId, f64>,
    looks_along_route: bool,
    /// The step and segment at which each request would arrive.
    claims: Vec<(usize, SegmentId, usize)>,
}

impl LowerLayer {
    pub fn new(parameters: &Parameters) -> Self {
        let rates = parameters.by_segment("max_congestion", 0.0..=1.0);
        Self {
            limits: parameters
                .scenario
                .network()
                .segments()
                .entries()
                .map(|(id, segment)| segment.count_at(rates[id]))
                .collect(),
            looks_along_route: parameters.value("look_at", |word| {
                text::choice(word, &[("first", false), ("route", true)])
            }),
            claims: Vec::new(),
        }
    }

    fn cut_excess(&mut self, seen: &Observation, requests: &mut [Request]) {
        let states = segment_states(seen);
        self.claims.clear();
        for (index, request) in requests.iter().enumerate() {
            let mut lag = Duration::ZERO;
            for segment in seen.route(request.pair) {
                self.claims
                    .push(((lag / seen.period()) as usize, segment, index));
                lag += states[segment].travel_time;
                if !self.looks_along_route || lag > HORIZON {
                    break;
                }
            }
        }
        self.claims.sort_unstable();
        let Some(&(last_step, ..)) = self.claims.last() else {
            return;
        };
        let outlook = Outlook::new(seen, &states, seen.period(), last_step + 1);
        for rivals in self.claims.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (step, segment, _) = rivals[0];
            let new: Vec<f64> = rivals
                .iter()
                .map(|&(.., index)| f64::from(requests[index].granted))
                .collect();
            for (&(.., index), cut) in rivals.iter().zip(cuts(
                outlook.predicted(segment, step),
                self.limits[segment],
                &new,
            )) {
                requests[index].granted -= cut as u32;
            }
        }
    }

    /// Whether any first segment could pass its limit even at the worst, which saves predicting on
    /// a calm day.
    fn could_bind(&self, seen: &Observation, requests: &[Request]) -> bool {
        let origin = |request: &Request| seen.ends(request.pair).0;
        requests
            .chunk_by(|a, b| origin(a) == origin(b))
            .any(|alike| {
                let new: u32 = alike.iter().map(|request| request.granted).sum();
                seen.network()
                    .leaving(seen.network().stations()[origin(&alike[0])].node)
                    .any(|(segment, _)| {
                        let state = seen.segment(segment);
                        let through = state.capacity.vehicles_in(seen.period());
                        f64::from(state.vehicles + new) + 2.0 * through > self.limits[segment]
                    })
            })
    }
}

impl Layer for LowerLayer {
    fn cut(&mut self, seen: &Observation, requests: &mut [Request]) -> Result<(), RegulatorError> {
        if self.looks_along_route || self.could_bind(seen, requests) {
            self.cut_excess(seen, requests);
        }
        Ok(())
    }

    fn fork(&self) -> Box<dyn Layer> {
        Box::new(self.clone())
    }
}
