//! Who wins and who loses, by pair of cities.

use tollflow_model::results::{self};

use crate::day::view::View;
use crate::day::winners::winners;
use crate::draw::figure::{Drawn, Figure};

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let runs: Vec<_> = view
        .runs
        .iter()
        .map(|run| results::by_city_pair(view.day.pairs.iter().copied(), &run.pairs, view.network))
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
