//! Decides, as a run goes, whether other threads help it, and keeps them awake while they do.
//!
//! They do not help where waking one is slow, where another program has its core, or at night, when
//! there is little to move. So now and then a few ticks go the other way, and the quicker way is
//! kept. The clock decides only who does the work, and never a result.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::schedule::crew::linger;

/// Ticks are timed in blocks of this many, each of which usually has one sample.
const TICKS_IN_A_BLOCK: u32 = 5;
/// The blocks from one trial to the next. Each trial that loses doubles them.
const FEWEST_BLOCKS: u32 = 2;
const MOST_BLOCKS_ALONE: u32 = 16;
const MOST_BLOCKS_HELPED: u32 = 32;
/// The share of the time that a trial must take at most, to be told from noise.
const CLEARLY_QUICKER: f64 = 0.9;

#[derive(Clone, Debug)]
pub struct Pace {
    is_helped: bool,
    blocks_between_trials: u32,
    /// At zero, this block is a trial, which ends as soon as it cannot win.
    blocks_to_trial: u32,
    ticks: u32,
    this_block: Duration,
    last_block: Duration,
    /// Each helper that lingers holds a copy.
    lingering: Arc<()>,
    most_helpers: usize,
}

impl Pace {
    pub fn new(most_helpers: usize) -> Self {
        Self {
            is_helped: false,
            blocks_between_trials: FEWEST_BLOCKS,
            blocks_to_trial: FEWEST_BLOCKS,
            ticks: 0,
            this_block: Duration::ZERO,
            last_block: Duration::ZERO,
            lingering: Arc::default(),
            most_helpers,
        }
    }

    /// Whether the coming tick uses other threads.
    pub fn is_helped(&self) -> bool {
        self.is_helped != (self.blocks_to_trial == 0)
    }

    pub fn start_tick(&self) -> Instant {
        let wanted = if self.is_helped() {
            self.most_helpers
        } else {
            0
        };
        for _ in Arc::strong_count(&self.lingering) - 1..wanted {
            let lingering = self.lingering.clone();
            let leader = rayon::current_thread_index();
            rayon::spawn(move || {
                if rayon::current_thread_index() != leader {
                    linger();
                }
                drop(lingering);
            });
        }
        Instant::now()
    }

    pub fn end_tick(&mut self, taken: Duration) {
        self.this_block += taken;
        self.ticks += 1;
        let is_trial = self.blocks_to_trial == 0;
        let is_lost = is_trial && self.this_block >= self.last_block.mul_f64(CLEARLY_QUICKER);
        if self.ticks < TICKS_IN_A_BLOCK && !is_lost {
            return;
        }

        self.ticks = 0;
        let block = std::mem::take(&mut self.this_block);
        if !is_trial {
            self.blocks_to_trial -= 1;
            self.last_block = block;
            return;
        }

        let most = if self.is_helped {
            MOST_BLOCKS_HELPED
        } else {
            MOST_BLOCKS_ALONE
        };
        if is_lost {
            self.blocks_between_trials = (2 * self.blocks_between_trials).min(most);
        } else {
            self.is_helped = !self.is_helped;
            self.blocks_between_trials = FEWEST_BLOCKS;
        }
        self.blocks_to_trial = self.blocks_between_trials;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time of 1,000 ticks that take 10 ms alone, and so long with help.
    fn milliseconds(pace: &mut Pace, helped: u64) -> u64 {
        let tick = |_| {
            let taken = if pace.is_helped() { helped } else { 10 };
            pace.end_tick(Duration::from_millis(taken));
            taken
        };
        (0..1000).map(tick).sum()
    }

    #[test]
    fn it_keeps_near_the_quicker_way_as_the_machine_changes() {
        let mut pace = Pace::new(1);
        assert!(milliseconds(&mut pace, 6) < 6_400);
        // It may go on for 32 blocks before it notices, and then tries one in 17.
        assert!(milliseconds(&mut pace, 15) < 11_200);
        assert!(milliseconds(&mut pace, 6) < 6_700);
    }
}
