//! Departure times of trips that have a wished time of arrival.
//!
//! Those who share a pair, a class and a wish share one logit choice of slot. Each keeps its place
//! among them from day to day.

use std::ops::Range;

use tollflow_model::{Duration, Plans, Preferences, Time};

use super::logit::{self, Logit};
use super::slots::{SlotCosts, Slots};

/// A slot that no trip uses at the start still has this share of the busiest one's weight.
const LEAST_START: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Wish {
    arrive: Time,
    /// The slots that it chooses among.
    slots: Range<usize>,
    logit: Logit,
    /// Each trip, with the share of the others that leave before it.
    trips: Vec<(u32, f64)>,
}

impl Wish {
    /// The times among which trips choose that wish to arrive then.
    pub fn window(arrive: Time, free_time: Duration) -> Range<Time> {
        arrive - free_time - Duration::HOUR * 5..arrive - free_time + Duration::HOUR * 3
    }

    /// It starts from when the trips leave now.
    pub fn new(
        arrive: Time,
        mut trips: Vec<(u32, f64)>,
        window: Range<Time>,
        grid: &Slots,
        plans: &Plans,
    ) -> Self {
        let slots = grid.covering(window);
        trips.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut counts = vec![0.0; slots.len()];
        let reach = (Duration::MINUTE * 5 / grid.length).round() as usize;
        for &(trip, _) in &trips {
            let slot = grid
                .holding(plans.trips[trip as usize].leave)
                .clamp(slots.start, slots.end - 1)
                - slots.start;
            counts[slot.saturating_sub(reach)..(slot + reach + 1).min(slots.len())]
                .iter_mut()
                .for_each(|count| *count += 1.0);
        }

        let busiest = counts.iter().copied().fold(1.0, f64::max);
        let logarithms = counts
            .into_iter()
            .map(|count: f64| (count / busiest).max(LEAST_START).ln() as f32);
        Self {
            arrive,
            slots,
            logit: Logit::starting_at(logarithms.collect()),
            trips,
        }
    }

    /// Each slot's cost above the cheapest one's.
    fn costs_h(&self, grid: &Slots, costs: &SlotCosts, preferences: &Preferences) -> Vec<f32> {
        let in_all = |slot: usize| {
            let arrival = grid.middle(slot) + Duration::from_hours(costs.travel_h[slot].into());
            costs.all_h[slot] + preferences.schedule_cost(self.arrive, arrival).hours() as f32
        };
        let all: Vec<f32> = self.slots.clone().map(in_all).collect();
        let least = all.iter().copied().fold(f32::INFINITY, f32::min);
        all.into_iter().map(|cost| cost - least).collect()
    }

    /// What its drivers could save by choosing their times again.
    pub fn regret(
        &self,
        grid: &Slots,
        costs: &SlotCosts,
        preferences: &Preferences,
        scale: Duration,
    ) -> Duration {
        let best = logit::best_response(&self.costs_h(grid, costs, preferences), scale);
        scale.scaled(
            self.trips.len() as f64
                * logit::regret(&logit::shares(&self.logit.acted_on), &logit::shares(&best)),
        )
    }

    /// Learns from yesterday, and returns when each trip leaves tomorrow.
    pub fn learn(
        &mut self,
        grid: &Slots,
        costs: &SlotCosts,
        preferences: &Preferences,
        scale: Duration,
    ) -> Vec<(u32, Time)> {
        self.logit
            .learn(&self.costs_h(grid, costs, preferences), scale);
        let shares = logit::shares(&self.logit.acted_on);
        let mut slot = 0;
        let mut before = 0.0;
        let placed = self.trips.iter().map(|&(trip, rank)| {
            while slot + 1 < shares.len() && before + shares[slot] <= rank {
                before += shares[slot];
                slot += 1;
            }
            let within = ((rank - before) / shares[slot]).min(1.0);
            (trip, grid.at((self.slots.start + slot) as f64 + within))
        });
        placed.collect()
    }
}
