//! What a planner gives up for safety and for fairness.

use tollflow_engine::Observation;
use tollflow_model::{Duration, PairId, Time};

/// What a planner gives up for safety and for fairness.
#[derive(Clone)]
pub struct Policy {
    pub fill: f64,
    pub max_wait: Option<Duration>,
    pub lever: Lever,
}

impl Policy {
    /// A pair's vehicles that must go before `time`, or wait too long.
    pub(super) fn overdue(&self, seen: &Observation, pair: PairId, time: Time) -> usize {
        // One let go in a period may leave at its very end.
        self.max_wait.map_or(0, |longest| {
            seen.waiting(pair)
                .take_while(|&asked| asked + longest < time + seen.period())
                .count()
        })
    }

    /// What a slot of waiting costs a pair whose first vehicle has `waited`.
    pub(super) fn weight(&self, waited: Duration) -> f64 {
        let urgency = self.max_wait.map_or(0.0, |longest| {
            (waited / longest.max(Duration::MINUTE)).min(1.0).powi(2)
        });
        1.0 + 4.0 * urgency
    }
}

/// What a planner can do to traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lever {
    /// One rate for each station.
    Meter,
    /// A quota for each pair.
    Booking,
    /// That, and a route no more than this much longer than the quickest.
    Guidance(Duration),
}
