//! Decides, as a run goes, whether other threads help it, and keeps them awake while they do.
//!
//! They do not help where waking one is slow, where another program has its core, or at night, when
//! there is little to move. A thread that loses its core stalls only now and then, so no short
//! trial can tell. Help therefore has an account of the time that it has saved and lost, and stops
//! when that is overdrawn. The clock decides only who does the work, and never a result.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::schedule::crew::linger;

/// The share of a tick done alone that goes to the account, so that help is tried again. It is
/// about what help costs on a machine where it never pays.
const ALLOWANCE: f64 = 0.01;
/// In ticks done alone: the balance at which help starts, enough for its first slow tick, and the
/// most that it can save up.
const STARTING_BALANCE: f64 = 0.25;
const HIGHEST_BALANCE: f64 = 50.0;
/// One stall may be chance, so a debt beyond this many ticks is forgiven. It doubles with each debt
/// in a row.
const FIRST_DEBT: f64 = 0.125;
/// Help saves only what it takes below this share of a tick done alone, whose time is uncertain.
const BREAK_EVEN: f64 = 0.95;
/// Two ticks in so many are done alone in any case, to keep that time up to date.
const TICKS_BETWEEN_MEASURES: u32 = 151;
/// The weight of the latest tick done alone in their mean.
const SMOOTHING: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Pace {
    has_credit: bool,
    balance_s: f64,
    most_debt: f64,
    /// The time for a unit of load without help.
    alone_s: Option<f64>,
    ticks: u32,
    last_tick_ended: Option<Instant>,
    /// Each helper that lingers holds a copy.
    lingering: Arc<()>,
    most_helpers: usize,
}

impl Pace {
    pub fn new(most_helpers: usize) -> Self {
        Self {
            has_credit: false,
            balance_s: 0.0,
            most_debt: FIRST_DEBT,
            alone_s: None,
            ticks: 0,
            last_tick_ended: None,
            lingering: Arc::default(),
            most_helpers,
        }
    }

    /// Whether the coming tick uses other threads.
    pub fn is_helped(&self) -> bool {
        self.has_credit && self.ticks % TICKS_BETWEEN_MEASURES >= 2
    }

    pub fn start_tick(&self) {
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
    }

    /// A tick counts from the end of the last, since writing results is work that helpers take
    /// over too. The regulator's time, which comes in bursts, is left out.
    pub fn end_tick(&mut self, regulating: Duration, load: f64) {
        if let Some(last) = self.last_tick_ended.replace(Instant::now()) {
            self.book(last.elapsed().saturating_sub(regulating), load);
        }
    }

    /// `load` grows with the tick's work, so that the night can be set against the rush hour.
    fn book(&mut self, taken: Duration, load: f64) {
        let taken = taken.as_secs_f64();
        let is_helped = self.is_helped();
        let alone_s = self.alone_s.get_or_insert(taken / load);
        if is_helped {
            self.balance_s += BREAK_EVEN * *alone_s * load - taken;
        } else {
            *alone_s += SMOOTHING * (taken / load - *alone_s);
            self.balance_s += ALLOWANCE * taken;
        }

        let tick_s = *alone_s * load;
        if self.balance_s > HIGHEST_BALANCE * tick_s {
            self.balance_s = HIGHEST_BALANCE * tick_s;
            self.most_debt = FIRST_DEBT;
        } else if is_helped && self.balance_s < -self.most_debt * tick_s {
            self.balance_s = -self.most_debt * tick_s;
            self.most_debt *= 2.0;
        }

        let needed = if self.has_credit {
            0.0
        } else {
            STARTING_BALANCE
        };
        self.has_credit = self.balance_s > needed * tick_s;
        self.ticks += 1;
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    /// The time of 2,000 ticks over their time alone, if with help each takes this share of it. The
    /// load rises and falls tenfold.
    fn time_share(pace: &mut Pace, mut helped: impl FnMut() -> f64) -> f64 {
        let mut alone = 0.0;
        let mut in_all = 0.0;
        for tick in 0..2000 {
            let load = 5.5 - 4.5 * (f64::from(tick) / 100.0).cos();
            let taken = if pace.is_helped() {
                helped() * load
            } else {
                load
            };
            pace.book(Duration::from_secs_f64(taken), load);
            alone += load;
            in_all += taken;
        }
        in_all / alone
    }

    #[test]
    fn it_keeps_near_the_quicker_way_as_the_machine_changes() {
        let mut pace = Pace::new(1);
        assert!(time_share(&mut pace, || 0.6) < 0.62);
        assert!(time_share(&mut pace, || 1.5) < 1.04);
        assert!(time_share(&mut pace, || 0.6) < 0.62);
    }

    #[test]
    fn one_early_stall_does_not_end_all_help() {
        let mut ticks = std::iter::once(40.0).chain(std::iter::repeat(0.6));
        assert!(time_share(&mut Pace::new(1), || ticks.next().unwrap()) < 0.63);
    }

    #[test]
    fn it_does_without_a_helper_that_is_mostly_quick_and_now_and_then_stalls() {
        // With help a tick takes 0.6 + 20 / 20 = 1.6 times as long on average. Debts of 1/8 to 16
        // ticks take 2,000 ticks to pay off, so it meets about eight stalls, of 1% each.
        for seed in 0..20 {
            let mut random = Pcg64Mcg::seed_from_u64(seed);
            let helped = || 0.6 + 20.0 * f64::from(random.random_ratio(1, 20));
            assert!(time_share(&mut Pace::new(1), helped) < 1.12);
        }
    }
}
