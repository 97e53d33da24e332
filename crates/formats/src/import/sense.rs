//! Finds the units of lengths and speeds, and checks stated ones against the coordinates and
//! against sense.

use tollflow_model::{Place, Position};

use super::Job;
use crate::text::shape::Point;
use crate::text::units::{Dimension, KM_PER_FOOT, KM_PER_MILE};

/// No expressway network is this slow throughout in km/h, and none is faster in m/s.
pub const SLOWEST_TOP_KMH: f64 = 42.0;

/// Where a unit's size comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stated {
    Flag(f64),
    File(f64),
    /// Tollflow wrote the file, or the format fixes it.
    Certain(f64),
    Not,
}

impl Stated {
    pub fn of(flag: Option<f64>, file: Option<f64>) -> Self {
        flag.map(Self::Flag)
            .or(file.map(Self::File))
            .unwrap_or(Self::Not)
    }

    pub fn size(self) -> Option<f64> {
        let (Self::Flag(size) | Self::File(size) | Self::Certain(size)) = self else {
            return None;
        };
        Some(size)
    }
}

/// What coordinates are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Frame {
    Globe,
    /// Metres or feet on a map projection.
    Projected,
    /// Of any unit, or only a sketch.
    Plane,
}

impl Frame {
    pub fn position(self, (x, y): Point) -> Position {
        if self == Self::Globe {
            Position::Globe(x, y)
        } else {
            Position::Plane(x, y)
        }
    }

    /// The length of a line: in km on the globe, and otherwise in the coordinates' unit.
    pub fn measure(self, line: &[Point]) -> f64 {
        line.windows(2)
            .filter_map(|two| self.position(two[0]).distance_to(self.position(two[1])))
            .map(|step| step.km())
            .sum()
    }
}

pub fn could_be_degrees(&(x, y): &Point) -> bool {
    x.abs() <= 180.0 && y.abs() <= 90.0
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values
        .filter(|value| value.is_finite() && *value > 0.0)
        .collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The unit in which lengths are a little above the lines that they are `ratio` times, if there is
/// one.
pub fn fitting_unit(ratio: f64, longest: f64) -> Option<f64> {
    let misfit = |size: f64| (ratio * size / 1.1).ln().abs();
    let sizes = Dimension::Length.units().iter().map(|unit| unit.1);
    sizes
        .filter(|size| (0.8..=longest).contains(&(ratio * size)))
        .min_by(|a, b| misfit(*a).total_cmp(&misfit(*b)))
}

/// A network's lengths as they are written.
pub struct Lengths {
    pub frame: Frame,
    pub median: Option<f64>,
    pub longest: f64,
    /// The median of a length over its line's, as [`Frame::measure`] gives that.
    pub ratio: Option<f64>,
}

impl Lengths {
    /// What speaks against a unit, and the unit that would mend it.
    fn objection(&self, size: f64) -> Option<(String, f64)> {
        // Where the coordinates' unit is unknown, lengths that were said to be miles are likelier
        // feet than metres.
        let small = if size == KM_PER_MILE {
            KM_PER_FOOT
        } else {
            1e-3
        };
        let median = self.median? * size;
        match (self.frame, self.ratio) {
            (Frame::Globe, Some(ratio)) => {
                let better = fitting_unit(ratio, 1.5)
                    .filter(|&better| better != size && !(0.85..=1.55).contains(&(ratio * size)))?;
                Some((
                    format!(
                        "that makes links {} times as long as their coordinates show",
                        short(ratio * size)
                    ),
                    better,
                ))
            }
            (Frame::Projected, Some(ratio)) if ratio * size > 0.05 => Some((
                "they are about the distances between projected coordinates, which are metres \
                 or feet"
                    .into(),
                small,
            )),
            (Frame::Projected, Some(ratio)) if ratio * size < 2e-5 => Some((
                "they are far below the distances between the coordinates".into(),
                if size == KM_PER_FOOT {
                    KM_PER_MILE
                } else {
                    1.0
                },
            )),
            _ if size >= 1.0 && (median > 700.0 || self.longest * size > 3000.0) => Some((
                format!("that makes the longest link {:.0} km", self.longest * size),
                small,
            )),
            _ => None,
        }
    }

    /// The size of their unit.
    pub(super) fn unit(&self, stated: Stated, job: &Job, place: &Place) -> Option<f64> {
        let name = |size| Dimension::Length.name_of(size);
        let on_globe = self.ratio.filter(|_| self.frame == Frame::Globe);
        let Some(size) = stated.size() else {
            let fitting = on_globe.and_then(|ratio| fitting_unit(ratio, 1.5));
            let size =
                fitting.unwrap_or_else(|| self.objection(1.0).map_or(1.0, |(_, better)| better));
            let why = if fitting.is_some() {
                ", which fits the coordinates"
            } else {
                ""
            };
            let remedy = job.flag("--length-unit");
            job.log.assume(
                place,
                format!(
                    "lengths name no unit, so they are read as {}{why}; if that is wrong, use \
                     {remedy}",
                    name(size)
                ),
            );
            return Some(size);
        };
        match (stated, self.objection(size)) {
            (Stated::Certain(_), _) => {}
            (_, Some((cause, better))) => {
                let remedy = job.flag(&format!("--length-unit {}", name(better)));
                let message = format!(
                    "lengths are said to be in {}, but {cause}; they look like {}, so use {remedy}",
                    name(size),
                    name(better)
                );
                let is_settled = job.is_direct || stated == Stated::Flag(size);
                // Winding roads can explain miles for kilometres, but nothing explains more.
                if !is_settled
                    || ((size / better).ln().abs() > 1.0
                        && (self.frame != Frame::Plane || self.longest * size > 1e4))
                {
                    return job.log.keep(place, Err(message));
                }
                job.log.assume(place, message);
            }
            (_, None) => {
                if let Some(ratio) = on_globe
                    .map(|ratio| ratio * size)
                    .filter(|ratio| !(0.6..=3.0).contains(ratio))
                {
                    job.log.assume(
                        place,
                        format!(
                            "links are {} times as long as their coordinates show; the lengths \
                             are used as they are",
                            short(ratio)
                        ),
                    );
                }
            }
        }
        Some(size)
    }
}

fn short(value: f64) -> String {
    format!(
        "{value:.*}",
        (1.0 - value.log10().floor()).clamp(0.0, 9.0) as usize
    )
}

/// Whether a place is in or near the United States or Britain, where signs show miles an hour.
pub fn signs_in_miles((lon, lat): Point) -> bool {
    ((-168.0..=-66.0).contains(&lon) && (18.0..=72.0).contains(&lat))
        || ((-8.2..=1.8).contains(&lon) && (50.0..=61.0).contains(&lat))
}

/// The size of the unit of speeds whose highest usual value is `top`. The country may not be known.
pub(super) fn speed_unit(
    stated: Stated,
    top: f64,
    signs_in_miles: Option<bool>,
    job: &Job,
    place: &Place,
) -> Option<f64> {
    const FASTEST_KMH: f64 = 180.0;
    let name = |size| Dimension::Speed.name_of(size);
    if stated == Stated::Not
        && signs_in_miles.is_none()
        && !job.is_direct
        && (45.0..=75.0).contains(&top)
    {
        let doubt = format!(
            "speeds name no unit, and {top} for the fastest roads could be mph or km/h; use \
             --speed-unit mph or --speed-unit km/h"
        );
        return job.log.keep(place, Err(doubt));
    }

    let size = stated
        .size()
        .unwrap_or(if signs_in_miles == Some(true) && top <= 80.0 {
            KM_PER_MILE
        } else {
            1.0
        });
    let better = match top * size {
        _ if matches!(stated, Stated::Certain(_)) => None,
        kmh if kmh <= SLOWEST_TOP_KMH && size <= 1.0 => Some(3.6),
        kmh if kmh > FASTEST_KMH => Dimension::Speed
            .units()
            .iter()
            .map(|unit| unit.1)
            .find(|size| top * size <= FASTEST_KMH),
        _ => None,
    };
    if let Some(better) = better {
        let message = format!(
            "read as {}, the fastest roads allow {:.0} km/h, so the speeds look like {}; use \
             {}, or --speed-unit {} if they are right",
            name(size),
            top * size,
            name(better),
            job.flag(&format!("--speed-unit {}", name(better))),
            name(size)
        );
        if !job.is_direct && stated != Stated::Flag(size) {
            return job.log.keep(place, Err(message));
        }
        job.log.assume(place, message);
    } else if stated == Stated::Not {
        let why = if size == KM_PER_MILE {
            ", as on that country's signs"
        } else {
            ""
        };
        job.log.assume(
            place,
            format!(
                "speeds name no unit, so they are read as {}{why}; if that is wrong, use {}",
                name(size),
                job.flag("--speed-unit")
            ),
        );
    }
    Some(size)
}
