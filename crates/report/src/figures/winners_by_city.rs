//! Who wins and who loses, by city.

use tollflow_model::results::{self};

use crate::day::view::{View, titled};
use crate::day::winners::winners;
use crate::draw::figure::{Drawn, Figure};

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let runs: Vec<_> = view
        .runs
        .iter()
        .map(|run| results::by_city(&run.stations, view.network))
        .collect();
    let cities = view.network.cities().entries().map(|(id, city)| {
        (
            titled("Zone", &city.name),
            runs.iter().map(|run| run[id].outbound).collect(),
        )
    });
    winners(view, name, ["city", "cities of origin"], cities.collect())
}
