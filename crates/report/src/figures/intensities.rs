//! Each city's intensity.

use tollflow_model::results::{self};

use crate::day::view::{View, titled};
use crate::day::winners::{Dots, MOST_ROWS};
use crate::draw::figure::{Drawn, Figure};
use crate::draw::ranking::{highest, selection, worst};

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let cities = view.network.cities();
    let runs: Vec<_> = view
        .runs
        .iter()
        .map(|run| results::by_city(&run.stations, view.network))
        .collect();
    // Results from before the peak was measured have only the whole day's.
    let has_peak = runs[0].iter().any(|city| city.peak_intensity > 0.0);
    let intensity = |city: &results::StationTotals| {
        if has_peak {
            city.peak_intensity
        } else {
            city.intensity
        }
    };
    let shown = worst(cities.ids(), MOST_ROWS, |city| intensity(&runs[0][city]));
    let when = if has_peak {
        "in the hour of the most demand"
    } else {
        "over the whole day"
    };
    let caption = format!(
        "{}. Intensity is a city's share of the traffic admitted {when}, outbound and inbound, \
         and the line marks equal shares. A city that loses a part of its share is the one that \
         waits.",
        selection(
            shown.len(),
            cities.len(),
            "cities",
            "with the highest intensities"
        )
    );
    let largest = *shown.first()?;
    let baseline = &runs[0];
    let shift = highest(runs.iter().flat_map(|run| {
        cities
            .ids()
            .map(move |city| (intensity(&run[city]) - intensity(&baseline[city])).abs())
    }));
    let moved = if runs.len() > 1 {
        format!(
            "; regulators move a share by {:.1} points at most",
            100.0 * shift
        )
    } else {
        String::new()
    };
    let title = format!(
        "{} has {:.0}% of the traffic {}{moved}",
        titled("Zone", &cities[largest].name),
        100.0 * intensity(&baseline[largest]),
        if has_peak {
            "at the peak"
        } else {
            "of the day"
        }
    );
    let subjects = shown
        .into_iter()
        .map(|city| {
            (
                titled("Zone", &cities[city].name),
                runs.iter()
                    .map(|run| 100.0 * intensity(&run[city]))
                    .collect(),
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
    dots.draw(view, name, &title, caption)
}
