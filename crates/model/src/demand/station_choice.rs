//! The stations among which a city's trips can choose.
//!
//! A city whose stations have no `share` sends each trip by the quickest, and the others are then
//! open to it too. Trips that the demand sends by a slower one were put there on purpose, and stay.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::ids::StationId;
use crate::network::graph::Network;
use crate::network::paths::Tree;

/// An origin and a destination.
type Ends = (StationId, StationId);

const MOST_ALTERNATIVES: usize = 8;

/// For each of these pairs that has a choice, the other stations that it can use, quickest first.
pub fn alternatives(
    network: &Network,
    pairs: impl Iterator<Item = Ends>,
) -> BTreeMap<Ends, Vec<Ends>> {
    let mut all = BTreeMap::new();
    if network.cities().len() == network.stations().len() {
        return all;
    }

    let city_of = |station: StationId| network.stations()[station].city;
    let open_to = |station: StationId| {
        let of_city = &network.cities()[city_of(station)].stations;
        let has_shares = of_city
            .iter()
            .any(|&other| network.stations()[other].share.is_some());
        if has_shares {
            vec![station]
        } else {
            of_city.clone()
        }
    };
    let between_cities =
        pairs.filter(|&(origin, destination)| city_of(origin) != city_of(destination));
    let by_city: BTreeSet<_> = between_cities.map(|ends| (city_of(ends.1), ends)).collect();

    for bound_alike in Vec::from_iter(by_city).chunk_by(|a, b| a.0 == b.0) {
        let mut trees = BTreeMap::new();
        let mut time_of = |(entry, exit): Ends| {
            let tree = trees
                .entry(exit)
                .or_insert_with(|| Tree::quickest(network, network.stations()[exit].node));
            tree.cost(network.stations()[entry].node)
        };
        for &(_, own) in bound_alike {
            let entries = open_to(own.0);
            let exits = open_to(own.1);
            let combinations = entries
                .iter()
                .flat_map(|&entry| exits.iter().map(move |&exit| (entry, exit)));
            let others = combinations.filter(|&ends| ends != own);
            let mut timed: Vec<_> = others
                .filter_map(|ends| Some((time_of(ends)?, ends)))
                .collect();
            timed.sort_unstable();
            if timed
                .first()
                .is_some_and(|&(quickest, _)| time_of(own).is_some_and(|time| time <= quickest))
            {
                all.insert(
                    own,
                    timed
                        .into_iter()
                        .take(MOST_ALTERNATIVES)
                        .map(|(_, ends)| ends)
                        .collect(),
                );
            }
        }
    }
    all
}
