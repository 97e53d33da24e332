//! Clock times as people write them. Hours may run past 24 for later days.

use std::fmt;
use std::ops::Range;

use crate::base::limits;
use crate::{Duration, Time};

/// Reads `7:30`, `07:30:15`, `7:30 pm`, `24:00` or `55:00` (07:00 on the third day).
pub fn parse(text: &str) -> Result<Time, String> {
    let seconds = seconds_in(text.trim()).ok_or_else(|| {
        format!(
            "`{text}` is not a clock time; write HH:MM, such as 07:30, or 31:30 for the next day"
        )
    })?;
    if seconds > (limits::DAYS * 86_400) as f64 {
        return Err(format!(
            "`{text}` is past the limit of {} days; use an earlier time",
            limits::DAYS
        ));
    }
    Ok(Time::START + Duration::from_seconds(seconds))
}

fn seconds_in(text: &str) -> Option<f64> {
    // Large tables of demand are nearly all HH:MM.
    if let [
        tens @ b'0'..=b'9',
        hours @ b'0'..=b'9',
        b':',
        tens_of_minutes @ b'0'..=b'5',
        minutes @ b'0'..=b'9',
    ] = *text.as_bytes()
    {
        let number = |tens: u8, ones: u8| f64::from(10 * (tens - b'0') + (ones - b'0'));
        return Some(3600.0 * number(tens, hours) + 60.0 * number(tens_of_minutes, minutes));
    }

    let (digits, half_day) = match text.split_at_checked(text.len().saturating_sub(2)) {
        Some((digits, suffix)) if suffix.eq_ignore_ascii_case("am") => {
            (digits.trim_end(), Some(0.0))
        }
        Some((digits, suffix)) if suffix.eq_ignore_ascii_case("pm") => {
            (digits.trim_end(), Some(12.0))
        }
        _ => (text, None),
    };
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let mut parts = digits.split([':', '：']);
    let hours = parts.next()?;
    let minutes = parts.next()?;
    let seconds = parts.next().unwrap_or("00");
    let (whole_seconds, fraction) = seconds.split_once('.').unwrap_or((seconds, "0"));
    let well_formed = [hours, minutes, whole_seconds, fraction]
        .into_iter()
        .all(is_digits)
        && minutes.len() == 2
        && whole_seconds.len() == 2
        && parts.next().is_none();
    if !well_formed {
        return None;
    }

    let hours: f64 = hours.parse().ok()?;
    let minutes: f64 = minutes.parse().ok()?;
    let seconds: f64 = seconds.parse().ok()?;
    let hours = match half_day {
        Some(offset) if (1.0..=12.0).contains(&hours) => hours % 12.0 + offset,
        Some(_) => return None,
        None => hours,
    };
    (minutes < 60.0 && seconds < 60.0).then_some(hours * 3600.0 + minutes * 60.0 + seconds)
}

/// Reads a period such as `07:00-09:30`.
pub fn parse_period(text: &str) -> Result<Range<Time>, String> {
    let (start, end) = text.split_once(['-', '–']).ok_or_else(|| {
        format!("`{text}` is not a period; write HH:MM-HH:MM, such as 07:00-09:30")
    })?;
    period(parse(start.trim())?, parse(end.trim())?)
}

/// The period between two times, which must be in order.
pub fn period(start: Time, end: Time) -> Result<Range<Time>, String> {
    if end <= start {
        let next_day = end + Duration::DAY;
        return Err(format!(
            "the end, {end}, is not after the start, {start}; if it is on the next day, write \
             {next_day}"
        ));
    }
    Ok(start..end)
}

/// Whether a period holds `time`. A period that starts on the first day and lasts no more than a
/// day repeats daily.
pub fn daily_contains(period: &Range<Time>, time: Time) -> bool {
    let length = period.end - period.start;
    let repeats = period.start.elapsed() < Duration::DAY && length <= Duration::DAY;
    if repeats {
        (time - period.start.elapsed()).time_of_day().elapsed() < length
    } else {
        period.contains(&time)
    }
}

/// A time to the microsecond, as text that reads back to the same.
pub fn exact(time: Time) -> String {
    let micros = time.elapsed().micros() % 1_000_000;
    if micros == 0 {
        return time.to_string();
    }

    let seconds = time.elapsed().micros() / 1_000_000;
    format!(
        "{:02}:{:02}:{:02}.{micros:06}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    )
}

impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let seconds = self.elapsed().micros().div_euclid(1_000_000);
        write!(out, "{:02}:{:02}", seconds / 3600, seconds / 60 % 60)?;
        if seconds % 60 != 0 {
            write!(out, ":{:02}", seconds % 60)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_are_read() {
        let cases = [
            ("7:30", 7.5),
            (" 07:30:00 ", 7.5),
            ("24:00", 24.0),
            ("55:15", 55.25),
            ("7:30 PM", 19.5),
            ("12:00:00 am", 0.0),
            ("12:30pm", 12.5),
            ("00:00:04.5", 0.00125),
        ];
        for (text, hours) in cases {
            assert_eq!(parse(text), Ok(Time::from_hours(hours)), "{text}");
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for text in [
            "",
            "7",
            "7.30",
            "7:3",
            "7:60",
            "-1:00",
            "13:00 pm",
            "1:00:00:00",
            "长春",
            "1e9:00",
            "999999999:00",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn every_displayed_time_reads_back() {
        for seconds in (0..400_000).step_by(997) {
            let time = Time::START + Duration::whole_seconds(seconds);
            assert_eq!(parse(&time.to_string()), Ok(time));
            let fine = time + Duration::from_micros(seconds * 7);
            assert_eq!(parse(&exact(fine)), Ok(fine));
        }
    }

    #[test]
    fn a_night_period_repeats_across_midnight() {
        let night = parse_period("22:00-30:00").unwrap();
        let inside = |hours| daily_contains(&night, Time::from_hours(hours));
        assert_eq!(
            [1.0, 6.0, 21.9, 22.0, 47.0].map(inside),
            [true, false, false, true, true]
        );
    }
}
