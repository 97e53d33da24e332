//! How a run is made. One table of settings serves scenario files, `--set` and `list`.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use crate::base::clock;
use crate::base::text::{choice, flag, number};
use crate::scenario::response::{Response, Timing};
use crate::scenario::setting_text::{
    optional, read_automatic, read_days, read_interval, read_minutes, read_names, read_periods,
    read_queue, read_scale, read_seed, read_share, read_whole_minutes, show_automatic,
    show_minutes, show_names, show_optional, show_periods, show_seconds, word_for,
};
use crate::scenario::uncertainty::{Belief, Uncertainty};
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
    /// The cheapest on what earlier days were like.
    Equilibrium,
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
    pub response: Response,
    pub uncertainty: Uncertainty,
    pub belief: Belief,
    pub max_queue: Option<f64>,
    pub has_queue_limits: bool,
    pub probes: bool,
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
            response: Response::default(),
            uncertainty: Uncertainty::default(),
            belief: Belief::default(),
            max_queue: None,
            has_queue_limits: true,
            probes: true,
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

/// The costs of an hour early that are accepted. Above one, a driver would rather queue than
/// arrive.
pub const EARLY_COSTS: RangeInclusive<f64> = 0.01..=1.0;
/// The costs of an hour late that are accepted.
pub const LATE_COSTS: RangeInclusive<f64> = 0.01..=100.0;

const ARRIVALS: [(&str, Arrivals); 2] = [("poisson", Arrivals::Poisson), ("even", Arrivals::Even)];
const ROUTINGS: [(&str, Routing); 3] = [
    ("dynamic", Routing::Dynamic),
    ("static", Routing::Static),
    ("equilibrium", Routing::Equilibrium),
];
const TIMINGS: [(&str, Timing); 2] = [("fixed", Timing::Fixed), ("chosen", Timing::Chosen)];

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
    setting!("routing", "dynamic, static, or equilibrium for drivers who learn from day to day",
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
    setting!("departures", "fixed, or chosen for drivers who learn when to leave",
        response.departures, |text| choice(text, &TIMINGS), |value| word_for(value, &TIMINGS)),
    setting!("departure_scale_min", "the saving that makes a departure time e times as likely",
        response.departure_scale, read_scale, show_minutes),
    setting!("early_cost", "the hours of travel that an hour early is worth",
        response.early_cost, |text| number(text, &EARLY_COSTS), f64::to_string),
    setting!("late_cost", "the hours of travel that an hour late is worth",
        response.late_cost, |text| number(text, &LATE_COSTS), f64::to_string),
    setting!("elasticity", "the per cent of trips given up for each per cent that a regulator \
        adds to their cost; its sign is ignored",
        response.elasticity, |text| number(text, &(-5.0..=5.0)), f64::to_string),
    setting!("value_of_time_per_h", "the money that an hour is worth, if there are no classes",
        response.value_of_time_per_h, |text| number(text, &(1e-3..=1e9)), f64::to_string),
    setting!("max_days", "the most days for which drivers learn",
        response.max_days, read_days, u32::to_string),
    setting!("gap_target", "the share of their cost that drivers may still be able to save in \
        an equilibrium",
        response.gap_target, read_share, f64::to_string),
    setting!("turn_away", "whether a driver who has stood for five minutes takes another turn; \
        auto is true under equilibrium routing",
        response.turn_away, read_automatic, show_automatic),
    setting!("last_resort", "whether drivers in a locked ring leave by the highway; auto is \
        true under equilibrium routing",
        response.last_resort, read_automatic, show_automatic),
    setting!("uncertain", "whether each seed is a different day; the next nine say how",
        uncertainty.is_on, flag, bool::to_string),
    setting!("demand_level", "the mean day's demand over the usual day's",
        uncertainty.demand_level, |text| number(text, &(0.5..=2.0)), f64::to_string),
    setting!("demand_sd", "the standard deviation of a day's whole demand, as a share",
        uncertainty.demand_sd, read_share, f64::to_string),
    setting!("station_hour_sd", "the same for one station's demand in one hour",
        uncertainty.station_hour_sd, read_share, f64::to_string),
    setting!("capacity_sd", "the same for the rate at which a queue leaves each segment",
        uncertainty.capacity_sd, |text| number(text, &(0.0..=0.3)), f64::to_string),
    setting!("drop_sd", "the same for each segment's capacity drop",
        uncertainty.drop_sd, read_share, f64::to_string),
    setting!("onset_sd", "the same for the time lost at which capacity drops",
        uncertainty.onset_sd, read_share, f64::to_string),
    setting!("compliance_sd", "the standard deviation of compliance, where that is neither 0 nor 1",
        uncertainty.compliance_sd, read_share, f64::to_string),
    setting!("incidents_per_million_km", "incidents that block a lane, for each million vehicle- \
        kilometres",
        uncertainty.incidents_per_million_km, |text| number(text, &(0.0..=100.0)), f64::to_string),
    setting!("incident_min", "their mean length",
        uncertainty.incident_min, |text| number(text, &(1.0..=1440.0)), f64::to_string),
    setting!("believed_capacity", "the capacities that regulators are told, over the usual ones",
        belief.capacity, |text| number(text, &(0.3..=2.0)), f64::to_string),
    setting!("detector_noise", "the standard deviation of a regulator's detector readings, as a \
        share",
        belief.detector_noise, read_share, f64::to_string),
    setting!("detector_gaps", "the share of those readings that are missing",
        belief.detector_gaps, read_share, f64::to_string),
    setting!("max_queue_veh", "the most that a regulator may hold at a station that has no limit of its own",
        max_queue, read_queue, |most| show_optional(most, f64::to_string)),
    setting!("queue_limits", "whether stations' limits on their queues hold",
        has_queue_limits, flag, bool::to_string),
    setting!("probes", "whether a comparison also tries what its verdict hinges on",
        probes, flag, bool::to_string),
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

    /// Whether drivers change anything from one day to the next.
    pub fn drivers_learn(&self) -> bool {
        self.routing == Routing::Equilibrium
            || self.response.departures == Timing::Chosen
            || self.response.elasticity != 0.0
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
