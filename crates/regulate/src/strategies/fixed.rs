//! `fixed`: rates by station and time of day.
//!
//! Where no rate is given it works out its own timetable by Wattleworth's (1967) linear programme:
//! for each five minutes, the most that the stations can admit of the forecast without overloading
//! a segment when they reach it. It is used only if it pays on a simulated usual day.

use crate::rehearsal::Rehearsed;
use std::collections::BTreeMap;
use std::ops::Range;

use tollflow_engine::{Decision, Observation, Regulator, RegulatorError};
use tollflow_model::{
    ById, Duration, Flow, Id, Length, Scenario, SegmentId, StationId, Time, clock, text,
};
use tollflow_two_layer::allocation::Passage;
use tollflow_two_layer::programme::{Rows, minimise};

use crate::insight::bottlenecks::approaches;
use crate::insight::commitments::{Commitments, passages};
use crate::parameters::{FLOWS, ParameterSpec, Parameters};
use crate::strategy::Strategy;

const STEP: Duration = Duration::whole_seconds(300);
/// This share of a segment stays open however much is committed to it, so that the programme always
/// has an answer.
const LEAST_ROOM: f64 = 0.001;

const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "rate_veh_per_h",
        "",
        "a station's rate, all day or in a daily period; 0 closes it. Without any, a timetable is \
         made from the forecast",
    )
    .by("STATION[.HH:MM-HH:MM]"),
    ParameterSpec::new(
        "fill",
        "0.98",
        "the share of capacity that its own timetable fills",
    )
    .tuned(&["0.94", "0.96", "1", "1.03"]),
    ParameterSpec::new(
        "reach_km",
        "30",
        "how far from a bottleneck its own timetable meters",
    )
    .tuned(&["5", "100", "1000"]),
];

pub const STRATEGY: Strategy = Strategy {
    name: "fixed",
    summary: "Meters stations by the clock, whatever the traffic does.",
    gate: "meter",
    knows: "the clock; the forecast, if it makes its own timetable",
    specs: &[SPECS],
    make,
};

/// A rate for one station or all, and for a period or all day.
#[derive(Clone)]
struct Entry {
    station: Option<StationId>,
    period: Option<Range<Time>>,
    rate: Flow,
}

fn make(parameters: &Parameters) -> Box<dyn Regulator> {
    let read_rate = |digits: &str| text::number(digits, &FLOWS).map(Flow::from_veh_per_h);
    let network = parameters.scenario.network();
    let mut entries: Vec<Entry> = parameters
        .optional("rate_veh_per_h", read_rate)
        .map(|rate| Entry {
            station: None,
            period: None,
            rate,
        })
        .into_iter()
        .collect();
    parameters.each("rate_veh_per_h", |subject, digits| {
        let (city, period) = match subject.rsplit_once('.').unwrap_or(("", subject)) {
            (city, period) if period.contains(':') && network.station_named(subject).is_err() => {
                (city, Some(clock::parse_period(period)?))
            }
            _ => (subject, None),
        };
        let station = (!city.is_empty())
            .then(|| network.station_named(city))
            .transpose()?;
        let on_the_beat =
            |time: Time| time.is_multiple_of(parameters.scenario.settings.control_period);
        if period
            .as_ref()
            .is_some_and(|period| !(on_the_beat(period.start) && on_the_beat(period.end)))
        {
            return Err(
                "this period starts or ends between two control periods; move it, or shorten \
                 control_period_s"
                    .into(),
            );
        }
        entries.push(Entry {
            station,
            period,
            rate: read_rate(digits)?,
        });
        Ok(())
    });
    let fill = parameters.number("fill", 0.1..=2.0);
    let reach = Length::from_km(parameters.number("reach_km", 0.0..=1e4));
    if entries.is_empty() {
        let served = approaches(parameters.scenario, reach)
            .iter()
            .map(|met| met.iter().map(|approach| approach.bottleneck).collect())
            .collect();
        let backlog = ById::filled(parameters.scenario.demand().pairs().len(), 0.0);
        let timetable = PreTimed {
            fill,
            served,
            scenario: parameters.scenario.clone(),
            backlog,
            commitments: Commitments::new(network),
            rates: Vec::new(),
            until: Time::START,
        };
        return Box::new(Rehearsed::new(timetable, parameters.scenario));
    }

    // The more particular entry holds.
    entries.sort_by_key(|entry| (entry.station.is_some(), entry.period.is_some()));
    Box::new(Timetable(entries))
}

#[derive(Clone)]
struct Timetable(Vec<Entry>);

impl Regulator for Timetable {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        let mut rates: ById<StationId, Option<Flow>> = ById::filled(seen.stations().len(), None);
        let holds_now = |entry: &&Entry| {
            entry
                .period
                .as_ref()
                .is_none_or(|period| clock::daily_contains(period, seen.now()))
        };
        for entry in self.0.iter().filter(holds_now) {
            match entry.station {
                Some(station) => rates[station] = Some(entry.rate),
                None => rates.fill(Some(entry.rate)),
            }
        }
        rates
            .entries()
            .filter_map(|(station, rate)| Some((station, (*rate)?)))
            .for_each(|(station, rate)| decision.meter(station, rate));
        Ok(())
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(self.clone()))
    }
}

/// The timetable made from the forecast. It reads no detector and no queue.
#[derive(Clone)]
struct PreTimed {
    scenario: Scenario,
    fill: f64,
    /// The bottlenecks for which each station is metered.
    served: ById<StationId, Vec<SegmentId>>,
    /// The vehicles that the timetable expects to be waiting.
    backlog: ById<tollflow_model::PairId, f64>,
    commitments: Commitments,
    rates: Vec<(StationId, Flow)>,
    until: Time,
}

impl PreTimed {
    fn plan(&mut self, seen: &Observation, period: Range<Time>) -> Result<(), RegulatorError> {
        let demand = self.scenario.demand();
        let network = self.scenario.network();
        let length = period.end - period.start;
        // The variables are the shares of their vehicles that the stations admit.
        let mut wanted = vec![0.0; seen.stations().len()];
        let mut loads: BTreeMap<Passage, BTreeMap<usize, f64>> = BTreeMap::new();
        for (id, pair) in demand.pairs().entries() {
            self.backlog[id] += seen.expected(id, period.clone());
            wanted[pair.origin.index()] += self.backlog[id];
            for passage in passages(network, demand.route_of(id), length)
                .take_while(|_| self.backlog[id] > 0.0)
            {
                *loads
                    .entry(passage)
                    .or_default()
                    .entry(pair.origin.index())
                    .or_default() += self.backlog[id];
            }
        }

        let mut at_most = Rows::default();
        for (&passage, load) in &loads {
            let whole = self.fill * network.segments()[passage.0].capacity.vehicles_in(length);
            // Only the stations at which a meter pays give way. The others' traffic takes its room
            // first.
            let gives_way =
                |station: usize| self.served[StationId::at(station)].contains(&passage.0);
            let unmetered: f64 = load
                .iter()
                .filter(|entry| !gives_way(*entry.0))
                .map(|entry| entry.1)
                .sum();
            let metered = load.iter().filter(|entry| gives_way(*entry.0));
            let metered_load: f64 = metered.clone().map(|entry| entry.1).sum();
            let room =
                (self.commitments.room_left(passage, whole) - unmetered).max(LEAST_ROOM * whole);
            if metered_load > room {
                at_most.add(
                    metered.map(|(&station, vehicles)| (station, vehicles / whole)),
                    room / whole,
                );
            }
        }

        let mut shares = vec![1.0; wanted.len()];
        if !at_most.0.is_empty() {
            for station in 0..wanted.len() {
                at_most.add([(station, 1.0)], 1.0);
                at_most.add([(station, -1.0)], 0.0);
            }
            let most = wanted.iter().copied().fold(1.0, f64::max);
            let slopes: Vec<f64> = wanted.iter().map(|vehicles| -vehicles / most).collect();
            let solved = minimise(
                &Rows::default(),
                &at_most,
                &vec![0.0; wanted.len()],
                &slopes,
            );
            shares = solved
                .map_err(|_| "no timetable was found; give rates in fixed.rate_veh_per_h")?
                .0;
        }

        let is_held =
            |station: StationId| shares[station.index()] < 0.999 && wanted[station.index()] > 0.0;
        let was_held = |station: StationId| {
            self.rates
                .binary_search_by_key(&station, |entry| entry.0)
                .is_ok()
        };
        let mut rates = Vec::new();
        for station in seen.stations() {
            let share = if is_held(station) {
                shares[station.index()].max(0.0)
            } else {
                1.0
            };
            let is_draining = was_held(station)
                && seen
                    .pairs_from(station)
                    .any(|pair| self.backlog[pair] > seen.expected(pair, period.clone()) + 1e-6);
            if is_held(station) || is_draining {
                rates.push((station, Flow::of(share * wanted[station.index()], length)));
            }
            seen.pairs_from(station)
                .for_each(|pair| self.backlog[pair] *= 1.0 - share);
        }

        for (&passage, load) in &loads {
            self.commitments.add(
                passage,
                load.iter()
                    .map(|(&station, vehicles)| shares[station].max(0.0) * vehicles)
                    .sum(),
            );
        }
        self.commitments.advance();
        self.rates = rates;
        Ok(())
    }
}

impl Regulator for PreTimed {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        if seen.now() >= self.until {
            self.until = (seen.now() + STEP - Duration::MICROSECOND).next_multiple(seen.period());
            self.plan(seen, seen.now()..self.until)?;
        }
        self.rates
            .iter()
            .for_each(|&(station, rate)| decision.meter(station, rate));
        Ok(())
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(self.clone()))
    }
}
