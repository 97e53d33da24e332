//! How drivers settled: the gap and the social cost, day by day.

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{line, points};
use crate::draw::ranking::{highest, lowest};

/// Smaller gaps are drawn as this one.
const LEAST_GAP_PERCENT: f64 = 0.001;

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let histories: Vec<_> = view
        .runs
        .iter()
        .map(|run| run.summary.equilibrium.as_ref())
        .collect::<Option<_>>()?;
    let days = histories
        .iter()
        .map(|history| history.days)
        .max()
        .filter(|&days| days > 1)?;
    let title = match histories.iter().all(|history| history.converged) {
        true => format!("Drivers settle within {days} days"),
        false => format!("Not all drivers have settled after {days} days"),
    };
    let caption =
        "The gap is the share of their cost that drivers could have saved, each by choosing \
         otherwise alone. A regulator's first day meets drivers who had settled without it. A \
         marker ends each line."
            .into();
    let heading = Heading {
        name,
        title,
        caption,
        legend: &view.legend,
    };

    let power = |gap: &f64| (100.0 * gap).max(LEAST_GAP_PERCENT).log10();
    let powers: Vec<Vec<f64>> = histories
        .iter()
        .map(|history| history.gaps.iter().map(power).collect())
        .collect();
    let costs: Vec<Vec<f64>> = histories
        .iter()
        .map(|history| history.social_costs_veh_h.clone())
        .collect();
    let low = powers
        .iter()
        .flatten()
        .copied()
        .fold(f64::INFINITY, f64::min)
        .floor();
    let high = powers
        .iter()
        .flatten()
        .copied()
        .fold(low + 1.0, f64::max)
        .ceil();
    let label = |power: i32| {
        (
            f64::from(power),
            format!("{:.*}", (-power).max(0) as usize, 10_f64.powi(power)),
        )
    };
    let panels = [
        (
            "Gap (%)",
            Axis::labelled(low..high, (low as i32..=high as i32).map(label).collect()),
            &powers,
        ),
        (
            "Social cost (veh-h)",
            Axis::amounts(
                lowest(costs.iter().flatten().copied()),
                highest(costs.iter().flatten().copied()),
                5,
            ),
            &costs,
        ),
    ];

    let figure = view.of_one_day(heading, 270, |area| {
        for (area, (title, up, lines)) in area.split_evenly((1, 2)).iter().zip(panels) {
            let chart = Panel {
                x_title: "day",
                ..Panel::new(title, Axis::counts(days.into(), 5), up)
            }
            .draw(area)?;
            for (values, &(_, pen)) in lines.iter().zip(&view.legend) {
                let by_day = || (1..).map(f64::from).zip(values.iter().copied());
                line(area, &chart, by_day(), pen)?;
                points(area, &chart, by_day().last().into_iter(), 4, pen)?;
            }
        }
        Ok(())
    });
    let rows = histories
        .iter()
        .zip(&view.legend)
        .flat_map(|(history, &(regulator, _))| {
            let by_day = (1..)
                .map(f64::from)
                .zip(history.gaps.iter().zip(&history.social_costs_veh_h));
            by_day.map(move |(day, (gap, &cost))| row![regulator, day, 100.0 * gap, cost])
        });
    Some(figure.map(|figure| figure.showing("regulator,day,gap_percent,social_cost_veh_h", rows)))
}
