//! Stations for a network that names no zones: where traffic can only come in or only go out.

use std::collections::{BTreeSet, HashMap};

use tollflow_model::{ById, City, CityId, NetworkParts, NodeId, Position};

/// Ways on and off that lie this close together belong to one interchange.
const INTERCHANGE_KM: f64 = 1.0;

/// The nodes with no link in, no link out, or only one neighbour.
pub fn dead_ends(parts: &NetworkParts) -> Vec<NodeId> {
    let mut around: ById<NodeId, [BTreeSet<NodeId>; 2]> =
        ById::filled(parts.nodes.len(), Default::default());
    for link in parts.links.iter() {
        around[link.to][0].insert(link.from);
        around[link.from][1].insert(link.to);
    }

    let is_end = |[before, after]: &[BTreeSet<NodeId>; 2]| {
        before.is_empty() != after.is_empty() || (before.len() == 1 && before == after)
    };
    around
        .entries()
        .filter(|(_, around)| is_end(around))
        .map(|(node, _)| node)
        .collect()
}

/// Adds a station at each of these nodes. Those near one another make one city, which `name_near`
/// may name.
pub fn add_interchanges(
    parts: &mut NetworkParts,
    ends: &[NodeId],
    name_near: impl Fn(Position) -> Option<String>,
) {
    // Bands of latitude keep the search for neighbours short.
    let mut bands: HashMap<i64, Vec<(Position, CityId)>> = HashMap::new();
    let mut taken: HashMap<String, u32> = HashMap::new();
    for &node in ends {
        let on_globe = parts.nodes[node]
            .position
            .and_then(|position| match position {
                Position::Globe(_, lat) => Some((position, (lat * 100.0).floor() as i64)),
                Position::Plane(..) => None,
            });
        let near = on_globe.and_then(|(position, band)| {
            let mut others = (band - 1..=band + 1)
                .filter_map(|band| bands.get(&band))
                .flatten();
            others
                .find(|(other, _)| {
                    position
                        .distance_to(*other)
                        .is_some_and(|gap| gap.km() <= INTERCHANGE_KM)
                })
                .map(|&(_, city)| city)
        });
        let city = near.unwrap_or_else(|| {
            let name = on_globe
                .and_then(|(position, _)| name_near(position))
                .unwrap_or(format!("Access {}", parts.cities.len() + 1));
            let alike = *taken
                .entry(name.to_lowercase())
                .and_modify(|alike| *alike += 1)
                .or_insert(1);
            let city = parts.cities.push(City {
                name: if alike == 1 {
                    name
                } else {
                    format!("{name} ({alike})")
                },
                stations: Vec::new(),
            });
            on_globe
                .into_iter()
                .for_each(|(position, band)| bands.entry(band).or_default().push((position, city)));
            city
        });
        parts.add_station("", Some(city), node);
    }
    name_after_cities(parts);
}

/// Names each station without a name after its city, and after its node too if the city has
/// several.
pub fn name_after_cities(parts: &mut NetworkParts) {
    for station in parts
        .stations
        .iter_mut()
        .filter(|station| station.name.is_empty())
    {
        let City { name, stations } = &parts.cities[station.city];
        station.name = if stations.len() == 1 {
            name.clone()
        } else {
            format!("{name} at {}", parts.nodes[station.node].name)
        };
    }
}
