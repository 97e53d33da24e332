//! An observation as rows of numbers. `crates/python/tollflow/_observation.py` names the columns.

use tollflow_engine::Observation;
use tollflow_model::{Duration, Flow, Id, PairId};

use crate::Error;

/// One table, row after row. `argument` is the seconds ahead for `expected`, and the pair for
/// `route`.
pub fn read(seen: &Observation, table: &str, argument: f64) -> Result<Vec<f64>, Error> {
    Ok(match table {
        "segments" => Vec::from_iter(seen.segments().map(|id| seen.segment(id)).flat_map(
            |state| {
                let [vehicles, queued, entered, exited] =
                    [state.vehicles, state.queued, state.entered, state.exited].map(f64::from);
                let is_dropped = f64::from(state.is_dropped);
                [
                    vehicles,
                    queued,
                    entered,
                    exited,
                    state.capacity.veh_per_h(),
                    is_dropped,
                    state.travel_time.seconds(),
                ]
            },
        )),
        "detectors" => Vec::from_iter(seen.segments().map(|id| seen.detector(id)).flat_map(
            |detector| {
                [
                    detector.flow.veh_per_h(),
                    detector.occupancy_percent,
                    detector.critical_occupancy_percent,
                ]
            },
        )),
        "stations" => Vec::from_iter(seen.stations().map(|id| seen.station(id)).flat_map(
            |state| {
                let [entry, exit] = [state.entry_capacity, state.exit_capacity]
                    .map(|limit| limit.map_or(f64::INFINITY, Flow::veh_per_h));
                [
                    state.waiting.into(),
                    state.demand.into(),
                    state.admitted.into(),
                    entry,
                    exit,
                ]
            },
        )),
        "pairs" => {
            let mut rows: Vec<[f64; 2]> = seen
                .pairs()
                .map(|pair| [seen.waiting(pair).len() as f64, 0.0])
                .collect();
            seen.stations()
                .flat_map(|station| seen.announced(station))
                .for_each(|(_, pair)| rows[pair.index()][1] += 1.0);
            rows.into_flattened()
        }
        "expected" if (0.0..=1e8).contains(&argument) => {
            let period = seen.now()..seen.now() + Duration::from_seconds(argument);
            seen.pairs()
                .map(|pair| seen.expected(pair, period.clone()))
                .collect()
        }
        "expected" => Err(Error::input(format!(
            "no forecast looks {argument} s ahead; give from 0 to 1e8 seconds"
        )))?,
        "route" if (0.0..seen.pairs().len() as f64).contains(&argument) => seen
            .route(PairId::at(argument as usize))
            .map(|segment| segment.index() as f64)
            .collect(),
        "alternatives" if (0.0..seen.pairs().len() as f64).contains(&argument) => seen
            .alternatives(PairId::at(argument as usize))
            .iter()
            .map(|pair| pair.index() as f64)
            .collect(),
        _ => Err(Error::input(format!(
            "there is no {table} {argument}; give a row of the network's pairs"
        )))?,
    })
}
