//! Names as people vary them.

/// A name without its letter case, spaces and punctuation: `Length (km)` is `length_km`.
pub fn plain(name: &str) -> String {
    name.chars()
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
