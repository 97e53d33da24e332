//! Settles which day each timestamp of a table means, from all of them together.

use tollflow_model::{Date, Duration, Time, limits};

use super::timestamp::{Readings, Timestamp};

/// Dates that spread over more days than this in one order, and not in another, are in that other.
const UNLIKELY_SPAN_DAYS: i64 = 300;

const ORDER_NAMES: [&str; 3] = ["day", "month", "year"];

/// What the times of all a scenario's tables count from.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub first_day: Date,
    /// Times are local to this distance from UTC.
    pub offset: Option<Duration>,
}

/// Turns the stamps of one table into times of the scenario.
#[derive(Clone, Debug)]
pub struct Calendar {
    order: usize,
    /// None if the table has no dates.
    pub origin: Option<Origin>,
    /// What was assumed about the order of day, month and year.
    pub doubt: Option<String>,
}

/// One order in which all of a table's dates can be read.
#[derive(Clone, Copy)]
struct Candidate {
    order: usize,
    first: Date,
    span_days: i64,
}

impl Calendar {
    /// Without an `origin` from an earlier table, the earliest date here is the first day.
    pub fn of(
        stamps: impl Iterator<Item = Timestamp> + Clone,
        origin: Option<Origin>,
    ) -> Result<Self, String> {
        let mut dates: Vec<Readings> = Vec::new();
        for days in stamps.clone().filter_map(|stamp| stamp.days) {
            if dates.last() != Some(&days) {
                dates.push(days);
            }
        }
        if dates.is_empty() {
            return Ok(Self {
                order: 0,
                origin: None,
                doubt: None,
            });
        }
        if stamps.clone().any(|stamp| stamp.days.is_none()) {
            return Err("some times have a date and some have none; give all of them one".into());
        }

        let (chosen, doubt) = settle_order(&dates, origin)?;
        let earliest =
            stamps.min_by_key(|stamp| (stamp.days.map(|days| days[chosen.order]), stamp.time));
        let origin = Origin {
            first_day: origin.map_or(chosen.first, |origin| origin.first_day),
            offset: origin
                .and_then(|origin| origin.offset)
                .or(earliest.and_then(|stamp| stamp.offset)),
        };
        Ok(Self {
            order: chosen.order,
            origin: Some(origin),
            doubt,
        })
    }

    /// The day of the run that a stamp's date is, counted from 0.
    pub fn day(&self, stamp: Timestamp) -> i64 {
        let date = stamp.days.and_then(|days| days[self.order]);
        date.zip(self.origin)
            .map_or(0, |(date, origin)| date.days_since(origin.first_day))
    }

    pub fn time(&self, stamp: Timestamp) -> Result<Time, String> {
        let day = self.day(stamp);
        if let Some(Origin { first_day, .. }) = self.origin.filter(|_| day < 0) {
            let date = first_day.plus_days(day);
            return Err(format!(
                "{date} is before the scenario's first day, {first_day}; check it, or give the \
                 scenario `date: \"{date}\"`"
            ));
        }
        if day >= limits::DAYS {
            return Err(format!(
                "this is {day} days after the first date, past the limit of {}; check both dates",
                limits::DAYS
            ));
        }

        let local = self.origin.and_then(|origin| origin.offset);
        let shift = local
            .zip(stamp.offset)
            .map_or(Duration::ZERO, |(local, own)| local - own);
        Ok((Time::START + Duration::DAY * day + stamp.time + shift).max(Time::START))
    }
}

/// The order that a table's dates are in, and a note if another would have given other times.
fn settle_order(
    dates: &[Readings],
    origin: Option<Origin>,
) -> Result<(Candidate, Option<String>), String> {
    let candidate = |order: usize| {
        let all: Vec<Date> = dates
            .iter()
            .map(|days| days[order])
            .collect::<Option<_>>()?;
        let first = *all.iter().min()?;
        Some(Candidate {
            order,
            first,
            span_days: all.iter().max()?.days_since(first),
        })
    };
    let possible: Vec<Candidate> = (0..3).filter_map(candidate).collect();
    let agree = |one: &Candidate, other: &Candidate| {
        let day =
            |days: &Readings, of: &Candidate| days[of.order].map(|date| date.days_since(of.first));
        dates.iter().all(|days| day(days, one) == day(days, other))
    };
    let distance =
        |one: &Candidate| origin.map_or(0, |origin| one.first.days_since(origin.first_day).abs());
    let mut likely = possible.clone();
    if likely.iter().any(|one| one.span_days <= UNLIKELY_SPAN_DAYS) {
        likely.retain(|one| one.span_days <= UNLIKELY_SPAN_DAYS);
    }
    if origin.is_some() && likely.iter().any(|one| distance(one) == 0) {
        likely.retain(|one| distance(one) == 0);
    }

    let Some(&chosen) = likely.iter().min_by_key(|one| distance(one)) else {
        return Err(
            "some dates have the day first and some the month; write them all as 2026-04-02".into(),
        );
    };
    if !likely.iter().all(|other| agree(&chosen, other)) {
        return Err(
            "the dates are ambiguous: one such as 02/04/2026 may be 2 April or 4 February; \
             write them as 2026-04-02"
                .into(),
        );
    }

    let doubt = possible
        .iter()
        .any(|other| !agree(&chosen, other))
        .then(|| {
            format!(
                "the dates can be read in two ways, and are read with the {} first, from {}; if \
                 that is wrong, write them as 2026-04-02",
                ORDER_NAMES[chosen.order], chosen.first
            )
        });
    Ok((chosen, doubt))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hours(texts: &[&str]) -> Result<Vec<f64>, String> {
        let stamps: Vec<Timestamp> = texts
            .iter()
            .map(|text| Timestamp::parse(text))
            .collect::<Result<_, _>>()?;
        let calendar = Calendar::of(stamps.iter().copied(), None)?;
        stamps
            .into_iter()
            .map(|stamp| calendar.time(stamp).map(Time::hours))
            .collect()
    }

    #[test]
    fn the_usual_spellings_are_one_moment() {
        // 14 April 2026 is day 46,126 of a spreadsheet, and starts 1,776,124,800 s after 1970.
        #[rustfmt::skip]
        let spellings = [
            "2026-04-14 19:30", "2026-04-14T19:30:00Z", "2026/4/14 19:30:00.000",
            "14.04.2026 19:30", "14/04/2026 19:30", "4/14/26 7:30 PM", "14-Apr-2026 19:30",
            "Tue, April 14, 2026 19:30", "2026年4月14日 19:30", "20260414193000", "202604141930",
            "20260414 19:30", "46126.8125", "1776195000", "1776195000000",
            "2026-04-14T19:30:00+08:00", "2026/4/14 下午 7:30:00", "2026年4月14日19时30分00秒",
            "26年4月14日 19点30分", "4/14/2026 7:30 p.m.", "14.04.2026 19h30",
        ];
        for text in spellings {
            assert_eq!(
                hours(&["2026-04-13 00:00", text]),
                Ok(vec![0.0, 43.5]),
                "{text}"
            );
        }
    }

    #[test]
    fn the_order_of_day_and_month_is_settled_by_the_table_or_refused() {
        assert_eq!(
            hours(&["12/04/2026 01:00", "13/04/2026 01:00"]),
            Ok(vec![1.0, 25.0])
        );
        assert_eq!(
            hours(&["02/04/2026 01:00", "02/04/2026 02:00"]),
            Ok(vec![1.0, 2.0])
        );
        assert!(
            hours(&["02/04/2026 01:00", "03/04/2026 01:00"])
                .unwrap_err()
                .contains("ambiguous")
        );
        assert!(
            hours(&["2026-02-30 01:00"]).is_err() && hours(&["01:00", "2026-02-03 01:00"]).is_err()
        );
    }

    #[test]
    fn two_digit_years_go_where_they_keep_the_dates_together() {
        assert_eq!(
            hours(&["26/12/21 07:30", "26/12/22 07:30"]),
            Ok(vec![7.5, 31.5])
        );
        assert_eq!(
            hours(&["21/12/26 07:30", "22/12/26 07:30"]),
            Ok(vec![7.5, 31.5])
        );
    }

    #[test]
    fn a_change_to_summer_time_loses_no_hour() {
        assert_eq!(
            hours(&["2026-03-29T01:30+01:00", "2026-03-29T03:30+02:00"]),
            Ok(vec![1.5, 2.5])
        );
    }
}
