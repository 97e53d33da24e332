//! Finds a table's header by the columns that are wanted, and reads its rows as records.

use std::cell::OnceCell;

use csv::StringRecord;
use tollflow_model::suggestion;

use super::reader::{Header, Table, trimmed};
use crate::table::record::{Cell, Column, Record, is_nan};
use crate::table::workbook;
use crate::text::spelling::plain;

impl Table<'_> {
    /// Whether some row names every required column.
    pub fn has(&self, columns: &[Column]) -> bool {
        self.names_all(columns.iter().filter(|column| column.is_required))
    }

    /// Whether some row names all these columns.
    pub fn names_all<'c>(&self, columns: impl Iterator<Item = &'c Column> + Clone) -> bool {
        let found = |names: &[String]| {
            columns
                .clone()
                .filter(|column| !self.positions(column, names).is_empty())
                .count()
        };
        self.best_header(found)
            .is_some_and(|(points, _)| points == columns.clone().count())
    }

    /// Visits each complete record, and warns of other columns that hold anything. Fails without a
    /// usable header.
    pub fn records(&self, columns: &[Column], visit: impl FnMut(&Record)) -> Option<()> {
        let others = self.peek(columns, visit)?;
        let known = || columns.iter().map(Column::name);
        let remedy = match &others[..] {
            [] => return Some(()),
            [only] if suggestion(only, known()).starts_with("did") => suggestion(only, known()),
            _ if self.log.takes_mappings() => {
                "if one should be, map it with --column KEY=HEADER".into()
            }
            _ => format!(
                "the columns read are {}",
                known().collect::<Vec<_>>().join(", ")
            ),
        };
        let listed = others
            .iter()
            .map(|name| format!("`{name}`"))
            .collect::<Vec<_>>()
            .join(", ");
        let subject = if others.len() == 1 {
            format!("column {listed} is")
        } else {
            format!("columns {listed} are")
        };
        self.log
            .assume(&self.place, format!("{subject} not used; {remedy}"));
        Some(())
    }

    /// Visits each complete record, and returns the other columns that hold anything.
    pub fn peek(&self, columns: &[Column], mut visit: impl FnMut(&Record)) -> Option<Vec<String>> {
        self.visit_records(columns, &mut visit)
    }

    /// Not generic, so that it is compiled once.
    fn visit_records(
        &self,
        columns: &[Column],
        visit: &mut dyn FnMut(&Record),
    ) -> Option<Vec<String>> {
        let (header, found) = self.locate(columns)?;
        let indices: Vec<Option<usize>> = found
            .iter()
            .map(|found| found.map(|found| found.0))
            .collect();
        let units: Vec<Option<f64>> = found.iter().map(|found| (*found)?.1).collect();
        for (column, found) in columns.iter().zip(&found).filter(|_| !self.judges_units) {
            if let (Some(dimension), Some((index, None))) = (column.dimension, found) {
                let message = format!(
                    "column `{}` names no unit, so it is read as {}",
                    header.names[*index],
                    dimension.name_of(1.0)
                );
                self.log.assume(&self.place.line(header.line), message);
            }
        }

        let mark = OnceCell::new();
        let decimal_mark = || {
            *mark.get_or_init(|| self.decimal_mark(&header, |index| indices.contains(&Some(index))))
        };
        let last_line = self.text.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let mut remarks = Vec::new();
        let mut is_unread: Vec<bool> = vec![false; header.names.len()];
        self.body(&header, |line, row| {
            let is_empty = |text: &str| text.is_empty() || (self.is_nan_empty && is_nan(text));
            let cell = |index: &Option<usize>| {
                Some(trimmed(row.get((*index)?)?)).filter(|text| !is_empty(text))
            };
            let cells = indices
                .iter()
                .map(|index| {
                    cell(index).map(|text| Cell {
                        text: text.into(),
                        line,
                    })
                })
                .collect();
            let record = Record {
                columns,
                cells,
                units: &units,
                line,
                place: self.place.line(line),
                decimal_mark: &decimal_mark,
                log: self.log,
            };
            if is_remark(row, &record) {
                remarks.push(line);
            } else if row
                .iter()
                .skip(header.names.len())
                .any(|cell| !trimmed(cell).is_empty())
            {
                record.fault(
                    "this row has more cells than the header; put quotes round any value that \
                     holds the separator",
                );
            } else if let Some(fault) = record
                .cells
                .iter()
                .flatten()
                .find_map(|cell| workbook::lacks_value(&cell.text))
            {
                record.fault(fault);
            } else if line == last_line && row.len() < header.names.len() {
                record.fault(
                    "the file ends in the middle of this row; copy it again, or fill \
                     in the missing cells",
                );
            } else if record.is_complete() {
                is_unread
                    .iter_mut()
                    .zip(row)
                    .for_each(|(is_unread, cell)| *is_unread |= !is_empty(cell));
                visit(&record);
            }
        });
        if let Some(&first) = remarks.first() {
            self.log.assume(
                &self.place.line(first),
                format!("left out {} row(s) of totals or remarks", remarks.len()),
            );
        }
        indices
            .iter()
            .flatten()
            .for_each(|&index| is_unread[index] = false);
        let name = |index: usize| match &*header.names[index] {
            "" => format!("number {}", index + 1),
            name => name.to_owned(),
        };
        Some(
            (0..is_unread.len())
                .filter(|&index| is_unread[index])
                .map(name)
                .collect(),
        )
    }

    /// The header, and where each column is in it.
    pub(super) fn locate(&self, columns: &[Column]) -> Option<(Header, Vec<Option<Found>>)> {
        let weight = |column: &Column| if column.is_required { columns.len() } else { 1 };
        let score = |names: &[String]| {
            columns
                .iter()
                .filter(|column| !self.positions(column, names).is_empty())
                .map(weight)
                .sum()
        };
        let Some((_, header)) = self.best_header(score).filter(|(points, _)| *points > 0) else {
            let names: Vec<_> = columns.iter().map(Column::name).collect();
            self.log.fault(
                &self.place,
                format!(
                    "found no header; start the table with a row such as {}",
                    names.join(",")
                ),
            );
            return None;
        };
        let place = self.place.line(header.line);
        let mut is_usable = true;
        let mut indices = Vec::new();
        for column in columns {
            let found = self.positions(column, &header.names);
            let name = column.name();
            match found[..] {
                [] if column.is_required => {
                    let nearest = suggestion(name, header.names.iter().map(String::as_str));
                    self.log.fault(
                        &place,
                        format!(
                            "there is no column `{name}`; add it, or rename one ({nearest}){}",
                            self.log.mapping_hint(name)
                        ),
                    );
                    is_usable = false;
                }
                [(one, _), (other, _), ..] => {
                    self.log.fault(
                        &place,
                        format!(
                            "columns {} and {} are both `{name}`; remove one",
                            one + 1,
                            other + 1
                        ),
                    );
                    is_usable = false;
                }
                _ => indices.push(found.first().copied()),
            }
        }
        is_usable.then_some((header, indices))
    }

    /// The columns of a header that bear the first of a column's names to appear in it.
    pub(super) fn positions(&self, column: &Column, header: &[String]) -> Vec<Found> {
        let header: Vec<String> = header.iter().map(|name| plain(name)).collect();
        let unit_after = |cell: &str, stem: &str| {
            let rest = cell.strip_prefix(stem)?;
            let dimension = column.dimension?;
            dimension
                .size_of_plain(rest)
                .or_else(|| dimension.size_of_plain(rest.strip_prefix("in")?))
        };
        let matching = |unit_of: &dyn Fn(&str) -> Option<Option<f64>>| -> Vec<Found> {
            header
                .iter()
                .enumerate()
                .filter_map(|(index, cell)| Some((index, unit_of(cell)?)))
                .collect()
        };
        if let Some(mapped) = self
            .log
            .mapped_header(column.names, |mapped| header.contains(&plain(mapped)))
        {
            // A mapped header's unit is its last word, as in `Länge (km)`.
            let words = mapped.trim_end_matches([')', ']', '）']);
            let last = words
                .rsplit_once(['(', '[', '（', '_', ' '])
                .map(|(_, last)| plain(last));
            let unit = last.and_then(|last| column.dimension?.size_of_plain(&last));
            return matching(&|cell| (cell == plain(mapped)).then_some(unit));
        }

        let bearing = column
            .names
            .iter()
            .map(|name| plain(name))
            .enumerate()
            .flat_map(|(rank, name)| {
                let own_unit = column.dimension.filter(|_| rank == 0).map(|_| 1.0);
                [
                    matching(&|cell| (cell == name).then_some(own_unit)),
                    matching(&|cell| unit_after(cell, &name).filter(|_| rank > 0).map(Some)),
                ]
            });
        bearing
            .into_iter()
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }
}

const TOTAL_WORDS: [&str; 12] = [
    "total",
    "totals",
    "grandtotal",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "zwischensumme",
    "合计",
    "总计",
    "小计",
];

/// What a spreadsheet adds to a name to label its subtotal.
const SUBTOTAL_WORDS: [&str; 6] = ["total", "subtotal", "ergebnis", "汇总", "合计", "小计"];

fn is_total_word(cell: &str) -> bool {
    // Most cells are numbers, which are not worth spelling plainly.
    !cell.starts_with(|first: char| first.is_ascii_digit()) && TOTAL_WORDS.contains(&&*plain(cell))
}

pub fn is_total(name: &str) -> bool {
    // A name of one word with a digit, as most ids are, is not worth spelling plainly.
    let bytes = || name.bytes();
    if bytes().all(|byte| byte.is_ascii_graphic()) && bytes().any(|byte| byte.is_ascii_digit()) {
        return false;
    }

    let is_label =
        |word: Option<&str>| word.is_some_and(|word| SUBTOTAL_WORDS.contains(&&*plain(word)));
    is_total_word(name)
        || is_label(name.split_whitespace().next())
        || is_label(name.split_whitespace().next_back())
}

/// A column's place in a header, and the size of the unit that it names.
type Found = (usize, Option<f64>);

/// Whether a row is a total, a comment or a footnote, and not a record with something missing.
fn is_remark(row: &StringRecord, record: &Record) -> bool {
    let mut filled = row.iter().map(trimmed).filter(|cell| !cell.is_empty());
    let first = filled.next().unwrap_or_default();
    let lacks_something = record
        .columns
        .iter()
        .zip(&record.cells)
        .any(|(column, cell)| column.is_required && cell.is_none());
    let is_prose = |alone: bool| {
        first.starts_with('#')
            || (alone && first.contains([' ', ':']) && first.contains(char::is_alphabetic))
    };
    match lacks_something {
        true => is_total(first) || is_prose(filled.next().is_none()),
        // With one required column a total row is complete, and only its word gives it away.
        false
            if record
                .columns
                .iter()
                .filter(|column| column.is_required)
                .count()
                == 1 =>
        {
            is_total_word(first)
        }
        false => [Some(first), filled.next()]
            .into_iter()
            .all(|cell| cell.is_some_and(is_total_word)),
    }
}
