//! The border between stored types and the model's: a trait, its plain cases, and macros for the
//! rest.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use tollflow_model::{ById, Id};

/// A stored type, which stands for one of the model's.
pub trait Stores {
    type Model;

    fn of(model: &Self::Model) -> Self;
    fn restore(self) -> Self::Model;
}

macro_rules! stored_as_it_is {
    ($($type:ty),*) => {$(
        impl Stores for $type {
            type Model = Self;

            fn of(model: &Self) -> Self {
                Self::clone(model)
            }

            fn restore(self) -> Self {
                self
            }
        }
    )*};
}

stored_as_it_is!(bool, u32, u64, usize, f32, f64, String);

impl<S: Stores> Stores for Option<S> {
    type Model = Option<S::Model>;

    fn of(model: &Self::Model) -> Self {
        model.as_ref().map(S::of)
    }

    fn restore(self) -> Self::Model {
        self.map(S::restore)
    }
}

impl<S: Stores> Stores for Vec<S> {
    type Model = Vec<S::Model>;

    fn of(model: &Self::Model) -> Self {
        model.iter().map(S::of).collect()
    }

    fn restore(self) -> Self::Model {
        self.into_iter().map(S::restore).collect()
    }
}

impl<A: Stores, B: Stores> Stores for (A, B) {
    type Model = (A::Model, B::Model);

    fn of(model: &Self::Model) -> Self {
        (A::of(&model.0), B::of(&model.1))
    }

    fn restore(self) -> Self::Model {
        (self.0.restore(), self.1.restore())
    }
}

impl<S: Stores> Stores for Range<S> {
    type Model = Range<S::Model>;

    fn of(model: &Self::Model) -> Self {
        S::of(&model.start)..S::of(&model.end)
    }

    fn restore(self) -> Self::Model {
        self.start.restore()..self.end.restore()
    }
}

impl<S: Stores> Stores for BTreeMap<String, S> {
    type Model = BTreeMap<String, S::Model>;

    fn of(model: &Self::Model) -> Self {
        model
            .iter()
            .map(|(key, value)| (key.clone(), S::of(value)))
            .collect()
    }

    fn restore(self) -> Self::Model {
        self.into_iter()
            .map(|(key, value)| (key, value.restore()))
            .collect()
    }
}

/// An id, as its place in a list.
#[derive(Serialize, Deserialize)]
#[serde(transparent, bound = "")]
pub struct Index<I>(u32, #[serde(skip)] PhantomData<I>);

impl<I: Id> Stores for Index<I> {
    type Model = I;

    fn of(id: &I) -> Self {
        Self(id.position() as u32, PhantomData)
    }

    fn restore(self) -> I {
        I::at(self.0 as usize)
    }
}

/// One value for each id of a kind.
#[derive(Serialize, Deserialize)]
#[serde(
    transparent,
    bound(serialize = "S: Serialize", deserialize = "S: Deserialize<'de>")
)]
pub struct List<I, S>(Vec<S>, #[serde(skip)] PhantomData<I>);

impl<I, S> Default for List<I, S> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<I, S: Stores> Stores for List<I, S> {
    type Model = ById<I, S::Model>;

    fn of(model: &Self::Model) -> Self {
        Self(model.iter().map(S::of).collect(), PhantomData)
    }

    fn restore(self) -> Self::Model {
        self.0.restore().into()
    }
}

/// Defines a stored number in a stated unit, given how to get it from the model's type and back.
macro_rules! stored_number {
    ($name:ident($number:ty) for $model:ty, $to:expr, $from:expr) => {
        #[derive(Default, serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name($number);

        impl $crate::store::border::Stores for $name {
            type Model = $model;

            fn of(model: &$model) -> Self {
                Self($to(*model))
            }

            fn restore(self) -> $model {
                $from(self.0)
            }
        }
    };
}

/// Defines a stored struct whose fields stand for the model's of the same names. The file holds
/// them as a list, so their order is the format and their names are not. `from_default` is for a
/// model type that may gain public fields.
macro_rules! stored_struct {
    (@stores $name:ident, $model:ty, { $($(#[$note:meta])* $field:ident: $type:ty,)* }, $stored:ident => $restore:expr) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name {
            $($(#[$note])* $field: $type,)*
        }

        impl $crate::store::border::Stores for $name {
            type Model = $model;

            fn of(model: &$model) -> Self {
                Self { $($field: $crate::store::border::Stores::of(&model.$field),)* }
            }

            fn restore(self) -> $model {
                let $stored = self;
                $restore
            }
        }
    };
    ($name:ident for $model:ty { $($(#[$note:meta])* $field:ident: $type:ty,)* }) => {
        stored_struct!(@stores $name, $model, { $($(#[$note])* $field: $type,)* }, stored => {
            type Model = $model;
            Model { $($field: $crate::store::border::Stores::restore(stored.$field),)* }
        });
    };
    ($name:ident for $model:ty, from_default { $($(#[$note:meta])* $field:ident: $type:ty,)* }) => {
        stored_struct!(@stores $name, $model, { $($(#[$note])* $field: $type,)* }, stored => {
            let mut model = <$model>::default();
            $(model.$field = $crate::store::border::Stores::restore(stored.$field);)*
            model
        });
    };
}

/// Defines a stored enum. The file holds each variant by the name in quotes, whatever the model
/// calls it.
macro_rules! stored_enum {
    ($name:ident for $model:ty { $($word:literal => $variant:ident $(($($part:ident: $type:ty),*))?,)* }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub enum $name {
            $(#[serde(rename = $word)] $variant $(($($type),*))?,)*
        }

        impl $crate::store::border::Stores for $name {
            type Model = $model;

            fn of(model: &$model) -> Self {
                type Model = $model;
                match model {
                    $(Model::$variant $(($($part),*))? => {
                        Self::$variant $(($($crate::store::border::Stores::of($part)),*))?
                    })*
                    #[allow(unreachable_patterns)] // Only a public enum may have more.
                    _ => unreachable!("every variant is stored"),
                }
            }

            fn restore(self) -> $model {
                type Model = $model;
                match self {
                    $(Self::$variant $(($($part),*))? => {
                        Model::$variant $(($($crate::store::border::Stores::restore($part)),*))?
                    })*
                }
            }
        }
    };
}

pub(crate) use {stored_enum, stored_number, stored_struct};
