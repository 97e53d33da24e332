//! Days of the calendar.

use std::fmt;

use jiff::civil;
use serde::{Deserialize, Serialize};

const EPOCH: civil::Date = civil::Date::constant(1970, 1, 1);

/// A day of the calendar. It displays as `2026-04-02`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Date(i32);

impl Date {
    /// The day with these numbers, if there is one.
    pub fn new(year: i16, month: i8, day: i8) -> Option<Self> {
        let date = civil::Date::new(year, month, day).ok()?;
        Some(Self((date.duration_since(EPOCH).as_hours() / 24) as i32))
    }

    /// The day that is so many after 1 January 1970.
    pub const fn from_unix_days(days: i32) -> Self {
        Self(days)
    }

    /// Reads `2026-04-02`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let date = text.trim().parse::<civil::Date>().ok();
        date.and_then(|date| Self::new(date.year(), date.month(), date.day()))
            .ok_or_else(|| format!("`{text}` is not a date; write YYYY-MM-DD, such as 2026-04-02"))
    }

    /// The days from an earlier date to this one.
    pub fn days_since(self, earlier: Self) -> i64 {
        i64::from(self.0 - earlier.0)
    }

    /// The date so many days later.
    pub fn plus_days(self, days: i64) -> Self {
        Self(self.0 + days as i32)
    }

    /// Its day of the week, from 0 for Sunday.
    pub fn days_since_sunday(self) -> usize {
        const A_SUNDAY: (i16, i8, i8) = (2000, 1, 2);
        let sunday = Self::new(A_SUNDAY.0, A_SUNDAY.1, A_SUNDAY.2).expect("that day was");
        self.days_since(sunday).rem_euclid(7) as usize
    }

    /// Whether it is from Monday to Friday.
    pub fn is_weekday(self) -> bool {
        self.civil().weekday().to_monday_one_offset() <= 5
    }

    fn civil(self) -> civil::Date {
        EPOCH.saturating_add(jiff::SignedDuration::from_hours(24 * i64::from(self.0)))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.civil().fmt(out)
    }
}
