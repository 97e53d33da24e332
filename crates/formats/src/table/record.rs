//! One entry of a list, be it a table's row or a RON struct, read field by field.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use tollflow_model::{Place, text};

use crate::text::log::Log;
use crate::text::numbers::{self, DecimalMark};
use crate::text::units::Dimension;

/// A field that records of some kind may have.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// Its name, then other names by which a table's header may call it.
    pub names: &'static [&'static str],
    pub is_required: bool,
    /// What it measures, if a header may add a unit to any but its first name.
    pub dimension: Option<Dimension>,
    /// Whether RON may give several values, which a table separates with semicolons.
    pub is_list: bool,
    /// Whether NaN marks a gap, as in measurements. Elsewhere it is a calculation that went wrong.
    pub has_gaps: bool,
}

impl Column {
    pub const fn required(names: &'static [&'static str]) -> Self {
        Self {
            names,
            is_required: true,
            dimension: None,
            is_list: false,
            has_gaps: false,
        }
    }

    pub const fn optional(names: &'static [&'static str]) -> Self {
        Self {
            is_required: false,
            ..Self::required(names)
        }
    }

    pub const fn measuring(self, dimension: Dimension) -> Self {
        Self {
            dimension: Some(dimension),
            ..self
        }
    }

    pub const fn listing(self) -> Self {
        Self {
            is_list: true,
            ..self
        }
    }

    pub const fn with_gaps(self) -> Self {
        Self {
            has_gaps: true,
            ..self
        }
    }

    pub fn name(&self) -> &'static str {
        self.names[0]
    }
}

/// A field's text and the line that it is on.
#[derive(Clone, Debug)]
pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub line: usize,
}

/// A record. A field that is wrong is logged and reads as absent.
pub struct Record<'a> {
    pub columns: &'a [Column],
    /// One for each column; `None` where it is empty.
    pub cells: Vec<Option<Cell<'a>>>,
    /// The size of the unit that each column's header names; empty outside tables.
    pub units: &'a [Option<f64>],
    pub place: Place,
    pub line: usize,
    pub decimal_mark: &'a dyn Fn() -> DecimalMark,
    pub log: &'a Log,
}

impl Record<'_> {
    /// Logs each required field that is empty, and says whether there was none.
    pub fn is_complete(&self) -> bool {
        let missing = self
            .columns
            .iter()
            .zip(&self.cells)
            .filter(|(column, cell)| column.is_required && cell.is_none());
        let names: Vec<_> = missing
            .map(|(column, _)| format!("`{}`", column.name()))
            .collect();
        if !names.is_empty() {
            self.fault(format!(
                "no value for {}; fill it in, or remove the entry",
                names.join(", ")
            ));
        }
        names.is_empty()
    }

    pub fn fault(&self, message: impl Into<String>) {
        self.log.fault(&self.place, message);
    }

    #[inline(always)] // So that the name is a constant to compare with.
    fn cell(&self, name: &str) -> Option<(&Column, &Cell<'_>)> {
        let index = self
            .columns
            .iter()
            .position(|column| column.name() == name)?;
        Some((&self.columns[index], self.cells[index].as_ref()?))
    }

    #[inline(always)]
    pub fn text(&self, name: &str) -> Option<&str> {
        self.cell(name).map(|(_, cell)| &*cell.text)
    }

    /// A field as `read` understands it.
    pub fn read<T>(&self, name: &str, read: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        let (_, cell) = self.cell(name)?;
        read(&cell.text)
            .map_err(|fault| {
                self.log
                    .fault(&self.place.line(cell.line), format!("{name}: {fault}"))
            })
            .ok()
    }

    /// The size of the unit that a column's header names.
    pub fn unit(&self, name: &str) -> Option<f64> {
        *self.units.get(
            self.columns
                .iter()
                .position(|column| column.name() == name)?,
        )?
    }

    /// A number, converted from the unit in its header.
    pub fn number(&self, name: &str, range: &RangeInclusive<f64>) -> Option<f64> {
        self.number_in(name, range, self.unit(name).unwrap_or(1.0))
    }

    /// Whether a field is given, as a number or as something that will be refused.
    #[inline]
    pub fn has_number(&self, name: &str) -> bool {
        self.cell(name).is_some_and(|(column, cell)| {
            column.is_required
                || !means_missing(&cell.text)
                || (is_nan(&cell.text) && !column.has_gaps)
        })
    }

    /// A number that is written in a unit of this size.
    pub fn number_in(&self, name: &str, range: &RangeInclusive<f64>, unit: f64) -> Option<f64> {
        self.has_number(name).then_some(())?;
        let written = range.start() / unit..=range.end() / unit;
        self.read(name, |digits| {
            Ok(text::within(numbers::parse(digits, self.decimal_mark)?, &written)? * unit)
        })
    }

    /// Like [`Self::read`], but a word for a missing value is no value.
    pub fn read_present<T>(
        &self,
        name: &str,
        read: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        self.cell(name)
            .filter(|(_, cell)| !means_missing(&cell.text))?;
        self.read(name, read)
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.read_present(name, text::flag)
    }
}

pub fn is_nan(text: &str) -> bool {
    text.eq_ignore_ascii_case("nan")
}

/// Whether text is one of the words that programs write into an empty cell.
pub fn means_missing(text: &str) -> bool {
    !text.starts_with(|first: char| first.is_ascii_digit())
        && ["nan", "na", "n/a", "#n/a", "null", "none", "-"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(text))
}
