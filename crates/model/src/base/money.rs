//! Money, in whatever currency the scenario's values of time use.

use std::iter::Sum;
use std::ops::{Add, AddAssign};

use serde::{Deserialize, Serialize};

const PARTS: f64 = 10_000.0;

/// An amount of the scenario's money. It is a whole number of small parts, so sums do not depend on
/// order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Money(i64);

impl Money {
    /// Nothing.
    pub const ZERO: Self = Self(0);

    /// From an amount such as 2.5.
    pub fn from_amount(amount: f64) -> Self {
        Self((amount * PARTS).round() as i64)
    }

    /// As an amount such as 2.5.
    pub fn amount(self) -> f64 {
        self.0 as f64 / PARTS
    }
}

impl Add for Money {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Money {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}
