//! The work in hand: how far it is, and stopping it when the page no longer waits.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use serde_json::{Value, json};
use tollflow::Progress;

/// A panic in one job must not stop the others.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Stage {
    activity: String,
    runs: usize,
    runs_done: f64,
}

#[derive(Default)]
pub struct Job {
    stage: Mutex<Stage>,
    is_called_off: AtomicBool,
}

impl Progress for Job {
    fn start(&self, activity: &str, runs: usize) {
        *locked(&self.stage) = Stage {
            activity: activity.into(),
            runs,
            runs_done: 0.0,
        };
    }

    fn advance(&self, share_of_a_run: f64) {
        locked(&self.stage).runs_done += share_of_a_run;
    }

    fn should_stop(&self) -> bool {
        self.is_called_off.load(Ordering::Relaxed)
    }
}

/// Calls its job off when it is dropped, as it is when the connection closes.
pub struct Awaited(pub Arc<Job>);

impl Drop for Awaited {
    fn drop(&mut self) {
        self.0.is_called_off.store(true, Ordering::Relaxed);
    }
}

#[derive(Default)]
pub struct Jobs(Mutex<Vec<Weak<Job>>>);

impl Jobs {
    pub fn add(&self) -> Awaited {
        let job = Arc::default();
        let mut all = locked(&self.0);
        all.retain(|earlier| earlier.strong_count() > 0);
        all.push(Arc::downgrade(&job));
        Awaited(job)
    }

    /// What each is doing, and the share that it has done.
    pub fn progress(&self) -> Value {
        let of_job = |job: Arc<Job>| {
            let stage = locked(&job.stage);
            json!({ "activity": stage.activity, "share": stage.runs_done / stage.runs.max(1) as f64 })
        };
        locked(&self.0)
            .iter()
            .filter_map(Weak::upgrade)
            .map(of_job)
            .collect()
    }
}
