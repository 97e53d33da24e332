//! How far a day is from the readings, and which way its curves should move.
//!
//! The misfit is in km/h of speed error, summed over sensors and steps. Counts, total delay and
//! waiting to enter are weighed into the same unit.

use std::ops::Range;

use tollflow_model::validation::{DELAY_SPEED_SHARE, Site, delay_per_km};
use tollflow_model::{Length, Network, Speed};

use super::probes::{Point, Zone};
use super::wave::{Curves, Lag, Wave};
use crate::fit::readings::Sensor;

/// A detector's speed is taken over this much road on either side, so that it changes smoothly as a
/// queue passes.
const HALF_ZONE: Length = Length::from_km(0.1);
/// Below this error in km/h the misfit is a parabola, so that it has a gradient at zero.
const SMOOTH_KMH: f64 = 2.0;
/// What each of these is worth in km/h: all of the day's delay missed, at every reading; a count
/// that is one standard deviation off; and a vehicle-hour of waiting to enter.
const DELAY_WEIGHT: f64 = 2.0;
const COUNT_WEIGHT: f64 = 5.5;
const WAIT_WEIGHT: f64 = 3.0;
/// A station's count is of the demand itself, so it weighs this many times as much as a road's.
const STATION_WEIGHT: f64 = 4.0;
/// A queue's tail is drawn towards a sensor at half strength from this many vehicles away.
const NEAR_VEHICLES: f64 = 30.0;

/// One sensor's count and speed in each step.
#[derive(Clone, Debug, Default)]
pub struct Measured {
    pub counts: Vec<f64>,
    /// Empty for a station.
    pub speeds: Vec<f64>,
}

/// Where in the model a sensor reads.
enum Gauge {
    Road {
        counter: Point,
        zone: Zone,
        free_speed: Speed,
        km: f64,
    },
    Sources(Vec<usize>),
    Exits(Vec<usize>),
}

pub struct Misfit<'a> {
    wave: &'a Wave<'a>,
    sensors: &'a [Sensor],
    gauges: Vec<Gauge>,
    observed_delay_veh_h: f64,
    speed_readings: f64,
}

impl<'a> Misfit<'a> {
    pub fn new(wave: &'a Wave, network: &Network, sensors: &'a [Sensor]) -> Self {
        let gauges = sensors
            .iter()
            .map(|sensor| gauge(wave, network, sensors, sensor.site))
            .collect();
        let speed_readings = sensors
            .iter()
            .map(|sensor| sensor.day.speeds.iter().flatten().count() as f64)
            .sum();
        let mut misfit = Self {
            wave,
            sensors,
            gauges,
            observed_delay_veh_h: 0.0,
            speed_readings,
        };
        misfit.observed_delay_veh_h = misfit.delay(|sensor, step| {
            sensors[sensor].day.counts[step].zip(sensors[sensor].day.speeds[step])
        });
        misfit
    }

    fn ticks_of(&self, step: usize) -> Range<usize> {
        step * self.wave.ticks_in_step..(step + 1) * self.wave.ticks_in_step
    }

    /// What each sensor reads on a day of the fluid model.
    pub fn measure(&self, curves: &Curves) -> Vec<Measured> {
        let steps = 0..self.wave.steps.count;
        let summed = |rows: &[usize], table: &[Vec<f64>]| Measured {
            counts: steps
                .clone()
                .map(|step| rows.iter().map(|&row| table[row][step]).sum())
                .collect(),
            speeds: Vec::new(),
        };
        let read = |gauge: &Gauge| match gauge {
            Gauge::Road {
                counter,
                zone,
                free_speed,
                ..
            } => Measured {
                counts: steps
                    .clone()
                    .map(|step| counter.count(curves, &self.ticks_of(step)))
                    .collect(),
                speeds: steps
                    .clone()
                    .map(|step| free_speed.kmh() * zone.speed_share(curves, &self.ticks_of(step)))
                    .collect(),
            },
            Gauge::Sources(sources) => summed(sources, &curves.admitted),
            Gauge::Exits(turns) => summed(turns, &curves.turned),
        };
        self.gauges.iter().map(read).collect()
    }

    /// The delay in veh-h at the sensors and steps that have both readings, given a count and a
    /// speed for each.
    fn delay(&self, values: impl Fn(usize, usize) -> Option<(f64, f64)>) -> f64 {
        let mut delay = 0.0;
        for (number, (sensor, gauge)) in self.sensors.iter().zip(&self.gauges).enumerate() {
            let Gauge::Road { free_speed, km, .. } = *gauge else {
                continue;
            };
            let complete = (0..self.wave.steps.count).filter(|&step| {
                sensor.day.counts[step]
                    .and(sensor.day.speeds[step])
                    .is_some()
            });
            for (count, speed) in complete.filter_map(|step| values(number, step)) {
                delay += count * km * delay_per_km(Speed::from_kmh(speed), free_speed);
            }
        }
        delay
    }

    /// The delay in veh-h that these measurements show.
    pub fn delay_of(&self, measured: &[Measured]) -> f64 {
        self.delay(|sensor, step| {
            Some((measured[sensor].counts[step], measured[sensor].speeds[step]))
        })
    }

    /// The misfit of these measurements with this delay and waiting in veh-h, and its gradient with
    /// respect to them.
    pub fn weigh(
        &self,
        measured: &[Measured],
        delay: f64,
        wait_veh_h: f64,
    ) -> (f64, Vec<Measured>) {
        let delay_scale = self.observed_delay_veh_h.max(50.0);
        let delay_error = (delay - self.observed_delay_veh_h) / delay_scale;
        let (delay_misfit, delay_slope) = huber(delay_error, 0.05);
        let delay_weight = DELAY_WEIGHT * self.speed_readings;
        let per_veh_h = delay_weight * delay_slope / delay_scale;

        let mut total = delay_weight * delay_misfit + WAIT_WEIGHT * wait_veh_h;
        let mut slopes = measured.to_vec();
        for (((sensor, gauge), measured), slope) in self
            .sensors
            .iter()
            .zip(&self.gauges)
            .zip(measured)
            .zip(&mut slopes)
        {
            for step in 0..self.wave.steps.count {
                slope.counts[step] = sensor.day.counts[step].map_or(0.0, |observed| {
                    // In standard deviations of a Poisson count.
                    let spread = (observed + 10.0).sqrt();
                    let (misfit, slope) = huber((measured.counts[step] - observed) / spread, 3.0);
                    let weight = COUNT_WEIGHT
                        * if matches!(gauge, Gauge::Road { .. }) {
                            1.0
                        } else {
                            STATION_WEIGHT
                        };
                    total += weight * misfit;
                    weight * slope / spread
                });
                let Gauge::Road { free_speed, km, .. } = *gauge else {
                    continue;
                };
                let speed = measured.speeds[step];
                slope.speeds[step] = sensor.day.speeds[step].map_or(0.0, |observed| {
                    let (misfit, slope) = huber(speed - observed, SMOOTH_KMH);
                    total += misfit;
                    let adds_delay = sensor.day.counts[step].is_some()
                        && speed < DELAY_SPEED_SHARE * free_speed.kmh();
                    slope
                        - if adds_delay {
                            per_veh_h * measured.counts[step] * km / speed.max(10.0).powi(2)
                        } else {
                            0.0
                        }
                });
            }
        }
        (total, slopes)
    }

    /// Turns the gradient that [`Self::weigh`] gave into one with respect to the curves.
    pub fn pull(
        &self,
        curves: &Curves,
        measured: &[Measured],
        slopes: &[Measured],
        pull: &mut Curves,
    ) {
        pull.clear();

        for (((sensor, gauge), measured), slope) in self
            .sensors
            .iter()
            .zip(&self.gauges)
            .zip(measured)
            .zip(slopes)
        {
            let (counter, zone, free_speed) = match gauge {
                Gauge::Road {
                    counter,
                    zone,
                    free_speed,
                    ..
                } => (counter, zone, free_speed.kmh()),
                Gauge::Sources(rows) => {
                    rows.iter()
                        .for_each(|&row| pull.admitted[row].clone_from(&slope.counts));
                    continue;
                }
                Gauge::Exits(rows) => {
                    rows.iter()
                        .for_each(|&row| pull.turned[row].clone_from(&slope.counts));
                    continue;
                }
            };
            for step in 0..self.wave.steps.count {
                let ticks = self.ticks_of(step);
                counter.pull_count(curves, &ticks, slope.counts[step], pull);
                let Some(observed) = sensor.day.speeds[step] else {
                    continue;
                };
                zone.pull_speed_share(curves, &ticks, slope.speeds[step] * free_speed, pull);

                // Speed has no gradient until a queue's tail is at the sensor, so the tail is drawn
                // towards it.
                let speed = measured.speeds[step];
                let middle = (ticks.start + ticks.end) / 2;
                let slack = zone.middle.slack(curves, middle);
                let lacks_queue =
                    observed < 0.75 * free_speed && speed > 0.9 * free_speed && slack > 0.0;
                let has_false_queue =
                    observed > 0.9 * free_speed && speed < 0.75 * free_speed && slack < 0.0;
                if lacks_queue || has_false_queue {
                    zone.middle.pull_slack(
                        middle,
                        (speed - observed) / (NEAR_VEHICLES + slack.abs()),
                        pull,
                    );
                }
            }
        }

        let per_tick = WAIT_WEIGHT * self.wave.tick().hours();
        for tick in 1..=self.wave.ticks() {
            (0..self.wave.graph.sources.len()).for_each(|source| {
                pull.waiting
                    .add_before(tick, Lag::of(0.0), source, per_tick)
            });
        }
    }
}

/// The size of an error, rounded off within `smooth` of zero, and its slope.
pub fn huber(error: f64, smooth: f64) -> (f64, f64) {
    let misfit = if error.abs() < smooth {
        error * error / (2.0 * smooth)
    } else {
        error.abs() - smooth / 2.0
    };
    (misfit, (error / smooth).clamp(-1.0, 1.0))
}

fn gauge(wave: &Wave, network: &Network, sensors: &[Sensor], site: Site) -> Gauge {
    let graph = wave.graph;
    let Some((id, link)) = site
        .link(network)
        .and_then(|id| Some((id, graph.place_of(id)?)))
    else {
        let ends_there = |&turn: &usize| {
            let node = network.links()[graph.links[graph.turns[turn].from]].to;
            graph.turns[turn].to.is_none()
                && matches!(site, Site::Exit(station) if network.stations()[station].node == node)
        };
        return match site {
            Site::Entry(station) => Gauge::Sources(
                (0..graph.sources.len())
                    .filter(|&source| graph.sources[source].station == station)
                    .collect(),
            ),
            _ => Gauge::Exits((0..graph.turns.len()).filter(ends_there).collect()),
        };
    };
    let length = network.links()[id].road.length;
    let (at, zone) = match site {
        Site::Detector(detector) if length.km() > 0.0 => {
            let at = network.share_of_link(detector);
            (
                at,
                (at - HALF_ZONE / length).max(0.0)..(at + HALF_ZONE / length).min(1.0),
            )
        }
        _ => (1.0, 0.0..1.0),
    };
    let sharing = sensors
        .iter()
        .filter(|other| other.site.link(network) == Some(id))
        .count();
    Gauge::Road {
        counter: Point::new(wave, link, at),
        zone: Zone::new(wave, link, zone),
        free_speed: network.mean_free_speed(id),
        km: length.km() / sharing as f64,
    }
}
