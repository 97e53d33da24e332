//! Numbers and words in messages and settings.

use std::ops::RangeInclusive;

/// A number with thousands separators, such as `16,329.5`.
pub fn grouped(value: f64, decimals: usize) -> String {
    let plain = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = plain.split_at(plain.find('.').unwrap_or(plain.len()));
    let is_zero = plain.bytes().all(|byte| matches!(byte, b'0' | b'.'));
    let mut text = String::from(if value < 0.0 && !is_zero { "-" } else { "" });
    for (position, digit) in whole.chars().enumerate() {
        if position > 0 && (whole.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

/// Text without the control characters that a terminal would obey or an XML reader refuse.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|letter| {
            if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') {
                ' '
            } else {
                letter
            }
        })
        .collect()
}

/// The first few of a list, such as `a, b and 7 more`.
pub fn first_few(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = items.len().saturating_sub(most);
    let listed = items.take(most).collect::<Vec<_>>().join(", ");
    if more > 0 {
        format!("{listed} and {more} more")
    } else {
        listed
    }
}

/// Reads a number that must lie in `range`.
pub fn number(text: &str, range: &RangeInclusive<f64>) -> Result<f64, String> {
    let value = text
        .trim()
        .parse()
        .map_err(|_| format!("`{text}` is not a number; write one such as 0.5 or 1200"))?;
    within(value, range)
}

/// Checks that a number lies in `range`, which NaN never does.
pub fn within(value: f64, range: &RangeInclusive<f64>) -> Result<f64, String> {
    if range.contains(&value) {
        return Ok(value);
    }

    let short = |value: f64| {
        if value != 0.0 && !(1e-6..1e10).contains(&value.abs()) {
            format!("{value:e}")
        } else {
            value.to_string()
        }
    };
    Err(format!(
        "{} is out of range; give a number from {} to {}",
        short(value),
        short(*range.start()),
        short(*range.end())
    ))
}

/// Checks that a number is whole.
pub fn whole(value: f64) -> Result<u64, String> {
    if value.fract() == 0.0 {
        Ok(value as u64)
    } else {
        Err(format!("{value} is not a whole number; round it"))
    }
}

/// Reads one of a few words, in any letter case.
pub fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices
        .iter()
        .find(|(word, _)| word.eq_ignore_ascii_case(text.trim()));
    found.map(|&(_, value)| value).ok_or_else(|| {
        format!(
            "`{text}` is not an option; {}",
            suggestion(text, choices.iter().map(|(word, _)| *word))
        )
    })
}

/// Reads yes or no, as files and spreadsheets write them.
pub fn flag(text: &str) -> Result<bool, String> {
    choice(
        text,
        &[
            ("true", true),
            ("false", false),
            ("yes", true),
            ("no", false),
            ("1", true),
            ("0", false),
        ],
    )
}

/// The remedy for an unknown name: the nearest known one, or else the first few to choose from.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 14;
    let shortened = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let name = shortened(name);
    let known: Vec<&str> = known.into_iter().collect();
    let likeness = |candidate: &str| {
        let candidate = shortened(candidate);
        // A name without its unit, such as `length` for `length_km`, is a near miss however long
        // the unit.
        let lacks_unit = name.len() >= 3 && candidate.starts_with(&name);
        strsim::normalized_damerau_levenshtein(&name, &candidate).max(if lacks_unit {
            0.7
        } else {
            0.0
        })
    };
    let nearest = known
        .iter()
        .rev()
        .map(|candidate| (likeness(candidate), candidate))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((likeness, candidate)) if likeness >= 0.5 => format!("did you mean `{candidate}`?"),
        Some(_) => {
            let rest = if known.len() > MOST_LISTED {
                ", ..."
            } else {
                ""
            };
            format!(
                "choose from {}{rest}",
                known[..known.len().min(MOST_LISTED)].join(", ")
            )
        }
        None => "there are none to choose from".into(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn thousands_are_grouped_and_zero_has_no_sign() {
        let cases = [
            (1234567.891, 1, "1,234,567.9"),
            (-999.6, 0, "-1,000"),
            (-0.004, 2, "0.00"),
            (123.0, 0, "123"),
        ];
        for (value, decimals, text) in cases {
            assert_eq!(super::grouped(value, decimals), text);
        }
    }
}
