//! Walks a RON document value by value, knowing each one's line.
//!
//! Deriving `Deserialize` would stop at the first fault. Here ron hands over each value's source
//! text instead, so every field is judged by itself and every fault is reported.

use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeInclusive;

use ron::value::RawValue;
use serde::Deserialize;
use serde::de::{self, Deserializer as _, IgnoredAny, MapAccess, Visitor};
use tollflow_model::{Place, limits, suggestion, text};

use crate::table::record::{Cell, Column, Record};
use crate::text::log::Log;
use crate::text::numbers::DecimalMark;

/// A RON file that is well formed.
pub struct Document<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
    place: &'a Place,
    log: &'a Log,
}

/// A value in a document.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    source: &'a str,
    document: &'a Document<'a>,
}

/// A struct's fields. Unknown and repeated ones have been logged.
pub struct Fields<'a> {
    whole: Value<'a>,
    fields: Vec<(&'a str, Value<'a>)>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str, place: &'a Place, log: &'a Log) -> Option<Self> {
        let options = ron::Options::default().with_recursion_limit(4 * limits::NESTING);
        if let Some(line) = too_deep_at(text) {
            log.fault(
                &place.line(line),
                format!(
                    "brackets are nested past the limit of {}; close some",
                    limits::NESTING
                ),
            );
            return None;
        }
        if let Err(error) = options.from_str::<IgnoredAny>(text) {
            let line = error.span.end.line;
            let has_curly_quotes = text
                .lines()
                .nth(line.saturating_sub(1))
                .is_some_and(|line| line.contains(['“', '”', '‘', '’']));
            let remedy = match has_curly_quotes {
                true => "replace the curly quotes with straight ones",
                false => {
                    "look for a missing comma, quote or bracket here or just before, and put \
                     text and clock times in \"quotes\""
                }
            };
            log.fault(
                &place.line(line),
                format!(
                    "this is not valid RON at column {} ({}); {remedy}",
                    error.span.end.col, error.code
                ),
            );
            return None;
        }

        let line_starts = std::iter::once(0)
            .chain(text.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        Some(Self {
            text,
            line_starts,
            place,
            log,
        })
    }

    /// The outermost struct, which must have the given format version.
    pub fn root(&'a self, known: &[&str], version: u32) -> Option<Fields<'a>> {
        let raw = ron::from_str::<&RawValue>(self.text).map_err(|error| error.code.to_string());
        let whole = self.value(self.log.keep(self.place, raw)?);
        // A newer file may have fields that this release does not know, so its version is looked at
        // first.
        let stated = whole
            .struct_fields()?
            .into_iter()
            .find(|(name, _)| *name == "version")
            .map(|(_, value)| value);
        match stated.map(|value| value.number(&(0.0..=1e9))) {
            None => whole.fault(format!(
                "there is no `version`; add `version: {version},` as the first field"
            )),
            Some(Some(stated)) if stated != f64::from(version) => {
                whole.fault(format!(
                    "this file is of version {stated} and this release reads version {version}; \
                     update Tollflow"
                ));
                return None;
            }
            Some(_) => {}
        }
        whole.fields(known)
    }

    fn value(&'a self, raw: &'a RawValue) -> Value<'a> {
        Value {
            source: raw.trim().get_ron(),
            document: self,
        }
    }

    fn line_of(&self, part: &str) -> usize {
        let offset = part.as_ptr() as usize - self.text.as_ptr() as usize;
        self.line_starts.partition_point(|&start| start <= offset)
    }
}

/// The line on which brackets outside strings and comments pass the limit. ron looks ahead once for
/// each level.
fn too_deep_at(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        match first {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            return Some(text[..text.len() - rest.len()].matches('\n').count() + 1);
        }
        rest = &rest[opaque_length(rest)
            .unwrap_or(first.len_utf8())
            .min(rest.len())..];
    }
    None
}

/// The bytes of the comment, string or character that the text starts with, if it starts with one.
fn opaque_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    match bytes {
        [b'/', b'/', ..] => Some(text.find('\n').unwrap_or(text.len())),
        [b'/', b'*', ..] => {
            // Block comments nest.
            let mut open = 1;
            let mut at = 2;
            while open > 0 && at < bytes.len() {
                match bytes[at..] {
                    [b'/', b'*', ..] => (open, at) = (open + 1, at + 2),
                    [b'*', b'/', ..] => (open, at) = (open - 1, at + 2),
                    _ => at += 1,
                }
            }
            Some(at)
        }
        [b'r', b'#' | b'"', ..] => {
            let inside = text[1..].trim_start_matches('#').strip_prefix('"')?;
            let opening = text.len() - inside.len();
            let closing = format!("\"{}", &text[1..opening - 1]);
            Some(
                inside
                    .find(&closing)
                    .map_or(text.len(), |end| opening + end + closing.len()),
            )
        }
        [quote @ (b'"' | b'\''), ..] => {
            let mut at = 1;
            while at < bytes.len() && bytes[at] != *quote {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 1)
        }
        _ => None,
    }
}

impl<'a> Value<'a> {
    pub fn place(&self) -> Place {
        self.document.place.line(self.document.line_of(self.source))
    }

    pub fn log(&self) -> &'a Log {
        self.document.log
    }

    pub fn fault(&self, message: impl Into<String>) {
        self.log().fault(&self.place(), message);
    }

    fn expected<T>(&self, what: &str) -> Option<T> {
        let shown: String = self
            .source
            .lines()
            .next()
            .unwrap_or_default()
            .chars()
            .take(40)
            .collect();
        self.fault(format!("`{shown}` does not fit here; write {what}"));
        None
    }

    /// The value without a leading name, such as `Scenario` or `Some`.
    fn unnamed(&self) -> &'a str {
        self.source
            .trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_')
            .trim_start()
    }

    pub fn is_scalar(&self) -> bool {
        !self.unnamed().starts_with(['(', '[', '{']) || self.source.starts_with("Some")
    }

    pub fn is_list(&self) -> bool {
        self.source.starts_with('[')
    }

    /// A list's items with semicolons between them.
    pub fn joined(&self) -> Option<String> {
        Some(
            self.items()?
                .iter()
                .filter_map(Self::text)
                .collect::<Vec<_>>()
                .join(";"),
        )
    }

    /// A string, number or word as text.
    pub fn text(&self) -> Option<String> {
        if let Ok(Some(inner)) = ron::from_str::<Option<&RawValue>>(self.source) {
            return self.document.value(inner).text();
        }
        if !self.is_scalar() {
            return self.expected("a single number, word or \"text\"");
        }
        Some(match ron::from_str::<String>(self.source) {
            Ok(quoted) => quoted.trim().to_owned(),
            Err(_)
                if self
                    .source
                    .starts_with(|first: char| first.is_ascii_digit()) =>
            {
                self.source.replace('_', "")
            }
            Err(_) => self.source.to_owned(),
        })
    }

    /// The value as `read` understands its text.
    pub fn read<T>(&self, read: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        read(&self.text()?).map_err(|fault| self.fault(fault)).ok()
    }

    pub fn number(&self, range: &RangeInclusive<f64>) -> Option<f64> {
        self.read(|digits| text::number(digits, range))
    }

    pub fn items(&self) -> Option<Vec<Self>> {
        match ron::from_str::<Vec<&RawValue>>(self.source) {
            Ok(items) => Some(
                items
                    .into_iter()
                    .map(|raw| self.document.value(raw))
                    .collect(),
            ),
            Err(_) => self.expected("a list in [square brackets]"),
        }
    }

    /// A list of numbers, if all are right.
    pub fn numbers(&self, range: &RangeInclusive<f64>) -> Option<Vec<f64>> {
        self.items()?
            .iter()
            .map(|item| item.number(range))
            .collect::<Vec<_>>()
            .into_iter()
            .collect()
    }

    /// The keys and values of a map or a struct. A key given twice is a fault.
    pub fn entries(&self) -> Option<Vec<(String, Self)>> {
        let entries: Vec<(String, Self)> = match self.source.starts_with('{') {
            true => {
                let pairs = ron::Deserializer::from_str(self.source)
                    .ok()?
                    .deserialize_map(Pairs::<&RawValue>(PhantomData));
                let pairs = pairs
                    .ok()
                    .or_else(|| self.expected("a map such as {\"name\": value}"))?;
                pairs
                    .into_iter()
                    .filter_map(|(key, raw)| {
                        Some((self.document.value(key).text()?, self.document.value(raw)))
                    })
                    .collect()
            }
            false => self
                .struct_fields()?
                .into_iter()
                .map(|(name, value)| (name.to_owned(), value))
                .collect(),
        };
        let mut seen = std::collections::HashSet::new();
        for (key, value) in entries.iter().filter(|(key, _)| !seen.insert(key)) {
            value.fault(format!("`{key}` is given twice; keep one"));
        }
        Some(entries)
    }

    fn struct_fields(&self) -> Option<Vec<(&'a str, Self)>> {
        let pairs = ron::Deserializer::from_str(self.unnamed())
            .ok()
            .and_then(|mut ron| {
                ron.deserialize_struct("", &[], Pairs::<FieldName>(PhantomData))
                    .ok()
            });
        let pairs = pairs.or_else(|| {
            self.expected("named fields in round brackets, such as (name: value, ...)")
        })?;
        Some(
            pairs
                .into_iter()
                .map(|(FieldName(name), raw)| (name, self.document.value(raw)))
                .collect(),
        )
    }

    /// A struct whose fields must be among `known`.
    pub fn fields(&self, known: &[&str]) -> Option<Fields<'a>> {
        let mut fields: Vec<(&str, Self)> = Vec::new();
        for (name, value) in self.struct_fields()? {
            if !known.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                value.fault(format!(
                    "there is no field `{name}`; {}",
                    suggestion(name, known.iter().copied())
                ));
            } else if fields
                .iter()
                .any(|(earlier, _)| earlier.eq_ignore_ascii_case(name))
            {
                value.fault(format!("`{name}` is given twice; keep one"));
            } else {
                fields.push((name, value));
            }
        }
        Some(Fields {
            whole: *self,
            fields,
        })
    }

    /// A struct of single values as a record, if it has all that are required.
    pub fn record(&self, columns: &'a [Column]) -> Option<Record<'a>> {
        let fields = self.fields(&columns.iter().map(Column::name).collect::<Vec<_>>())?;
        let cell = |column: &Column| {
            let value = fields.get(column.name())?;
            let text = if column.is_list && value.is_list() {
                value.joined()?
            } else {
                value.text()?
            };
            (!text.is_empty()).then(|| Cell {
                text: text.into(),
                line: self.document.line_of(value.source),
            })
        };
        let cells = columns.iter().map(cell).collect();
        let record = Record {
            columns,
            cells,
            units: &[],
            line: self.document.line_of(self.source),
            place: self.place(),
            decimal_mark: &|| DecimalMark::Point,
            log: self.log(),
        };
        record.is_complete().then_some(record)
    }
}

impl<'a> Fields<'a> {
    /// A field, unless it is absent or `None`.
    pub fn get(&self, name: &str) -> Option<Value<'a>> {
        let found = self
            .fields
            .iter()
            .find(|(field, _)| field.eq_ignore_ascii_case(name));
        found
            .map(|&(_, value)| value)
            .filter(|value| value.source != "None")
    }

    pub fn log(&self) -> &'a Log {
        self.whole.log()
    }

    pub fn require(&self, name: &str) -> Option<Value<'a>> {
        self.get(name).or_else(|| {
            self.whole.fault(format!("there is no `{name}`; add it"));
            None
        })
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.get(name)?.text()
    }
}

/// A struct's field name, which RON writes without quotes.
struct FieldName<'a>(&'a str);

impl<'de> Deserialize<'de> for FieldName<'de> {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Name;
        impl<'de> Visitor<'de> for Name {
            type Value = FieldName<'de>;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a field name")
            }

            fn visit_borrowed_str<E>(self, name: &'de str) -> Result<Self::Value, E> {
                Ok(FieldName(name))
            }
        }
        deserializer.deserialize_identifier(Name)
    }
}

/// Collects keys with the source text of their values.
struct Pairs<K>(PhantomData<K>);

impl<'de, K: Deserialize<'de>> Visitor<'de> for Pairs<K> {
    type Value = Vec<(K, &'de RawValue)>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("names with values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
