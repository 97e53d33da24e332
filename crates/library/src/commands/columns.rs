//! Tables as plain text.

use tollflow_model::text::printable;
use unicode_width::UnicodeWidthStr;

/// Rows as aligned columns. The first `left` columns are set to the left and the others to the
/// right.
pub fn table(rows: &[Vec<String>], left: usize) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns)
        .map(|column| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.width())
                .max()
                .unwrap_or(0)
        })
        .collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .enumerate()
            .map(|(column, (cell, width))| {
                let padding = " ".repeat(width - cell.width());
                let cell = printable(cell);
                if column < left {
                    cell + &padding
                } else {
                    padding + &cell
                }
            });
        cells.collect::<Vec<_>>().join("   ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A table with one column of labels, or nothing if it has only a header.
pub fn table_if_filled(rows: &[Vec<String>]) -> String {
    if rows.len() > 1 {
        table(rows, 1)
    } else {
        String::new()
    }
}

/// Vehicles from each city to each, under a title.
pub fn matrix(title: &str, cities: &[String], rows: &[Vec<u64>]) -> String {
    let header = std::iter::once(format!("{title}: from, to"))
        .chain(cities.iter().cloned())
        .collect();
    let rows = cities.iter().zip(rows).map(|(city, row)| {
        std::iter::once(city.clone())
            .chain(row.iter().map(u64::to_string))
            .collect()
    });
    table(&std::iter::once(header).chain(rows).collect::<Vec<_>>(), 1)
}
