//! Tables as people save them: any separator, any header case, with title, empty and total rows.

use std::path::Path;

use csv::{ReaderBuilder, StringRecord};
use tollflow_model::{Place, limits};

use crate::table::workbook;
use crate::text::decode::read_text;
use crate::text::log::Log;
use crate::text::numbers::DecimalMark;
use crate::text::spelling::plain;
use crate::text::units::Dimension;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// The header must be among this many first rows.
const MOST_TITLE_ROWS: usize = 30;

/// A table's text.
pub struct Table<'a> {
    pub(super) text: String,
    pub place: Place,
    pub log: &'a Log,
    /// Whether its reader works out the units that headers leave unsaid, so that none is assumed
    /// here.
    pub judges_units: bool,
    /// Whether `NaN` is an empty cell, as GMNS specifies.
    pub is_nan_empty: bool,
}

/// A table's row of column names.
pub struct Header {
    pub names: Vec<String>,
    pub line: usize,
    pub(super) separator: u8,
}

/// A cell without the spaces, quotes or formula guard round it.
#[inline]
pub fn trimmed(cell: &str) -> &str {
    let ends = [cell.bytes().next(), cell.bytes().next_back()];
    if ends.iter().flatten().all(u8::is_ascii_alphanumeric) {
        return cell;
    }
    without_wrapping(cell)
}

fn without_wrapping(cell: &str) -> &str {
    let cell = cell.trim_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{feff}')
    });
    let unquoted = cell
        .strip_prefix("=\"")
        .or(cell.strip_prefix('"'))
        .and_then(|rest| rest.strip_suffix('"'));
    let unguarded = cell
        .strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@']));
    unquoted.or(unguarded).unwrap_or(cell)
}

impl<'a> Table<'a> {
    /// Opens a text file, a workbook with one sheet, or the sheet that `book.xlsx#sheet` names.
    pub fn open(path: &Path, log: &'a Log) -> Option<Self> {
        let mut tables = Self::open_all(path, log)?;
        if tables.len() != 1 {
            let sheets: Vec<String> = tables.iter().map(|table| table.place.to_string()).collect();
            let remedy = if sheets.is_empty() {
                "fill one in".into()
            } else {
                format!("name one of {}", sheets.join(", "))
            };
            log.fault(
                &Place::new(path.display()),
                format!(
                    "this workbook has {} sheets with data; {remedy}",
                    sheets.len()
                ),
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
        texts
            .into_iter()
            .map(|(place, text)| Self::of_text(text, place, log))
            .collect()
    }

    pub fn of_text(text: String, place: Place, log: &'a Log) -> Option<Self> {
        log.keep(&place, check_is_table(&text))?;
        let separators = |line: &str| {
            line.bytes()
                .filter(|byte| SEPARATORS.contains(byte))
                .count()
        };
        // Quoted geometry holds many commas, so only a line without quotes can be judged by
        // counting them.
        let widest = text
            .lines()
            .take(MOST_TITLE_ROWS)
            .filter(|line| line.len() > limits::COLUMNS && !line.contains('"'))
            .map(separators)
            .max();
        log.keep(
            &place,
            limits::check_count(widest.unwrap_or(0), limits::COLUMNS, "columns"),
        )?;
        Some(Self {
            text,
            place,
            log,
            judges_units: false,
            is_nan_empty: false,
        })
    }

    /// Visits each row that is not empty, with its line, until `visit` says to stop.
    pub(super) fn rows(&self, separator: u8, mut visit: impl FnMut(usize, &StringRecord) -> bool) {
        let mut reader = ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(self.text.as_bytes());
        let mut row = StringRecord::new();
        // Reading valid text from memory, with rows of any length, cannot fail.
        while reader.read_record(&mut row).unwrap_or(false) {
            let (line, byte) = row.position().map_or((1, 0), |start| {
                (start.line() as usize, start.byte() as usize)
            });
            let blank_lines = self.text.as_bytes()[byte..]
                .iter()
                .take_while(|&&byte| byte == b'\n')
                .count();
            if row.iter().any(|cell| !trimmed(cell).is_empty()) && !visit(line + blank_lines, &row)
            {
                return;
            }
        }
    }

    /// The early row, under any separator, that `score` likes best. It may be completed by the row
    /// above or below.
    pub fn best_header(&self, score: impl Fn(&[String]) -> usize) -> Option<(usize, Header)> {
        let mut best: Option<(usize, Header)> = None;
        for separator in SEPARATORS {
            let mut seen = 0;
            let mut above: Vec<String> = Vec::new();
            self.rows(separator, |line, row| {
                let own: Vec<String> = row.iter().map(|cell| trimmed(cell).to_owned()).collect();
                let is_under_best = best.as_ref().is_some_and(|(_, header)| {
                    header.separator == separator && header.line + 1 == line
                });
                if let Some((_, header)) = best
                    .as_mut()
                    .filter(|_| is_under_best && is_row_of_units(&own))
                {
                    header.names.iter_mut().zip(&own).for_each(|(name, unit)| {
                        *name = format!("{name} {unit}").trim_end().to_owned()
                    });
                    header.line = line;
                }
                let names = with_names_from_above(&own, &above);
                let points = score(&names);
                if best.as_ref().is_none_or(|(most, _)| points > *most) {
                    best = Some((
                        points,
                        Header {
                            names,
                            line,
                            separator,
                        },
                    ));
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
            if line > header.line
                && !row
                    .iter()
                    .map(trimmed)
                    .eq(header.names.iter().map(String::as_str))
            {
                visit(line, row);
            }
            true
        });
    }

    /// The decimal mark that the chosen columns show.
    pub fn decimal_mark(&self, header: &Header, is_chosen: impl Fn(usize) -> bool) -> DecimalMark {
        let mut cells = Vec::new();
        self.body(header, |_, row| {
            let marked = row
                .iter()
                .enumerate()
                .filter(|&(index, cell)| is_chosen(index) && cell.contains(['.', ',']));
            cells.extend(marked.map(|(_, cell)| trimmed(cell).to_owned()));
        });
        DecimalMark::shown_by(cells.iter(), header.separator)
    }
}

/// A header of two rows leaves a cell empty under a name that spans both. A lone cell above is a
/// title.
fn with_names_from_above(own: &[String], above: &[String]) -> Vec<String> {
    if above.iter().filter(|name| !name.is_empty()).count() < 2 {
        return own.to_vec();
    }

    let name = |column: usize| {
        own.get(column)
            .filter(|name| !name.is_empty())
            .or(above.get(column))
            .cloned()
            .unwrap_or_default()
    };
    (0..own.len().max(above.len())).map(name).collect()
}

fn is_row_of_units(cells: &[String]) -> bool {
    let dimensions = [
        Dimension::Length,
        Dimension::Speed,
        Dimension::Time,
        Dimension::Flow,
    ];
    let is_unit = |cell: &String| {
        dimensions
            .iter()
            .any(|dimension| dimension.size_of_plain(&plain(cell)).is_some())
    };
    // A place may be called `M` or `S`, so the first cell, which names one, must hold no unit.
    cells.first().is_some_and(|first| !is_unit(first))
        && cells.iter().any(is_unit)
        && cells
            .iter()
            .all(|cell| is_unit(cell) || plain(cell).is_empty())
}

/// Says what a file is, if no header could make it a table.
fn check_is_table(text: &str) -> Result<(), String> {
    let start: String = text
        .chars()
        .filter(|letter| !letter.is_whitespace())
        .take(200)
        .collect::<String>()
        .to_lowercase();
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
        "this is {kind} that Tollflow does not read; it reads CSV tables, .xlsx workbooks, GMNS \
         folders, TNTP files and OpenStreetMap extracts (.osm, .osm.pbf), so convert it to one \
         of those"
    ))
}
