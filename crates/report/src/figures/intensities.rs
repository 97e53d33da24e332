//! Each city's intensity.

use tollflow_model::results::{self};

use crate::day::view::{View, titled};
use crate::day::winners::{Dots, MOST_ROWS};
use crate::draw::figure::{Drawn, Figure};
use crate::draw::ranking::{selection, worst};

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let cities = view.network.cities();
    let runs: Vec<_> = view
        .runs
        .iter()
        .map(|run| results::by_city(&run.stations, view.network))
        .collect();
    let shown = worst(cities.ids(), MOST_ROWS, |city| runs[0][city].intensity);
    let caption = format!(
        "{}. Intensity is a city's share of all admitted traffic, outbound and inbound, and the \
         line marks equal shares. A regulator that only delays trips leaves it unchanged over a \
         whole day.",
        selection(
            shown.len(),
            cities.len(),
            "cities",
            "with the highest intensities"
        )
    );
    let subjects = shown
        .into_iter()
        .map(|city| {
            (
                titled("Zone", &cities[city].name),
                runs.iter().map(|run| 100.0 * run[city].intensity).collect(),
            )
        })
        .collect();
    let dots = Dots {
        subjects,
        first: 0,
        axis_title: "Share of all traffic (%)",
        guide: 100.0 / cities.len() as f64,
        columns: "city,regulator,intensity_percent",
    };
    dots.draw(view, name, "City intensities", caption)
}
