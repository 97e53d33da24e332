//! A stored series. Its grids may be very large, so they are converted row by row as they are
//! written.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tollflow_model::series::{self, Sample};

use super::units::{Micros, MicrosOfDay};
use crate::store::border::{Stores, stored_struct};

stored_struct! {
    LinkSample for series::LinkSample {
        exits: u32,
        vehicles: u32,
        moving_veh_s: f32,
        delay_veh_s: f32,
    }
}

stored_struct! {
    StationSample for series::StationSample {
        demand: u32,
        admitted: u32,
        queue: u32,
        arrived: u32,
        allowed_veh: f32,
        limited_s: f32,
    }
}

stored_struct! {
    NetworkSample for series::NetworkSample {
        on_road: u32,
        queued_on_road: u32,
        waiting: u32,
        deferred: u32,
        on_highway: u32,
        congested_km: f64,
        arrivals: u32,
    }
}

#[derive(Serialize, Deserialize)]
pub struct Series<'a> {
    interval: Micros,
    end: MicrosOfDay,
    network: Vec<NetworkSample>,
    links: Grid<'a, LinkSample>,
    stations: Grid<'a, StationSample>,
}

impl<'a> Series<'a> {
    pub fn of(model: &'a series::Series) -> Self {
        Self {
            interval: Stores::of(&model.interval),
            end: Stores::of(&model.end),
            network: Stores::of(&model.network),
            links: Grid(model.links.rows().into()),
            stations: Grid(model.stations.rows().into()),
        }
    }

    pub fn restore(self) -> series::Series {
        series::Series {
            interval: self.interval.restore(),
            end: self.end.restore(),
            network: self.network.restore(),
            links: self.links.0.into_owned().into(),
            stations: self.stations.0.into_owned().into(),
        }
    }
}

/// In the file it is a struct whose one field is its rows.
struct Grid<'a, S: Stores<Model: Sample>>(Cow<'a, [Vec<S::Model>]>);

impl<S: Stores<Model: Sample> + Serialize> Serialize for Grid<'_, S> {
    fn serialize<To: Serializer>(&self, serializer: To) -> Result<To::Ok, To::Error> {
        struct Rows<'a, S: Stores>(&'a [Vec<S::Model>]);

        impl<S: Stores + Serialize> Serialize for Rows<'_, S> {
            fn serialize<To: Serializer>(&self, serializer: To) -> Result<To::Ok, To::Error> {
                serializer.collect_seq(self.0.iter().map(Vec::<S>::of))
            }
        }

        (Rows::<S>(&self.0),).serialize(serializer)
    }
}

impl<'de, S: Stores<Model: Sample> + DeserializeOwned> Deserialize<'de> for Grid<'_, S> {
    fn deserialize<From: Deserializer<'de>>(deserializer: From) -> Result<Self, From::Error> {
        let (rows,): (Vec<Vec<S>>,) = Deserialize::deserialize(deserializer)?;
        Ok(Self(rows.restore().into()))
    }
}
