//! Turns trips between cities into trips between their stations.

use std::collections::BTreeMap;

use crate::base::ids::End;
use crate::network::paths::Tree;
use crate::{DemandRow, Network, StationId, TripSpan};

/// Stations of which trips take the quickest, and the weight of that choice.
type Choice = (Vec<StationId>, f64);

fn choices(network: &Network, end: End) -> Vec<Choice> {
    let stations = match end {
        End::Station(station) => return vec![(vec![station], 1.0)],
        End::City(city) => &network.cities()[city].stations,
    };
    let shared = stations
        .iter()
        .filter_map(|&station| Some((vec![station], network.stations()[station].share?)));
    let shared: Vec<Choice> = shared.collect();
    if shared.is_empty() {
        vec![(stations.clone(), 1.0)]
    } else {
        shared
    }
}

/// The same trips from station to station.
///
/// A city's trips are split by its stations' shares. Without shares they use the stations with the
/// quickest route.
pub fn between_stations(network: &Network, rows: Vec<DemandRow<End>>) -> Vec<DemandRow> {
    let stations_of = |end: &End| match end {
        End::Station(_) => 1,
        End::City(city) => network.cities()[*city].stations.len(),
    };
    let first = |end: End| match end {
        End::Station(station) => station,
        End::City(city) => network.cities()[city].stations[0],
    };
    let at_first = |row: DemandRow<End>| DemandRow {
        origin: first(row.origin),
        destination: first(row.destination),
        span: row.span,
    };
    let is_plain = |row: &DemandRow<End>| {
        row.origin == row.destination
            || stations_of(&row.origin) * stations_of(&row.destination) == 1
    };
    if rows.iter().all(is_plain) {
        return rows.into_iter().map(at_first).collect();
    }

    let mut split = Vec::with_capacity(rows.len());
    let mut by_destination: BTreeMap<End, Vec<DemandRow<End>>> = BTreeMap::new();
    for row in rows {
        if is_plain(&row) {
            split.push(at_first(row))
        } else {
            by_destination.entry(row.destination).or_default().push(row)
        }
    }

    for (destination, rows) in by_destination {
        let exits = choices(network, destination);
        let tree_to = |&station: &StationId| {
            (
                station,
                Tree::quickest(network, network.stations()[station].node),
            )
        };
        let trees: Vec<Vec<_>> = exits
            .iter()
            .map(|(stations, _)| stations.iter().map(tree_to).collect())
            .collect();
        for row in rows {
            let mut ways = Vec::new();
            for (entries, entry_weight) in choices(network, row.origin) {
                for (trees, (_, exit_weight)) in trees.iter().zip(&exits) {
                    let timed = trees.iter().flat_map(|(exit, tree)| {
                        entries.iter().filter_map(|&entry| {
                            Some((tree.cost(network.stations()[entry].node)?, entry, *exit))
                        })
                    });
                    ways.extend(
                        timed
                            .min()
                            .map(|(_, entry, exit)| (entry, exit, entry_weight * exit_weight)),
                    );
                }
            }
            let total: f64 = ways.iter().map(|way| way.2).sum();
            if total == 0.0 {
                // It has no route, and is reported as such.
                split.push(at_first(row));
                continue;
            }
            split.extend(
                ways.into_iter()
                    .map(|(origin, destination, weight)| DemandRow {
                        origin,
                        destination,
                        span: TripSpan {
                            trips: row.span.trips * (weight / total),
                            ..row.span
                        },
                    }),
            );
        }
    }
    split
}
