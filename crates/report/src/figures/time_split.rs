//! Where the time went under each regulator, and the change from the baseline with its interval.

use plotters::prelude::*;
use tollflow_model::comparison::{Comparison, Estimate, Verdict};
use tollflow_model::text::grouped;

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel, SMALL_SIZE, fitted, gutter_for};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{line, points, whisker};
use crate::draw::palette::{FAINT_INK, INK, Pen};
use crate::draw::ranking::{highest, lowest};
use crate::page::measures::names_of;

const PARTS: [(&str, &str, RGBColor); 5] = [
    ("on the road", "road_delay_veh_h", RGBColor(70, 50, 60)),
    ("before entering", "wait_veh_h", RGBColor(225, 195, 135)),
    (
        "on highways",
        "diversion_delay_veh_h",
        RGBColor(110, 145, 135),
    ),
    (
        "early and late",
        "schedule_cost_veh_h",
        RGBColor(150, 185, 220),
    ),
    (
        "trips given up",
        "forgone_cost_veh_h",
        RGBColor(180, 95, 110),
    ),
];

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let standings = view
        .day
        .comparison
        .as_ref()
        .map_or(&[][..], |comparison| &comparison.regulators);
    let key = Comparison::measure_for(view.runs[0].summary.equilibrium.is_some());
    let [_, measure] = names_of(key);
    let delays: Vec<[f64; 5]> = (0..view.runs.len())
        .map(|run| PARTS.map(|(_, key, _)| view.mean(run, key)))
        .collect();
    let changes: Vec<Estimate> = standings
        .iter()
        .filter_map(|standing| standing.change.get(key).copied())
        .collect();
    let is_used = |part: &usize| *part < 2 || delays.iter().any(|delay| delay[*part] != 0.0);
    let legend: Vec<_> = (0..PARTS.len())
        .filter(is_used)
        .map(|part| (PARTS[part].0, Pen::solid(PARTS[part].2, 12)))
        .collect();
    let on_the_right = match changes.get(1).map(|change| change.low) {
        None => String::new(),
        Some(None) => {
            format!(
                " On the right, the change from {} on one seed, which gives no interval.",
                view.legend[0].0
            )
        }
        Some(Some(_)) => format!(
            " On the right, the paired change from {} with its 95% interval; one that crosses \
             zero is no measurable difference.",
            view.legend[0].0
        ),
    };
    let caption = format!(
        "All the time lost against the quickest route at free speed, counted from when each \
         trip wanted to leave.{on_the_right}"
    );
    let heading = Heading {
        name,
        title: finding(view, key),
        caption,
        legend: &legend,
    };
    let names = Axis::rows(
        view.legend
            .iter()
            .map(|(name, _)| fitted(name, SMALL_SIZE, 130))
            .collect(),
    );
    let figure = view.of_all_days(heading, 80 + 36 * delays.len() as u32, |area| {
        let width = area.dim_in_pixel().0;
        let (left, right) = area.split_horizontally(if changes.len() > 1 {
            width * 3 / 5
        } else {
            width
        });
        let total = Axis::amounts(
            0.0,
            highest(
                delays
                    .iter()
                    .map(|parts| parts.iter().map(|part| part.max(0.0)).sum()),
            ),
            (width / 150) as usize,
        );
        let mut chart = Panel {
            gutter: gutter_for(&names),
            x_title: "veh-h",
            ..Panel::new(
                if delays.iter().any(|parts| parts[3] + parts[4] != 0.0) {
                    "Social cost"
                } else {
                    "Delay"
                },
                total,
                names.clone(),
            )
        }
        .draw(&left)?;
        for (row, parts) in delays.iter().enumerate() {
            let mut reached = 0.0;
            chart.draw_series(
                parts
                    .iter()
                    .zip(PARTS)
                    .filter(|(hours, _)| **hours > 0.0)
                    .map(|(hours, (_, _, colour))| {
                        reached += hours;
                        Rectangle::new(
                            [
                                (reached - hours, names.row(row) - 0.33),
                                (reached, names.row(row) + 0.33),
                            ],
                            colour.filled(),
                        )
                    }),
            )?;
        }
        if changes.len() < 2 {
            return Ok(());
        }

        let ends = || {
            changes
                .iter()
                .flat_map(|change| [Some(change.mean), change.low, change.high])
                .flatten()
                .map(|end| 1.04 * end)
        };
        let across = Axis::amounts(lowest(ends()), highest(ends()), (width / 180) as usize);
        let unnamed = Axis::rows(vec![String::new(); changes.len()]);
        let change_title = format!("Change in {measure}");
        let chart = Panel {
            gutter: 48,
            x_title: "veh-h",
            ..Panel::new(&change_title, across, unnamed)
        }
        .draw(&right)?;
        line(
            &right,
            &chart,
            [(0.0, names.range.start), (0.0, names.range.end)].into_iter(),
            Pen::solid(FAINT_INK, 1),
        )?;
        for (row, (change, &(_, pen))) in changes.iter().zip(&view.legend).enumerate().skip(1) {
            points(
                &right,
                &chart,
                [(change.mean, names.row(row))].into_iter(),
                5,
                pen,
            )?;
            change.low.zip(change.high).map_or(Ok(()), |ends| {
                whisker(&right, &chart, ends.into(), names.row(row), INK)
            })?;
        }
        Ok(())
    });
    let rows = delays.iter().zip(&view.legend).enumerate().map(
        |(run, (&[road, wait, diversion, schedule, forgone], &(regulator, _)))| {
            let change = changes.get(run);
            row![
                regulator,
                road,
                wait,
                diversion,
                change.map(|change| change.mean),
                change.and_then(|change| change.low),
                change.and_then(|change| change.high),
                schedule,
                forgone
            ]
        },
    );
    let columns = "regulator,road_delay_veh_h,wait_veh_h,diversion_delay_veh_h,change_veh_h,\
        change_low_veh_h,change_high_veh_h,schedule_cost_veh_h,forgone_cost_veh_h";
    Some(figure.map(|figure| figure.showing(columns, rows)))
}

/// The regulators that measurably do best and worst, or else where one run's time goes.
fn finding(view: &View, key: &str) -> String {
    let [_, measure] = names_of(key);
    let baseline = view.mean(0, key);
    let Some(comparison) = view.day.comparison.as_ref().filter(|_| view.runs.len() > 1) else {
        let on_road = 100.0 * view.mean(0, "road_delay_veh_h") / baseline.max(1e-9);
        return format!(
            "Trips lose {} vehicle-hours {}, {on_road:.0}% of them on the road",
            grouped(baseline, 0),
            view.under(0)
        );
    };
    let extreme = |verdict: Verdict, verb: &str| {
        let runs =
            (1..view.runs.len()).filter(|&run| comparison.regulators[run].verdict == verdict);
        let size = |run: usize| (view.mean(run, key) - baseline).abs();
        let run = runs.max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
        let by = if size(run) > 0.01 * baseline && baseline >= 10.0 {
            format!("{:.0}%", 100.0 * size(run) / baseline)
        } else {
            format!("{} veh-h", grouped(size(run), 1))
        };
        Some(format!("{} {verb} {measure} by {by}", view.legend[run].0))
    };
    let found: Vec<String> = [
        extreme(Verdict::Better, "cuts"),
        extreme(Verdict::Worse, "raises"),
    ]
    .into_iter()
    .flatten()
    .collect();
    if found.is_empty() {
        format!("These days show no measurable change in {measure} under any regulator")
    } else {
        found.join(", and ")
    }
}
