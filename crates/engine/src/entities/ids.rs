//! The rows of the worlds. An `Option` of one takes no more room than the id itself.

use std::num::NonZeroU32;

use tollflow_model::Id;

macro_rules! row_id {
    ($(#[$doc:meta])* $type:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $type(NonZeroU32);

        impl Id for $type {
            #[inline]
            fn at(index: usize) -> Self {
                Self(NonZeroU32::new((index as u32).wrapping_add(1)).unwrap_or(NonZeroU32::MAX))
            }

            #[inline]
            fn position(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    };
}

row_id!(
    /// A link entity's row: a segment, or a station's on-ramp. One junction's inlets are
    /// consecutive.
    Inlet
);
row_id!(
    /// A node at which segments start or end.
    Junction
);
row_id!(
    /// A vehicle entity's row.
    VehicleId
);
