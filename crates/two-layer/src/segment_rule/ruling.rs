//! The lower layer applied once, to a snapshot.

use petgraph::algo::astar;
use petgraph::graph::{DiGraph, NodeIndex};
use tollflow_model::Problems;

use super::snapshot::{Ruling, SegmentRuling, Snapshot, congestion_rate};
use crate::apportion::apportion;

/// Cuts from each segment's new vehicles what would take it past its limit. A trip is new on its
/// first segment.
pub fn regulate(snapshot: &Snapshot) -> Result<Ruling, Problems> {
    let cities = &snapshot.cities;
    let trips = &snapshot.trips;
    let mut graph = DiGraph::<(), f64>::new();
    cities.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        snapshot
            .segments
            .iter()
            .map(|segment| (segment.from as u32, segment.to as u32, segment.length_km)),
    );

    let mut problems = Problems::default();
    let mut new_on = vec![Vec::new(); snapshot.segments.len()];
    for (origin, destination) in (0..trips.cells.len())
        .map(|cell| trips.place_of(cell))
        .filter(|&pair| pair.0 != pair.1 && trips[pair] > 0.0)
    {
        let route = astar(
            &graph,
            NodeIndex::new(origin),
            |city| city.index() == destination,
            |edge| *edge.weight(),
            |_| 0.0,
        );
        match route.and_then(|(_, route)| graph.find_edge(route[0], route[1])) {
            Some(first) => new_on[first.index()].push((origin, destination)),
            None => problems.push(snapshot.source.problem(format!(
                "{} > {} has trips and no route; add the missing segments",
                cities[origin], cities[destination]
            ))),
        }
    }

    let mut admitted: Vec<Vec<u64>> = trips
        .rows()
        .map(|row| row.iter().map(|&cell| cell as u64).collect())
        .collect();
    let mut cut = vec![vec![0; cities.len()]; cities.len()];
    let segments = snapshot
        .segments
        .iter()
        .zip(new_on)
        .map(|(segment, pairs)| {
            let claims: Vec<f64> = pairs
                .iter()
                .map(|&pair| trips[pair])
                .chain([segment.other_new as f64])
                .collect();
            let cuts = cuts(segment.predicted as f64, segment.limit, &claims);
            for (&(origin, destination), &vehicles) in pairs.iter().zip(&cuts) {
                admitted[origin][destination] -= vehicles;
                cut[origin][destination] = vehicles;
            }
            let new = claims.iter().sum::<f64>() as u64;
            let cut = cuts.iter().sum();
            let rate_with = |vehicles: u64| {
                congestion_rate(
                    (segment.predicted + vehicles) as f64,
                    segment.critical,
                    segment.jam,
                )
            };
            SegmentRuling {
                from: cities[segment.from].clone(),
                to: cities[segment.to].clone(),
                predicted: segment.predicted,
                new,
                congestion_rate: rate_with(new),
                cut,
                congestion_rate_after: rate_with(new - cut),
            }
        });
    let segments = segments.collect();
    problems.or(Ruling {
        cities: cities.clone(),
        segments,
        admitted,
        cut,
    })
}

/// The vehicles to cut from each claim so that `predicted` and all claims stay within `limit`.
pub fn cuts(predicted: f64, limit: f64, claims: &[f64]) -> Vec<u64> {
    let room = (limit - predicted + 1e-9).floor().max(0.0);
    apportion((claims.iter().sum::<f64>() - room).max(0.0) as u64, claims)
}
