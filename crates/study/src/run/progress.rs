//! How long work is followed and stopped.

/// Follows work as it goes, from any thread.
pub trait Watcher: Sync {
    /// Hears that this share of one run has been done since it last heard.
    fn advance(&self, _share_of_a_run: f64) {}

    /// Whether to give up.
    fn should_stop(&self) -> bool {
        false
    }
}

impl Watcher for () {}
