//! `hero`: coordinated metering (Papamichail and Papageorgiou, 2008).
//!
//! Every station runs `alinea`. One whose queue fills its storage becomes a master and recruits the
//! stations upstream, one after another, which then keep as large a share of their own storage
//! filled.

use tollflow_engine::{Decision, Observation, Regulator, RegulatorError};
use tollflow_model::{ById, Flow, Length, StationId};

use crate::insight::bottlenecks::approaches;
use crate::parameters::{ParameterSpec, Parameters};
use crate::strategies::alinea::{self, Meter};
use crate::strategy::Strategy;

/// A recruit closes the gap to its least queue over this many control periods.
const FILLING_PERIODS: i64 = 5;
/// A master recruits only while its occupancy is above this share of the set point.
const LEAST_PRESSURE: f64 = 0.75;

const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "recruit_at",
        "0.3",
        "the share of their storage at which a master and its recruits take on one more",
    )
    .tuned(&["0.15", "0.6"]),
    ParameterSpec::new(
        "release_at",
        "0.15",
        "the share of its storage below which a master lets its recruits go",
    ),
    ParameterSpec::new(
        "recruit_km",
        "30",
        "how far upstream of the bottleneck a recruit may be",
    )
    .tuned(&["10", "80"]),
];

pub const STRATEGY: Strategy = Strategy {
    name: "hero",
    summary: "Runs alinea everywhere, and a station short of storage recruits those upstream.",
    gate: "meter",
    knows: "bottleneck detectors and station queues; the usual demand, to place the detectors",
    specs: &[alinea::SPECS, SPECS],
    make: |parameters| Box::new(Hero::new(parameters)),
};

/// The stations that feed one bottleneck, nearest first.
#[derive(Clone)]
struct Chain {
    stations: Vec<StationId>,
    /// How many of them work together now; the first is the master.
    members: usize,
}

#[derive(Clone)]
struct Hero {
    meters: ById<StationId, Meter>,
    chains: Vec<Chain>,
    recruit_at: f64,
    release_at: f64,
}

impl Hero {
    fn new(parameters: &Parameters) -> Self {
        let meters = Meter::at_every_station(parameters);
        let found = approaches(
            parameters.scenario,
            Length::from_km(parameters.number("recruit_km", 0.0..=1e4)),
        );
        let mut feeders: Vec<_> = found
            .entries()
            .flat_map(|(station, all)| {
                all.iter()
                    .map(move |approach| (approach.bottleneck, approach.distance, station))
            })
            .collect();
        feeders.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.km().total_cmp(&b.1.km())));
        let chains = feeders.chunk_by(|a, b| a.0 == b.0).filter_map(|feeders| {
            let master = feeders.iter().position(|&(bottleneck, _, station)| {
                meters[station].detector == Some(bottleneck)
            })?;
            Some(Chain {
                stations: feeders[master..].iter().map(|feeder| feeder.2).collect(),
                members: 1,
            })
        });
        Self {
            chains: chains.collect(),
            recruit_at: parameters.number("recruit_at", 0.0..=1.0),
            release_at: parameters.number("release_at", 0.0..=1.0),
            meters,
        }
    }

    /// The share of these stations' storage that their queues fill.
    fn filled(meters: &ById<StationId, Meter>, stations: &[StationId]) -> f64 {
        let sum = |part: fn(&Meter) -> f64| {
            stations
                .iter()
                .map(|&station| part(&meters[station]))
                .sum::<f64>()
        };
        sum(|meter| meter.waiting.into()) / sum(|meter| meter.max_queue)
    }
}

impl Regulator for Hero {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        let mut rates: ById<StationId, Option<Flow>> = self
            .meters
            .iter_mut()
            .map(|meter| meter.update(seen))
            .collect();
        for Chain { stations, members } in &mut self.chains {
            let is_pressed = self.meters[stations[0]].pressure >= LEAST_PRESSURE;
            if !is_pressed || Self::filled(&self.meters, &stations[..1]) < self.release_at {
                *members = 1;
            } else if Self::filled(&self.meters, &stations[..*members]) > self.recruit_at {
                *members = stations.len().min(*members + 1);
            }
            let filled = Self::filled(&self.meters, &stations[..*members]);
            for &recruit in &stations[1..*members] {
                let meter = &self.meters[recruit];
                let holding =
                    meter.rate_for_queue(filled * meter.max_queue, seen.period() * FILLING_PERIODS);
                rates[recruit] = Some(rates[recruit].map_or(holding, |local| local.min(holding)));
            }
        }

        for (meter, rate) in self.meters.iter().zip(rates.iter()) {
            rate.inspect(|&rate| meter.apply(rate, seen, decision));
        }
        Ok(())
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(self.clone()))
    }
}
