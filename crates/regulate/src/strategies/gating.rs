//! `gating`: feedback on the vehicles in a region (Keyvan-Ekbatani, Kouvelas, Papamichail and
//! Papageorgiou, 2012).
//!
//! `inflow = last inflow - proportional gain (vehicles - last vehicles) + gain (set point -
//! vehicles)`

use tollflow_engine::{Decision, Observation, Regulator, RegulatorError};
use tollflow_model::load::peak_loads;
use tollflow_model::{ById, Duration, Flow, PairId, SegmentId, StationId, text};

use crate::insight::bottlenecks::least_share;
use crate::parameters::{ParameterSpec, Parameters};
use crate::rehearsal::Rehearsed;
use crate::strategy::Strategy;

/// The published gains are for a step of this length.
const PUBLISHED_STEP: Duration = Duration::whole_seconds(90);
/// Against windup, the inflow ordered stays below this multiple of the inflow that really came.
const MOST_AHEAD: f64 = 1.25;
/// No station is held below this share of its recent demand.
const LEAST_SERVED: f64 = 0.1;

/// A station is gated if this share of its traffic enters a region that the user has drawn.
const LEAST_SHARE: f64 = 0.25;

const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "region",
        "",
        "true puts a road into the region; without any, it is the routes through overloaded links",
    )
    .by("ROAD"),
    ParameterSpec::new(
        "set_point_veh",
        "",
        "the vehicles to hold in the region; if not given, what it holds with its bottlenecks \
         just full",
    ),
    ParameterSpec::new(
        "proportional_gain",
        "20",
        "veh/h for each vehicle by which the region filled",
    )
    .tuned(&["5", "50"]),
    ParameterSpec::new(
        "gain",
        "5",
        "veh/h for each vehicle under the set point, every 90 s",
    )
    .tuned(&["1", "15"]),
];

pub const STRATEGY: Strategy = Strategy {
    name: "gating",
    summary: "Holds the vehicles in a region at a set point, and shares the inflow among its \
              stations.",
    gate: "meter",
    knows: "the vehicles in the region and station queues; the usual demand, to choose region \
            and set point",
    specs: &[SPECS],
    make: |parameters| match Gating::new(parameters) {
        gating if gating.is_as_given => Box::new(gating),
        // A region that it finds by itself can be far too large to be held by one number.
        gating => Box::new(Rehearsed::new(gating, parameters.scenario)),
    },
};

#[derive(Clone)]
struct Gate {
    station: StationId,
    demand: Flow,
    counts: (u32, u32),
}

#[derive(Clone)]
struct Gating {
    region: Vec<SegmentId>,
    gates: Vec<Gate>,
    set_point: f64,
    /// Whether the user gave the region or the set point.
    is_as_given: bool,
    proportional_gain: f64,
    gain: f64,
    vehicles: f64,
    /// The inflow ordered, while the gates are in use.
    inflow: Option<Flow>,
}

impl Gating {
    fn new(parameters: &Parameters) -> Self {
        let network = parameters.scenario.network();
        let demand = parameters.scenario.demand();
        let loads = peak_loads(parameters.scenario);
        let overload = |pair: PairId| {
            demand
                .route_of(pair)
                .map(|segment| loads[segment].ratio)
                .fold(1.0, f64::max)
        };
        let mut is_inside = ById::filled(network.segments().len(), false);
        parameters.needs_subject(
            "region",
            "name the road after a dot, as in gating.region.G12=true",
        );
        parameters.each("region", |road, word| {
            let is_in = text::flag(word)?;
            network
                .segments_named(road)?
                .into_iter()
                .for_each(|segment| is_inside[segment] = is_in);
            Ok(())
        });
        let is_chosen = is_inside.contains(&true);
        if !is_chosen {
            let overloading = demand
                .pairs()
                .ids()
                .filter(|&pair| !demand.spans(pair).is_empty() && overload(pair) > 1.0001);
            overloading
                .flat_map(|pair| demand.route_of(pair))
                .for_each(|segment| is_inside[segment] = true);
        }

        // Each segment's trips, and those of them that would pass if the bottlenecks let no more
        // through than fits.
        let mut trips = ById::filled(is_inside.len(), (0.0, 0.0));
        let mut feeding = ById::filled(network.stations().len(), (0.0, 0.0));
        for (id, pair) in demand.pairs().entries() {
            let all = demand.trips_of(id);
            let overload = overload(id);
            demand.route_of(id).for_each(|segment| {
                trips[segment] = (trips[segment].0 + all, trips[segment].1 + all / overload)
            });
            // A pair counts for as much as its worst bottleneck asks of a meter.
            let worst = demand
                .route_of(id)
                .max_by(|&a, &b| loads[a].ratio.total_cmp(&loads[b].ratio));
            let needed = worst.filter(|_| !is_chosen).map_or(LEAST_SHARE, |worst| {
                least_share(parameters.scenario, worst, &loads[worst])
            });
            let enters = if is_chosen {
                demand.route_of(id).any(|segment| is_inside[segment])
            } else {
                overload > 1.0001
            };
            feeding[pair.origin] = (
                feeding[pair.origin].0 + all,
                feeding[pair.origin].1 + if enters { all / needed } else { 0.0 },
            );
        }

        let region: Vec<SegmentId> = is_inside
            .ids()
            .filter(|&segment| is_inside[segment])
            .collect();
        let when_full = region
            .iter()
            .filter(|&&segment| trips[segment].0 > 0.0)
            .map(|&segment| {
                loads[segment]
                    .demand
                    .vehicles_in(network.segments()[segment].free_time)
                    * trips[segment].1
                    / trips[segment].0
            });
        let gated = feeding
            .entries()
            .filter(|(_, (all, entering))| *entering > 0.0 && entering >= all);
        let set_point =
            parameters.optional("set_point_veh", |digits| text::number(digits, &(0.0..=1e9)));
        Self {
            set_point: set_point.unwrap_or(when_full.sum()),
            is_as_given: is_chosen || set_point.is_some(),
            gates: gated
                .map(|(station, _)| Gate {
                    station,
                    demand: Flow::default(),
                    counts: (0, 0),
                })
                .collect(),
            region,
            proportional_gain: parameters.number("proportional_gain", 0.0..=1e4),
            gain: parameters.number("gain", 0.0..=1e4),
            vehicles: 0.0,
            inflow: None,
        }
    }
}

impl Regulator for Gating {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        let vehicles: f64 = self
            .region
            .iter()
            .map(|&segment| f64::from(seen.vehicles(segment)))
            .sum();
        let rise = vehicles - std::mem::replace(&mut self.vehicles, vehicles);
        let mut passed = Flow::default();
        let mut waiting = 0;
        let mut claims = Vec::with_capacity(self.gates.len());
        for gate in &mut self.gates {
            let state = seen.station(gate.station);
            let before = std::mem::replace(&mut gate.counts, (state.demand, state.admitted));
            gate.demand = gate.demand * 0.8
                + Flow::of(f64::from(state.demand - before.0), seen.period()) * 0.2;
            passed += Flow::of(f64::from(state.admitted - before.1), seen.period());
            waiting += state.waiting as usize;
            // A queue counts as demand to be served within a quarter of an hour.
            claims.push(gate.demand + Flow::of(state.waiting.into(), Duration::MINUTE * 15));
        }

        let is_lit =
            vehicles > self.set_point || (self.inflow.is_some() && waiting > 5 * self.gates.len());
        let step = self.gain * (seen.period() / PUBLISHED_STEP) * (self.set_point - vehicles)
            - self.proportional_gain * rise;
        let least = self.gates.iter().map(|gate| gate.demand).sum::<Flow>() * LEAST_SERVED;
        let all_claims: Flow = claims.iter().copied().sum();
        // The floor on the claims lets a queue drain after demand has ended.
        let least = least.max(all_claims * (LEAST_SERVED / 4.0));
        self.inflow = is_lit.then(|| {
            (self.inflow.unwrap_or(passed) + Flow::from_veh_per_h(step))
                .min(passed * MOST_AHEAD)
                .max(least)
        });
        if let Some(inflow) = self.inflow.filter(|_| all_claims > Flow::default()) {
            self.gates.iter().zip(claims).for_each(|(gate, claim)| {
                decision.meter(gate.station, inflow * (claim / all_claims))
            });
        }
        Ok(())
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(self.clone()))
    }
}
