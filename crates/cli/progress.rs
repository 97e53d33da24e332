//! Progress on standard error: a bar on a terminal, and an occasional line in a log.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tollflow_study::Watcher;

use super::terminal::note;

const STEPS_PER_RUN: f64 = 100_000.0;
/// Work that is over sooner than this shows nothing.
const QUIET_START: Duration = Duration::from_millis(500);
const LOG_INTERVAL: Duration = Duration::from_secs(3);

pub struct Progress {
    doing: &'static str,
    bar: ProgressBar,
    next_line: Mutex<Instant>,
    is_terminal: bool,
}

impl Progress {
    pub fn of_runs(runs: usize) -> Self {
        Self::new("simulating", runs)
    }

    pub fn new(doing: &'static str, runs: usize) -> Self {
        let bar =
            ProgressBar::with_draw_target(Some((runs as f64 * STEPS_PER_RUN) as u64), ProgressDrawTarget::hidden());
        if let Ok(style) = ProgressStyle::with_template(&(doing.to_owned() + " {bar:40} {percent}%, about {eta} left"))
        {
            bar.set_style(style);
        }
        Self {
            doing,
            bar,
            next_line: Mutex::new(Instant::now() + LOG_INTERVAL),
            is_terminal: std::io::stderr().is_terminal(),
        }
    }
}

impl Watcher for Progress {
    fn advance(&self, share_of_a_run: f64) {
        self.bar.inc((share_of_a_run * STEPS_PER_RUN).round() as u64);
        if self.is_terminal {
            if self.bar.is_hidden() && self.bar.elapsed() > QUIET_START {
                self.bar.set_draw_target(ProgressDrawTarget::stderr());
            }
        } else if let Some(mut next_line) =
            self.next_line.try_lock().ok().filter(|next_line| Instant::now() >= **next_line)
        {
            // Lines grow rarer as work goes on, so that a long study does not flood its log.
            *next_line = Instant::now() + LOG_INTERVAL.max(self.bar.elapsed() / 5);
            note(&format!("{}: {}%", self.doing, 100 * self.bar.position() / self.bar.length().unwrap_or(1).max(1)));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
