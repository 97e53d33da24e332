//! Ctrl-C and its like. Where no handler can be set a signal still ends the process, and the next
//! run clears up.

/// Calls `end` on a signal to stop, unless the process was started with that signal ignored, as by
/// `nohup`.
#[cfg(unix)]
pub fn on_interruption(end: fn()) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Where the system does not say, a hang-up is left as it was found.
    let ignored = mask.unwrap_or(1 << (SIGHUP - 1));
    let heeded = [SIGHUP, SIGINT, SIGTERM]
        .into_iter()
        .filter(|signal| ignored >> (signal - 1) & 1 == 0);
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(heeded) {
        std::thread::spawn(move || signals.forever().for_each(|_| end()));
    }
}

/// Calls `end` on Ctrl-C.
#[cfg(not(unix))]
pub fn on_interruption(end: fn()) {
    _ = ctrlc::set_handler(end);
}
