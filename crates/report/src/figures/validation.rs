//! Simulated against observed counts, speeds and travel times.

use tollflow_model::validation::{Check, Quantity};

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{line, points};
use crate::draw::palette::{BLUE, FAINT_INK, Marker, Pen, VERMILION};
use crate::draw::ranking::highest;

const PANELS: [(Quantity, &str); 3] = [
    (Quantity::Flow, "flow (veh/h)"),
    (Quantity::Speed, "speed (km/h)"),
    (Quantity::TravelTime, "travel time (min)"),
];
const GOOD: Pen = Pen::solid(BLUE, 0);
const POOR: Pen = Pen::solid(VERMILION, 0).marked(Marker::Ring);

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let checks = &view.runs[0].checks;
    let of = |quantity: Quantity| {
        checks
            .iter()
            .filter(move |check| check.quantity == quantity)
    };
    let panels: Vec<_> = PANELS
        .into_iter()
        .filter(|&(quantity, _)| of(quantity).next().is_some())
        .collect();
    panels.first()?;
    let heading = Heading {
        name,
        title: format!(
            "The simulation matches {} of {} hourly observations on {}",
            checks.iter().filter(|check| check.is_good()).count(),
            checks.len(),
            view.name()
        ),
        caption: format!(
            "Each point is one site in one hour, under {}. A flow is good if its GEH is under \
             5, and a speed or travel time if it is within 15%.{}",
            view.legend[0].0,
            view.one_seed()
        ),
        legend: &[
            ("good", GOOD),
            ("not good", POOR),
            ("equal", Pen::solid(FAINT_INK, 1)),
        ],
    };
    let columns = panels.len().max(2);
    let figure = heading.draw(
        view.appearance,
        view.appearance.width() / columns as u32 - 20,
        |area| {
            for (area, &(quantity, what)) in area.split_evenly((1, columns)).iter().zip(&panels) {
                let axis = Axis::amounts(
                    0.0,
                    highest(of(quantity).flat_map(|check| [check.observed, check.simulated])),
                    7 - columns,
                );
                let title = format!("Simulated {what}");
                let x_title = format!("Observed {what}");
                let chart = Panel {
                    x_title: &x_title,
                    ..Panel::new(&title, axis.clone(), axis.clone())
                }
                .draw(area)?;
                line(
                    area,
                    &chart,
                    [(0.0, 0.0), (axis.range.end, axis.range.end)].into_iter(),
                    Pen::solid(FAINT_INK, 1),
                )?;
                for (is_good, pen) in [(false, POOR), (true, GOOD)] {
                    points(
                        area,
                        &chart,
                        of(quantity)
                            .filter(|check| check.is_good() == is_good)
                            .map(|check| (check.observed, check.simulated)),
                        2,
                        pen,
                    )?;
                }
            }
            Ok(())
        },
    );
    let rows = checks.iter().map(|check: &Check| {
        row![
            check.quantity.key(),
            &*check.site.label(view.network),
            check.period.start,
            check.observed,
            check.simulated
        ]
    });
    Some(figure.map(|figure| figure.showing("measure,site,start,observed,simulated", rows)))
}
