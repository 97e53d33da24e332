//! `pricing`: tolls that take the place of queues (Vickrey, 1969).
//!
//! A queue rations a bottleneck by making drivers pay in time, which no one receives. A toll worth
//! the same time rations it as well. So overnight, each entrance's toll for each moment rises by a
//! share of the wait that was met there, and falls where there was none. It aims at a wait of a few
//! seconds, which shows that the toll is not too high.

use tollflow_engine::{Decision, Observation, Regulator, RegulatorError};
use tollflow_model::{ById, Duration, Money, Preferences, SegmentId};

use crate::insight::waits;
use crate::parameters::{ParameterSpec, Parameters};
use crate::strategy::Strategy;

/// A toll that leaves an entrance empty falls by this share overnight.
const IDLE_FALL: f64 = 0.1;
/// Waits and flows are averaged over this long on either side, since one moment's are mostly
/// chance.
const SMOOTHING: Duration = Duration::whole_seconds(120);

/// The gain halves in so many days. Ever fewer drivers think again each day, and tolls that moved
/// faster than they do would swing.
const HALVING_DAYS: f64 = 15.0;

const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "gain",
        "0.15",
        "the share of the first day's wait that is added to the toll",
    )
    .tuned(&["0.08", "0.25"]),
    ParameterSpec::new(
        "target_wait_s",
        "6",
        "the wait at a bottleneck that it leaves",
    )
    .tuned(&["15", "30"]),
    ParameterSpec::new(
        "max_toll",
        "1e6",
        "the most that a car pays at one bottleneck",
    ),
];

pub const STRATEGY: Strategy = Strategy {
    name: "pricing",
    summary: "Learns tolls that remove queues. It acts only on drivers who learn.",
    gate: "toll",
    knows: "the waits and flows at bottlenecks on earlier days, and the mean value of time",
    specs: &[SPECS],
    make: |parameters| Box::new(Pricing::new(parameters)),
};

/// One entrance, control period by control period. Its lists are empty until it has had a queue.
#[derive(Clone, Debug, Default)]
struct Tollgate {
    /// What a car pays today, as seconds.
    tolls_s: Vec<f64>,
    waits_s: Vec<f64>,
    /// Its flow over its dropped capacity, where there was a toll.
    loads: Vec<f64>,
}

#[derive(Clone)]
struct Pricing {
    gain: f64,
    target_wait_s: f64,
    max_toll_s: f64,
    /// What a second is worth to the traffic that takes the room of one car.
    value_of_a_second: f64,
    /// The control periods in [`SMOOTHING`].
    reach: usize,
    gates: ById<SegmentId, Tollgate>,
    is_heeded: bool,
    /// The days that it has learned from.
    days: u32,
}

fn note(values: &mut Vec<f64>, period: usize, value: f64) {
    values.resize(values.len().max(period + 1), 0.0);
    values[period] = values[period].max(value);
}

impl Pricing {
    fn new(parameters: &Parameters) -> Self {
        let scenario = parameters.scenario;
        let preferences = Preferences::of(scenario);
        let shares = scenario
            .network()
            .classes()
            .iter()
            .map(|class| class.share)
            .chain([1.0]);
        let value_per_h: f64 = preferences
            .iter()
            .zip(shares)
            .map(|(class, share)| share * class.value_of_time_per_h / class.pce)
            .sum();
        let value_of_a_second = value_per_h / 3600.0;
        Self {
            gain: parameters.number("gain", 0.0..=1.0),
            target_wait_s: parameters.number("target_wait_s", 0.0..=3600.0),
            max_toll_s: parameters.number("max_toll", 0.0..=1e7) / value_of_a_second,
            value_of_a_second,
            reach: (SMOOTHING / scenario.settings.control_period) as usize,
            gates: ById::filled(scenario.network().segments().len(), Tollgate::default()),
            days: 0,
            is_heeded: scenario.settings.drivers_learn(),
        }
    }

    /// Lays each wait at the entrance that causes it. One that is itself full only passes a queue
    /// on.
    fn note_waits(&mut self, seen: &Observation, period: usize) {
        let queued_stations = seen.stations().filter(|&station| {
            let state = seen.station(station);
            state.waiting > 0 && state.entry_capacity.is_none()
        });
        let at_stations = queued_stations
            .flat_map(|station| seen.pairs_from(station))
            .filter_map(|pair| Some((seen.waiting(pair).next()?, seen.route(pair).next()?)));
        let at_stations = at_stations
            .filter(|&(_, wanted)| !seen.is_full(wanted))
            .map(|(since, wanted)| (wanted, seen.now() - since));
        for (wanted, wait) in waits::on_roads(seen).chain(at_stations) {
            note(&mut self.gates[wanted].waits_s, period, wait.seconds());
        }
    }

    fn tomorrows(&self, gate: &Tollgate) -> Tollgate {
        let mean_round = |values: &[f64], period: usize| {
            let near = period.saturating_sub(self.reach)..period + self.reach + 1;
            near.clone()
                .filter_map(|other| values.get(other))
                .sum::<f64>()
                / near.len() as f64
        };
        let gain = self.gain * HALVING_DAYS / (HALVING_DAYS + f64::from(self.days));
        let toll = |period: usize| {
            let today = gate.tolls_s.get(period).copied().unwrap_or(0.0);
            let excess_s = mean_round(&gate.waits_s, period) - self.target_wait_s;
            let idle = if excess_s < 0.0 {
                (1.0 - gate.loads.get(period + 1).unwrap_or(&0.0)).max(0.0)
            } else {
                0.0
            };
            (today * (1.0 - IDLE_FALL * idle) + gain * excess_s).clamp(0.0, self.max_toll_s)
        };
        let mut tolls_s: Vec<f64> = (0..gate.tolls_s.len().max(gate.waits_s.len()))
            .map(toll)
            .collect();
        tolls_s.truncate(
            tolls_s
                .iter()
                .rposition(|&toll| toll > 0.0)
                .map_or(0, |last| last + 1),
        );
        Tollgate {
            tolls_s,
            ..Tollgate::default()
        }
    }
}

impl Regulator for Pricing {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        if !self.is_heeded {
            return Ok(());
        }

        let period = (seen.now().elapsed() / seen.period()) as usize;
        self.note_waits(seen, period);
        for (segment, gate) in seen.segments().zip(self.gates.iter_mut()) {
            if gate
                .tolls_s
                .get(period.wrapping_sub(1))
                .is_some_and(|&toll| toll > 0.0)
            {
                let load = seen.detector(segment).flow / seen.segment(segment).dropped_capacity;
                note(
                    &mut gate.loads,
                    period,
                    if load.is_nan() { 1.0 } else { load },
                );
            }
            if let Some(&toll_s) = gate.tolls_s.get(period).filter(|&&toll| toll > 0.0) {
                decision.toll(segment, Money::from_amount(toll_s * self.value_of_a_second));
            }
        }
        Ok(())
    }

    fn next_day(&self) -> Option<Box<dyn Regulator>> {
        let gates: ById<SegmentId, Tollgate> =
            self.gates.iter().map(|gate| self.tomorrows(gate)).collect();
        let has_tolls = gates
            .iter()
            .chain(self.gates.iter())
            .any(|gate| !gate.tolls_s.is_empty());
        has_tolls.then(|| {
            Box::new(Self {
                gates,
                days: self.days + 1,
                ..self.clone()
            }) as Box<dyn Regulator>
        })
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(self.clone()))
    }
}
