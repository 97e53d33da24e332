//! Balance among cities against what it costs, over all the cases of a sweep.

use tollflow_model::comparison::{Comparison, Standing, SweepTable};

use crate::draw::appearance::Appearance;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel};
use crate::draw::figure::{DrawError, Figure, row};
use crate::draw::marks::{line, points};
use crate::draw::palette::{FAINT_INK, Pen, pens};
use crate::draw::ranking::{highest, lowest};
use crate::page::measures::names_of;

/// The change in the variance of intensities at the peak, and in cost, in per cent of the
/// baseline's.
fn changes(comparison: &Comparison, standing: &Standing) -> Option<(f64, f64)> {
    let percent = |key: &str| {
        Some(
            100.0 * standing.change.get(key)?.mean
                / comparison.regulators[0]
                    .mean
                    .get(key)
                    .filter(|&&before| before > 0.0)?,
        )
    };
    percent("peak_objective").zip(percent(comparison.measure()))
}

/// `None` unless the sweep has a regulator whose aim is balance.
pub fn balance_figure(
    sweep: &SweepTable,
    name: &str,
    appearance: &Appearance,
) -> Option<Result<Figure, DrawError>> {
    let names = sweep.points[0]
        .comparison
        .regulators
        .iter()
        .map(|standing| &*standing.name);
    names
        .clone()
        .skip(1)
        .find(|name| ["quota", "two-layer"].contains(name))?;
    let legend: Vec<_> = names
        .clone()
        .zip(pens(names))
        .map(|(name, pen)| (name, pen.without_line()))
        .collect();
    let of_run = |run: usize| {
        sweep.points.iter().filter_map(move |point| {
            Some((
                point,
                changes(&point.comparison, &point.comparison.regulators[run])?,
            ))
        })
    };
    let all: Vec<(f64, f64)> = (1..legend.len())
        .flat_map(of_run)
        .map(|(_, changes)| changes)
        .collect();
    all.first()?;
    let caption = format!(
        "A point for each regulator and case, against {} in the same case. Further left, the \
         cities' shares of the busiest hour's traffic are more even. Lower, less time is lost. \
         The figure's table says which case is which.",
        legend[0].0
    );
    let balanced = all.iter().filter(|(objective, _)| *objective < 0.0);
    let heading = Heading {
        name: "balance",
        title: match balanced.clone().count() {
            0 => format!("On {name}, no case is better balanced than the baseline"),
            count => format!(
                "On {name}, {count} of {} cases are better balanced than the baseline, and {} of \
                 those lose less time",
                all.len(),
                balanced.filter(|(_, cost)| *cost < 0.0).count()
            ),
        },
        caption,
        legend: &legend[1..],
    };
    let axis = |part: fn(&(f64, f64)) -> f64| {
        let values = || {
            all.iter()
                .map(|point| 1.05 * part(point))
                .chain([-0.5, 0.5])
        };
        Axis::amounts(lowest(values()), highest(values()), 6)
    };
    let up = format!("Change in {} (%)", names_of(sweep.measure())[1]);

    let figure = heading.draw(appearance, 380, |area| {
        let chart = Panel {
            x_title: "Change in the variance of city intensities at the peak (%)",
            ..Panel::new(&up, axis(|point| point.0), axis(|point| point.1))
        }
        .draw(area)?;
        let guide = Pen::solid(FAINT_INK, 1);
        line(
            area,
            &chart,
            [(chart.x_range().start, 0.0), (chart.x_range().end, 0.0)].into_iter(),
            guide,
        )?;
        line(
            area,
            &chart,
            [(0.0, chart.y_range().start), (0.0, chart.y_range().end)].into_iter(),
            guide,
        )?;
        (1..legend.len()).try_for_each(|run| {
            points(
                area,
                &chart,
                of_run(run).map(|(_, changes)| changes),
                6,
                legend[run].1,
            )
        })
    });
    let legend = &legend;
    let rows = (1..legend.len()).flat_map(|run| {
        of_run(run).map(move |(point, (balance, cost))| {
            row![&*point.values.join(" "), legend[run].0, balance, cost]
        })
    });
    Some(figure.map(|figure| {
        figure.showing(
            "case,regulator,change_in_variance_percent,change_in_cost_percent",
            rows,
        )
    }))
}
