//! Draws one day from a scenario's uncertainty, and sets down what regulators are told of it.
//!
//! All of it follows from the seed, so every regulator meets the same day. Whole segments change
//! alike, so ids mean the same on every day.

use std::sync::Arc;

use rand::RngExt;
use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand_distr::{Exp1, Poisson, StandardNormal};

use crate::base::ids::StationId;
use crate::base::random::{self, Purpose};
use crate::base::units::{Duration, Time};
use crate::network::graph::Network;
use crate::network::incident::{Incident, Restriction};
use crate::network::parts::NetworkParts;
use crate::network::road::Road;
use crate::network::segment;
use crate::outcome::response::DrawnDay;
use crate::scenario::whole::{Scenario, Told};

const LARGEST_DROP: f64 = 0.35;
const MOST_INCIDENTS: f64 = 10_000.0;

/// A lognormal factor whose mean is one and whose standard deviation is `sd`.
fn factor(random: &mut impl RngExt, sd: f64) -> f64 {
    let variance = (1.0 + sd * sd).ln();
    (variance.sqrt() * random.sample::<f64, _>(StandardNormal) - variance / 2.0).exp()
}

/// Changes a road's capacity. Its jam density rises with it where the diagram would otherwise fold
/// over.
fn scale_capacity(road: &mut Road, factor: f64) {
    let critical_share = (road.lane_capacity / road.free_speed) / road.lane_jam_density;
    road.lane_capacity = road.lane_capacity * factor;
    if critical_share * factor > 0.8 {
        road.lane_jam_density = road.lane_jam_density * factor.max(1.0);
    }
}

impl Scenario {
    /// The scenario as it turns out on the day of its seed. Asked again, it stays as it is.
    pub fn on_its_day(&self) -> Self {
        let settings = &self.settings;
        if self.told.is_some() || !(settings.uncertainty.is_on || settings.belief.capacity != 1.0) {
            return self.clone();
        }

        let mut day = self.clone();
        let mut parts = self.network.parts().clone();
        let mut drawn = None;
        if settings.uncertainty.is_on {
            let incidents = self.draw_incidents();
            drawn = Some(DrawnDay {
                demand_factor: day.draw_demand_and_drivers(),
                incidents: incidents.len() as u32,
            });
            parts.incidents.extend(incidents);
            day.network = Network::with_mix(
                self.with_drawn_capacities(parts.clone()),
                self.network.mean_pce(),
            )
            .into();
        }

        // A regulator learns of an incident when it happens, and asks its own network what that
        // does.
        parts
            .links
            .iter_mut()
            .for_each(|link| scale_capacity(&mut link.road, settings.belief.capacity));
        let network = Network::with_mix(parts, self.network.mean_pce()).into();
        day.told = Some(Arc::new(Told {
            network,
            drop_onset: settings.drop_onset,
            compliance: settings.compliance,
            day: drawn,
        }));
        day
    }

    /// Returns the factor on the whole demand.
    fn draw_demand_and_drivers(&mut self) -> f64 {
        let seed = self.settings.seed;
        let spread = self.settings.uncertainty.clone();
        let mut random = random::stream(seed, Purpose::Day, 0);
        let level = spread.demand_level * factor(&mut random, spread.demand_sd);
        self.settings.drop_onset = self
            .settings
            .drop_onset
            .scaled(factor(&mut random, spread.onset_sd));
        let shift = spread.compliance_sd * random.sample::<f64, _>(StandardNormal);
        // The shift is kept symmetric, so a rule that all obey is obeyed on every day.
        let room = self.settings.compliance.min(1.0 - self.settings.compliance);
        self.settings.compliance += shift.clamp(-room, room);

        let of_hour = |station: StationId, time: Time| {
            let subject = (station.index() as u64) << 32 | time.hours() as u64;
            level
                * factor(
                    &mut random::stream(seed, Purpose::StationHour, subject),
                    spread.station_hour_sd,
                )
        };
        let drawn = self.demand.scaled(of_hour).into();
        let usual = std::mem::replace(&mut self.demand, drawn);
        self.usual.get_or_insert(usual);
        level
    }

    /// The rate at which a queue leaves varies little. The capacity before breakdown lies above it
    /// by the day's drop, and varies more.
    fn with_drawn_capacities(&self, mut parts: NetworkParts) -> NetworkParts {
        let settings = &self.settings;
        // A what-if must meet the same day as its baseline. So a draw goes by the first link of a
        // stretch, and an incident does not cut a stretch in two.
        let without_incidents = NetworkParts {
            incidents: Vec::new(),
            ..parts.clone()
        };
        for segment in segment::join(&without_incidents).iter() {
            let first_link = segment.pieces[0].link.index() as u64;
            let mut random = random::stream(settings.seed, Purpose::Capacity, first_link);
            let discharge = factor(&mut random, settings.uncertainty.capacity_sd);
            let usual_drop = 1.0 - segment.dropped_share(settings.capacity_drop);
            let drop = (usual_drop * factor(&mut random, settings.uncertainty.drop_sd))
                .min(LARGEST_DROP.max(usual_drop));
            for piece in &segment.pieces {
                let road = &mut parts.links[piece.link].road;
                scale_capacity(road, discharge * (1.0 - usual_drop) / (1.0 - drop));
                if usual_drop > 0.0 {
                    road.drop_factor = drop / settings.capacity_drop;
                }
            }
        }
        parts
    }

    /// Each happens to a kilometre of some trip, so busy roads and hours have the most.
    fn draw_incidents(&self) -> Vec<Incident> {
        let spread = &self.settings.uncertainty;
        let demand = self.demand();
        let segments = self.network.segments();
        let km_of = |pair| {
            demand
                .route_of(pair)
                .map(|segment| segments[segment].length.km())
                .sum::<f64>()
        };
        let pairs: Vec<_> = demand.pairs().ids().collect();
        let driven: Vec<f64> = pairs
            .iter()
            .map(|&pair| demand.trips_of(pair) * km_of(pair))
            .collect();
        let expected =
            spread.incidents_per_million_km * self.settings.scale * driven.iter().sum::<f64>()
                / 1e6;
        let (Ok(count), Ok(any_pair)) = (
            Poisson::new(expected.min(MOST_INCIDENTS)),
            WeightedIndex::new(&driven),
        ) else {
            return Vec::new();
        };

        let mut random = random::stream(self.settings.seed, Purpose::Incidents, 0);
        let count = count.sample(&mut random) as usize;
        let mut draw = || {
            let pair = pairs[any_pair.sample(&mut random)];
            let span = demand.spans(pair)[WeightedIndex::new(
                demand.spans(pair).iter().map(|span| span.trips),
            )
            .ok()?
            .sample(&mut random)];
            let route: Vec<_> = demand
                .route_of(pair)
                .map(|segment| &segments[segment])
                .collect();
            let place = WeightedIndex::new(route.iter().map(|segment| segment.length.km()))
                .ok()?
                .sample(&mut random);
            let driven: Duration = route[..=place]
                .iter()
                .map(|segment| segment.free_time)
                .sum();
            let start = (span.start + (span.end - span.start).scaled(random.random()) + driven)
                .next_multiple(Duration::MINUTE);
            let minutes = (spread.incident_min * random.sample::<f64, _>(Exp1)).ceil();
            Some(Incident {
                name: "drawn incident".into(),
                period: start..start + Duration::MINUTE.scaled(minutes.max(1.0)),
                links: route[place].pieces.iter().map(|piece| piece.link).collect(),
                stations: Vec::new(),
                effect: Restriction {
                    lanes_closed: (route[place].lanes / 2.0).min(1.0),
                    ..Restriction::NONE
                },
            })
        };
        (0..count).filter_map(|_| draw()).collect()
    }
}
