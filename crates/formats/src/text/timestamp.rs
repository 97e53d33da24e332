//! Dates and times as records spell them, and the calendar that makes them times of the scenario.
//!
//! A date such as `02/04/26` can be read in three orders, so a stamp keeps every reading. The whole
//! table then settles which one holds. One date is one day of the run in every table.

use tollflow_model::{Date, Duration, Time, clock, limits};

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];
/// The days from the spreadsheets' day zero to 1970-01-01.
const SPREADSHEET_DAYS: i64 = 25_569;
/// The day numbers of a spreadsheet that are taken for dates: from 1954 to 2119.
const SPREADSHEET_DATES: std::ops::Range<f64> = 2e4..8e4;
/// Words for the halves of a day, and what the clock calls each.
const HALF_DAYS: [(&str, &str); 9] = [
    ("a.m.", "am"),
    ("p.m.", "pm"),
    ("凌晨", "am"),
    ("早上", "am"),
    ("上午", "am"),
    ("午前", "am"),
    ("下午", "pm"),
    ("晚上", "pm"),
    ("午後", "pm"),
];

/// A date read with the day first, with the month first and with the year first. Any may be no
/// date.
pub(super) type Readings = [Option<Date>; 3];

/// A moment as it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timestamp {
    pub(super) days: Option<Readings>,
    pub(super) time: Duration,
    /// Its distance from UTC, if it gives one.
    pub(super) offset: Option<Duration>,
}

impl Timestamp {
    pub fn parse(text: &str) -> Result<Self, String> {
        let stamp = Self::of_number(text)
            .or_else(|| Self::of_text(text.trim()))
            .or_else(|| Self::of_text(&with_plain_clock(text)?));
        stamp.ok_or_else(|| {
            format!("`{text}` is not a time; write one such as 07:30:15 or 2026-04-02 07:30:15")
        })
    }

    /// A time, with the date from a column of its own if it has none itself.
    pub fn dated(text: &str, date: Option<&str>) -> Result<Self, String> {
        let stamp = Self::parse(text)?;
        match date.filter(|_| !stamp.has_date()) {
            Some(date) => stamp.on(date),
            None => Ok(stamp),
        }
    }

    /// A clock time with no date.
    pub fn of_clock(time: Time) -> Self {
        Self {
            days: None,
            time: time.elapsed(),
            offset: None,
        }
    }

    /// The clock time, if it says no more than that.
    pub fn as_clock(self) -> Option<Time> {
        (self.days.is_none() && self.offset.is_none()).then(|| Time::START + self.time)
    }

    /// The same clock time on a date, or on a day of the run that is counted from 1.
    pub fn on(self, date: &str) -> Result<Self, String> {
        if let Some(day) = date
            .parse::<i64>()
            .ok()
            .filter(|day| (1..=limits::DAYS).contains(day))
        {
            return Ok(self.later_by(Duration::DAY * (day - 1)));
        }

        let days = Self::parse(date).ok().and_then(|stamp| stamp.days);
        let days = days.ok_or_else(|| {
            format!(
                "`{date}` is not a date; write one such as 2026-04-02, or count the days from 1"
            )
        })?;
        Ok(Self {
            days: Some(days),
            ..self
        })
    }

    pub fn later_by(self, time: Duration) -> Self {
        Self {
            time: self.time + time,
            ..self
        }
    }

    pub fn has_date(&self) -> bool {
        self.days.is_some()
    }

    /// `20260402073015`, seconds or milliseconds since 1970, or a spreadsheet's days.
    fn of_number(text: &str) -> Option<Self> {
        let number: f64 = text
            .replace(',', ".")
            .parse()
            .ok()
            .filter(|_| text.starts_with(|first: char| first.is_ascii_digit()))?;
        let seconds = match text.len() {
            12 | 14 if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                let seconds = text
                    .get(12..)
                    .filter(|digits| !digits.is_empty())
                    .unwrap_or("00");
                return Self::of_text(&format!(
                    "{}-{}-{} {}:{}:{seconds}",
                    &text[..4],
                    &text[4..6],
                    &text[6..8],
                    &text[8..10],
                    &text[10..12]
                ));
            }
            _ if SPREADSHEET_DATES.contains(&number) => {
                ((number - SPREADSHEET_DAYS as f64) * 86_400.0).round()
            }
            _ if (5e8..5e9).contains(&number) => number,
            _ if (5e11..5e12).contains(&number) => number / 1e3,
            _ => return None,
        };
        let time = Duration::from_seconds(seconds.rem_euclid(86_400.0));
        let date = Date::from_unix_days(seconds.div_euclid(86_400.0) as i32);
        Some(Self {
            days: Some([Some(date); 3]),
            time,
            offset: None,
        })
    }

    fn of_text(text: &str) -> Option<Self> {
        let Some(colon) = text.find([':', '：']) else {
            return Some(Self {
                days: Some(days_of(text)?),
                time: Duration::ZERO,
                offset: None,
            });
        };
        let (date, rest) = text.split_at(
            text[..colon]
                .trim_end_matches(|digit: char| digit.is_ascii_digit())
                .len(),
        );
        let (time, offset) = match rest.rfind(['+', '-']) {
            Some(sign) => (&rest[..sign], Some(offset_of(&rest[sign..])?)),
            None => rest
                .strip_suffix(['Z', 'z'])
                .or(rest.strip_suffix("UTC"))
                .map_or((rest, None), |time| (time, Some(Duration::ZERO))),
        };
        let days = if date.is_empty() {
            None
        } else {
            Some(days_of(date.strip_suffix('T').unwrap_or(date))?)
        };
        Some(Self {
            days,
            time: clock::parse(&time.replace(',', ".")).ok()?.elapsed(),
            offset,
        })
    }
}

/// The same text with its clock time written as `7:30:00 pm`: from `下午 7:30`, `19时30分`, `7h30` or
/// `7 p.m.`.
fn with_plain_clock(text: &str) -> Option<String> {
    let mut text = text
        .trim()
        .to_lowercase()
        .replace(['\u{a0}', '\u{202f}'], " ");
    let mut half_day = "";
    let ending = [("am", "am"), ("pm", "pm")]
        .into_iter()
        .find(|(word, _)| text.ends_with(word));
    if let Some((word, half)) = HALF_DAYS
        .into_iter()
        .find(|(word, _)| text.contains(word))
        .or(ending)
    {
        text = text.replace(word, " ");
        half_day = half;
    }

    let text = text.replace('日', "日 ");
    let (date, time) = text.trim().rsplit_once(' ').unwrap_or(("", text.trim()));
    let marks = [':', '：', '时', '時', '点', '分', '秒', 'h'];
    if half_day.is_empty() && !time.contains(marks) {
        return None;
    }

    let mut parts = time.trim_end_matches(marks).split(marks);
    let hours = parts.next()?;
    let minutes = parts.next().unwrap_or("0");
    let seconds = parts.next().unwrap_or("0");
    // On these clocks the hour after midnight or noon may be 0, and the afternoon's may run on past
    // 12.
    let hours = match hours.parse::<u8>().ok()? {
        0 if !half_day.is_empty() => 12,
        hours @ 13..=23 if half_day == "pm" => hours - 12,
        hours => hours,
    };
    let clock = format!("{date} {hours}:{minutes:0>2}:{seconds:0>2} {half_day}");
    parts.next().is_none().then(|| clock.trim().to_owned())
}

fn offset_of(text: &str) -> Option<Duration> {
    let digits: String = text[1..].chars().filter(|&letter| letter != ':').collect();
    let number = i64::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 {
        60 * number
    } else {
        60 * (number / 100) + number % 100
    };
    (minutes <= 14 * 60).then(|| {
        Duration::MINUTE
            * if text.starts_with('-') {
                -minutes
            } else {
                minutes
            }
    })
}

fn days_of(text: &str) -> Option<Readings> {
    let text = text.trim();
    let is_weekday = |word: &str| {
        word.get(..3)
            .is_some_and(|start| "mon tue wed thu fri sat sun".contains(&start.to_lowercase()))
    };
    let parts: Vec<&str> = match text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        true => vec![&text[..4], &text[4..6], &text[6..]],
        false => text
            .split(['-', '/', '.', ' ', ',', '年', '月', '日'])
            .filter(|part| !part.is_empty() && !is_weekday(part))
            .collect(),
    };
    let named = |part: &str| {
        Some(
            1 + MONTHS.iter().position(|month| {
                part.get(..3)
                    .is_some_and(|start| start.eq_ignore_ascii_case(month))
            })? as i8,
        )
    };
    let day_number = |year: &str, month: &str, day: &str| {
        let year = year
            .parse::<i16>()
            .ok()
            .filter(|_| matches!(year.len(), 2 | 4))?
            + if year.len() == 2 { 2000 } else { 0 };
        Date::new(
            year,
            named(month).or(month.parse().ok())?,
            day.parse().ok()?,
        )
    };
    let is_year_first =
        |year: &str| named(year).is_none() && (year.len() == 4 || text.contains('年'));
    let days = match parts[..] {
        [year, month, day] if is_year_first(year) => [day_number(year, month, day); 3],
        [day, month, year] if text.contains('.') && named(day).is_none() => [
            day_number(year, month, day),
            None,
            day_number(day, month, year),
        ],
        [first, second, third] => [
            day_number(third, second, first),
            day_number(third, first, second),
            day_number(first, second, third),
        ],
        _ => return None,
    };
    let is_named = parts.iter().any(|part| named(part).is_some());
    days.into_iter()
        .flatten()
        .next()
        .map(|day| if is_named { [Some(day); 3] } else { days })
}
