//! Finds, from the expected demand, the bottlenecks that each station's traffic meets.

use std::collections::BTreeMap;

use tollflow_model::load::{PeakLoad, peak_loads};
use tollflow_model::{ById, Length, Scenario, Segment, SegmentId, StationId};

/// Chance alone can jam a segment whose busiest hour fills this share of its capacity.
const LEAST_LOAD: f64 = 0.85;
/// A meter serves a bottleneck only if at least this share of its traffic goes through it, and
/// always if that share does.
const SHARES: (f64, f64) = (0.25, 0.9);

/// The least share of a station's traffic that must go through a bottleneck for a meter to pay.
///
/// A meter holds all of a station's traffic. To take an excess e off the bottleneck, it must hold e
/// over that share. Left alone, the queue would grow by e and the drop, and hold up traffic bound
/// elsewhere, which is taken to double that drop.
pub fn least_share(scenario: &Scenario, bottleneck: SegmentId, load: &PeakLoad) -> f64 {
    let drop = 1.0
        - scenario.network().segments()[bottleneck].dropped_share(scenario.settings.capacity_drop);
    let excess = (load.ratio - 1.0).max(0.0);
    (excess / (excess + 2.0 * drop).max(1e-9)).clamp(SHARES.0, SHARES.1)
}

/// A bottleneck as one station's traffic meets it.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    pub bottleneck: SegmentId,
    /// From the station to the bottleneck's entrance.
    pub distance: Length,
}

/// Whether traffic reaches each segment from another road. Only then can a queue for it break down.
pub fn road_fed(scenario: &Scenario) -> ById<SegmentId, bool> {
    let network = scenario.network();
    let demand = scenario.demand();
    if demand.routable_trips() == 0.0 {
        let has_feeder = |segment: &Segment| {
            network
                .entering(segment.from)
                .any(|(_, from)| from != segment.to)
        };
        return network.segments().iter().map(has_feeder).collect();
    }

    let mut is_fed = ById::filled(network.segments().len(), false);
    let used = demand
        .pairs()
        .ids()
        .filter(|&pair| !demand.spans(pair).is_empty());
    used.flat_map(|pair| demand.route_of(pair).skip(1))
        .for_each(|segment| is_fed[segment] = true);
    is_fed
}

/// Each station's bottlenecks within `reach`, the most loaded first.
pub fn approaches(scenario: &Scenario, reach: Length) -> ById<StationId, Vec<Approach>> {
    let network = scenario.network();
    let demand = scenario.demand();
    let loads = peak_loads(scenario);
    let is_fed = road_fed(scenario);
    let of_station = |station: StationId| {
        let mut met: BTreeMap<SegmentId, (f64, Length)> = BTreeMap::new();
        let mut all_trips = 0.0;
        for pair in demand.pairs_from(station) {
            let trips = demand.trips_of(pair);
            let mut distance = Length::default();
            all_trips += trips;
            for segment in demand.route_of(pair) {
                if distance > reach {
                    break;
                }
                if is_fed[segment] && loads[segment].ratio > LEAST_LOAD {
                    met.entry(segment).or_insert((0.0, distance)).0 += trips;
                }
                distance += network.segments()[segment].length;
            }
        }

        let served = met.into_iter().filter(|&(segment, (trips, _))| {
            trips > 0.0 && trips >= least_share(scenario, segment, &loads[segment]) * all_trips
        });
        let mut found: Vec<_> = served
            .map(|(bottleneck, (_, distance))| Approach {
                bottleneck,
                distance,
            })
            .collect();
        found.sort_by(|a, b| {
            loads[b.bottleneck]
                .ratio
                .total_cmp(&loads[a.bottleneck].ratio)
        });
        found
    };
    network.stations().ids().map(of_station).collect()
}
