//! Units as headers, flags and configuration files spell them.

use tollflow_model::text;

use crate::text::spelling::plain;

pub const KM_PER_MILE: f64 = 1.609_344;
pub const KM_PER_FOOT: f64 = 3.048e-4;

/// A kind of quantity. Its values are read into kilometres, km/h, seconds or vehicles an hour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Dimension {
    Length,
    Speed,
    Time,
    Flow,
}

/// A unit: its usual spelling, then others without punctuation, and its size.
type Unit = (&'static [&'static str], f64);

impl Dimension {
    pub(crate) fn units(self) -> &'static [Unit] {
        match self {
            Self::Length => &[
                (
                    &[
                        "km",
                        "kilometer",
                        "kilometers",
                        "kilometre",
                        "kilometres",
                        "公里",
                        "千米",
                    ],
                    1.0,
                ),
                (&["m", "meter", "meters", "metre", "metres", "米"], 1e-3),
                (&["mi", "mile", "miles"], KM_PER_MILE),
                (&["ft", "foot", "feet"], KM_PER_FOOT),
            ],
            Self::Speed => &[
                (
                    &[
                        "km/h",
                        "kph",
                        "kmph",
                        "kmperh",
                        "kmhr",
                        "kmperhour",
                        "公里小时",
                    ],
                    1.0,
                ),
                (&["mph", "mih", "mihr", "milesperhour"], KM_PER_MILE),
                (&["m/s", "mps", "mpers"], 3.6),
                (&["ft/min"], 60.0 * KM_PER_FOOT),
            ],
            Self::Time => &[
                (&["min", "mins", "minute", "minutes", "分钟"], 60.0),
                (&["h", "hr", "hrs", "hour", "hours", "小时"], 3600.0),
                (&["s", "sec", "secs", "second", "seconds", "秒"], 1.0),
            ],
            Self::Flow => &[
                (
                    &[
                        "veh/h",
                        "vehperh",
                        "vehhr",
                        "vph",
                        "pcuh",
                        "pceh",
                        "vehhour",
                        "vehperhour",
                        "辆小时",
                    ],
                    1.0,
                ),
                (&["veh/min", "vehpermin"], 60.0),
                (&["veh/s", "vehpers"], 3600.0),
            ],
        }
    }

    /// The size of the unit whose spelling without punctuation is `word`.
    pub(crate) fn size_of_plain(self, word: &str) -> Option<f64> {
        self.units()
            .iter()
            .find(|(names, _)| names.iter().any(|name| plain(name) == word))
            .map(|unit| unit.1)
    }

    /// The size of a unit, however it is spelled.
    pub fn size_of(self, word: &str) -> Result<f64, String> {
        let usual: Vec<_> = self
            .units()
            .iter()
            .map(|(names, size)| (names[0], *size))
            .collect();
        self.size_of_plain(&plain(word))
            .map_or_else(|| text::choice(word, &usual), Ok)
    }

    /// The usual spelling of the unit of this size.
    pub(crate) fn name_of(self, size: f64) -> &'static str {
        self.units()
            .iter()
            .find(|unit| unit.1 == size)
            .map_or("?", |unit| unit.0[0])
    }
}
