//! Gives out a plan's first slot as quotas, one control period at a time.

use std::ops::Range;

use tollflow_engine::{Decision, Observation};
use tollflow_model::{Flow, PairId, SegmentId, StationId, Time};

use crate::planner::policy::Policy;

/// What a pair may send in the current slot.
#[derive(Clone, Debug)]
pub struct Allowance {
    pub pair: PairId,
    pub vehicles: f64,
    /// The fraction of a place that it brought into the slot.
    pub carry: f64,
    /// Whether the plan limits it only until its queue is gone.
    pub is_free: bool,
    pub admitted_before: u64,
}

#[derive(Clone, Debug)]
pub struct Release {
    pub slot: Range<Time>,
    pub allowances: Vec<Allowance>,
    /// The stations that are metered, where there are no quotas.
    pub rates: Vec<(StationId, Flow)>,
    /// The routes that are given, each with its pair and share.
    pub routes: Vec<(PairId, f64, Vec<SegmentId>)>,
}

impl Release {
    pub fn decide(&self, seen: &Observation, policy: &Policy, decision: &mut Decision) {
        self.routes
            .iter()
            .for_each(|(pair, share, route)| decision.route(*pair, *share, route.iter().copied()));
        for &(station, rate) in &self.rates {
            let overdue: usize = seen
                .pairs_from(station)
                .map(|pair| policy.overdue(seen, pair, seen.now() + seen.period()))
                .sum();
            decision.meter(station, rate.max(Flow::of(overdue as f64, seen.period())));
        }

        // A vehicle that is refused once waits up to two control periods.
        if policy
            .max_wait
            .is_some_and(|longest| longest < seen.period() * 2)
        {
            return;
        }

        let period_end = seen.now() + seen.period();
        let elapsed = (period_end - self.slot.start) / (self.slot.end - self.slot.start);
        for &Allowance {
            pair,
            vehicles,
            carry,
            is_free,
            admitted_before,
        } in &self.allowances
        {
            let due = ((carry + vehicles * elapsed) as u64)
                .saturating_sub(seen.admitted(pair) - admitted_before)
                as usize;
            if !is_free || seen.waiting(pair).len() > due {
                decision.quota(pair, due.max(policy.overdue(seen, pair, period_end)) as u32);
            }
        }
    }
}
