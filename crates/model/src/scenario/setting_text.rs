//! Reads the values of settings from text, and shows them as text that reads back to the same.

use std::ops::Range;

use crate::base::clock;
use crate::base::text::{flag, number, whole};
use crate::{Duration, Time};

pub fn read_seed(text: &str) -> Result<u64, String> {
    text.trim()
        .parse()
        .map_err(|_| format!("`{text}` is not a seed; give a whole number from 0 up"))
}

pub fn read_scale(text: &str) -> Result<Duration, String> {
    Ok(Duration::MINUTE.scaled(number(text, &(0.5..=240.0))?))
}

pub fn read_queue(text: &str) -> Result<Option<f64>, String> {
    optional(text, |digits| number(digits, &(0.0..=1e9)))
}

pub fn read_days(text: &str) -> Result<u32, String> {
    Ok(whole(number(text, &(1.0..=10_000.0))?)? as u32)
}

pub fn read_automatic(text: &str) -> Result<Option<bool>, String> {
    if text.trim().eq_ignore_ascii_case("auto") {
        Ok(None)
    } else {
        flag(text).map(Some)
    }
}

pub fn show_automatic(value: &Option<bool>) -> String {
    value.map_or("auto".into(), |is_on| is_on.to_string())
}

pub fn read_share(text: &str) -> Result<f64, String> {
    number(text, &(0.0..=1.0))
}

pub fn read_interval(text: &str) -> Result<Duration, String> {
    Ok(Duration::whole_seconds(
        whole(number(text, &(1.0..=86_400.0))?)? as i64,
    ))
}

pub fn read_minutes(text: &str) -> Result<Duration, String> {
    Ok(Duration::MINUTE.scaled(number(text, &(0.0..=1e5))?))
}

pub fn read_whole_minutes(text: &str) -> Result<Duration, String> {
    Ok(Duration::MINUTE * whole(number(text, &(1.0..=1440.0))?)? as i64)
}

pub fn read_periods(text: &str) -> Result<Vec<Range<Time>>, String> {
    text.split([',', ';', ' '])
        .filter(|period| !period.is_empty())
        .map(clock::parse_period)
        .collect()
}

pub fn read_names(text: &str) -> Result<Vec<String>, String> {
    let names = text
        .split([',', ';'])
        .map(str::trim)
        .filter(|name| !name.is_empty() && !name.eq_ignore_ascii_case("none"));
    Ok(names.map(str::to_owned).collect())
}

pub fn show_names(names: &[String]) -> String {
    if names.is_empty() {
        "none".into()
    } else {
        names.join(";")
    }
}

pub fn optional<T>(text: &str, read: fn(&str) -> Result<T, String>) -> Result<Option<T>, String> {
    if text.trim().eq_ignore_ascii_case("none") {
        Ok(None)
    } else {
        read(text).map(Some)
    }
}

pub fn show_seconds(time: &Duration) -> String {
    time.seconds().to_string()
}

pub fn show_minutes(time: &Duration) -> String {
    time.minutes().to_string()
}

pub fn show_periods(periods: &[Range<Time>]) -> String {
    periods
        .iter()
        .map(|period| format!("{}-{}", period.start, period.end))
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn show_optional<T>(value: &Option<T>, show: impl Fn(&T) -> String) -> String {
    value.as_ref().map_or_else(|| "none".into(), show)
}

pub fn word_for<T: PartialEq>(value: &T, words: &[(&str, T)]) -> String {
    words
        .iter()
        .filter(|(_, meaning)| meaning == value)
        .map(|(word, _)| *word)
        .collect()
}
