//! Typed positions in a scenario's lists, and a list that only its own kind of id can index.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

use serde::{Deserialize, Serialize};

/// A position in one of a scenario's lists.
pub trait Id: Copy {
    /// The id at this position.
    fn at(index: usize) -> Self;
    /// The position, counted from zero.
    fn position(self) -> usize;
}

macro_rules! id {
    ($(#[$doc:meta])* $type:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $type(u32);

        impl $type {
            /// The position in the scenario's list, counted from zero.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Id for $type {
            #[inline]
            fn at(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn position(self) -> usize {
                self.index()
            }
        }
    };
}

id!(
    /// A city or junction.
    NodeId
);
id!(
    /// One direction of a road, as the input lists it.
    LinkId
);
id!(
    /// One direction of a road from a junction, station or change of capacity to the next.
    SegmentId
);
id!(
    /// A toll station, where trips start and end.
    StationId
);
id!(
    /// A city or zone, which has one station or several.
    CityId
);
id!(
    /// A class of vehicles.
    ClassId
);
id!(
    /// An origin and a destination with trips between them.
    PairId
);

id!(
    /// A detector at a point of a link.
    DetectorId
);

impl SegmentId {
    /// Closes each route in a [`crate::network::paths::Routes`] store.
    pub(crate) const END: Self = Self(u32::MAX);
}

/// One value for each id of a kind.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ById<I, T>(Vec<T>, #[serde(skip)] PhantomData<fn(I)>);

impl<I: Id, T> ById<I, T> {
    /// `count` copies of `value`.
    pub fn filled(count: usize, value: T) -> Self
    where
        T: Clone,
    {
        vec![value; count].into()
    }

    /// Appends a value and returns its id.
    pub fn push(&mut self, value: T) -> I {
        self.0.push(value);
        I::at(self.0.len() - 1)
    }

    /// Every id, in order.
    pub fn ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I, T> {
        (0..self.0.len()).map(I::at)
    }

    /// Every id with its value, in order.
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = (I, &T)> + ExactSizeIterator {
        self.ids().zip(&self.0)
    }
}

impl<I, T> Default for ById<I, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<I, T> From<Vec<T>> for ById<I, T> {
    fn from(values: Vec<T>) -> Self {
        Self(values, PhantomData)
    }
}

impl<I, T> From<ById<I, T>> for Vec<T> {
    fn from(values: ById<I, T>) -> Self {
        values.0
    }
}

impl<I, T> FromIterator<T> for ById<I, T> {
    fn from_iter<V: IntoIterator<Item = T>>(values: V) -> Self {
        Vec::from_iter(values).into()
    }
}

impl<I, T> Deref for ById<I, T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<I, T> DerefMut for ById<I, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<I: Id, T> Index<I> for ById<I, T> {
    type Output = T;
    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.position()]
    }
}

impl<I: Id, T> IndexMut<I> for ById<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.position()]
    }
}

/// Where the input says that trips start or end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    /// At any station of a city.
    City(CityId),
    /// At one station.
    Station(StationId),
}
