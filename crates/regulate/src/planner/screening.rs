//! How often a plan looks at every pair and road, to find those that are full.
//!
//! On a small network, every plan does. On a large one most pairs meet no full road, and the plans
//! between two screenings leave those out. Little is missed, since a screening looks hours ahead.

use tollflow_engine::{Observation, SegmentState};
use tollflow_model::{ById, PairId, SegmentId};

use super::prices::ShadowPrices;
use super::problem::Problem;

/// The pair-slots that screening may visit, on average for each plan.
const WORK: usize = 300_000;
const MOST_PLANS: usize = 8;

#[derive(Clone)]
pub struct Screening {
    /// The plans from one screening to the next.
    interval: usize,
    plans_left: usize,
    meets_full_road: ById<PairId, bool>,
    /// The segments that were hindered at the last screening.
    was_hindered: ById<SegmentId, bool>,
}

impl Screening {
    pub fn at_every_plan() -> Self {
        Self::for_size(0, 0)
    }

    pub fn for_size(pairs: usize, slots: usize) -> Self {
        Self {
            interval: (pairs * slots / WORK).clamp(1, MOST_PLANS),
            plans_left: 0,
            meets_full_road: ById::filled(pairs, false),
            was_hindered: ById::default(),
        }
    }

    /// Whether the next plan screens: it is time, or an incident has begun.
    pub fn is_due(&mut self, seen: &Observation, states: &ById<SegmentId, SegmentState>) -> bool {
        if self.interval == 1 {
            return true;
        }

        let segments = states.iter().zip(seen.network().segments().iter());
        let is_hindered: ById<SegmentId, bool> = segments
            .map(|(state, segment)| state.capacity < segment.capacity)
            .collect();
        if self.plans_left > 0 && is_hindered == self.was_hindered {
            self.plans_left -= 1;
            return false;
        }
        self.plans_left = self.interval - 1;
        self.was_hindered = is_hindered;
        true
    }

    /// Takes in what a plan that screened has found.
    pub fn note(&mut self, problem: &Problem, prices: &ShadowPrices) {
        if self.interval == 1 {
            return;
        }

        self.meets_full_road.fill(false);
        for (&pair, claim) in problem.pairs.iter().zip(&problem.claims) {
            let mut uses = claim.ways[0].uses.iter();
            self.meets_full_road[pair] = uses.any(|used| prices.watches(used.resource));
        }
    }

    /// The pairs that a plan between two screenings covers.
    pub fn pairs(&self) -> &ById<PairId, bool> {
        &self.meets_full_road
    }
}
