//! Demand given by the day: gravity matrices, and profiles that spread a day's trips over its
//! hours.

use crate::network::paths::Tree;
use crate::{ById, CityId, DemandRow, Duration, End, Network, Time, TripSpan};

/// Trips a day from one city to another.
pub type DailyTrips = (End, End, f64);

/// The percentage of a day's entries in each hour at three Chinese tollgates (KDD Cup 2017, Alibaba
/// Tianchi).
pub const TOLLGATE_PROFILE: [f64; 24] = [
    0.8, 0.7, 0.6, 0.6, 0.7, 1.1, 3.0, 6.8, 8.7, 7.9, 6.7, 5.5, 6.0, 6.9, 6.9, 7.1, 7.4, 6.6, 4.6,
    3.5, 3.0, 2.4, 1.5, 1.0,
];

/// The built-in profiles by name. `commuter`, with its two sharp peaks, is invented.
pub const PROFILES: &[(&str, &[f64])] = &[
    ("tollgate", &TOLLGATE_PROFILE),
    (
        "commuter",
        &[
            0.8, 0.6, 0.5, 0.6, 1.0, 2.0, 4.5, 8.5, 9.0, 6.0, 5.0, 4.7, 4.7, 4.7, 5.0, 5.5, 7.0,
            8.5, 7.0, 4.8, 3.6, 2.8, 2.0, 1.2,
        ],
    ),
    ("flat", &[1.0]),
];

/// Shares `trips` among the pairs that have a route, by the product of their sizes times
/// `exp(-free-flow time / decay)`.
pub fn gravity(
    network: &Network,
    sizes: &ById<CityId, f64>,
    trips: f64,
    decay: Duration,
) -> Vec<DailyTrips> {
    let mut pulls = Vec::new();
    let node = |station| network.stations()[station].node;
    for (destination, to) in network.cities().entries() {
        let trees: Vec<Tree> = to
            .stations
            .iter()
            .map(|&station| Tree::quickest(network, node(station)))
            .collect();
        for (origin, from) in network
            .cities()
            .entries()
            .filter(|&(origin, _)| origin != destination)
        {
            let times = trees.iter().flat_map(|tree| {
                from.stations
                    .iter()
                    .filter_map(|&station| tree.cost(node(station)))
            });
            if let Some(micros) = times.min() {
                let nearness = (-(Duration::from_micros(micros) / decay)).exp();
                pulls.push((
                    End::City(origin),
                    End::City(destination),
                    sizes[origin] * sizes[destination] * nearness,
                ));
            }
        }
    }
    pulls.retain(|&(_, _, pull)| pull > 0.0);
    let total: f64 = pulls.iter().map(|(_, _, pull)| pull).sum();
    pulls
        .into_iter()
        .map(|(origin, destination, pull)| (origin, destination, trips * (pull / total)))
        .collect()
}

/// Spreads daily trips over equal parts of each day, in proportion to the profile's weights.
pub fn spread(daily: &[DailyTrips], profile: &[f64], days: u32) -> Vec<DemandRow<End>> {
    let total: f64 = profile.iter().sum();
    let edge = |day: u32, part: usize| {
        Time::START
            + Duration::DAY * i64::from(day)
            + Duration::DAY.scaled(part as f64 / profile.len() as f64)
    };
    let mut rows = Vec::new();
    for &(origin, destination, trips) in daily {
        for day in 0..days {
            rows.extend(profile.iter().enumerate().map(|(part, weight)| DemandRow {
                origin,
                destination,
                span: TripSpan::new(edge(day, part)..edge(day, part + 1), trips * weight / total),
            }));
        }
    }
    rows
}
