//! Looks things up by the names that a file gives them.

use std::collections::HashMap;

use tollflow_model::{ClassId, DetectorId, End, Id, LinkId, NetworkParts, StationId, suggestion};
use unicode_normalization::UnicodeNormalization;

use crate::table::record::Record;
use crate::text::log::Log;
use crate::text::spelling::plain;

/// The things of one kind that an input has defined.
pub struct Names<T> {
    kind: &'static str,
    in_order: Vec<String>,
    exact: HashMap<String, T>,
    /// By folded name; `None` where two fold alike.
    loose: HashMap<String, Option<T>>,
}

/// An id without the `.0` that a data frame adds to a column of whole numbers with gaps.
pub fn tidy_id(id: &str) -> &str {
    match id.split_once(['.', ',']) {
        Some((whole, zeros))
            if (1..=2).contains(&zeros.len())
                && zeros.bytes().all(|byte| byte == b'0')
                && whole.parse::<i64>().is_ok() =>
        {
            whole
        }
        _ => id,
    }
}

/// A name without what spreadsheets and typing change: letter case and width, how accents are
/// composed, spacing and leading zeros.
fn folded(name: &str) -> String {
    let name: String = name.nfkc().collect();
    match tidy_id(&name).parse::<i64>() {
        Ok(number) => number.to_string(),
        Err(_) => name
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .to_lowercase(),
    }
}

impl<T: Copy> Names<T> {
    pub fn new(kind: &'static str) -> Self {
        Self {
            kind,
            in_order: Vec::new(),
            exact: HashMap::new(),
            loose: HashMap::new(),
        }
    }

    pub fn define(&mut self, name: &str, value: T) -> Result<(), String> {
        if self.exact.contains_key(name) {
            return Err(format!(
                "there is already a {} `{name}`; rename or remove one of them",
                self.kind
            ));
        }
        self.exact.insert(name.to_owned(), value);
        self.loose
            .entry(folded(name))
            .and_modify(|alike| *alike = None)
            .or_insert(Some(value));
        self.in_order.push(name.to_owned());
        Ok(())
    }

    /// The things of a list by their names. Of two with one name the first is found.
    pub fn of<'a>(kind: &'static str, things: impl IntoIterator<Item = (&'a str, T)>) -> Self {
        let mut names = Self::new(kind);
        things
            .into_iter()
            .for_each(|(name, thing)| _ = names.define(name, thing));
        names
    }

    pub fn is_empty(&self) -> bool {
        self.in_order.is_empty()
    }

    pub fn get_exactly(&self, name: &str) -> Option<T> {
        self.exact.get(name).copied()
    }

    pub fn get(&self, name: &str) -> Option<T> {
        self.get_exactly(name)
            .or_else(|| *self.loose.get(&folded(name))?)
    }

    /// Like [`Self::get`], with a message that suggests the nearest name while `log` still shows
    /// messages.
    pub fn find(&self, name: &str, log: &Log) -> Result<T, String> {
        self.get(name).ok_or_else(|| match log.is_full() {
            true => String::new(),
            false => format!(
                "there is no {} `{name}`; {}",
                self.kind,
                suggestion(name, self.in_order.iter().map(String::as_str))
            ),
        })
    }
}

/// Two of these names that differ only in case, spacing or punctuation.
pub fn look_alikes<'a>(names: impl Iterator<Item = &'a str>) -> Option<[&'a str; 2]> {
    let mut first_spelling = HashMap::new();
    names.filter(|name| !name.is_empty()).find_map(|name| {
        let first = *first_spelling.entry(plain(&folded(name))).or_insert(name);
        (first != name).then_some([first, name])
    })
}

/// A link's id: its road's, or else its ends. `parallels` counts the links that have had the same
/// ends.
pub fn link_name(
    id: Option<&str>,
    is_back: bool,
    [from, to]: [&str; 2],
    parallels: &mut HashMap<String, u32>,
) -> String {
    if let Some(id) = id {
        return format!("{id}{}", if is_back { " back" } else { "" });
    }

    let ends = format!("{from}>{to}");
    let alike = *parallels
        .entry(ends.clone())
        .and_modify(|alike| *alike += 1)
        .or_insert(1);
    if alike == 1 {
        ends
    } else {
        format!("{ends} #{alike}")
    }
}

/// Everything in a network that other tables can name.
pub struct Directory {
    pub ends: Names<End>,
    pub stations: Names<StationId>,
    pub links: Names<LinkId>,
    pub classes: Names<ClassId>,
    pub detectors: Names<DetectorId>,
}

impl Directory {
    pub fn of(parts: &NetworkParts) -> Self {
        fn by_id<'a, I: Id>(
            kind: &'static str,
            names: impl Iterator<Item = &'a String>,
        ) -> Names<I> {
            Names::of(
                kind,
                names
                    .enumerate()
                    .map(|(index, name)| (&**name, I::at(index))),
            )
        }

        let cities = parts
            .cities
            .entries()
            .map(|(id, city)| (&*city.name, End::City(id)));
        let stations = parts
            .stations
            .entries()
            .map(|(id, station)| (&*station.name, End::Station(id)));
        Self {
            ends: Names::of("city or zone", cities.chain(stations)),
            stations: by_id(
                "station",
                parts.stations.iter().map(|station| &station.name),
            ),
            links: by_id("link", parts.links.iter().map(|link| &link.name)),
            classes: by_id("class", parts.classes.iter().map(|class| &class.name)),
            detectors: by_id(
                "detector",
                parts.detectors.iter().map(|detector| &detector.name),
            ),
        }
    }

    /// Lets tables call a station by another name too, unless something else has that name.
    pub fn add_alias(&mut self, alias: &str, station: StationId) {
        _ = self.ends.define(alias, End::Station(station));
        _ = self.stations.define(alias, station);
    }

    pub fn class_in(&self, record: &Record) -> Option<ClassId> {
        record.read_present("class", |name| self.classes.find(name, record.log))
    }
}

/// The things that a list names. A name that holds a semicolon itself is found as a whole.
pub fn find_all<T: Copy>(record: &Record, column: &str, names: &Names<T>) -> Option<Vec<T>> {
    record.read(column, |list| match names.get(list) {
        Some(only) => Ok(vec![only]),
        None => list
            .split(';')
            .map(|name| names.find(name.trim(), record.log))
            .collect(),
    })
}
