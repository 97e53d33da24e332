//! Tables as people save them: any separator, any header case, with title, empty and total rows.

use std::cell::OnceCell;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};
use tollflow_model::{Place, limits, suggestion};

use crate::table::record::{Cell, Column, Record, is_nan};
use crate::table::workbook;
use crate::text::decode::read_text;
use crate::text::log::Log;
use crate::text::numbers::DecimalMark;
use crate::text::spelling::plain;
use crate::text::units::Dimension;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// The header must be among this many first rows.
const MOST_TITLE_ROWS: usize = 30;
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

/// A table's text.
pub struct Table<'a> {
    text: String,
    pub place: Place,
    pub log: &'a Log,
    /// Whether its reader works out the units that headers leave unsaid, so that none is assumed here.
    pub judges_units: bool,
    /// Whether `NaN` is an empty cell, as GMNS specifies.
    pub is_nan_empty: bool,
}

/// A table's row of column names.
pub struct Header {
    pub names: Vec<String>,
    pub line: usize,
    separator: u8,
}

pub fn is_total(name: &str) -> bool {
    let is_label = |word: Option<&str>| word.is_some_and(|word| SUBTOTAL_WORDS.contains(&&*plain(word)));
    TOTAL_WORDS.contains(&&*plain(name))
        || is_label(name.split_whitespace().next())
        || is_label(name.split_whitespace().next_back())
}

/// A cell without the spaces, quotes or formula guard round it.
pub fn trimmed(cell: &str) -> &str {
    let cell = cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{feff}'));
    let unquoted = cell.strip_prefix("=\"").or(cell.strip_prefix('"')).and_then(|rest| rest.strip_suffix('"'));
    let unguarded = cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@']));
    unquoted.or(unguarded).unwrap_or(cell)
}

impl<'a> Table<'a> {
    /// Opens a text file, a workbook with one sheet, or the sheet that `book.xlsx#sheet` names.
    pub fn open(path: &Path, log: &'a Log) -> Option<Self> {
        let mut tables = Self::open_all(path, log)?;
        if tables.len() != 1 {
            let sheets: Vec<String> = tables.iter().map(|table| table.place.to_string()).collect();
            let remedy =
                if sheets.is_empty() { "fill one in".into() } else { format!("name one of {}", sheets.join(", ")) };
            log.fault(
                &Place::new(path.display()),
                format!("this workbook has {} sheets with data; {remedy}", sheets.len()),
            );
            return None;
        }
        tables.pop()
    }

    /// Opens a text file, or every sheet of a workbook.
    pub fn open_all(path: &Path, log: &'a Log) -> Option<Vec<Self>> {
        let texts = match workbook::split(path) {
            Some((book, sheet)) => workbook::read(&book, sheet.as_deref(), log)?,
            None => vec![(Place::new(path.display()), read_text(path, log)?)],
        };
        texts.into_iter().map(|(place, text)| Self::of_text(text, place, log)).collect()
    }

    pub fn of_text(text: String, place: Place, log: &'a Log) -> Option<Self> {
        log.keep(&place, check_is_table(&text))?;
        let separators = |line: &str| line.bytes().filter(|byte| SEPARATORS.contains(byte)).count();
        // Quoted geometry holds many commas, so only a line without quotes can be judged by counting them.
        let widest = text
            .lines()
            .take(MOST_TITLE_ROWS)
            .filter(|line| line.len() > limits::COLUMNS && !line.contains('"'))
            .map(separators)
            .max();
        log.keep(&place, limits::check_count(widest.unwrap_or(0), limits::COLUMNS, "columns"))?;
        Some(Self { text, place, log, judges_units: false, is_nan_empty: false })
    }

    /// Visits each row that is not empty, with its line, until `visit` says to stop.
    fn rows(&self, separator: u8, mut visit: impl FnMut(usize, &StringRecord) -> bool) {
        let mut reader = ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(self.text.as_bytes());
        let mut row = StringRecord::new();
        // Reading valid text from memory, with rows of any length, cannot fail.
        while reader.read_record(&mut row).unwrap_or(false) {
            let (line, byte) = row.position().map_or((1, 0), |start| (start.line() as usize, start.byte() as usize));
            let blank_lines = self.text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            if row.iter().any(|cell| !trimmed(cell).is_empty()) && !visit(line + blank_lines, &row) {
                return;
            }
        }
    }

    /// The early row, under any separator, that `score` likes best. It may be completed by the row above or below.
    pub fn best_header(&self, score: impl Fn(&[String]) -> usize) -> Option<(usize, Header)> {
        let mut best: Option<(usize, Header)> = None;
        for separator in SEPARATORS {
            let mut seen = 0;
            let mut above: Vec<String> = Vec::new();
            self.rows(separator, |line, row| {
                let own: Vec<String> = row.iter().map(|cell| trimmed(cell).to_owned()).collect();
                let is_under_best =
                    best.as_ref().is_some_and(|(_, header)| header.separator == separator && header.line + 1 == line);
                if let Some((_, header)) = best.as_mut().filter(|_| is_under_best && is_row_of_units(&own)) {
                    header
                        .names
                        .iter_mut()
                        .zip(&own)
                        .for_each(|(name, unit)| *name = format!("{name} {unit}").trim_end().to_owned());
                    header.line = line;
                }
                let names = with_names_from_above(&own, &above);
                let points = score(&names);
                if best.as_ref().is_none_or(|(most, _)| points > *most) {
                    best = Some((points, Header { names, line, separator }));
                }
                above = own;
                seen += 1;
                seen < MOST_TITLE_ROWS
            });
        }
        best
    }

    /// Visits the rows under the header, but for repeats of it.
    pub fn body(&self, header: &Header, mut visit: impl FnMut(usize, &StringRecord)) {
        self.rows(header.separator, |line, row| {
            if line > header.line && !row.iter().map(trimmed).eq(header.names.iter().map(String::as_str)) {
                visit(line, row);
            }
            true
        });
    }

    /// The decimal mark that the chosen columns show.
    pub fn decimal_mark(&self, header: &Header, is_chosen: impl Fn(usize) -> bool) -> DecimalMark {
        let mut cells = Vec::new();
        self.body(header, |_, row| {
            let marked = row.iter().enumerate().filter(|&(index, cell)| is_chosen(index) && cell.contains(['.', ',']));
            cells.extend(marked.map(|(_, cell)| trimmed(cell).to_owned()));
        });
        DecimalMark::shown_by(cells.iter(), header.separator)
    }

    /// Whether some row names every required column.
    pub fn has(&self, columns: &[Column]) -> bool {
        self.names_all(columns.iter().filter(|column| column.is_required))
    }

    /// Whether some row names all these columns.
    pub fn names_all<'c>(&self, columns: impl Iterator<Item = &'c Column> + Clone) -> bool {
        let found =
            |names: &[String]| columns.clone().filter(|column| !self.positions(column, names).is_empty()).count();
        self.best_header(found).is_some_and(|(points, _)| points == columns.clone().count())
    }

    /// Visits each complete record, and warns of other columns that hold anything. Fails without a usable header.
    pub fn records(&self, columns: &[Column], visit: impl FnMut(&Record)) -> Option<()> {
        let others = self.peek(columns, visit)?;
        let known = || columns.iter().map(Column::name);
        let remedy = match &others[..] {
            [] => return Some(()),
            [only] if suggestion(only, known()).starts_with("did") => suggestion(only, known()),
            _ if self.log.takes_mappings() => "if one should be, map it with --column KEY=HEADER".into(),
            _ => format!("the columns read are {}", known().collect::<Vec<_>>().join(", ")),
        };
        let listed = others.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        let subject = if others.len() == 1 { format!("column {listed} is") } else { format!("columns {listed} are") };
        self.log.assume(&self.place, format!("{subject} not used; {remedy}"));
        Some(())
    }

    /// Visits each complete record, and returns the other columns that hold anything.
    pub fn peek(&self, columns: &[Column], mut visit: impl FnMut(&Record)) -> Option<Vec<String>> {
        let (header, found) = self.locate(columns)?;
        let indices: Vec<Option<usize>> = found.iter().map(|found| found.map(|found| found.0)).collect();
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
        let decimal_mark = || *mark.get_or_init(|| self.decimal_mark(&header, |index| indices.contains(&Some(index))));
        let last_line = self.text.matches('\n').count() + 1;
        let mut remarks = Vec::new();
        let mut is_unread: Vec<bool> = vec![false; header.names.len()];
        self.body(&header, |line, row| {
            let is_empty = |text: &str| text.is_empty() || (self.is_nan_empty && is_nan(text));
            let cell = |index: &Option<usize>| Some(trimmed(row.get((*index)?)?)).filter(|text| !is_empty(text));
            let cells = indices.iter().map(|index| cell(index).map(|text| Cell { text: text.into(), line })).collect();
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
            } else if row.iter().skip(header.names.len()).any(|cell| !trimmed(cell).is_empty()) {
                record.fault(
                    "this row has more cells than the header; put quotes round any value that holds the separator",
                );
            } else if let Some(fault) = record.cells.iter().flatten().find_map(|cell| workbook::lacks_value(&cell.text))
            {
                record.fault(fault);
            } else if line == last_line && row.len() < header.names.len() {
                record.fault("the file ends in the middle of this row; copy it again, or fill in the missing cells");
            } else if record.is_complete() {
                is_unread.iter_mut().zip(row).for_each(|(is_unread, cell)| *is_unread |= !is_empty(cell));
                visit(&record);
            }
        });
        if let Some(&first) = remarks.first() {
            self.log.assume(&self.place.line(first), format!("left out {} row(s) of totals or remarks", remarks.len()));
        }
        indices.iter().flatten().for_each(|&index| is_unread[index] = false);
        let name = |index: usize| match &*header.names[index] {
            "" => format!("number {}", index + 1),
            name => name.to_owned(),
        };
        Some((0..is_unread.len()).filter(|&index| is_unread[index]).map(name).collect())
    }

    /// The header, and where each column is in it.
    fn locate(&self, columns: &[Column]) -> Option<(Header, Vec<Option<Found>>)> {
        let weight = |column: &Column| if column.is_required { columns.len() } else { 1 };
        let score = |names: &[String]| {
            columns.iter().filter(|column| !self.positions(column, names).is_empty()).map(weight).sum()
        };
        let Some((_, header)) = self.best_header(score).filter(|(points, _)| *points > 0) else {
            let names: Vec<_> = columns.iter().map(Column::name).collect();
            self.log
                .fault(&self.place, format!("found no header; start the table with a row such as {}", names.join(",")));
            return None;
        };
        let (place, mut is_usable) = (self.place.line(header.line), true);
        let mut indices = Vec::new();
        for column in columns {
            let (found, name) = (self.positions(column, &header.names), column.name());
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
                    self.log
                        .fault(&place, format!("columns {} and {} are both `{name}`; remove one", one + 1, other + 1));
                    is_usable = false;
                }
                _ => indices.push(found.first().copied()),
            }
        }
        is_usable.then_some((header, indices))
    }

    /// The columns of a header that bear the first of a column's names to appear in it.
    fn positions(&self, column: &Column, header: &[String]) -> Vec<Found> {
        let header: Vec<String> = header.iter().map(|name| plain(name)).collect();
        let unit_after = |cell: &str, stem: &str| {
            let (rest, dimension) = (cell.strip_prefix(stem)?, column.dimension?);
            dimension.size_of_plain(rest).or_else(|| dimension.size_of_plain(rest.strip_prefix("in")?))
        };
        let matching = |unit_of: &dyn Fn(&str) -> Option<Option<f64>>| -> Vec<Found> {
            header.iter().enumerate().filter_map(|(index, cell)| Some((index, unit_of(cell)?))).collect()
        };
        if let Some(mapped) = self.log.mapped_header(column.names, |mapped| header.contains(&plain(mapped))) {
            // A mapped header's unit is its last word, as in `Länge (km)`.
            let words = mapped.trim_end_matches([')', ']', '）']);
            let last = words.rsplit_once(['(', '[', '（', '_', ' ']).map(|(_, last)| plain(last));
            let unit = last.and_then(|last| column.dimension?.size_of_plain(&last));
            return matching(&|cell| (cell == plain(mapped)).then_some(unit));
        }
        let bearing = column.names.iter().map(|name| plain(name)).enumerate().flat_map(|(rank, name)| {
            let own_unit = column.dimension.filter(|_| rank == 0).map(|_| 1.0);
            [
                matching(&|cell| (cell == name).then_some(own_unit)),
                matching(&|cell| unit_after(cell, &name).filter(|_| rank > 0).map(Some)),
            ]
        });
        bearing.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
    }
}

/// A column's place in a header, and the size of the unit that it names.
type Found = (usize, Option<f64>);

/// Whether a row is a total, a comment or a footnote, and not a record with something missing.
fn is_remark(row: &StringRecord, record: &Record) -> bool {
    let mut filled = row.iter().map(trimmed).filter(|cell| !cell.is_empty());
    let first = filled.next().unwrap_or_default();
    let lacks_something =
        record.columns.iter().zip(&record.cells).any(|(column, cell)| column.is_required && cell.is_none());
    let is_prose = |alone: bool| {
        first.starts_with('#') || (alone && first.contains([' ', ':']) && first.contains(char::is_alphabetic))
    };
    match lacks_something {
        true => is_total(first) || is_prose(filled.next().is_none()),
        // With one required column a total row is complete, and only its word gives it away.
        false if record.columns.iter().filter(|column| column.is_required).count() == 1 => {
            TOTAL_WORDS.contains(&&*plain(first))
        }
        false => [Some(first), filled.next()]
            .into_iter()
            .all(|cell| cell.is_some_and(|cell| TOTAL_WORDS.contains(&&*plain(cell)))),
    }
}

/// A header of two rows leaves a cell empty under a name that spans both. A lone cell above is a title.
fn with_names_from_above(own: &[String], above: &[String]) -> Vec<String> {
    if above.iter().filter(|name| !name.is_empty()).count() < 2 {
        return own.to_vec();
    }
    let name = |column: usize| {
        own.get(column).filter(|name| !name.is_empty()).or(above.get(column)).cloned().unwrap_or_default()
    };
    (0..own.len().max(above.len())).map(name).collect()
}

fn is_row_of_units(cells: &[String]) -> bool {
    let dimensions = [Dimension::Length, Dimension::Speed, Dimension::Time, Dimension::Flow];
    let is_unit = |cell: &String| dimensions.iter().any(|dimension| dimension.size_of_plain(&plain(cell)).is_some());
    // A place may be called `M` or `S`, so the first cell, which names one, must hold no unit.
    cells.first().is_some_and(|first| !is_unit(first))
        && cells.iter().any(is_unit)
        && cells.iter().all(|cell| is_unit(cell) || plain(cell).is_empty())
}

/// Says what a file is, if no header could make it a table.
fn check_is_table(text: &str) -> Result<(), String> {
    let start: String =
        text.chars().filter(|letter| !letter.is_whitespace()).take(200).collect::<String>().to_lowercase();
    let kind = match () {
        () if start.starts_with("<!doctypehtml") || start.starts_with("<html") => "a web page",
        () if start.starts_with("<?xml")
            || (start.starts_with('<') && (start.contains("</") || start.contains("/>"))) =>
        {
            "XML of a kind"
        }
        () if start.starts_with("{\"") || start.starts_with("[{") => "JSON of a kind",
        () => return Ok(()),
    };
    Err(format!(
        "this is {kind} that Tollflow does not read; it reads CSV tables, .xlsx workbooks, GMNS folders, TNTP files and OpenStreetMap extracts (.osm, .osm.pbf), so convert it to one of those"
    ))
}
