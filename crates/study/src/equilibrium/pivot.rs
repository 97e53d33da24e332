//! Departure times of trips that have no wished time of arrival.
//!
//! Their times already hold their drivers' choices, so they move only by the change in cost that a
//! regulator brings: an incremental logit. Each trip is taken as one draw from its class's spread
//! round a preferred time. When the weights change it keeps its rank in that spread. So where no
//! cost changes, no trip moves at all.

use tollflow_model::{Duration, Preferences, Time};

use super::logit::{self, Logit};
use super::slots::{SlotCosts, Slots};

/// The spread ends where a time is e to this power less likely than the preferred one.
const REACH: f64 = 10.0;
const FURTHEST: Duration = Duration::whole_seconds(5 * 3600);
/// Regret is worked out for one trip in so many.
const SAMPLE: usize = 8;

/// How one class's departures lie round their preferred times when costs are as usual.
#[derive(Clone, Debug)]
pub struct Spread {
    shares: Vec<f64>,
}

impl Spread {
    pub fn new(preferences: &Preferences, scale: Duration, slot: Duration) -> Self {
        let side = |cost: f64| {
            let slots = (scale.scaled(REACH / cost).min(FURTHEST) / slot).ceil() as usize;
            (0..slots).map(move |away| (-cost * (away as f64 + 0.5) * (slot / scale)) as f32)
        };
        let logarithms: Vec<f32> = side(preferences.early_cost)
            .rev()
            .chain(side(preferences.late_cost))
            .collect();
        Self {
            shares: logit::shares(&logarithms),
        }
    }

    /// The most by which a trip can move.
    pub fn width(&self, slot: Duration) -> Duration {
        (slot * self.shares.len() as i64).min(FURTHEST)
    }

    /// The spread's shares times these values of the slots, when it starts at place `first`.
    fn weighted(&self, values: &[f32], first: f64) -> impl Iterator<Item = f64> {
        self.shares.iter().enumerate().map(move |(away, share)| {
            share * Slots::between_middles(values, first + away as f64 + 0.5)
        })
    }

    fn shares_under(&self, weights: &[f32], first: f64) -> Vec<f64> {
        let mut shares: Vec<f64> = self.weighted(weights, first).collect();
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        shares
    }
}

#[derive(Clone, Copy, Debug)]
struct Habit {
    trip: u32,
    usual_time: Time,
    rank: f64,
    /// The place at which its spread starts.
    first: f64,
}

/// The trips of one pair and class.
#[derive(Clone, Debug)]
pub struct Pivot {
    habits: Vec<Habit>,
    /// The slots' costs without regulation.
    usual_costs_h: Vec<f32>,
    logit: Logit,
}

/// A trip's new time, and what its driver gives up for it.
pub struct Shift {
    pub trip: u32,
    pub leave: Time,
    pub sacrifice: Duration,
}

fn weights(logarithms: &[f32]) -> Vec<f32> {
    logarithms.iter().map(|logarithm| logarithm.exp()).collect()
}

impl Pivot {
    /// Each trip comes with its usual time and its rank.
    pub fn new(
        trips: impl Iterator<Item = (u32, Time, f64)>,
        grid: &Slots,
        spread: &Spread,
        usual: &SlotCosts,
    ) -> Self {
        let habit = |(trip, usual_time, rank)| Habit {
            trip,
            usual_time,
            rank,
            first: grid.place_of(usual_time) - logit::place_of(&spread.shares, rank),
        };
        Self {
            habits: trips.map(habit).collect(),
            usual_costs_h: usual.all_h.clone(),
            logit: Logit::starting_at(vec![0.0; grid.count]),
        }
    }

    fn changes_h(&self, costs: &SlotCosts) -> Vec<f32> {
        costs
            .all_h
            .iter()
            .zip(&self.usual_costs_h)
            .map(|(cost, usual)| cost - usual)
            .collect()
    }

    /// What its drivers could save by choosing their times again.
    pub fn regret(&self, spread: &Spread, costs: &SlotCosts, scale: Duration) -> Duration {
        let own = weights(&self.logit.acted_on);
        let best = weights(&logit::best_response(&self.changes_h(costs), scale));
        if own == best {
            return Duration::ZERO;
        }

        let sampled = self.habits.iter().filter(|habit| {
            (habit.trip as usize).is_multiple_of(SAMPLE.min(self.habits.len() / SAMPLE + 1))
        });
        let regrets: Vec<f64> = sampled
            .map(|habit| {
                logit::regret(
                    &spread.shares_under(&own, habit.first),
                    &spread.shares_under(&best, habit.first),
                )
            })
            .collect();
        scale.scaled(
            regrets.iter().sum::<f64>() * self.habits.len() as f64 / regrets.len().max(1) as f64,
        )
    }

    /// Learns from yesterday, and returns tomorrow's times.
    pub fn learn(
        &mut self,
        grid: &Slots,
        spread: &Spread,
        costs: &SlotCosts,
        scale: Duration,
    ) -> Vec<Shift> {
        self.logit.learn(&self.changes_h(costs), scale);
        let logarithms = &self.logit.acted_on;
        if logarithms.iter().all(|&logarithm| logarithm == 0.0) {
            return Vec::new();
        }

        let own = weights(logarithms);
        let weighted_logarithms: Vec<f32> = own
            .iter()
            .zip(logarithms)
            .map(|(weight, logarithm)| weight * logarithm)
            .collect();

        let mut parts = Vec::new();
        let shift = |habit: &Habit| {
            parts.clear();
            parts.extend(spread.weighted(&own, habit.first));
            let total: f64 = parts.iter().sum();
            let place = habit.first + logit::place_of(&parts, habit.rank * total);
            // Drivers chose their usual times knowing the usual costs. So to leave when it is
            // usually quicker is no gain, and to be pushed from one's spread is a loss.
            let pushed = spread
                .weighted(&weighted_logarithms, habit.first)
                .sum::<f64>()
                / total
                - total.ln();
            let usual_cost = |place| Slots::between_middles(&self.usual_costs_h, place);
            let quicker = Duration::from_hours(
                usual_cost(grid.place_of(habit.usual_time)) - usual_cost(place),
            );
            Shift {
                trip: habit.trip,
                leave: grid.at(place).max(Time::START),
                sacrifice: scale.scaled(pushed.max(0.0)) + quicker,
            }
        };
        self.habits.iter().map(shift).collect()
    }
}
