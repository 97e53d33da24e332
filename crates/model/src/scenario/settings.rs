//! How a run is made. One table of settings serves scenario files, `--set` and `list`.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::base::clock;
use crate::base::text::{choice, flag, number, whole};
use crate::{Duration, Time, suggestion};

/// How the trips of a demand row are spread over its period.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Arrivals {
    /// A Poisson process, given that the row's number of trips leave.
    Poisson,
    /// Equal gaps.
    Even,
}

/// How drivers choose routes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Routing {
    /// The quickest route at free flow.
    Static,
    /// The quickest on current travel times, chosen on admission.
    Dynamic,
}

/// What drivers do when a regulator refuses them. Those who neither divert nor defer wait.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Refusal {
    /// The share who take the highway at once.
    pub divert_share: f64,
    /// The share who leave off-peak instead.
    pub defer_share: f64,
    /// How long a held driver waits before taking the highway after all.
    pub patience: Option<Duration>,
}

/// Everything about a run but its network, demand and regulator. [`SETTINGS`] describes each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Settings {
    pub seed: u64,
    pub scale: f64,
    pub until: Option<Time>,
    pub arrivals: Arrivals,
    pub capacity_drop: f64,
    pub drop_onset: Duration,
    pub routing: Routing,
    pub route_refresh: Duration,
    pub skip_unroutable: bool,
    pub control_period: Duration,
    pub sample_interval: Duration,
    pub forecast_error: f64,
    pub forecast_bias: f64,
    pub refusal: Refusal,
    pub peak_hours: Option<Vec<Range<Time>>>,
    pub compliance: f64,
    pub exempt_classes: Vec<String>,
    pub preferred_classes: Vec<String>,
    pub tagged_share: f64,
    pub informed_share: f64,
    pub detector_interval: Duration,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 1,
            scale: 1.0,
            until: None,
            arrivals: Arrivals::Poisson,
            capacity_drop: 0.1,
            drop_onset: Duration::MINUTE,
            routing: Routing::Dynamic,
            route_refresh: Duration::MINUTE * 5,
            skip_unroutable: false,
            control_period: Duration::MINUTE,
            sample_interval: Duration::MINUTE * 5,
            forecast_error: 0.0,
            forecast_bias: 0.0,
            refusal: Refusal::default(),
            peak_hours: None,
            compliance: 1.0,
            exempt_classes: Vec::new(),
            preferred_classes: Vec::new(),
            tagged_share: 0.27,
            informed_share: 0.3,
            detector_interval: Duration::MINUTE * 5,
        }
    }
}

/// One setting: its key, its meaning, and how it is read and shown.
pub struct Setting {
    /// Its name in a scenario's `settings` and after `--set`.
    pub key: &'static str,
    /// What it means.
    pub help: &'static str,
    /// Its value, as text that reads back to the same.
    pub show: fn(&Settings) -> String,
    read: fn(&mut Settings, &str) -> Result<(), String>,
}

macro_rules! setting {
    ($key:literal, $help:literal, $($field:ident).+, $read:expr, $show:expr) => {
        Setting {
            key: $key,
            help: $help,
            show: |settings| $show(&settings.$($field).+),
            read: |settings, text| $read(text).map(|value| settings.$($field).+ = value),
        }
    };
}

const ARRIVALS: [(&str, Arrivals); 2] = [("poisson", Arrivals::Poisson), ("even", Arrivals::Even)];
const ROUTINGS: [(&str, Routing); 2] = [("dynamic", Routing::Dynamic), ("static", Routing::Static)];

/// Every setting.
#[rustfmt::skip]
pub const SETTINGS: &[Setting] = &[
    setting!("seed", "the day's random seed",
        seed, read_seed, u64::to_string),
    setting!("scale", "a factor on all demand",
        scale, |text| number(text, &(0.0..=1e6)), f64::to_string),
    setting!("until", "when to stop; none runs until the last trip ends",
        until, |text| optional(text, clock::parse), |until| show_optional(until, Time::to_string)),
    setting!("arrivals", "poisson or even",
        arrivals, |text| choice(text, &ARRIVALS), |value| word_for(value, &ARRIVALS)),
    setting!("capacity_drop", "the share of its capacity that a jammed bottleneck loses",
        capacity_drop, |text| number(text, &(0.0..=0.9)), f64::to_string),
    setting!("drop_onset_s", "the time lost in a road queue at which capacity drops",
        drop_onset, |text| number(text, &(0.0..=3600.0)).map(Duration::from_seconds), show_seconds),
    setting!("routing", "dynamic or static",
        routing, |text| choice(text, &ROUTINGS), |value| word_for(value, &ROUTINGS)),
    setting!("route_refresh_s", "how often dynamic routes see new travel times",
        route_refresh, read_interval, show_seconds),
    setting!("skip_unroutable", "whether to count and leave out trips that have no route",
        skip_unroutable, flag, bool::to_string),
    setting!("control_period_s", "how often the regulator decides",
        control_period, read_interval, show_seconds),
    setting!("sample_interval_s", "the time step of results",
        sample_interval, read_interval, show_seconds),
    setting!("forecast_error", "the standard deviation of the forecast's error for a station and hour, as a share",
        forecast_error, read_share, f64::to_string),
    setting!("forecast_bias", "the share by which the whole forecast is too high, or too low if negative",
        forecast_bias, |text| number(text, &(-1.0..=10.0)), f64::to_string),
    setting!("divert_share", "the share of refused drivers who take the highway at once",
        refusal.divert_share, read_share, f64::to_string),
    setting!("defer_share", "the share of refused drivers who leave off-peak instead",
        refusal.defer_share, read_share, f64::to_string),
    setting!("patience_min", "how long a held driver waits before taking the highway; none waits for ever",
        refusal.patience, |text| optional(text, read_minutes), |patience| show_optional(patience, show_minutes)),
    setting!("peak_hours", "periods that deferred trips avoid, such as 07:00-10:00 16:00-19:00; \
        none takes the hours of above-average demand",
        peak_hours, |text| optional(text, read_periods), |periods| show_optional(periods, |periods: &Vec<_>| show_periods(periods))),
    setting!("compliance", "the share of drivers who keep to bookings and quotas; meters hold everyone",
        compliance, read_share, f64::to_string),
    setting!("exempt_classes", "the classes that no meter or quota holds, such as bus;coach",
        exempt_classes, read_names, |names: &Vec<_>| show_names(names)),
    setting!("preferred_classes", "the classes that go first when a regulator holds vehicles",
        preferred_classes, read_names, |names: &Vec<_>| show_names(names)),
    setting!("tagged_share", "the share of vehicles that may use a plaza's electronic lanes",
        tagged_share, read_share, f64::to_string),
    setting!("informed_share", "the share of drivers who hear of incidents ahead and go round \
        them; all go round a closed road",
        informed_share, read_share, f64::to_string),
    setting!("detector_interval_min", "the time step of detectors.csv",
        detector_interval, read_whole_minutes, show_minutes),
];

impl Settings {
    /// Changes one setting. Hyphens in the key stand for underscores.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let plain = key.trim().to_lowercase().replace('-', "_");
        let setting = SETTINGS
            .iter()
            .find(|setting| setting.key == plain)
            .ok_or_else(|| {
                format!(
                    "there is no setting `{key}`; {}",
                    suggestion(key, SETTINGS.iter().map(|setting| setting.key))
                )
            })?;
        (setting.read)(self, value).map_err(|fault| format!("{}: {fault}", setting.key))
    }

    /// Every setting's key and value.
    pub fn listed(&self) -> impl Iterator<Item = (&'static str, String)> {
        SETTINGS
            .iter()
            .map(|setting| (setting.key, (setting.show)(self)))
    }
}

impl Refusal {
    /// Checks that the shares are shares of one whole.
    pub fn check(&self) -> Result<(), String> {
        let divert = self.divert_share;
        let defer = self.defer_share;
        if divert >= 0.0 && defer >= 0.0 && divert + defer <= 1.0 + 1e-9 {
            return Ok(());
        }
        Err(format!(
            "divert_share {divert} and defer_share {defer} are not shares of one whole; make \
             them add up to 1 or less"
        ))
    }
}

fn read_seed(text: &str) -> Result<u64, String> {
    text.trim()
        .parse()
        .map_err(|_| format!("`{text}` is not a seed; give a whole number from 0 up"))
}

fn read_share(text: &str) -> Result<f64, String> {
    number(text, &(0.0..=1.0))
}

fn read_interval(text: &str) -> Result<Duration, String> {
    Ok(Duration::whole_seconds(
        whole(number(text, &(1.0..=86_400.0))?)? as i64,
    ))
}

fn read_minutes(text: &str) -> Result<Duration, String> {
    Ok(Duration::MINUTE.scaled(number(text, &(0.0..=1e5))?))
}

fn read_whole_minutes(text: &str) -> Result<Duration, String> {
    Ok(Duration::MINUTE * whole(number(text, &(1.0..=1440.0))?)? as i64)
}

fn read_periods(text: &str) -> Result<Vec<Range<Time>>, String> {
    text.split([',', ';', ' '])
        .filter(|period| !period.is_empty())
        .map(clock::parse_period)
        .collect()
}

fn read_names(text: &str) -> Result<Vec<String>, String> {
    let names = text
        .split([',', ';'])
        .map(str::trim)
        .filter(|name| !name.is_empty() && !name.eq_ignore_ascii_case("none"));
    Ok(names.map(str::to_owned).collect())
}

fn show_names(names: &[String]) -> String {
    if names.is_empty() {
        "none".into()
    } else {
        names.join(";")
    }
}

fn optional<T>(text: &str, read: fn(&str) -> Result<T, String>) -> Result<Option<T>, String> {
    if text.trim().eq_ignore_ascii_case("none") {
        Ok(None)
    } else {
        read(text).map(Some)
    }
}

fn show_seconds(time: &Duration) -> String {
    time.seconds().to_string()
}

fn show_minutes(time: &Duration) -> String {
    time.minutes().to_string()
}

fn show_periods(periods: &[Range<Time>]) -> String {
    periods
        .iter()
        .map(|period| format!("{}-{}", period.start, period.end))
        .collect::<Vec<_>>()
        .join(" ")
}

fn show_optional<T>(value: &Option<T>, show: impl Fn(&T) -> String) -> String {
    value.as_ref().map_or_else(|| "none".into(), show)
}

fn word_for<T: PartialEq>(value: &T, words: &[(&str, T)]) -> String {
    words
        .iter()
        .filter(|(_, meaning)| meaning == value)
        .map(|(word, _)| *word)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn listed_settings_read_back_to_the_same() {
        let mut changed = Settings::default();
        for (key, value) in [
            ("until", "31:00"),
            ("Routing", "STATIC"),
            ("patience-min", "7.5"),
            ("peak_hours", "7:00-9:00, 16:00-19:00"),
        ] {
            changed.set(key, value).unwrap();
        }

        let mut copy = Settings::default();
        assert_ne!(copy, changed);
        changed
            .listed()
            .for_each(|(key, value)| copy.set(key, &value).unwrap());
        assert_eq!(copy, changed);
    }
}
