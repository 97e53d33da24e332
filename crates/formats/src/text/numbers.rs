//! Numbers as spreadsheets write them in different countries.

/// What a table shows about its decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
    /// Nothing settles it, but its separator goes with a decimal point.
    LikelyPoint,
    /// Nothing settles it, or it has both.
    Unknown,
}

impl DecimalMark {
    /// The mark that these cells show. `1,5` shows a comma; `1,500` shows nothing.
    pub fn shown_by(cells: impl Iterator<Item = impl AsRef<str>>, separator: u8) -> Self {
        let mut point = false;
        let mut comma = false;
        for cell in cells {
            match (read(cell.as_ref(), '.'), read(cell.as_ref(), ',')) {
                (Some(_), None) => point = true,
                (None, Some(_)) => comma = true,
                _ => {}
            }
        }
        match (point, comma) {
            (true, false) => Self::Point,
            (false, true) => Self::Comma,
            (false, false) if separator != b';' => Self::LikelyPoint,
            _ => Self::Unknown,
        }
    }
}

/// Reads a number. `mark` is asked only about one such as `1,500`, which reads two ways.
pub fn parse(text: &str, mark: impl FnOnce() -> DecimalMark) -> Result<f64, String> {
    if let Ok(whole) = text.parse::<u32>() {
        return Ok(whole.into());
    }
    match (read(text, '.'), read(text, ',')) {
        (Some(with_point), Some(with_comma)) if with_point != with_comma => match mark() {
            DecimalMark::Point => Ok(with_point),
            DecimalMark::Comma => Ok(with_comma),
            DecimalMark::LikelyPoint if !text.contains(',') => Ok(with_point),
            _ => Err(format!(
                "`{text}` is ambiguous: it could be {with_point} or {with_comma}; save the \
                 table without thousands separators, with decimal points and with commas between \
                 columns"
            )),
        },
        (Some(value), _) | (_, Some(value)) => Ok(value),
        (None, None) => Err(format!(
            "`{text}` is not a number; write digits only, such as 1200 or 0.5, with no unit"
        )),
    }
}

/// The value if `decimal` is the decimal mark, and anything else between digits separates
/// thousands.
fn read(text: &str, decimal: char) -> Option<f64> {
    let (sign, digits) = text
        .strip_prefix(['-', '−'])
        .map_or((1.0, text), |rest| (-1.0, rest));
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let is_separator =
        |letter: char| matches!(letter, '.' | ',' | ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’');
    let mut groups = whole.split(is_separator);
    let first = groups.next()?;
    let well_grouped = first.len() == whole.len()
        || ((1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3));
    let plain = match digits.contains(decimal) {
        true => format!("{}.{fraction}", whole.replace(is_separator, "")),
        false => whole.replace(is_separator, ""),
    };
    plain
        .parse::<f64>()
        .ok()
        .filter(|_| well_grouped && !digits.starts_with('-'))
        .map(|value| sign * value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unambiguous_spellings_need_no_mark() {
        let cases = [
            ("1,5", 1.5),
            ("1.5", 1.5),
            ("0,125", 0.125),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1 234", 1234.0),
            ("1,234,567", 1234567.0),
            ("−2", -2.0),
            ("1,5E+03", 1500.0),
        ];
        for (text, value) in cases {
            assert_eq!(parse(text, || DecimalMark::Unknown), Ok(value), "{text}");
        }

        for text in ["", "1,2,3", "12 km", "--1", "1..2"] {
            assert!(parse(text, || DecimalMark::Point).is_err(), "{text}");
        }
    }

    #[test]
    fn other_cells_settle_an_ambiguous_one() {
        let among = |cells: &'static [&str], separator| {
            move || DecimalMark::shown_by(cells.iter(), separator)
        };
        assert_eq!(parse("1,500", among(&["2,5"], b';')), Ok(1.5));
        assert_eq!(parse("1.500", among(&["2,5"], b';')), Ok(1500.0));
        assert_eq!(parse("1,500", among(&["2.5"], b',')), Ok(1500.0));
        assert_eq!(parse("1.500", among(&["2"], b',')), Ok(1.5));
        assert!(
            parse("1.500", among(&["2"], b';'))
                .unwrap_err()
                .contains("ambiguous")
        );
        assert!(
            parse("1,500", among(&["2"], b','))
                .unwrap_err()
                .contains("ambiguous")
        );
    }
}
