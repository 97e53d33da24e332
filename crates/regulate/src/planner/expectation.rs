//! The trips that each pair is expected to send in each coming slot.

use std::collections::VecDeque;

use tollflow_engine::Observation;
use tollflow_model::{ById, Duration, PairId, StationId};

/// How long a station's and the whole network's departures from the forecast are remembered, and
/// expected to last.
const STATION_MEMORY: Duration = Duration::whole_seconds(1800);
const NETWORK_MEMORY: Duration = Duration::whole_seconds(3 * 3600);

/// Recent trips against their forecast.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    came: f64,
    expected: f64,
}

impl Record {
    fn add(&mut self, came: f64, expected: f64, fading: f64) {
        *self = Self {
            came: self.came * fading + came,
            expected: self.expected * fading + expected,
        };
    }

    /// The factor by which trips exceed `usual` times the forecast, less what chance could explain.
    fn factor(self, usual: f64) -> f64 {
        let expected = self.expected * usual;
        let excess = self.came - expected;
        let chance = expected.sqrt();
        let is_clear = expected >= 10.0 && excess.abs() > 2.0 * chance;
        if is_clear {
            usual * (1.0 + (excess - 4.0 * expected / excess) / expected).min(5.0)
        } else {
            usual
        }
    }
}

/// Trips by pair and slot, from the current slot on.
#[derive(Clone)]
pub struct Expectation {
    slot: Duration,
    trips: ById<PairId, VecDeque<f32>>,
    /// `None` if the trips are the real ones.
    records: Option<Records>,
}

#[derive(Clone)]
struct Records {
    stations: ById<StationId, (Record, u32)>,
    network: Record,
}

impl Expectation {
    /// From the forecast, corrected as the day goes by what has really come.
    pub fn forecast(seen: &Observation, slot: Duration, slots: usize) -> Self {
        let in_slot = |pair, index: i64| {
            seen.expected(
                pair,
                seen.now() + slot * index..seen.now() + slot * (index + 1),
            ) as f32
        };
        Self {
            slot,
            trips: seen
                .pairs()
                .map(|pair| {
                    (0..slots as i64)
                        .map(|index| in_slot(pair, index))
                        .collect()
                })
                .collect(),
            records: Some(Records {
                stations: ById::filled(seen.stations().len(), Default::default()),
                network: Record::default(),
            }),
        }
    }

    /// From the announced trips of the whole day.
    pub fn announced(seen: &Observation, slot: Duration) -> Self {
        let mut trips: ById<PairId, VecDeque<f32>> =
            ById::filled(seen.pairs().len(), VecDeque::new());
        for (time, pair) in seen.stations().flat_map(|station| seen.announced(station)) {
            let row = &mut trips[pair];
            let index = ((time - seen.now()) / slot) as usize;
            row.resize(row.len().max(index + 1), 0.0);
            row[index] += 1.0;
        }
        Self {
            slot,
            trips,
            records: None,
        }
    }

    /// Moves on to the slot that starts now.
    pub fn shift(&mut self, seen: &Observation) {
        let Some(Records { stations, network }) = &mut self.records else {
            return self.trips.iter_mut().for_each(|row| _ = row.pop_front());
        };
        let mut in_all = Record::default();
        for (station, (record, demand)) in seen.stations().zip(stations.iter_mut()) {
            let mut expected = 0.0;
            for pair in seen.pairs_from(station) {
                let row = &mut self.trips[pair];
                expected += f64::from(row.pop_front().unwrap_or(0.0));
                let start = seen.now() + self.slot * row.len() as i64;
                row.push_back(seen.expected(pair, start..start + self.slot) as f32);
            }
            let so_far = seen.station(station).demand;
            let came = f64::from(so_far - std::mem::replace(demand, so_far));
            record.add(came, expected, (-(self.slot / STATION_MEMORY)).exp());
            in_all.add(came, expected, 1.0);
        }
        network.add(
            in_all.came,
            in_all.expected,
            (-(self.slot / NETWORK_MEMORY)).exp(),
        );
    }

    /// The factor on a station's forecast in each of `slots`.
    pub fn corrections(&self, station: StationId, slots: usize) -> Vec<f32> {
        let Some(records) = &self.records else {
            return vec![1.0; slots];
        };
        let usual = records.network.factor(1.0);
        let own = records.stations[station].0.factor(usual);
        (0..slots)
            .map(|index| {
                (usual + (own - usual) * (-(self.slot / STATION_MEMORY) * index as f64 / 2.0).exp())
                    as f32
            })
            .collect()
    }

    /// A pair's trips in each slot that `corrections` covers.
    pub fn arrivals(&self, pair: PairId, corrections: &[f32]) -> Vec<f32> {
        let (sooner, later) = self.trips[pair].as_slices();
        let mut arrivals = [sooner, later].concat();
        arrivals.resize(corrections.len(), 0.0);
        arrivals
            .iter_mut()
            .zip(corrections)
            .for_each(|(trips, factor)| *trips *= factor);
        arrivals
    }

    /// The slots until the last trip that it knows of.
    pub fn slots(&self) -> usize {
        self.trips.iter().map(VecDeque::len).max().unwrap_or(0)
    }
}
