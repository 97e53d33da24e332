//! The account of what trips cost besides their time: tolls, being early or late, and staying at
//! home.
//!
//! A run has one only if it has tolls or plans.

use std::collections::HashMap;
use std::sync::Arc;

use tollflow_model::response::{CostTotals, Costs};
use tollflow_model::{
    ById, ClassId, Duration, Money, PairId, Plan, Plans, Preferences, Scenario, SegmentId, Tariff,
    Time, Toll,
};

use crate::entities::vehicles::Trip;

/// What one trip cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct TripCost {
    pub toll: Money,
    pub toll_time: Duration,
    pub schedule: Duration,
}

#[derive(Clone, Debug)]
pub struct CostAccount {
    tariff: Tariff,
    preferences: ById<ClassId, Preferences>,
    pub plans: Option<Arc<Plans>>,
    /// What the regulator charges a car in this control period.
    segment_tolls: ById<SegmentId, Money>,
    pair_tolls: ById<PairId, Money>,
    /// What each trip has paid so far, by its number.
    paid: Vec<Money>,
    /// The pair that a trip had before a regulator sent it to other stations, by its number.
    pub sent_from: HashMap<u32, PairId>,
    pub totals: Costs,
}

impl CostAccount {
    pub fn new(scenario: &Scenario, plans: Option<Arc<Plans>>) -> Self {
        let preferences = Preferences::of(scenario);
        let pairs = scenario.demand().pairs().len();
        let mut totals = Costs {
            pairs: ById::filled(pairs, CostTotals::default()),
            classes: ById::filled(preferences.len(), CostTotals::default()),
        };
        for plan in plans
            .iter()
            .flat_map(|plans| &plans.trips)
            .filter(|plan| !plan.is_made)
        {
            let mut loss = CostTotals {
                forgone: 1,
                ..CostTotals::default()
            };
            loss.forgone_loss += plan.sacrifice;
            totals.pairs[plan.usual_pair].add(&loss);
            totals.classes[plan.class].add(&loss);
        }
        Self {
            tariff: Tariff::of(scenario),
            preferences,
            plans,
            segment_tolls: ById::filled(scenario.network().segments().len(), Money::ZERO),
            pair_tolls: ById::filled(pairs, Money::ZERO),
            paid: Vec::new(),
            sent_from: HashMap::new(),
            totals,
        }
    }

    /// The pair from whose quickest route a trip's delay counts.
    pub fn usual_pair(&self, trip: &Trip) -> PairId {
        let planned = self.plan_of(trip).map(|plan| plan.usual_pair);
        planned
            .or_else(|| self.sent_from.get(&trip.id).copied())
            .unwrap_or(trip.pair)
    }

    fn plan_of(&self, trip: &Trip) -> Option<&Plan> {
        Some(&self.plans.as_ref()?.trips[trip.id as usize])
    }

    /// Replaces the regulator's tolls, or says what is wrong with them.
    pub fn set_tolls(
        &mut self,
        on_segments: &[(SegmentId, Money)],
        on_pairs: &[(PairId, Money)],
    ) -> Result<(), String> {
        let add = |tolls: &mut [Money], place: usize, money: Money| {
            if !Toll::AMOUNTS.contains(&money.amount()) {
                return Err(format!(
                    "it set a toll of {}; a toll must be from 0 to {}",
                    money.amount(),
                    Toll::AMOUNTS.end()
                ));
            }
            *tolls
                .get_mut(place)
                .ok_or("it set a toll in another scenario")? += money;
            Ok(())
        };
        self.segment_tolls.fill(Money::ZERO);
        self.pair_tolls.fill(Money::ZERO);
        on_segments.iter().try_for_each(|&(segment, money)| {
            add(&mut self.segment_tolls, segment.index(), money)
        })?;
        on_pairs
            .iter()
            .try_for_each(|&(pair, money)| add(&mut self.pair_tolls, pair.index(), money))
    }

    pub fn charge_entry(&mut self, trip: &Trip, time: Time) {
        let listed = self.tariff.for_trip(trip.pair, trip.driver.class(), time);
        self.charge(trip, listed, self.pair_tolls[trip.pair]);
    }

    pub fn charge_segment(&mut self, trip: &Trip, segment: SegmentId, time: Time) {
        let listed = self.tariff.on_segment(segment, trip.driver.class(), time);
        self.charge(trip, listed, self.segment_tolls[segment]);
    }

    fn charge(&mut self, trip: &Trip, listed: Money, for_a_car: Money) {
        if listed + for_a_car > Money::ZERO {
            let pce = self.preferences[trip.driver.class()].pce;
            self.paid
                .resize(self.paid.len().max(trip.id as usize + 1), Money::ZERO);
            self.paid[trip.id as usize] += listed + Money::from_amount(for_a_car.amount() * pce);
        }
    }

    /// Books a trip that has ended.
    pub fn close(&mut self, trip: &Trip, arrived: Time) -> TripCost {
        let preferences = &self.preferences[trip.driver.class()];
        let toll = self.paid.get(trip.id as usize).copied().unwrap_or_default();
        let schedule = self.plan_of(trip).map_or(Duration::ZERO, |plan| {
            plan.arrive.map_or(plan.sacrifice, |wished| {
                preferences.schedule_cost(wished.time(), arrived)
            })
        });
        let cost = TripCost {
            toll,
            toll_time: preferences.time_for(toll),
            schedule,
        };
        for totals in [
            &mut self.totals.pairs[trip.pair],
            &mut self.totals.classes[trip.driver.class()],
        ] {
            totals.tolls += cost.toll;
            totals.toll_time += cost.toll_time;
            totals.schedule += cost.schedule;
        }
        cost
    }

    /// The whole run's.
    pub fn in_all(&self) -> CostTotals {
        let mut all = CostTotals::default();
        self.totals.classes.iter().for_each(|class| all.add(class));
        all
    }
}
