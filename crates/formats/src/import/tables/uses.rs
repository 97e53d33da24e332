//! GMNS's `allowed_uses`: whether ordinary cars may use a link or make a turn.

use std::collections::HashMap;

use crate::table::reader::Table;
use crate::table::record::{Column, Record};
use crate::text::spelling::plain;

pub const ALLOWED_USES: Column = Column::optional(&["allowed_uses"]);
const GROUP_COLUMNS: &[Column] = &[
    Column::required(&["use_group"]),
    Column::required(&["uses"]),
    Column::optional(&["description"]),
];
const CARS: [&str; 9] = [
    "all",
    "auto",
    "car",
    "cars",
    "sov",
    "motor",
    "motorvehicle",
    "vehicle",
    "drive",
];
const NOT_CARS: [&str; 20] = [
    "none",
    "walk",
    "ped",
    "pedestrian",
    "foot",
    "bike",
    "bicycle",
    "bus",
    "transit",
    "rail",
    "railway",
    "tram",
    "truck",
    "hov",
    "hov2",
    "hov3",
    "taxi",
    "emergency",
    "shoulder",
    "parking",
];
/// Groups may hold groups, down to this depth.
const DEEPEST: usize = 4;

/// The groups of uses that a network defines.
#[derive(Default)]
pub struct Uses(HashMap<String, Vec<String>>);

fn words(list: &str) -> Vec<String> {
    list.split([',', ';', '|'])
        .map(plain)
        .filter(|word| !word.is_empty())
        .collect()
}

impl Uses {
    pub fn read(groups: Option<Table>) -> Self {
        let mut uses = Self::default();
        if let Some(table) = groups {
            table.records(GROUP_COLUMNS, |record| {
                let [group, members] =
                    ["use_group", "uses"].map(|column| record.text(column).unwrap_or_default());
                uses.0
                    .insert(plain(group), words(members).into_iter().take(32).collect());
            });
        }
        uses
    }

    /// Whether a row lets cars through. Uses that are not known do, with a warning.
    pub fn admit_cars(&self, record: &Record) -> bool {
        let Some(list) = record.text("allowed_uses") else {
            return true;
        };
        self.hold_cars(&words(list), DEEPEST).unwrap_or_else(|| {
            let note = format!(
                "allowed_uses `{list}` is not known, so it is taken to allow cars; \
                 define it in use_group.csv"
            );
            record.log.assume(&record.place.whole_file(), note);
            true
        })
    }

    /// `None` if that depends on a word that is not known.
    fn hold_cars(&self, words: &[String], depth: usize) -> Option<bool> {
        let mut is_known = true;
        for word in words {
            match self.0.get(word).filter(|_| depth > 0) {
                _ if CARS.contains(&&**word) => return Some(true),
                Some(members) => match self.hold_cars(members, depth - 1) {
                    Some(true) => return Some(true),
                    answer => is_known &= answer.is_some(),
                },
                None => is_known &= NOT_CARS.contains(&&**word),
            }
        }
        is_known.then_some(words.is_empty())
    }
}
