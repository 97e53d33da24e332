//! A stored series. Its grids may be very large, so they are converted row by row as they are
//! written.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, DeserializeOwned, SeqAccess, Visitor};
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

/// A sample as little-endian words of four bytes, field by field.
trait Packed: Stores<Model: Sample> + DeserializeOwned {
    const WORDS: usize;

    fn pack(self, out: &mut Vec<u8>);
    fn unpack(words: &[[u8; 4]]) -> Self;
}

macro_rules! packed {
    ($type:ident { $($place:literal $field:ident: $word:ty),* }) => {
        impl Packed for $type {
            const WORDS: usize = [$($place),*].len();

            #[inline]
            fn pack(self, out: &mut Vec<u8>) {
                out.extend_from_slice([$(self.$field.to_le_bytes()),*].as_flattened());
            }

            fn unpack(words: &[[u8; 4]]) -> Self {
                Self { $($field: <$word>::from_le_bytes(words[$place])),* }
            }
        }
    };
}

packed!(LinkSample { 0 exits: u32, 1 vehicles: u32, 2 moving_veh_s: f32, 3 delay_veh_s: f32 });
packed!(StationSample {
    0 demand: u32, 1 admitted: u32, 2 queue: u32, 3 arrived: u32, 4 allowed_veh: f32,
    5 limited_s: f32
});

/// In the file it is a struct whose one field is its rows.
struct Grid<'a, S: Packed>(Cow<'a, [Vec<S::Model>]>);

/// In the file it is a list of samples, or their packed bytes, which are far quicker to write.
struct Row<'a, S: Packed>(Cow<'a, [S::Model]>);

impl<S: Packed> Serialize for Grid<'_, S> {
    fn serialize<To: Serializer>(&self, serializer: To) -> Result<To::Ok, To::Error> {
        let rows: Vec<Row<S>> = self.0.iter().map(|row| Row(row.into())).collect();
        (rows,).serialize(serializer)
    }
}

impl<S: Packed> Serialize for Row<'_, S> {
    fn serialize<To: Serializer>(&self, serializer: To) -> Result<To::Ok, To::Error> {
        let mut bytes = Vec::with_capacity(4 * S::WORDS * self.0.len());
        self.0
            .iter()
            .for_each(|sample| S::of(sample).pack(&mut bytes));
        serializer.serialize_bytes(&bytes)
    }
}

impl<'de, S: Packed> Deserialize<'de> for Grid<'_, S> {
    fn deserialize<From: Deserializer<'de>>(deserializer: From) -> Result<Self, From::Error> {
        let (rows,): (Vec<Row<S>>,) = Deserialize::deserialize(deserializer)?;
        Ok(Self(
            rows.into_iter().map(|row| row.0.into_owned()).collect(),
        ))
    }
}

impl<'de, S: Packed> Deserialize<'de> for Row<'_, S> {
    fn deserialize<From: Deserializer<'de>>(deserializer: From) -> Result<Self, From::Error> {
        let samples = deserializer.deserialize_any(RowVisitor::<S>(PhantomData))?;
        Ok(Self(samples.into()))
    }
}

struct RowVisitor<S>(PhantomData<S>);

impl<'de, S: Packed> Visitor<'de> for RowVisitor<S> {
    type Value = Vec<S::Model>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a row of whole samples")
    }

    fn visit_seq<List: SeqAccess<'de>>(self, list: List) -> Result<Self::Value, List::Error> {
        Vec::<S>::deserialize(SeqAccessDeserializer::new(list)).map(Stores::restore)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Self::Value, E> {
        if !bytes.len().is_multiple_of(4 * S::WORDS) {
            return Err(E::invalid_length(bytes.len(), &self));
        }
        let samples = bytes.as_chunks().0.chunks(S::WORDS);
        Ok(samples.map(|words| S::unpack(words).restore()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stored results hold these bytes, so they must never change.
    fn assert_stored_as<S: Packed>(sample: S::Model, words: &[u32])
    where
        S::Model: PartialEq + fmt::Debug,
    {
        // MessagePack's mark for a few bytes, and their number.
        let mut bytes = vec![0xc4, 4 * words.len() as u8];
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        let row = Row::<S>(vec![sample].into());
        assert_eq!(rmp_serde::to_vec(&row).unwrap(), bytes);
        assert_eq!(rmp_serde::from_slice::<Row<S>>(&bytes).unwrap().0, row.0);

        bytes[1] -= 4;
        assert!(rmp_serde::from_slice::<Row<S>>(&bytes).is_err());
    }

    #[test]
    fn packed_samples_keep_their_layout_and_a_part_of_one_is_refused() {
        let [half, eight] = [0x3f00_0000, 0x4100_0000];
        let link = series::LinkSample {
            exits: 1,
            vehicles: 2,
            moving_veh_s: 0.5,
            delay_veh_s: 8.0,
        };
        assert_stored_as::<LinkSample>(link, &[1, 2, half, eight]);
        let station = series::StationSample {
            demand: 1,
            admitted: 2,
            queue: 3,
            arrived: 4,
            allowed_veh: 0.5,
            limited_s: 8.0,
        };
        assert_stored_as::<StationSample>(station, &[1, 2, 3, 4, half, eight]);
    }
}
