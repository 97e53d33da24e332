//! The sheets of an `.xlsx` workbook as text, so that one table reader serves them too.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, Xlsx};
use tollflow_model::{Duration, Place, Time, clock, limits, suggestion};

use crate::text::confinement;
use crate::text::log::Log;

type Failure = Box<dyn std::error::Error>;

/// Stands, before the cell's address, for a formula whose value the file does not hold.
const NO_VALUE: &str = "#UNCALCULATED ";
/// The most cells that merged ones are repeated into.
const MOST_MERGED_CELLS: usize = 1_000_000;

/// The fault in a cell that holds a formula and no value. It is one only if the cell is used.
pub fn lacks_value(cell: &str) -> Option<String> {
    let address = cell.strip_prefix(NO_VALUE)?;
    Some(format!(
        "cell {address} holds a formula with no stored value; open the workbook in a \
         spreadsheet program, and save it"
    ))
}

/// The workbook that a path names, and the sheet after a `#`, unless it is some other file.
pub fn split(path: &Path) -> Option<(PathBuf, Option<String>)> {
    let is_book = |path: &Path| {
        path.extension().is_some_and(|end| {
            ["xlsx", "xlsm"]
                .iter()
                .any(|known| end.eq_ignore_ascii_case(known))
        })
    };
    if is_book(path) {
        return Some((path.to_owned(), None));
    }

    let (book, sheet) = path.to_str()?.rsplit_once('#')?;
    is_book(Path::new(book)).then(|| (book.into(), Some(sheet.into())))
}

/// The chosen sheet, or every one that holds anything, each with its place.
pub fn read(path: &Path, chosen: Option<&str>, log: &Log) -> Option<Vec<(Place, String)>> {
    log.note_file(path);
    let unreadable =
        |error| format!("this workbook cannot be read: {error}; save it again as .xlsx or CSV");
    let sheets = log.keep(
        &Place::new(path.display()),
        sheets(path, chosen).map_err(unreadable),
    )?;
    Some(
        sheets
            .into_iter()
            .map(|(name, text)| (Place::new(format!("{}#{name}", path.display())), text))
            .collect(),
    )
}

fn too_large() -> Failure {
    format!(
        "it unzips past the limit of {} MB",
        limits::FILE_BYTES >> 20
    )
    .into()
}

fn check_size(path: &Path) -> Result<(), Failure> {
    let mut archive = zip::ZipArchive::new(File::open(path)?)?;
    let mut room = limits::FILE_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        // The size that a part declares may be false, so it is counted too.
        let size = if part.size() > room {
            part.size()
        } else {
            io::copy(&mut part.take(room + 1), &mut io::sink())?
        };
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn sheets(path: &Path, chosen: Option<&str>) -> Result<Vec<(String, String)>, Failure> {
    confinement::check(path)?;
    check_size(path)?;
    let mut book: Xlsx<_> = calamine::open_workbook(path)?;
    let worksheets = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let mut names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    if let Some(chosen) = chosen {
        let nearest = suggestion(chosen, names.iter().map(String::as_str));
        names.retain(|name| name.to_lowercase() == chosen.to_lowercase());
        names
            .first()
            .ok_or(format!("there is no sheet `{chosen}` ({nearest})"))?;
    }

    let mut sheets = Vec::new();
    let mut room = limits::FILE_BYTES as usize;
    for name in names {
        let merged = book.merge_cells_by_sheet_name(&name)?;
        let mut sheet = SheetText {
            text: String::new(),
            at: (0, 0),
            room: &mut room,
        };
        let mut repeats = Repeats::of(&merged);
        let mut cells = book.worksheet_cells_reader(&name)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            let shown = match (&cell.value, &cell.formula) {
                (DataRef::Empty, Some(_)) => format!("{NO_VALUE}{}", address(cell.pos)),
                (value, _) => shown(value),
            };
            if !shown.is_empty() {
                repeats.write_before(cell.pos, &mut sheet)?;
                sheet.write(cell.pos, &shown)?;
                repeats.note(cell.pos, &shown)?;
            }
        }

        // A cell that is merged down past the last row with anything else in it adds no rows.
        repeats.write_before((sheet.at.0 + 1, 0), &mut sheet)?;
        let text = sheet.text;
        if !text.is_empty() {
            sheets.push((name, text + "\n"));
        }
    }
    Ok(sheets)
}

/// A cell's row and column, from zero.
type CellPlace = (u32, u32);

/// A sheet as CSV, written cell by cell in order.
struct SheetText<'a> {
    text: String,
    at: CellPlace,
    /// The bytes that the whole workbook may yet take.
    room: &'a mut usize,
}

impl SheetText<'_> {
    fn write(&mut self, (row, column): CellPlace, shown: &str) -> Result<(), Failure> {
        if (row, column) <= self.at && !self.text.is_empty() {
            return Ok(());
        }

        let lines = (row - self.at.0) as usize;
        let commas = if lines > 0 {
            column
        } else {
            column - self.at.1
        } as usize;
        *self.room = self
            .room
            .checked_sub(lines + commas + shown.len())
            .ok_or_else(too_large)?;
        self.text
            .extend(std::iter::repeat_n('\n', lines).chain(std::iter::repeat_n(',', commas)));
        self.text += &format!(
            "\"{}\"",
            shown.replace('"', "\"\"").replace(['\r', '\n'], " ")
        );
        self.at = (row, column);
        Ok(())
    }
}

/// A cell that is merged down several rows holds for each of them. One merged across columns is a
/// heading, and stands once.
struct Repeats {
    /// The last row of each merged cell, by its first cell.
    last_rows: BTreeMap<CellPlace, u32>,
    due: BTreeMap<CellPlace, std::rc::Rc<str>>,
}

impl Repeats {
    fn of(merged: &[Dimensions]) -> Self {
        Self {
            last_rows: merged
                .iter()
                .map(|cells| (cells.start, cells.end.0))
                .collect(),
            due: BTreeMap::new(),
        }
    }

    fn note(&mut self, (row, column): CellPlace, shown: &str) -> Result<(), Failure> {
        self.due.remove(&(row, column));
        let Some(&last) = self.last_rows.get(&(row, column)) else {
            return Ok(());
        };
        limits::check_count(
            self.due.len() + last.saturating_sub(row) as usize,
            MOST_MERGED_CELLS,
            "merged cells",
        )?;
        let shown: std::rc::Rc<str> = shown.into();
        self.due
            .extend((row + 1..=last).map(|below| ((below, column), shown.clone())));
        Ok(())
    }

    fn write_before(&mut self, place: CellPlace, sheet: &mut SheetText) -> Result<(), Failure> {
        while let Some(first) = self.due.first_entry().filter(|first| *first.key() < place) {
            let (place, shown) = first.remove_entry();
            sheet.write(place, &shown)?;
        }
        Ok(())
    }
}

/// A cell's address, such as `D2`.
fn address((row, column): CellPlace) -> String {
    let rests = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = rests
        .map(|rest| char::from(b'A' + (rest % 26) as u8))
        .collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), row + 1)
}

fn shown(cell: &DataRef) -> String {
    match cell {
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::DateTime(moment) => shown_moment(moment),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn shown_moment(moment: &ExcelDateTime) -> String {
    // A clock time is stored as days, so that 24:00 and later look like dates early in 1900.
    if (0.0..=limits::DAYS as f64).contains(&moment.as_f64()) {
        return clock::exact(
            Time::START + Duration::from_micros(1000 * (moment.as_f64() * 86_400e3).round() as i64),
        );
    }
    if !(0.0..3e6).contains(&moment.as_f64()) {
        return moment.as_f64().to_string();
    }

    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
}
