//! A scenario as a GMNS folder. What the specification has no place for goes into further columns
//! and `extras.ron`.

use tollflow_model::{ById, Position};

use super::list::{List, entry, unless};
use super::{lists, ron_text};
use crate::scenario::station_fields;
use crate::text::shape;
use crate::{Draft, OutputFolder, WriteError};

/// Writes a draft made by [`Draft::of`]. Each station becomes a zone.
pub fn write_gmns(draft: &Draft, folder: &mut OutputFolder) -> Result<(), WriteError> {
    let parts = &draft.parts;
    let is_on_globe = parts
        .nodes
        .iter()
        .any(|node| matches!(node.position, Some(Position::Globe(..))));
    let config = List::new(1, |_| {
        entry![
            "dataset_name" => &draft.name,
            "short_length" => "meter",
            "long_length" => "km",
            "speed" => "kph",
            "crs" => is_on_globe.then_some("EPSG:4326"),
            "geometry_field_format" => "wkt",
            "version_number" => "0.96",
        ]
    });
    let mut station_at = ById::filled(parts.nodes.len(), None);
    parts
        .stations
        .entries()
        .for_each(|(id, station)| station_at[station.node] = Some((id, station)));
    let nodes = List::new(parts.nodes.len(), move |index| {
        let node = &(*parts.nodes)[index];
        let (id, station) = (*station_at)[index].unzip();
        let (x, y) = node.position.map(shape::point_of).unzip();
        let mut fields = entry![
        "node_id" => &node.name,
        "x_coord" => x,
        "y_coord" => y,
        "zone_id" => station.map(|station| &station.name),
        "zone_order" => id.map(|id| id.index() as f64),
        "zone_city" => station.and_then(|station| unless(&parts.cities[station.city].name, &station.name)),
        ];
        fields.extend(station_fields::values(station).map(|(name, value)| (name, value.into())));
        fields.extend(entry!["through" => unless(node.is_through, true)]);
        fields
    });
    let links = List::of(&parts.links, |link| {
        let from = &parts.nodes[link.from];
        let to = &parts.nodes[link.to];
        let line = from.position.zip(to.position).map(|(start, end)| {
            shape::listed(
                [start]
                    .into_iter()
                    .chain(link.shape.iter().copied())
                    .chain([end]),
            )
        });
        let mut fields = entry![
            "link_id" => &link.name,
            "name" => &link.road_name,
            "from_node_id" => &from.name,
            "to_node_id" => &to.name,
            "directed" => true,
            "length" => link.road.length.km(),
            "lanes" => link.road.lanes,
            "free_speed" => link.road.free_speed.kmh(),
            "capacity" => link.road.lane_capacity.veh_per_h(),
            "jam_density" => link.road.lane_jam_density.veh_per_km(),
            "drop_factor" => unless(link.road.drop_factor, 1.0),
            "geometry" => line.map(|points| format!("LINESTRING ({points})")),
        ];
        fields.extend(lists::highway(link));
        fields
    });
    let demand = lists::rows(draft, ["o_zone_id", "d_zone_id", "volume"]);
    let tables = [
        ("config", config, 7),
        ("node", nodes, 4),
        ("link", links, 0),
        ("demand", demand, 0),
        ("toll_records", lists::records(draft), 0),
        ("counts", lists::readings(draft), 0),
    ];
    for (name, list, always) in tables.into_iter().filter(|(_, list, _)| list.length > 0) {
        folder.write(&format!("{name}.csv"), list.csv(always))?;
    }
    folder.write("extras.ron", ron_text::extras(draft))
}
