//! Toll booths. Each keeps its node and its name, and gives that name to the station whose whole
//! traffic passes it.

use std::collections::{BTreeMap, HashSet};

use tollflow_model::{ById, NetworkParts, NodeId, Place, StationId};

use crate::text::log::Log;

/// Names the booths' nodes and stations. `booths` holds each one's name, which may be empty.
pub fn name_places(
    booths: &BTreeMap<NodeId, &str>,
    parts: &mut NetworkParts,
    place: &Place,
    log: &Log,
) {
    let mut neighbours: [ById<NodeId, Vec<NodeId>>; 2] =
        [(); 2].map(|()| ById::filled(parts.nodes.len(), Vec::new()));
    for link in parts.links.iter() {
        neighbours[0][link.to].push(link.from);
        neighbours[1][link.from].push(link.to);
    }

    let mut stations: BTreeMap<NodeId, StationId> = parts
        .stations
        .entries()
        .map(|(id, station)| (station.node, id))
        .collect();
    let names = parts
        .cities
        .iter()
        .map(|city| &city.name)
        .chain(parts.stations.iter().map(|station| &station.name));
    let mut taken: HashSet<String> = names
        .chain(parts.nodes.iter().map(|node| &node.name))
        .cloned()
        .collect();

    let mut at_stations = 0;
    for (&booth, &given) in booths {
        let id = &parts.nodes[booth].name;
        let mut name = if given.is_empty() {
            format!("Toll booth {id}")
        } else {
            given.to_owned()
        };
        if !taken.insert(name.clone()) {
            name = format!("{name} ({id})");
        }

        // The entry upstream, or else the exit downstream, if no road joins or leaves on the way.
        let served = [0, 1].into_iter().find_map(|way| {
            let onward = |&node: &NodeId| match neighbours[way][node][..] {
                [only] if neighbours[1 - way][only].len() == 1 => Some(only),
                _ => None,
            };
            let mut unbranched = std::iter::successors(Some(booth), onward).take(parts.nodes.len());
            unbranched.find_map(|node| stations.remove(&node))
        });
        if let Some(station) = served {
            let city = &mut parts.cities[parts.stations[station].city];
            if city.stations.len() == 1 {
                city.name.clone_from(&name);
            }
            parts.stations[station].name.clone_from(&name);
            at_stations += 1;
        }
        parts.nodes[booth].name = name;
    }
    if at_stations > 0 {
        log.assume(
            place,
            format!(
                "{at_stations} toll booth(s) give their names to the stations whose traffic passes \
                 them, where regulators meter it; their lanes are unlimited until you list them in \
                 `plazas`"
            ),
        );
    }
    if at_stations < booths.len() {
        log.assume(place, format!(
            "{} toll booth(s) stand where traffic from several stations passes; each is a named \
             junction, and holds no one up until you lower the capacity of the road from it",
            booths.len() - at_stations
        ));
    }
}
