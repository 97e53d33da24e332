//! A list of entries that can be set down either as RON or as a table.

use std::borrow::Cow;

use crate::Sheet;

pub enum Cell<'a> {
    Empty,
    Text(Cow<'a, str>),
    Number(f64),
    Flag(bool),
    Names(Vec<&'a str>),
}

impl<'a> From<&'a String> for Cell<'a> {
    fn from(text: &'a String) -> Self {
        text.as_str().into()
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        if text.is_empty() {
            Self::Empty
        } else {
            Self::Text(text.into())
        }
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        if text.is_empty() {
            Self::Empty
        } else {
            Self::Text(text.into())
        }
    }
}

impl From<f64> for Cell<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<bool> for Cell<'_> {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl<'a> From<Vec<&'a str>> for Cell<'a> {
    fn from(names: Vec<&'a str>) -> Self {
        if names.is_empty() {
            Self::Empty
        } else {
            Self::Names(names)
        }
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// An entry's fields, as in `entry!["name" => name, "lanes" => 2.0]`. Every entry of a list has the
/// same.
macro_rules! entry {
    ($($name:literal => $value:expr),* $(,)?) => { vec![$(($name, $crate::export::list::Cell::from($value))),*] };
}
pub(crate) use entry;

pub type Entry<'a> = Vec<(&'static str, Cell<'a>)>;

/// Entries are made as they are needed, because a list may have millions.
pub struct List<'a> {
    pub length: usize,
    entry: Box<dyn Fn(usize) -> Entry<'a> + 'a>,
}

/// A value unless it is the usual one.
pub fn unless<T: PartialEq>(value: T, usual: T) -> Option<T> {
    (value != usual).then_some(value)
}

pub fn quoted(text: &str) -> String {
    ron::to_string(text).expect("any text can be quoted")
}

impl<'a> List<'a> {
    pub fn new(length: usize, entry: impl Fn(usize) -> Entry<'a> + 'a) -> Self {
        Self {
            length,
            entry: Box::new(entry),
        }
    }

    pub fn of<T>(items: &'a [T], entry: impl Fn(&'a T) -> Entry<'a> + 'a) -> Self {
        Self::new(items.len(), move |index| entry(&items[index]))
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'a>> {
        (0..self.length).map(&self.entry)
    }

    /// As a RON list whose closing bracket is indented by `indent`.
    pub fn ron(&self, indent: &str) -> String {
        let field = |(name, cell): (&str, Cell)| {
            let value = match cell {
                Cell::Empty => return None,
                Cell::Text(text) => quoted(&text),
                Cell::Number(number) if number.abs() >= 1e15 => format!("{number:e}"),
                Cell::Number(number) => number.to_string(),
                Cell::Flag(flag) => flag.to_string(),
                Cell::Names(names) => format!(
                    "[{}]",
                    names.into_iter().map(quoted).collect::<Vec<_>>().join(", ")
                ),
            };
            Some(format!("{name}: {value}"))
        };
        let line = |entry: Entry| {
            format!(
                "{indent}    ({}),\n",
                entry
                    .into_iter()
                    .filter_map(field)
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        format!(
            "[\n{}{indent}]",
            self.entries().map(line).collect::<String>()
        )
    }

    /// As CSV, with the first `always` columns and any other that holds something.
    pub fn csv(&self, always: usize) -> Vec<u8> {
        let mut columns: Vec<(&str, bool)> = Vec::new();
        for entry in self.entries() {
            columns.resize(entry.len(), ("", false));
            for (place, (column, (name, cell))) in columns.iter_mut().zip(entry).enumerate() {
                *column = (
                    name,
                    column.1 || place < always || !matches!(cell, Cell::Empty),
                );
            }
        }

        let mut bytes = Vec::new();
        let mut sheet = Sheet::new(
            &mut bytes,
            columns
                .iter()
                .filter(|column| column.1)
                .map(|column| column.0),
        );
        for entry in self.entries() {
            for ((_, cell), _) in entry
                .into_iter()
                .zip(&columns)
                .filter(|(_, column)| column.1)
            {
                match cell {
                    Cell::Empty => sheet.text(""),
                    Cell::Text(text) => sheet.text(&text),
                    Cell::Number(number) => sheet.exact(number),
                    Cell::Flag(flag) => sheet.text(&flag.to_string()),
                    Cell::Names(names) => sheet.text(&names.join(";")),
                };
            }
            sheet.end_row();
        }
        sheet.finish().expect("writing to memory cannot fail");
        bytes
    }
}
