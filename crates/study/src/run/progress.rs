//! How long work is followed and stopped.

/// Follows work as it goes, and can stop it. It is called from any thread. `()` ignores everything.
pub trait Progress: Sync {
    /// Hears that a stage begins, such as `simulating`, and how many runs it is made of.
    fn start(&self, _activity: &str, _runs: usize) {}

    /// Hears that this share of one run has been done since it last heard.
    fn advance(&self, _share_of_a_run: f64) {}

    /// Hears that the stage has ended, whether well or not.
    fn finish(&self) {}

    /// Hears of something that was assumed, or that needs care.
    fn warn(&self, _warning: &str) {}

    /// Whether to give up. The work then ends with an error, and earlier results stay as they were.
    fn should_stop(&self) -> bool {
        false
    }
}

impl Progress for () {}

/// Does one stage of work between [`Progress::start`] and [`Progress::finish`].
pub fn stage<T>(
    progress: &dyn Progress,
    activity: &str,
    runs: usize,
    work: impl FnOnce() -> T,
) -> T {
    progress.start(activity, runs);
    let outcome = work();
    progress.finish();
    outcome
}
