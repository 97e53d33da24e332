//! Who wins and who loses, by city.

use crate::day::view::{View, titled};
use crate::day::winners::winners;
use crate::draw::figure::{Drawn, Figure};

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let runs: Vec<_> = (0..view.runs.len())
        .map(|run| view.burden_by_city(run))
        .collect();
    let cities = view.network.cities().entries().map(|(id, city)| {
        (
            titled("Zone", &city.name),
            runs.iter().map(|run| run[id]).collect(),
        )
    });
    winners(view, name, ["city", "cities of origin"], cities.collect())
}
