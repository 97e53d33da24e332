//! `optimal`: the admission plan with the least total wait, given every trip of the day. It is the
//! yardstick.
//!
//! It plans the whole day before it starts, and corrects the plan step by step for what the roads
//! really do.

use crate::planner::{self, Knowledge, Lever, Planner, Policy};
use crate::rehearsal::Rehearsed;
use crate::strategy::Strategy;

pub const STRATEGY: Strategy = Strategy {
    name: "optimal",
    summary: "The plan with the least waiting that lets no road queue, given perfect foresight. \
              A yardstick.",
    gate: "booking",
    knows: "every trip and incident of the day, in advance",
    specs: &[planner::SPECS],
    make: |parameters| {
        let policy = Policy {
            fill: 1.0,
            max_wait: None,
            lever: Lever::Booking,
        };
        Box::new(Rehearsed::new(
            Planner::new(parameters, Knowledge::WholeDay, policy),
            parameters.scenario,
        ))
    },
};
