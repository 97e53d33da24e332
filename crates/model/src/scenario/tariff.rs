//! A scenario's tolls, arranged for looking up what one vehicle pays.

use std::ops::Range;

use crate::base::clock;
use crate::base::ids::{ById, ClassId, PairId, SegmentId};
use crate::base::money::Money;
use crate::base::units::Time;
use crate::network::toll::Toll;
use crate::scenario::whole::Scenario;

#[derive(Clone, Debug)]
struct Charge {
    amount: Money,
    /// A bit for each class that pays.
    classes: u32,
    hours: Option<Range<Time>>,
}

impl Charge {
    fn of(toll: &Toll, amount: f64) -> Self {
        let listed = toll
            .classes
            .iter()
            .fold(0, |bits, class| bits | 1 << class.index());
        Self {
            amount: Money::from_amount(amount),
            classes: if listed == 0 { u32::MAX } else { listed },
            hours: toll.hours.clone(),
        }
    }
}

fn total(charges: Option<&Vec<Charge>>, class: ClassId, time: Time) -> Money {
    let applies = |charge: &&Charge| {
        charge.classes >> class.index() & 1 != 0
            && charge
                .hours
                .as_ref()
                .is_none_or(|hours| clock::daily_contains(hours, time))
    };
    charges.map_or(Money::ZERO, |charges| {
        charges
            .iter()
            .filter(applies)
            .map(|charge| charge.amount)
            .sum()
    })
}

/// What each segment and each pair costs. Its lists are empty where there is no such toll.
#[derive(Clone, Debug, Default)]
pub struct Tariff {
    by_segment: ById<SegmentId, Vec<Charge>>,
    by_pair: ById<PairId, Vec<Charge>>,
}

impl Tariff {
    /// The scenario's own tolls.
    pub fn of(scenario: &Scenario) -> Self {
        let mut tariff = Self::default();
        for toll in scenario.network().tolls() {
            if toll.links.is_empty() {
                tariff.add_between_stations(toll, scenario);
            } else {
                tariff.add_on_links(toll, scenario);
            }
        }
        tariff
    }

    fn add_on_links(&mut self, toll: &Toll, scenario: &Scenario) {
        let network = scenario.network();
        if self.by_segment.is_empty() {
            self.by_segment = ById::filled(network.segments().len(), Vec::new());
        }

        for &link in &toll.links {
            let amount = toll.amount + toll.per_km * network.links()[link].road.length.km();
            self.by_segment[network.segment_of(link)].push(Charge::of(toll, amount));
        }
    }

    fn add_between_stations(&mut self, toll: &Toll, scenario: &Scenario) {
        let demand = scenario.demand();
        if self.by_pair.is_empty() {
            self.by_pair = ById::filled(demand.pairs().len(), Vec::new());
        }

        let origins = if toll.from.is_empty() {
            scenario.network().stations().ids().collect()
        } else {
            toll.from.clone()
        };
        for origin in origins {
            let pairs: Vec<PairId> = if toll.to.is_empty() {
                demand.pairs_from(origin).collect()
            } else {
                toll.to
                    .iter()
                    .filter_map(|&exit| demand.pair_between(origin, exit))
                    .collect()
            };
            pairs
                .into_iter()
                .for_each(|pair| self.by_pair[pair].push(Charge::of(toll, toll.amount)));
        }
    }

    /// Whether anyone ever pays for a segment.
    pub fn is_tolled(&self, segment: SegmentId) -> bool {
        self.by_segment
            .get(segment.index())
            .is_some_and(|charges| !charges.is_empty())
    }

    /// What a vehicle pays that enters a segment at this time.
    pub fn on_segment(&self, segment: SegmentId, class: ClassId, time: Time) -> Money {
        total(self.by_segment.get(segment.index()), class, time)
    }

    /// What a vehicle pays for its trip that enters the expressway at this time.
    pub fn for_trip(&self, pair: PairId, class: ClassId, time: Time) -> Money {
        total(self.by_pair.get(pair.index()), class, time)
    }
}
