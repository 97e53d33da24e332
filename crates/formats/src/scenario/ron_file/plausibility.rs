//! Warns of roads whose numbers look as if they were in another unit than their field names.

use std::collections::BTreeMap;

use tollflow_model::{Length, Place, Position, Road};

use crate::import::sense::{SLOWEST_TOP_KMH, signs_in_miles};
use crate::text::log::Log;

/// No road is this many times as long as the straight line, or as short, unless it is a loop of a
/// few hundred metres.
const MOST_WINDING: f64 = 25.0;
const LONGEST_ROAD_KM: f64 = 1500.0;
/// No expressway lane carries more, and no network's best lane less.
const MOST_FOR_A_LANE: f64 = 2800.0;
const LEAST_FOR_THE_BEST_LANE: f64 = 60.0;
/// The top speeds of the countries whose signs show miles an hour.
const MPH_LIKE: std::ops::RangeInclusive<f64> = 55.0..=75.0;

/// What has looked odd in a list of roads.
#[derive(Default)]
pub struct Doubts {
    /// By kind: where it was first seen, what was seen there, and how often.
    of_roads: BTreeMap<&'static str, (Place, String, usize)>,
    /// The highest speed and lane capacity, each with its place.
    fastest: Option<(f64, Place)>,
    widest: Option<(f64, Place)>,
    has_signs_in_miles: bool,
}

impl Doubts {
    /// Looks at a road. `straight_line` is between its ends, if their coordinates have a scale.
    pub fn look_at(
        &mut self,
        road: &Road,
        start: Option<Position>,
        straight_line: Option<Length>,
        place: &Place,
    ) {
        let km = road.length.km();
        let mut doubt = |kind, message: String| {
            self.of_roads
                .entry(kind)
                .or_insert((place.clone(), message, 0))
                .2 += 1
        };
        match straight_line.map(Length::km).filter(|&line| line > 0.0) {
            Some(line) if km > MOST_WINDING * line.max(0.4) => doubt(
                "long",
                format!(
                    "length_km is {km}, but its ends are {line:.1} km apart; if that is in \
                     metres, write {}",
                    km / 1e3
                ),
            ),
            Some(line) if km > 0.0 && line > MOST_WINDING * km.max(0.4) => doubt(
                "short",
                format!(
                    "length_km is {km}, but its ends are {line:.0} km apart; check both, and \
                     give coordinates that are not in km as `x` and `y`"
                ),
            ),
            None if km > LONGEST_ROAD_KM => {
                doubt(
                    "long",
                    format!(
                        "length_km is {km}; if that is in metres, write {}",
                        km / 1e3
                    ),
                );
            }
            _ => {}
        }

        let capacity = road.lane_capacity.veh_per_h();
        if capacity > MOST_FOR_A_LANE && road.lanes >= 2.0 {
            doubt(
                "wide",
                format!(
                    "lane_capacity_veh_per_h is {capacity}, more than any lane carries; if that \
                     is for all lanes, write {:.0}",
                    capacity / road.lanes
                ),
            );
        }

        for (best, value) in [
            (&mut self.fastest, road.free_speed.kmh()),
            (&mut self.widest, capacity),
        ] {
            if best.as_ref().is_none_or(|(most, _)| value > *most) {
                *best = Some((value, place.clone()));
            }
        }
        self.has_signs_in_miles |=
            matches!(start, Some(Position::Globe(lon, lat)) if signs_in_miles((lon, lat)));
    }

    pub fn report(self, log: &Log) {
        for (place, message, count) in self.of_roads.into_values() {
            let others = if count > 1 {
                format!(" (and likewise for {} more road(s))", count - 1)
            } else {
                String::new()
            };
            log.assume(&place, message + &others);
        }
        if let Some((speed, place)) = self.fastest {
            let other_unit = match speed {
                _ if speed <= SLOWEST_TOP_KMH => Some(("m/s", 3.6)),
                _ if self.has_signs_in_miles && MPH_LIKE.contains(&speed) => {
                    Some(("mph", crate::text::units::KM_PER_MILE))
                }
                _ => None,
            };
            if let Some((unit, size)) = other_unit {
                log.assume(
                    &place,
                    format!(
                        "the fastest road's speed_kmh is {speed}; if that is in {unit}, \
                         write {:.0}",
                        speed * size
                    ),
                );
            }
        }
        if let Some((capacity, place)) = self
            .widest
            .filter(|widest| widest.0 < LEAST_FOR_THE_BEST_LANE)
        {
            log.assume(
                &place,
                format!(
                    "the best lane carries {capacity} veh/h; give lane_capacity_veh_per_h \
                     for a whole hour"
                ),
            );
        }
    }
}
