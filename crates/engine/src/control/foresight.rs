//! What a regulator is told in advance.

use std::ops::Range;

use tollflow_model::Time;

/// How much of the day's real trips a regulator is told in advance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Foresight {
    /// Nothing: it has measurements and the forecast.
    #[default]
    None,
    /// The trips of the coming control period, as if drivers booked that far ahead.
    ComingPeriod,
    /// Every trip of the day. No operator has this, and results say so.
    WholeDay,
}

impl Foresight {
    /// Up to when trips are announced.
    pub(crate) fn horizon(self, period: &Range<Time>) -> Time {
        match self {
            Self::None => period.start,
            Self::ComingPeriod => period.end,
            Self::WholeDay => Time::NEVER,
        }
    }
}
