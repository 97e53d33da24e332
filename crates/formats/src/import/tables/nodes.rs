//! A table of nodes.

use std::collections::HashSet;

use tollflow_model::{Id, NodeId, limits};

use crate::import::roads::RawNetwork;
use crate::scenario::names::{Names, tidy_id};
use crate::scenario::station_fields::{self, StationFields};
use crate::table::reader::Table;
use crate::table::record::{Column, Record, means_missing};
use crate::text::spelling::plain;

pub const COLUMNS: &[Column] = &[
    Column::required(&[
        "node_id",
        "node",
        "id",
        "node_index",
        "node_no",
        "name",
        "city",
        "station",
        "junction",
        "place",
        "编号",
        "名称",
        "城市",
    ]),
    Column::optional(&["lon", "longitude", "lng", "long", "经度"]),
    Column::optional(&["x", "x_coord", "easting", "x_km"]),
    Column::optional(&["population", "pop", "size", "inhabitants", "人口"]),
    Column::optional(&["lat", "latitude", "纬度"]),
    Column::optional(&["y", "y_coord", "northing", "y_km"]),
    Column::optional(&["name", "node_name", "label", "名称"]),
    Column::optional(&["zone", "zone_id", "taz"]),
    Column::optional(&["type", "kind", "类型"]),
    Column::optional(&["through"]),
    Column::optional(&["zone_order"]),
    Column::optional(&["zone_city"]),
];
/// The columns that tell a table of nodes from others.
pub const TRAITS: &[Column] = COLUMNS.split_at(4).0.split_at(1).1;

/// What a node's row says about the station that it may be.
#[derive(Clone, Default)]
pub struct Listing {
    pub id: String,
    pub zone: Option<String>,
    pub is_city: bool,
    pub population: Option<f64>,
    pub order: Option<f64>,
    pub city: Option<String>,
    pub fields: StationFields,
}

pub struct Places {
    pub network: RawNetwork,
    pub listings: Vec<Listing>,
    /// By id, and by name where that is no one's id.
    pub names: Names<NodeId>,
    /// Whether there is a table. Without one, roads make their own ends.
    pub are_listed: bool,
    pub are_in_degrees: bool,
    pub are_in_km: bool,
}

impl Places {
    pub fn unlisted() -> Self {
        Self {
            network: RawNetwork::default(),
            listings: Vec::new(),
            names: Names::new("node"),
            are_listed: false,
            are_in_degrees: false,
            are_in_km: false,
        }
    }

    /// The node that a road's field names.
    pub fn end(&mut self, record: &Record, column: &str) -> Option<usize> {
        let name = tidy_id(record.text(column)?);
        if !self.are_listed && self.names.get(name).is_none() {
            _ = self.names.define(name, self.network.add_node(name, None));
            self.listings.push(Listing {
                id: name.into(),
                ..Listing::default()
            });
        }
        record
            .read(column, |name| self.names.find(name, record.log))
            .map(NodeId::index)
    }
}

/// Reads the nodes. GMNS's go by their ids, and others by their names if each has its own.
pub fn read(table: &Table, is_gmns: bool) -> Option<Places> {
    let mut places = Places {
        are_listed: true,
        are_in_km: table.has(&[Column::required(&["x_km"])]),
        ..Places::unlisted()
    };
    let mut labels = Vec::new();
    table.records(&station_fields::columns_after(COLUMNS), |record| {
        if places.listings.len() > limits::NODES {
            return;
        }

        let id = tidy_id(record.text("node_id").unwrap_or_default());
        let pair = |x, y, [across, up]: [f64; 2]| {
            record
                .number(x, &(-across..=across))
                .zip(record.number(y, &(-up..=up)))
        };
        let degrees = pair("lon", "lat", [180.0, 90.0]);
        let text = |column| record.text(column).filter(|text| !means_missing(text));
        places.are_in_degrees |= degrees.is_some();
        let node = places
            .network
            .add_node(id, degrees.or_else(|| pair("x", "y", [1e9; 2])));
        places.network.nodes[node].is_through = record.flag("through").unwrap_or(true);
        record
            .log
            .keep(&record.place, places.names.define(id, node));
        labels.push(text("name").unwrap_or(id).to_owned());
        places.listings.push(Listing {
            id: id.into(),
            zone: text("zone").map(|zone| tidy_id(zone).to_owned()),
            is_city: text("type").is_some_and(|kind| {
                [
                    "city",
                    "town",
                    "station",
                    "tollstation",
                    "zone",
                    "centroid",
                    "城市",
                    "收费站",
                ]
                .contains(&&*plain(kind))
            }),
            population: record.number("population", &(0.0..=1e10)),
            order: record.number("zone_order", &(0.0..=1e9)),
            city: text("zone_city").map(str::to_owned),
            fields: StationFields::read(record),
        });
    })?;
    let is_own = |(index, label): (usize, &String)| {
        places
            .names
            .get(label)
            .is_none_or(|node| node.index() == index)
    };
    if !is_gmns
        && labels.iter().collect::<HashSet<_>>().len() == labels.len()
        && labels.iter().enumerate().all(is_own)
    {
        for (index, (node, label)) in places.network.nodes.iter_mut().zip(labels).enumerate() {
            _ = places.names.define(&label, NodeId::at(index));
            node.name = label;
        }
    }
    table
        .log
        .keep(
            &table.place,
            limits::check_count(places.listings.len(), limits::NODES, "nodes"),
        )
        .map(|()| places)
}
