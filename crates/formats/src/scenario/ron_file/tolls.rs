//! A scenario's `tolls`.

use tollflow_model::{Duration, End, LinkId, NetworkParts, StationId, Time, Toll, clock, limits};

use super::Lists;
use crate::scenario::names::{Directory, Names, find_all};
use crate::scenario::ron_tree::Value;
use crate::table::record::{Column, Record};

const COLUMNS: &[Column] = &[
    Column::optional(&["roads", "road"]).listing(),
    Column::optional(&["from"]).listing(),
    Column::optional(&["to"]).listing(),
    Column::optional(&["amount", "toll"]),
    Column::optional(&["per_km"]),
    Column::optional(&["classes", "class"]).listing(),
    Column::optional(&["start"]),
    Column::optional(&["end"]),
];

pub fn read(
    list: Value,
    lists: &Lists,
    roads: &Names<&[LinkId]>,
    directory: &Directory,
    parts: &NetworkParts,
) -> Vec<Toll> {
    let mut tolls = Vec::new();
    let mut charges = 0;
    let stations = |listed: &[StationId]| {
        if listed.is_empty() {
            parts.stations.len()
        } else {
            listed.len()
        }
    };
    lists.each(list, COLUMNS, |record| {
        if charges <= limits::TOLL_CHARGES {
            let toll = read_toll(record, roads, directory, parts);
            charges += if toll.links.is_empty() {
                stations(&toll.from) * stations(&toll.to)
            } else {
                toll.links.len()
            };
            tolls.push(toll);
        }
    });
    list.log().keep(
        &list.place(),
        limits::check_count(
            charges,
            limits::TOLL_CHARGES,
            "links and pairs of stations under tolls",
        ),
    );
    tolls
}

fn read_toll(
    record: &Record,
    roads: &Names<&[LinkId]>,
    directory: &Directory,
    parts: &NetworkParts,
) -> Toll {
    fn once_each<T: Ord>(mut things: Vec<T>) -> Vec<T> {
        things.sort_unstable();
        things.dedup();
        things
    }

    let stations = |column| {
        let of_end = |end| match end {
            End::City(city) => parts.cities[city].stations.clone(),
            End::Station(station) => vec![station],
        };
        once_each(
            find_all(record, column, &directory.ends)
                .into_iter()
                .flatten()
                .flat_map(of_end)
                .collect(),
        )
    };
    let has = |column| record.text(column).is_some();
    match (has("roads"), has("from") || has("to")) {
        (true, true) => record
            .fault("a toll is for `roads`, or for trips `from` and `to`; make two entries of it"),
        (false, false) => record.fault(
            "this toll is for nothing; give `roads`, such as \"A>B\" or \"all\", or \
             `from` and `to`",
        ),
        (false, true) if has("per_km") => {
            record.fault("`per_km` is for `roads`; give an `amount` for the trip")
        }
        _ if !has("amount") && !has("per_km") => {
            record.fault("this toll has no price; give `amount` or `per_km`")
        }
        _ => {}
    }

    let hours = (has("start") || has("end")).then(|| {
        let start = record.read("start", clock::parse).unwrap_or(Time::START);
        let end = record
            .read("end", clock::parse)
            .unwrap_or(Time::START + Duration::DAY);
        record.log.keep(&record.place, clock::period(start, end))
    });
    Toll {
        links: once_each(
            find_all(record, "roads", roads)
                .unwrap_or_default()
                .concat(),
        ),
        from: stations("from"),
        to: stations("to"),
        amount: record.number("amount", &Toll::AMOUNTS).unwrap_or(0.0),
        per_km: record.number("per_km", &Toll::AMOUNTS).unwrap_or(0.0),
        classes: find_all(record, "classes", &directory.classes).unwrap_or_default(),
        hours: hours.flatten(),
    }
}
