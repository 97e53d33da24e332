//! A station's own fields, listed once for every reader and writer: scenario files, tables of
//! nodes, and GMNS.

use tollflow_model::{CityId, Id, NodeId, Road, Station};

use crate::table::record::{Column, Record};

struct Field {
    column: Column,
    read: fn(&Record, &mut Station),
    value: fn(&Station) -> Option<f64>,
}

const FIELDS: &[Field] = &[
    Field {
        column: Column::optional(&["share"]),
        read: |record, station| station.share = record.number("share", &(0.0..=1e12)),
        value: |station| station.share,
    },
    Field {
        column: Column::optional(&["merge_lanes"]),
        read: |record, station| station.merge_lanes = record.number("merge_lanes", &Road::LANES),
        value: |station| station.merge_lanes,
    },
    Field {
        column: Column::optional(&["max_queue_veh"]),
        read: |record, station| {
            station.max_queue_veh = record.number("max_queue_veh", &(0.0..=1e9))
        },
        value: |station| station.max_queue_veh,
    },
];

/// A table's other columns, and then these.
pub fn columns_after(others: &[Column]) -> Vec<Column> {
    others
        .iter()
        .copied()
        .chain(FIELDS.iter().map(|field| field.column))
        .collect()
}

/// What a record says about a station that has no place in the network yet.
#[derive(Clone)]
pub struct StationFields(Station);

impl Default for StationFields {
    fn default() -> Self {
        Self(Station::new("", CityId::at(0), NodeId::at(0)))
    }
}

impl StationFields {
    pub fn read(record: &Record) -> Self {
        let mut fields = Self::default();
        FIELDS
            .iter()
            .for_each(|field| (field.read)(record, &mut fields.0));
        fields
    }

    /// Gives them to a station that has only its name, city and node.
    pub fn give_to(&self, station: &mut Station) {
        let name = std::mem::take(&mut station.name);
        *station = Station {
            name,
            city: station.city,
            node: station.node,
            ..self.0.clone()
        };
    }
}

/// Each field's name, with its value if there is a station and it has one.
pub fn values(station: Option<&Station>) -> impl Iterator<Item = (&'static str, Option<f64>)> {
    FIELDS
        .iter()
        .map(move |field| (field.column.name(), station.and_then(field.value)))
}
