//! Warnings and progress on standard error: a bar on a terminal, and an occasional line in a log.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tollflow::Progress;

use crate::terminal::note;

const STEPS_PER_RUN: f64 = 100_000.0;
/// Work that is over sooner than this shows nothing.
const QUIET_START: Duration = Duration::from_millis(500);
const LOG_INTERVAL: Duration = Duration::from_secs(3);

/// Shows the stage that is under way, if any.
#[derive(Default)]
pub struct Console(Mutex<Option<Stage>>);

struct Stage {
    activity: String,
    bar: ProgressBar,
    is_on_terminal: bool,
    /// How long after the start the log gets its next line.
    next_line: Duration,
}

impl Stage {
    fn new(activity: &str, runs: usize) -> Self {
        let steps = (runs as f64 * STEPS_PER_RUN) as u64;
        let bar = ProgressBar::with_draw_target(Some(steps), ProgressDrawTarget::hidden());
        let template = activity.to_owned() + " {bar:40} {percent}%, about {eta} left";
        if let Ok(style) = ProgressStyle::with_template(&template) {
            bar.set_style(style);
        }
        Self {
            activity: activity.into(),
            bar,
            is_on_terminal: std::io::stderr().is_terminal(),
            next_line: LOG_INTERVAL,
        }
    }

    fn advance(&mut self, share_of_a_run: f64) {
        self.bar
            .inc((share_of_a_run * STEPS_PER_RUN).round() as u64);
        let elapsed = self.bar.elapsed();
        if self.is_on_terminal {
            if self.bar.is_hidden() && elapsed > QUIET_START {
                self.bar.set_draw_target(ProgressDrawTarget::stderr());
            }
        } else if elapsed >= self.next_line {
            // Lines grow rarer as work goes on, so that a long study does not flood its log.
            self.next_line = elapsed + LOG_INTERVAL.max(elapsed / 5);
            let percent = 100 * self.bar.position() / self.bar.length().unwrap_or(1).max(1);
            note(&format!("{}: {percent}%", self.activity));
        }
    }
}

impl Progress for Console {
    fn start(&self, activity: &str, runs: usize) {
        if let Ok(mut stage) = self.0.lock() {
            *stage = Some(Stage::new(activity, runs));
        }
    }

    fn advance(&self, share_of_a_run: f64) {
        if let Ok(Some(stage)) = self.0.lock().as_deref_mut() {
            stage.advance(share_of_a_run);
        }
    }

    fn finish(&self) {
        if let Ok(Some(stage)) = self.0.lock().map(|mut stage| stage.take()) {
            stage.bar.finish_and_clear();
        }
    }

    fn warn(&self, warning: &str) {
        note(&format!("warning: {warning}"));
    }
}
