//! Total delay against how unevenly it falls.

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::points;
use crate::draw::ranking::highest;

/// Each panel's axis title, measure and factor.
const PANELS: [(&str, &str, f64); 2] = [
    ("Gini over cities", "gini_cities", 1.0),
    ("Trips worse off (%)", "worse_off_share", 100.0),
];

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    view.runs.get(1)?;
    let runs = 0..view.runs.len();
    let legend = view.markers();
    let delay = |run: usize| view.mean(run, "delay_veh_h");
    let worse_off = |run: usize| view.mean(run, "worse_off_share");
    let quickest = runs
        .clone()
        .min_by(|&a, &b| delay(a).total_cmp(&delay(b)))?;
    let harshest = runs
        .clone()
        .max_by(|&a, &b| worse_off(a).total_cmp(&worse_off(b)))?;
    let who = if harshest == quickest {
        "but".to_owned()
    } else {
        format!("and {}", legend[harshest].0)
    };
    let heading = Heading {
        name,
        title: format!(
            "{} has the least delay, {who} leaves {:.0}% of trips worse off",
            legend[quickest].0,
            100.0 * worse_off(harshest)
        ),
        caption: format!(
            "Lower is less delay, and further left is fairer. The Gini coefficient is 0 if \
             trips from every city lose the same, and near 1 if one city bears it all. Trips are \
             worse off if they lose over a minute more than under {}.",
            legend[0].0
        ),
        legend: &legend,
    };
    let delays = Axis::amounts(
        0.0,
        1.05 * highest(runs.clone().map(|run| view.mean(run, "delay_veh_h"))),
        5,
    );
    let figure = view.of_all_days(heading, 280, |area| {
        for (area, (x_title, key, factor)) in area.split_evenly((1, 2)).iter().zip(PANELS) {
            let mut across = Axis::amounts(
                0.0,
                1.05 * highest(runs.clone().map(|run| factor * view.mean(run, key)))
                    .max(0.01 * factor),
                5,
            );
            // The baseline stands at zero, where it would cover the labels.
            across.range.start = -0.04 * across.range.end;
            let chart = Panel {
                x_title,
                ..Panel::new("Delay (veh-h)", across, delays.clone())
            }
            .draw(area)?;
            runs.clone().try_for_each(|run| {
                points(
                    area,
                    &chart,
                    [(factor * view.mean(run, key), view.mean(run, "delay_veh_h"))].into_iter(),
                    7,
                    legend[run].1,
                )
            })?;
        }
        Ok(())
    });
    let rows = runs.clone().map(|run| {
        row![
            legend[run].0,
            view.mean(run, "delay_veh_h"),
            view.mean(run, PANELS[0].1),
            view.mean(run, PANELS[1].1)
        ]
    });
    Some(
        figure.map(|figure| {
            figure.showing("regulator,delay_veh_h,gini_cities,worse_off_share", rows)
        }),
    )
}
