//! Who wins and who loses, by pair of cities.

use crate::day::view::View;
use crate::day::winners::winners;
use crate::draw::figure::{Drawn, Figure};

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let runs: Vec<_> = (0..view.runs.len())
        .map(|run| view.burden_by_city_pair(run))
        .collect();
    let cities = view.network.cities();
    let pairs = runs[0].keys().map(|ends| {
        (
            format!("{} → {}", cities[ends.0].name, cities[ends.1].name),
            runs.iter().map(|run| run[ends]).collect(),
        )
    });
    winners(view, name, ["pair", "pairs of cities"], pairs.collect())
}
