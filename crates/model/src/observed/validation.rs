//! What was measured on the real roads, and how well a run matches it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::base::text::grouped;
use crate::{DetectorId, Duration, Flow, LinkId, Network, Speed, StationId, Time};

/// The usual bar for a count: see [`geh`].
const GOOD_GEH: f64 = 5.0;
/// The usual bar for a speed or a travel time, as a share.
pub const GOOD_ERROR: f64 = 0.15;
/// The usual bar for a model: this share of its checks is good.
const GOOD_SHARE: f64 = 0.85;
/// Delay at detectors is the time lost below this share of free speed. Above it, speeds vary
/// without any queue.
pub const DELAY_SPEED_SHARE: f64 = 0.85;
/// A difference in delay below this many vehicle-hours is no fault, however quiet the day.
const SLIGHT_DELAY_VEH_H: f64 = 20.0;

/// Where something is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Site {
    /// A link. Counts are of the vehicles that leave it.
    Link(LinkId),
    /// The way onto the expressway at a station.
    Entry(StationId),
    /// The way off it.
    Exit(StationId),
    /// The way from one station to another.
    Between(StationId, StationId),
    /// A detector.
    Detector(DetectorId),
}

impl Site {
    /// The link that it is on, if it is on one.
    pub fn link(self, network: &Network) -> Option<LinkId> {
        match self {
            Self::Link(link) => Some(link),
            Self::Detector(detector) => Some(network.detectors()[detector].link),
            _ => None,
        }
    }

    /// What it counts for each vehicle that passes.
    pub fn count_share(self, network: &Network) -> f64 {
        if let Self::Detector(detector) = self {
            network.detectors()[detector].count_share
        } else {
            1.0
        }
    }

    /// As tables name it.
    pub fn label(self, network: &Network) -> String {
        let name = |station| &network.stations()[station].name;
        match self {
            Self::Link(link) => network.links()[link].name.clone(),
            Self::Entry(station) => format!("entry at {}", name(station)),
            Self::Exit(station) => format!("exit at {}", name(station)),
            Self::Between(origin, destination) => {
                format!("{} to {}", name(origin), name(destination))
            }
            Self::Detector(detector) => network.detectors()[detector].name.clone(),
        }
    }
}

/// The hours that a vehicle at `speed` loses on a kilometre, as detectors show delay.
pub fn delay_per_km(speed: Speed, free_speed: Speed) -> f64 {
    (1.0 / speed.kmh().max(1.0) - 1.0 / (DELAY_SPEED_SHARE * free_speed.kmh())).max(0.0)
}

/// What was measured at one site in one period.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading<S = Site> {
    /// Where.
    pub site: S,
    /// When.
    pub period: Range<Time>,
    /// The vehicles counted.
    pub count: Option<f64>,
    /// Their mean speed.
    pub speed: Option<Speed>,
    /// Their mean time along the link.
    pub travel_time: Option<Duration>,
    /// Whether the agency filled it in, and did not measure it.
    pub is_estimated: bool,
}

/// A toll record that has both its times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Passage {
    pub origin: StationId,
    pub destination: StationId,
    pub entered: Time,
    pub exited: Time,
}

/// All that was observed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Observed {
    /// From detectors and probe vehicles.
    pub readings: Vec<Reading>,
    /// From toll records, in order.
    pub passages: Vec<Passage>,
}

/// What is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    /// In vehicles an hour.
    Flow,
    /// In km/h.
    Speed,
    /// In minutes.
    TravelTime,
}

impl Quantity {
    /// Its name in tables, with its unit.
    pub fn key(self) -> &'static str {
        match self {
            Self::Flow => "flow_veh_per_h",
            Self::Speed => "speed_kmh",
            Self::TravelTime => "travel_time_min",
        }
    }
}

/// One site's observed and simulated value over an hour, or over one reading that is longer.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Check {
    pub quantity: Quantity,
    pub site: Site,
    pub period: Range<Time>,
    pub observed: f64,
    pub simulated: f64,
}

/// The statistic of Geoffrey E. Havers for two hourly flows, which is below 5 for a good match.
pub fn geh(observed: f64, simulated: f64) -> f64 {
    if observed + simulated > 0.0 {
        (2.0 * (simulated - observed).powi(2) / (simulated + observed)).sqrt()
    } else {
        0.0
    }
}

/// How well one quantity matches, over all sites and hours.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Agreement {
    /// The site-hours compared.
    pub checks: usize,
    /// The share of them with a GEH under 5 for counts, and otherwise within 15%.
    pub good_share: f64,
    /// The mean of the errors' sizes, each as a percentage of its observed value.
    pub mean_absolute_error_percent: f64,
    /// The percentage by which the simulated values' sum is above the observed ones'.
    pub bias_percent: f64,
}

/// How well a run matches what was observed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// Of hourly flows.
    pub counts: Option<Agreement>,
    /// Of speeds.
    pub speeds: Option<Agreement>,
    /// Of travel times, on links and between stations.
    pub travel_times: Option<Agreement>,
    /// Of delay, where both counts and speeds were observed.
    #[serde(default)]
    pub delay: Option<DelayAgreement>,
}

/// The time lost below 85% of free speed, at the sites and times that have both a count and a
/// speed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DelayAgreement {
    /// On the real roads.
    pub observed_veh_h: f64,
    /// In the run.
    pub simulated_veh_h: f64,
    /// The run's waiting at stations, which is in neither, as no detector sees it.
    pub wait_veh_h: f64,
}

/// One of the tests that a run must pass to stand for the observed day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Criterion {
    /// What is asked.
    pub target: String,
    /// What was reached.
    pub result: String,
    /// Whether that is enough.
    pub is_met: bool,
}

impl Criterion {
    /// That 85% of some checks, such as "hourly counts have a GEH under 5", are good.
    pub fn on_share(what: &str, good_share: f64) -> Self {
        Self {
            target: format!("85% of {what}"),
            result: format!("{:.1}% of {what}", 100.0 * good_share),
            is_met: good_share >= GOOD_SHARE,
        }
    }

    /// A sentence on those that are not met, unless all are.
    pub fn shortfall(criteria: &[Self]) -> Option<String> {
        let missed: Vec<&str> = criteria
            .iter()
            .filter(|one| !one.is_met)
            .map(|one| &*one.result)
            .collect();
        (!missed.is_empty()).then(|| {
            format!(
                "The fit to the observations is poor: {}.",
                missed.join("; ")
            )
        })
    }
}

impl DelayAgreement {
    fn criteria(&self) -> [Criterion; 2] {
        let [observed, simulated, wait] =
            [self.observed_veh_h, self.simulated_veh_h, self.wait_veh_h]
                .map(|hours| grouped(hours, 0));
        let allowed = |share: f64| (share * self.observed_veh_h).max(SLIGHT_DELAY_VEH_H);
        [
            Criterion {
                target: "delay within 15% of the observed".into(),
                result: format!("delay is {simulated} veh-h against {observed} observed"),
                is_met: (self.simulated_veh_h - self.observed_veh_h).abs() <= allowed(GOOD_ERROR),
            },
            Criterion {
                target: "waiting to enter under half of the observed delay".into(),
                result: format!(
                    "{wait} veh-h are spent waiting to enter, against {observed} of observed delay"
                ),
                is_met: self.wait_veh_h <= allowed(0.5),
            },
        ]
    }
}

impl Check {
    /// The simulated value's error as a share of the observed one, unless that is zero.
    pub fn error(&self) -> Option<f64> {
        (self.observed > 0.0).then(|| self.simulated / self.observed - 1.0)
    }

    /// Whether it meets the usual bar.
    pub fn is_good(&self) -> bool {
        match self.quantity {
            Quantity::Flow => geh(self.observed, self.simulated) < GOOD_GEH,
            _ => self.error().is_some_and(|error| error.abs() <= GOOD_ERROR),
        }
    }
}

impl Fit {
    /// Sums up checks.
    pub fn of(checks: &[Check]) -> Self {
        let agreement = |quantity: Quantity| {
            let alike = || {
                checks
                    .iter()
                    .filter(move |check| check.quantity == quantity)
            };
            let count = alike().count();
            let errors = || alike().filter_map(Check::error);
            let observed: f64 = alike().map(|check| check.observed).sum();
            (count > 0).then(|| Agreement {
                checks: count,
                good_share: alike().filter(|check| check.is_good()).count() as f64 / count as f64,
                mean_absolute_error_percent: 100.0
                    * errors().fold(0.0, |sum, error| sum + error.abs())
                    / errors().count().max(1) as f64,
                bias_percent: if observed > 0.0 {
                    100.0 * (alike().map(|check| check.simulated).sum::<f64>() / observed - 1.0)
                } else {
                    0.0
                },
            })
        };
        Self {
            counts: agreement(Quantity::Flow),
            speeds: agreement(Quantity::Speed),
            travel_times: agreement(Quantity::TravelTime),
            delay: None,
        }
    }

    /// The criteria that the observations allow, each met or not.
    pub fn criteria(&self) -> Vec<Criterion> {
        let shares = [
            ("hourly counts have a GEH under 5", &self.counts),
            ("hourly speeds are within 15%", &self.speeds),
            ("hourly travel times are within 15%", &self.travel_times),
        ];
        let on_shares = shares.into_iter().filter_map(|(what, agreement)| {
            Some(Criterion::on_share(what, agreement.as_ref()?.good_share))
        });
        on_shares
            .chain(self.delay.iter().flat_map(DelayAgreement::criteria))
            .collect()
    }
}

/// A detector's flows, each with its speed.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct DetectorSeries {
    pub name: String,
    pub samples: Vec<(Flow, Speed)>,
}

/// What a detector says about its road.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Calibration {
    /// The detector.
    pub detector: String,
    /// The periods that it reported.
    pub samples: usize,
    /// The median speed of its light, uncongested traffic.
    pub free_speed_kmh: f64,
    /// The flow that 99% of its periods did not exceed, over all lanes.
    pub capacity_veh_per_h: f64,
    /// The share of its periods under three quarters of free speed. With none, the capacity is only
    /// a lower bound.
    pub congested_share: f64,
}
