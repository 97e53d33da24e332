//! Chooses what a figure shows: the worst of a kind, and the ends of a scale.

/// Up to `most` of the subjects whose score is above zero, highest first.
pub fn worst<T: Copy>(
    subjects: impl Iterator<Item = T>,
    most: usize,
    score: impl Fn(T) -> f64,
) -> Vec<T> {
    let mut scored: Vec<(T, f64)> = subjects
        .map(|subject| (subject, score(subject)))
        .filter(|&(_, score)| score > 0.0)
        .collect();
    scored.sort_by(|a, b| b.1.total_cmp(&a.1));
    scored
        .into_iter()
        .take(most)
        .map(|(subject, _)| subject)
        .collect()
}

/// The highest of zero and these values.
pub fn highest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::max)
}

/// The lowest of zero and these values.
pub fn lowest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::min)
}

/// "The 6 of 9 stations", or "All 2 stations".
pub fn selection(shown: usize, all: usize, things: &str, which: &str) -> String {
    let all_of_them = tollflow_model::text::grouped(all as f64, 0);
    if shown == all {
        format!("All {all_of_them} {things}")
    } else {
        format!("The {shown} of {all_of_them} {things} {which}")
    }
}
