//! The built-in strategies, one to a file. Each file has a `STRATEGY`, which names it and makes its
//! regulator.

use crate::strategy::Strategy;

macro_rules! register {
    ($($module:ident,)*) => {
        $(mod $module;)*

        /// Every built-in strategy, in the order in which they are listed.
        pub const STRATEGIES: &[Strategy] = &[$($module::STRATEGY),*];
    };
}

register! {
    none,
    segment,
    quota,
    two_layer,
    fixed,
    alinea,
    hero,
    gating,
    booking,
    predictive,
    guided,
    optimal,
    pricing,
}
