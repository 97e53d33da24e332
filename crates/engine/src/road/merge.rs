//! Turns at a merge: queued inlets advance in proportion to their capacities, by start-time fair
//! queueing.
//!
//! An inlet pays for every vehicle that it sends, whichever way it goes. So all inlets held by one
//! outlet run at the same share of their capacities, as in the node model of Tampère et al. (2011).

use tollflow_model::Duration;

use crate::entities::ids::Inlet;
use crate::road::bucket::CARRY_OVER;

/// The most turns that an inlet can owe, so that one which seldom uses this outlet is not held for
/// long.
const MOST_OWED: i64 = 16;
/// After this many vehicles have entered without a contest, old debts are forgotten.
const CALM_ENTRIES: u32 = 32;

/// The state of the contest for one segment's entrance.
#[derive(Clone, Debug, Default)]
pub struct Merge {
    turns: Vec<Turn>,
    /// The start of the turn that was last served.
    clock: Duration,
    entered_at_last_merge: u32,
}

#[derive(Clone, Copy, Debug)]
struct Turn {
    inlet: Inlet,
    start: Duration,
    left: u32,
}

/// An inlet whose first vehicle wants to enter now.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    pub inlet: Inlet,
    /// What each of its vehicles costs it: the less, the larger its share.
    pub turn_length: Duration,
    /// The vehicles that it has sent so far, any way.
    pub left: u32,
}

impl Merge {
    /// Which of the inlets that all want to enter now goes first. `entered` counts the outlet's
    /// vehicles so far.
    pub fn winner(
        &mut self,
        entered: u32,
        rivals: impl Iterator<Item = Approach>,
    ) -> Option<Inlet> {
        if entered - self.entered_at_last_merge > CALM_ENTRIES {
            self.turns.clear();
        }
        self.entered_at_last_merge = entered;
        let by_midpoint = rivals.map(|rival| {
            let start = self.start_of(rival);
            (start * 2 + rival.turn_length, rival.inlet, start)
        });
        let (_, inlet, start) = by_midpoint.min()?;
        self.clock = self.clock.max(start);
        Some(inlet)
    }

    /// When an inlet's next turn starts, after charging it for what it sent since the last contest.
    fn start_of(
        &mut self,
        Approach {
            inlet,
            turn_length,
            left,
        }: Approach,
    ) -> Duration {
        let Some(turn) = self.turns.iter_mut().find(|turn| turn.inlet == inlet) else {
            self.turns.push(Turn {
                inlet,
                start: self.clock,
                left,
            });
            return self.clock;
        };

        let charged = turn.start + turn_length * i64::from(left - turn.left);
        turn.start = charged.clamp(
            self.clock - turn_length * i64::from(CARRY_OVER),
            self.clock + turn_length * MOST_OWED,
        );
        turn.left = left;
        turn.start
    }
}
