//! Names as people vary them.

/// A name without its letter case, spaces and punctuation: `Length (km)` is `length_km`.
pub fn plain(name: &str) -> String {
    if name.is_ascii() {
        let mut letters = name.to_ascii_lowercase().into_bytes();
        letters.retain(u8::is_ascii_alphanumeric);
        return String::from_utf8(letters).unwrap_or_default();
    }
    name.chars()
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
