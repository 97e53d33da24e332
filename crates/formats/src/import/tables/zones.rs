//! Decides which nodes are stations, and which cities they serve.

use std::collections::HashMap;

use tollflow_model::{ById, City, CityId, End, Id, NodeId, StationId, limits};

use super::nodes::{Listing, Places};
use crate::Draft;
use crate::import::trips::Tables;
use crate::import::{Job, stations};
use crate::scenario::names::Names;
use crate::table::record::Column;

/// Adds the stations, and returns other names that tables may call them by.
pub fn add_stations(
    job: &Job,
    places: &Places,
    tables: &Tables,
    is_own: bool,
    draft: &mut Draft,
) -> Vec<(String, StationId)> {
    let listings = &places.listings;
    // Tools write -1 or 0 for "no zone", but one node alone may really be zone 0.
    let is_blank = |zone: &str| !is_own && (zone == "-1" || zone == "0");
    let has_zone_zero = listings
        .iter()
        .filter(|listing| listing.zone.as_deref() == Some("0"))
        .count()
        == 1;
    let zone_of = |listing: &'_ Listing| {
        listing
            .zone
            .clone()
            .filter(|zone| !is_blank(zone) || (zone == "0" && has_zone_zero))
    };
    let mut zoned: Vec<(NodeId, String)> = listings
        .iter()
        .enumerate()
        .filter_map(|(node, listing)| Some((NodeId::at(node), zone_of(listing)?)))
        .collect();
    zoned.sort_by(|a, b| {
        listings[a.0.index()]
            .order
            .unwrap_or(f64::MAX)
            .total_cmp(&listings[b.0.index()].order.unwrap_or(f64::MAX))
    });

    let names_zones = is_own
        || tables
            .demand
            .as_ref()
            .is_some_and(|table| table.has(&[Column::required(&["o_zone_id", "from_zone_id"])]));
    let mut aliases = Vec::new();
    if let Some(nodes) = (zoned.is_empty() || !names_zones)
        .then(|| nodes_named(job, places, tables, &zoned, draft))
        .flatten()
    {
        for node in nodes {
            let station =
                draft
                    .parts
                    .add_station(&draft.parts.nodes[node].name.clone(), None, node);
            aliases.push((listings[node.index()].id.clone(), station));
        }
    } else {
        add_zones(job, &zoned, listings, draft);
    }

    let parts = &mut draft.parts;
    draft.populations = ById::filled(parts.cities.len(), None);
    for station in parts.stations.iter_mut() {
        let listing = &listings[station.node.index()];
        let population = &mut draft.populations[station.city];
        listing.fields.give_to(station);
        *population = population
            .iter()
            .copied()
            .chain(listing.population)
            .reduce(|a, b| a + b);
    }
    job.log.keep(
        &job.source,
        limits::check_count(parts.stations.len(), limits::STATIONS, "stations"),
    );
    aliases
}

/// The nodes that are stations in their own right, unless the tables go by zones.
fn nodes_named(
    job: &Job,
    places: &Places,
    tables: &Tables,
    zoned: &[(NodeId, String)],
    draft: &Draft,
) -> Option<Vec<NodeId>> {
    let by_id = places.listings.iter().map(|listing| &*listing.id);
    let any_end = End::Station(StationId::at(0));
    let zones = Names::of("zone", zoned.iter().map(|(_, zone)| (&**zone, ())));
    let all = by_id
        .chain(draft.parts.nodes.iter().map(|node| &*node.name))
        .chain(zoned.iter().map(|(_, zone)| &**zone));
    let named = tables.places_named(&Names::of("node", all.map(|name| (name, any_end))));
    if !zoned.is_empty() {
        let unknown = named
            .iter()
            .filter(|name| zones.get(name).is_none())
            .count();
        if unknown == 0 || named.iter().any(|name| places.names.get(name).is_none()) {
            return None;
        }
        job.log.assume(
            &job.source,
            format!(
                "{unknown} places in the demand are no zones but all are nodes, so it is read \
                 as trips between nodes"
            ),
        );
    }

    let mut is_station: ById<NodeId, bool> = places
        .listings
        .iter()
        .map(|listing| listing.is_city || listing.population.is_some_and(|people| people > 0.0))
        .collect();
    named
        .iter()
        .filter_map(|name| places.names.get(name))
        .for_each(|node| is_station[node] = true);
    Some(
        is_station
            .entries()
            .filter(|(_, is_station)| **is_station)
            .map(|(node, _)| node)
            .collect(),
    )
}

fn add_zones(job: &Job, zoned: &[(NodeId, String)], listings: &[Listing], draft: &mut Draft) {
    let parts = &mut draft.parts;
    let mut cities: HashMap<&str, CityId> = HashMap::new();
    for (node, zone) in zoned {
        let (city, name) = listings[node.index()]
            .city
            .as_ref()
            .map_or((zone, ""), |city| (city, zone));
        let id = *cities.entry(city).or_insert_with(|| {
            parts.cities.push(City {
                name: city.clone(),
                stations: Vec::new(),
            })
        });
        parts.add_station(name, Some(id), *node);
    }

    let split = parts
        .cities
        .iter()
        .filter(|city| city.stations.len() > 1 && parts.stations[city.stations[0]].name.is_empty())
        .count();
    if split > 0 {
        job.log.assume(
            &job.source,
            format!(
                "{split} zone(s) have several nodes; each is a station, and a trip takes those \
                 with the quickest route"
            ),
        );
    }
    stations::name_after_cities(parts);
}
