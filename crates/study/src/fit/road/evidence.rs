//! The readings link by link, where a link may have several sensors.

use std::collections::BTreeMap;

use tollflow_model::fitting::Gapped;
use tollflow_model::validation::DetectorSeries;
use tollflow_model::{Flow, LinkId, Network, Speed};

use crate::fit::readings::{ObservedDay, Sensor, Series};
use crate::observed::calibrate::calibrate;
use crate::statistics::average;

/// Traffic is slow, and so in a queue, below this share of its speed when light.
const SLOW: f64 = 0.8;

/// The mean of the readings on a link that has speeds.
pub struct Evidence {
    pub link: LinkId,
    /// Its first sensor's name.
    pub name: String,
    pub day: Series,
    pub history: Vec<Series>,
    /// Whether its speeds are means over the whole link, which blur a queue with the free road
    /// before it.
    pub is_timed: bool,
    /// The speed of light traffic in km/h.
    pub light_speed: f64,
}

impl Evidence {
    pub fn is_slow(&self, speed: f64) -> bool {
        speed < SLOW * self.light_speed
    }
}

/// In order of link.
pub fn evidence_by_link(network: &Network, day: &ObservedDay) -> Vec<Evidence> {
    let mut by_link: BTreeMap<LinkId, Vec<&Sensor>> = BTreeMap::new();
    for sensor in &day.sensors {
        sensor
            .site
            .link(network)
            .into_iter()
            .for_each(|link| by_link.entry(link).or_default().push(sensor));
    }

    let evidence = |(link, sensors): (LinkId, Vec<&Sensor>)| {
        let history: Vec<Series> = (0..sensors[0].history.len())
            .map(|day| mean_of(sensors.iter().map(|sensor| &sensor.history[day]).collect()))
            .collect();
        let sample = |(count, speed): (&Option<f64>, &Option<f64>)| {
            Some((
                Flow::of(count.unwrap_or(1.0), day.steps.length),
                Speed::from_kmh((*speed)?),
            ))
        };
        let samples = history
            .iter()
            .flat_map(|series| series.counts.iter().zip(&series.speeds))
            .filter_map(sample);
        let calibration = calibrate(&DetectorSeries {
            name: String::new(),
            samples: samples.collect(),
        })?;
        Some(Evidence {
            link,
            name: sensors[0].site.label(network),
            day: mean_of(sensors.iter().map(|sensor| &sensor.day).collect()),
            history,
            is_timed: sensors.iter().any(|sensor| sensor.is_timed),
            light_speed: calibration.free_speed_kmh,
        })
    };
    by_link.into_iter().filter_map(evidence).collect()
}

fn mean_of(all: Vec<&Series>) -> Series {
    let mean = |values: fn(&Series) -> &Gapped| {
        (0..all[0].counts.len())
            .map(|slot| average(all.iter().filter_map(|series| values(series)[slot])))
            .collect()
    };
    Series {
        counts: mean(|series| &series.counts),
        speeds: mean(|series| &series.speeds),
    }
}
