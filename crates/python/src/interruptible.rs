//! Long work that answers Ctrl-C. Only Python's main thread hears of signals, so the work runs on
//! another.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use pyo3::prelude::*;
use tollflow::{Error, Progress};

use crate::errors::raise;

const LOOK_FOR_SIGNALS: Duration = Duration::from_millis(50);

#[derive(Default)]
struct Listener {
    is_interrupted: AtomicBool,
    warnings: Mutex<Vec<String>>,
}

impl Progress for Listener {
    fn warn(&self, warning: &str) {
        if let Ok(mut warnings) = self.warnings.lock() {
            warnings.push(warning.into());
        }
    }

    fn should_stop(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }
}

/// What `work` gives, and its warnings.
pub fn perform<T: Send>(
    py: Python,
    work: impl FnOnce(&dyn Progress) -> Result<T, Error> + Send,
) -> PyResult<(T, Vec<String>)> {
    let listener = Listener::default();
    let caller = std::thread::current();
    let outcome = std::thread::scope(|scope| {
        let worker = scope.spawn(|| {
            let outcome = work(&listener);
            caller.unpark();
            outcome
        });
        let mut signals = Ok(());
        while !worker.is_finished() {
            py.detach(|| std::thread::park_timeout(LOOK_FOR_SIGNALS));
            signals = signals.and_then(|()| py.check_signals());
            listener
                .is_interrupted
                .store(signals.is_err(), Ordering::Relaxed);
        }
        signals?;
        worker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            .map_err(raise)
    })?;
    Ok((outcome, listener.warnings.into_inner().unwrap_or_default()))
}
