//! `alinea`: local occupancy feedback (Papageorgiou, Hadj-Salem and Blosseville, 1991).
//!
//! `rate = last rate + gain (set point - occupancy) - proportional gain (occupancy - last
//! occupancy)`

use std::collections::BTreeMap;

use tollflow_engine::{Decision, Observation, Regulator, RegulatorError, StationState};
use tollflow_model::{ById, Duration, Flow, Length, Scenario, SegmentId, StationId, text};

use crate::insight::bottlenecks::{Approach, approaches};
use crate::parameters::{FLOWS, ParameterSpec, Parameters};
use crate::strategy::Strategy;

/// Against windup, the rate never runs further ahead of the flow that really passed.
const MOST_AHEAD: Flow = Flow::from_veh_per_h(400.0);
/// A meter goes dark once occupancy is below this share of the set point and next to no one waits.
const DARK_OCCUPANCY: f64 = 0.85;
const DARK_QUEUE: u32 = 5;
/// The vehicles that a station is taken to hold at the least.
const LEAST_ROOM: f64 = 500.0;

pub const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "set_point",
        "1.2",
        "the occupancy to hold, as a multiple of the bottleneck's critical occupancy",
    )
    .tuned(&["0.95", "1.05", "1.5", "2"])
    .by("STATION"),
    ParameterSpec::new(
        "gain",
        "70",
        "veh/h for each per cent of occupancy; divided by the minutes to a bottleneck over one \
         away",
    )
    .tuned(&["20", "40", "140"])
    .by("STATION"),
    ParameterSpec::new(
        "proportional_gain",
        "0",
        "veh/h for each per cent by which occupancy rose; helps at distant bottlenecks",
    )
    .tuned(&["40", "120"])
    .by("STATION"),
    ParameterSpec::new("min_rate_veh_per_h", "200", "the lowest rate")
        .tuned(&["0", "600"])
        .by("STATION"),
    ParameterSpec::new(
        "max_queue_veh",
        "",
        "the queue that queue control keeps to; if not given, the \
         station's limit, its plaza's storage, or else half of its busiest \
         hour's trips",
    )
    .by("STATION"),
    ParameterSpec::new(
        "reach_km",
        "10",
        "how far downstream a station looks for its bottleneck",
    )
    .tuned(&["2", "30"]),
    ParameterSpec::new(
        "detector",
        "",
        "the link at whose entrance a station measures, in place of the one that it finds",
    )
    .by("STATION"),
];

pub const STRATEGY: Strategy = Strategy {
    name: "alinea",
    summary: "Meters each station to hold the occupancy at its nearest bottleneck.",
    gate: "meter",
    knows: "one detector and its own queue; the usual demand, to place the detector",
    specs: &[SPECS],
    make: |parameters| {
        Box::new(Alinea(
            Meter::at_every_station(parameters)
                .iter()
                .filter(|meter| meter.detector.is_some())
                .cloned()
                .collect(),
        ))
    },
};

/// One station's meter. Without a detector it only keeps count, for `hero`.
#[derive(Clone, Debug)]
pub struct Meter {
    pub station: StationId,
    pub detector: Option<SegmentId>,
    pub max_queue: f64,
    set_point: f64,
    gain: f64,
    proportional_gain: f64,
    min_rate: Flow,
    /// The feedback law's rate, while the meter is lit.
    rate: Option<Flow>,
    occupancy: f64,
    /// Occupancy over its set point.
    pub pressure: f64,
    pub waiting: u32,
    demand: Flow,
    counts: (u32, u32),
}

impl Meter {
    pub fn at_every_station(parameters: &Parameters) -> ById<StationId, Self> {
        let network = parameters.scenario.network();
        let found = approaches(
            parameters.scenario,
            Length::from_km(parameters.number("reach_km", 0.0..=1e4)),
        );
        let mut chosen: ById<StationId, Option<Approach>> =
            found.iter().map(|all| all.first().copied()).collect();
        parameters.needs_subject("detector", "name the station after a dot");
        parameters.each("detector", |city, link| {
            let [bottleneck] = network.segments_named(link)?[..] else {
                return Err(format!(
                    "`{link}` is a road of several segments; name one of its links"
                ));
            };
            chosen[network.station_named(city)?] = Some(Approach {
                bottleneck,
                distance: Length::default(),
            });
            Ok(())
        });
        let by_station =
            |name, range| parameters.by_station(name, |digits| text::number(digits, &range));
        let set_points = by_station("set_point", 0.1..=10.0);
        let gains = by_station("gain", 0.0..=1e5);
        let proportional_gains = by_station("proportional_gain", 0.0..=1e5);
        let min_rates = by_station("min_rate_veh_per_h", FLOWS);
        let read_queue = |digits: &str| text::number(digits, &(1.0..=1e9));
        let for_all = parameters.optional("max_queue_veh", read_queue);
        let mut max_queues: ById<StationId, f64> = network
            .stations()
            .ids()
            .map(|station| for_all.unwrap_or_else(|| room_at(parameters.scenario, station)))
            .collect();
        parameters.each("max_queue_veh", |station, digits| {
            max_queues[network.station_named(station)?] = read_queue(digits)?;
            Ok(())
        });

        let meter = |(station, approach): (StationId, &Option<Approach>)| {
            let lag = approach.map_or(Duration::ZERO, |approach| {
                approach.distance
                    / network.links()[network.segments()[approach.bottleneck].pieces[0].link]
                        .road
                        .free_speed
            });
            Self {
                station,
                detector: approach.map(|approach| approach.bottleneck),
                max_queue: max_queues[station],
                set_point: set_points[station],
                gain: gains[station] / lag.minutes().max(1.0),
                proportional_gain: proportional_gains[station],
                min_rate: Flow::from_veh_per_h(min_rates[station]),
                rate: None,
                occupancy: 0.0,
                pressure: 0.0,
                waiting: 0,
                demand: Flow::default(),
                counts: (0, 0),
            }
        };
        chosen.entries().map(meter).collect()
    }

    /// Reads the detectors and returns the feedback law's rate, unless the meter is dark.
    pub fn update(&mut self, seen: &Observation) -> Option<Flow> {
        let StationState {
            waiting,
            demand,
            admitted,
            ..
        } = seen.station(self.station);
        let before = std::mem::replace(&mut self.counts, (demand, admitted));
        let passed = Flow::of(f64::from(admitted - before.1), seen.period());
        self.demand = (self.demand + Flow::of(f64::from(demand - before.0), seen.period())) * 0.5;
        self.waiting = waiting;

        let detector = seen.detector(self.detector?);
        if detector.is_missing() {
            return self.rate;
        }

        let target = self.set_point * detector.critical_occupancy_percent;
        let rise = detector.occupancy_percent
            - std::mem::replace(&mut self.occupancy, detector.occupancy_percent);
        self.pressure = self.occupancy / target;
        let is_lit = match self.rate {
            Some(_) => self.pressure >= DARK_OCCUPANCY || waiting > DARK_QUEUE,
            None => self.pressure >= 1.0,
        };
        let step = Flow::from_veh_per_h(
            self.gain * (target - self.occupancy) - self.proportional_gain * rise,
        );
        self.rate = is_lit.then(|| {
            (self.rate.unwrap_or(passed) + step)
                .min(passed + MOST_AHEAD)
                .max(self.min_rate)
        });
        self.rate
    }

    /// The rate that would bring the queue to `queue` in `time`.
    pub fn rate_for_queue(&self, queue: f64, time: Duration) -> Flow {
        self.demand + Flow::of(f64::from(self.waiting) - queue, time)
    }

    /// Meters at `rate`, or faster if the queue would outgrow its storage.
    pub fn apply(&self, rate: Flow, seen: &Observation, decision: &mut Decision) {
        decision.meter(
            self.station,
            rate.max(self.rate_for_queue(self.max_queue, seen.period()))
                .max(self.min_rate),
        );
    }
}

#[derive(Clone)]
struct Alinea(Vec<Meter>);

impl Regulator for Alinea {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        for meter in &mut self.0 {
            if let Some(rate) = meter.update(seen) {
                meter.apply(rate, seen, decision);
            }
        }
        Ok(())
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(self.clone()))
    }
}

/// The queue that a station has room for. Where nothing says, it is half an hour's wait at the
/// peak: a meter that gives up sooner at a large station has held traffic for nothing.
fn room_at(scenario: &Scenario, station: StationId) -> f64 {
    let plaza = scenario.network().stations()[station].entry_plaza.as_ref();
    let stated = scenario
        .queue_limit(station)
        .or(plaza.map(|plaza| plaza.storage()));
    let from_demand = || {
        let mut by_hour: BTreeMap<usize, f64> = BTreeMap::new();
        let spans = scenario
            .demand()
            .pairs_from(station)
            .flat_map(|pair| scenario.demand().spans(pair));
        spans.flat_map(|span| span.by_hour()).for_each(|hour| {
            *by_hour.entry(hour.start.hours() as usize).or_default() += hour.trips
        });
        (scenario.settings.scale * by_hour.into_values().fold(0.0, f64::max) / 2.0).max(LEAST_ROOM)
    };
    stated.map_or_else(from_demand, f64::from).max(1.0)
}
