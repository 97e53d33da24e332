//! The text of TNTP files: `<KEY> value` lines, `~` comments, and rows that end in a semicolon.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use tollflow_model::{Place, limits, text};

use crate::text::log::Log;
use crate::text::spelling::plain;

/// A file's metadata and rows.
pub struct Document<'a> {
    /// Each key without its case and spaces, with its line and value.
    metadata: BTreeMap<String, (usize, &'a str)>,
    /// The last comment before the first row, which names the columns.
    pub header: &'a str,
    pub rows: Vec<(usize, &'a str)>,
    pub place: Place,
    pub log: &'a Log,
}

/// A row's values.
pub fn values(row: &str) -> impl Iterator<Item = &str> {
    row.split(|letter: char| letter.is_whitespace() || letter == ';')
        .filter(|value| !value.is_empty())
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str, place: Place, log: &'a Log) -> Self {
        let mut document = Self {
            metadata: BTreeMap::new(),
            header: "",
            rows: Vec::new(),
            place,
            log,
        };
        for (line, row) in (1..).zip(text.lines().map(str::trim)) {
            if let Some((key, value)) = row.strip_prefix('<').and_then(|rest| rest.split_once('>'))
            {
                document.metadata.insert(plain(key), (line, value.trim()));
            } else if let Some(comment) = row.strip_prefix('~') {
                document.header =
                    if document.rows.is_empty() && comment.contains(char::is_alphabetic) {
                        comment
                    } else {
                        document.header
                    };
            } else if let Some(row) = row
                .split('~')
                .next()
                .filter(|row| values(row).next().is_some())
            {
                document.rows.push((line, row));
            }
        }
        document
    }

    pub fn text(&self, key: &str) -> Option<&'a str> {
        self.metadata.get(&plain(key)).map(|&(_, value)| value)
    }

    pub fn number(
        &self,
        line: usize,
        what: &str,
        digits: &str,
        range: &RangeInclusive<f64>,
    ) -> Option<f64> {
        // A spreadsheet in some languages saves decimal commas, and nothing else in these files is
        // a comma.
        let number = text::number(&digits.replace(',', "."), range);
        number
            .map_err(|fault| {
                self.log
                    .fault(&self.place.line(line), format!("{what}: {fault}"))
            })
            .ok()
    }

    pub fn stated(&self, key: &str, most: f64) -> Option<f64> {
        let &(line, value) = self.metadata.get(&plain(key))?;
        self.number(
            line,
            &format!("<{key}>"),
            values(value).next().unwrap_or_default(),
            &(0.0..=most),
        )
    }

    /// A node's or zone's number, from 1 to `most`.
    pub fn ordinal(&self, line: usize, what: &str, digits: &str, most: usize) -> Option<usize> {
        let number = self.number(line, what, digits, &(1.0..=most as f64))?;
        self.log
            .keep(&self.place.line(line), text::whole(number))
            .map(|number| number as usize)
    }

    /// The rows of a trips file: origin, destination and trips. It must hold as many as it says.
    pub fn trips(&self, is_place: impl Fn(usize) -> bool) -> Vec<(usize, usize, f64)> {
        let zone_in = |line: usize, what: &str, digits: &str| {
            let zone = self.ordinal(line, what, digits, u32::MAX as usize)?;
            let unknown = || {
                format!("{what}: {zone} is neither a zone nor a node of the network; correct it")
            };
            self.log.keep(
                &self.place.line(line),
                Some(zone)
                    .filter(|&zone| is_place(zone))
                    .ok_or_else(unknown),
            )
        };
        let mut trips = Vec::new();
        let mut origin = None;
        for &(line, row) in self.rows.iter().take_while(|_| !self.log.is_full()) {
            let mut entries = row;
            if let Some(rest) = row
                .get(..6)
                .filter(|word| word.eq_ignore_ascii_case("origin"))
                .map(|_| row[6..].trim_start())
            {
                let (zone, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
                origin = Some(zone_in(line, "origin", zone.trim_end_matches(';')));
                entries = rest;
            }
            for entry in entries
                .split(';')
                .map(str::trim)
                .filter(|entry| !entry.is_empty())
            {
                let Some((origin, (zone, flow))) = origin.zip(entry.split_once(':')) else {
                    self.log.fault(
                        &self.place.line(line),
                        "this is not a row of trips; write `Origin 1`, and then entries such as \
                         `2 : 100.0;`",
                    );
                    break;
                };
                let zone = zone_in(line, "destination", zone);
                let flow = self.number(line, "trips", flow, &(0.0..=limits::TRIPS));
                trips.extend(
                    origin
                        .zip(zone)
                        .zip(flow)
                        .map(|((origin, zone), flow)| (origin, zone, flow)),
                );
            }
        }

        let total = trips.iter().fold(0.0, |sum, row| sum + row.2);
        let stated = self.stated("TOTAL OD FLOW", 1e15);
        if let Some(stated) = stated
            .filter(|stated| (stated - total).abs() > 0.5 + 1e-5 * stated && self.log.is_clean())
        {
            let remedy = "the file may be cut short, so copy it again or correct that line";
            self.log.fault(
                &self.place,
                format!(
                    "the trips add up to {total:.2}, but <TOTAL OD FLOW> is {stated}; {remedy}"
                ),
            );
        }
        trips
    }
}
