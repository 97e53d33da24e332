//! Quantities with units. Time is a whole number of microseconds, so sums do not depend on order.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

use serde::{Deserialize, Serialize};

const MICROS_PER_SECOND: f64 = 1e6;
const MICROS_PER_HOUR: f64 = 3.6e9;

/// A moment, counted from 00:00 of the first day. It displays as a clock time such as `31:05`.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Time(i64);

/// A stretch of simulated time.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Duration(i64);

impl Time {
    /// 00:00 of the first day.
    pub const START: Self = Self(0);
    /// Later than any simulated moment, with room left to add durations to it.
    pub const NEVER: Self = Self(i64::MAX / 4);
    /// Earlier than any simulated moment.
    #[doc(hidden)]
    pub const LONG_AGO: Self = Self(-Self::NEVER.0);

    /// The moment this many hours after the start.
    #[inline]
    pub fn from_hours(hours: f64) -> Self {
        Self::START + Duration::from_hours(hours)
    }

    /// The time since 00:00 of the first day.
    #[inline]
    pub const fn elapsed(self) -> Duration {
        Duration(self.0)
    }

    /// Hours since 00:00 of the first day.
    #[inline]
    pub fn hours(self) -> f64 {
        self.elapsed().hours()
    }

    /// The same clock time on the first day.
    pub const fn time_of_day(self) -> Self {
        Self(self.0.rem_euclid(Duration::DAY.0))
    }

    /// The first multiple of `step` strictly after this moment.
    #[inline]
    pub const fn next_multiple(self, step: Duration) -> Self {
        Self((self.0.div_euclid(step.0) + 1) * step.0)
    }

    /// Whether this moment is a whole number of `step`s after the start.
    #[inline]
    pub const fn is_multiple_of(self, step: Duration) -> bool {
        self.0 % step.0 == 0
    }
}

impl Duration {
    /// No time.
    pub const ZERO: Self = Self(0);
    /// The shortest time that can be told apart.
    pub const MICROSECOND: Self = Self(1);
    /// One minute.
    pub const MINUTE: Self = Self::whole_seconds(60);
    /// One hour.
    pub const HOUR: Self = Self::whole_seconds(3600);
    /// One day.
    pub const DAY: Self = Self::whole_seconds(86_400);
    /// Stands for "for ever" while still being safe to add to a moment.
    const LONGEST: f64 = 1e17;

    /// Exactly this many seconds.
    pub const fn whole_seconds(seconds: i64) -> Self {
        Self(seconds * 1_000_000)
    }

    /// Exactly this many microseconds.
    #[inline]
    pub const fn from_micros(micros: i64) -> Self {
        Self(micros)
    }

    /// This many seconds, to the nearest microsecond.
    #[inline]
    pub fn from_seconds(seconds: f64) -> Self {
        Self::nearest(seconds * MICROS_PER_SECOND)
    }

    /// This many hours, to the nearest microsecond.
    #[inline]
    pub fn from_hours(hours: f64) -> Self {
        Self::nearest(hours * MICROS_PER_HOUR)
    }

    #[inline]
    fn nearest(micros: f64) -> Self {
        Self((micros.clamp(-Self::LONGEST, Self::LONGEST) + 0.5f64.copysign(micros)) as i64)
    }

    /// In microseconds.
    #[inline]
    pub const fn micros(self) -> i64 {
        self.0
    }

    /// In seconds.
    #[inline]
    pub fn seconds(self) -> f64 {
        self.0 as f64 / MICROS_PER_SECOND
    }

    /// In minutes.
    #[inline]
    pub fn minutes(self) -> f64 {
        self.seconds() / 60.0
    }

    /// In hours.
    #[inline]
    pub fn hours(self) -> f64 {
        self.0 as f64 / MICROS_PER_HOUR
    }

    /// This duration times `factor`, to the nearest microsecond.
    #[inline]
    pub fn scaled(self, factor: f64) -> Self {
        Self::nearest(self.0 as f64 * factor)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $left:ty, $right:ty, $output:ident) => {
        impl $trait<$right> for $left {
            type Output = $output;
            #[inline]
            fn $method(self, other: $right) -> $output {
                $output(self.0.$method(other.0))
            }
        }
    };
}

macro_rules! additive {
    ($type:ident) => {
        operator!(Add, add, $type, $type, $type);
        operator!(Sub, sub, $type, $type, $type);
        impl AddAssign for $type {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }
        impl Sum for $type {
            fn sum<I: Iterator<Item = Self>>(items: I) -> Self {
                items.fold(Self::default(), Add::add)
            }
        }
    };
}

operator!(Add, add, Time, Duration, Time);
operator!(Sub, sub, Time, Duration, Time);
operator!(Sub, sub, Time, Time, Duration);
additive!(Duration);

impl Mul<i64> for Duration {
    type Output = Self;
    #[inline]
    fn mul(self, times: i64) -> Self {
        Self(self.0 * times)
    }
}

impl Div for Duration {
    type Output = f64;
    #[inline]
    fn div(self, other: Self) -> f64 {
        self.0 as f64 / other.0 as f64
    }
}

/// Time summed over vehicles, exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct VehicleTime(i128);

additive!(VehicleTime);

impl VehicleTime {
    /// From vehicle-microseconds.
    #[inline]
    pub const fn from_micros(micros: i128) -> Self {
        Self(micros)
    }

    /// In vehicle-microseconds.
    #[inline]
    pub const fn micros(self) -> i128 {
        self.0
    }

    /// In vehicle-hours.
    #[inline]
    pub fn hours(self) -> f64 {
        self.0 as f64 / MICROS_PER_HOUR
    }
}

impl AddAssign<Duration> for VehicleTime {
    #[inline]
    fn add_assign(&mut self, time: Duration) {
        self.0 += i128::from(time.0);
    }
}

macro_rules! quantity {
    ($(#[$doc:meta])* $type:ident, $from:ident, $to:ident, $unit:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
        pub struct $type(f64);

        impl $type {
            #[doc = concat!("From a number of ", $unit, ".")]
            pub const fn $from(value: f64) -> Self {
                Self(value)
            }

            #[doc = concat!("In ", $unit, ".")]
            pub const fn $to(self) -> f64 {
                self.0
            }

            /// The lesser of the two.
            pub fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }

            /// The greater of the two.
            pub fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }
        }

        impl Mul<f64> for $type {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl Div for $type {
            type Output = f64;
            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }

        additive!($type);
    };
}

quantity!(
    /// A distance along a road.
    Length, from_km, km, "kilometres"
);
quantity!(
    /// A speed.
    Speed, from_kmh, kmh, "kilometres an hour"
);
quantity!(
    /// Vehicles passing a point in a unit of time.
    Flow, from_veh_per_h, veh_per_h, "vehicles an hour"
);
quantity!(
    /// Vehicles on a unit of road.
    Density, from_veh_per_km, veh_per_km, "vehicles a kilometre"
);

operator!(Div, div, Flow, Speed, Density);
operator!(Div, div, Flow, Density, Speed);

impl Div<Speed> for Length {
    type Output = Duration;
    fn div(self, speed: Speed) -> Duration {
        Duration::from_hours(self.0 / speed.0)
    }
}

impl Flow {
    /// The flow of this many vehicles in `time`.
    pub fn of(vehicles: f64, time: Duration) -> Self {
        Self(vehicles / time.hours())
    }

    /// The vehicles that pass in `time`.
    pub fn vehicles_in(self, time: Duration) -> f64 {
        self.0 * time.hours()
    }

    /// The time that this many vehicles take to pass.
    pub fn time_for(self, vehicles: f64) -> Duration {
        Duration::from_hours(vehicles / self.0)
    }
}

impl Density {
    /// The vehicles on `length` of road.
    pub fn vehicles_on(self, length: Length) -> f64 {
        self.0 * length.0
    }
}
