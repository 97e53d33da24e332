//! A sweep: lines over one setting, or heat maps over several.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use tollflow_model::comparison::{Comparison, Estimate, Standing, SweepTable, Verdict};
use tollflow_model::text::grouped;

use crate::draw::appearance::Appearance;
use crate::draw::axis::Axis;
use crate::draw::canvas::{
    Area, Heading, Panel, SMALL_SIZE, fitted, gutter_for, text_width, write,
};
use crate::draw::figure::{Datum, DrawError, Drawn, Figure, row};
use crate::draw::marks::{band, line, pixel, points};
use crate::draw::palette::{BLUE, FAINT_INK, INK, Pen, VERMILION, pens, tint};
use crate::draw::ranking::{highest, lowest};
use crate::page::measures::{names_of, signed};

/// More rows than this share their labels.
const MOST_ROWS_NAMED: usize = 30;

/// Social cost where drivers learn, and otherwise delay.
fn measure_of(standing: &Standing) -> &'static str {
    Comparison::measure_for(standing.mean.contains_key("equilibrium.days"))
}

fn delay(standing: &Standing) -> f64 {
    standing
        .mean
        .get(measure_of(standing))
        .copied()
        .unwrap_or(0.0)
}

fn change(standing: &Standing) -> Estimate {
    standing
        .change
        .get(measure_of(standing))
        .copied()
        .unwrap_or_default()
}

/// An axis with a step for each value, of which as many are named as fit in `width`.
fn steps(values: &[&str], width: u32) -> Axis {
    let labels: Vec<String> = values
        .iter()
        .map(|value| fitted(value, SMALL_SIZE, 140))
        .collect();
    let each = labels
        .iter()
        .map(|label| text_width(label, SMALL_SIZE) + 14)
        .max()
        .unwrap_or(1);
    let stride = (values.len() as u32 * each).div_ceil(width).max(1) as usize;
    Axis::labelled(
        -0.5..values.len() as f64 - 0.5,
        labels
            .into_iter()
            .enumerate()
            .step_by(stride)
            .map(|(place, label)| (place as f64, label))
            .collect(),
    )
}

/// In how many cases the regulator that pays most often does so, if there is a regulator.
fn where_the_best_pays(sweep: &SweepTable) -> Option<String> {
    let standings = &sweep.points.first()?.comparison.regulators;
    let cases_won = |run: usize| {
        let pays = |standing: &&Standing| match standing.verdict {
            Verdict::Untested => change(standing).mean < 0.0,
            verdict => verdict == Verdict::Better,
        };
        let points = sweep.points.iter();
        points
            .map(|point| &point.comparison.regulators[run])
            .filter(pays)
            .count()
    };
    let best = (1..standings.len())
        .rev()
        .max_by_key(|&run| cases_won(run))?;
    let cases = sweep.points.len();
    Some(match cases_won(best) {
        0 => format!("No regulator is shown to pay in any of {cases} cases"),
        won => format!("{} pays in {won} of {cases} cases", standings[best].name),
    })
}

/// The figure of a sweep of the scenario with this name.
pub fn sweep_figure(
    sweep: &SweepTable,
    name: &str,
    appearance: &Appearance,
) -> Result<Figure, DrawError> {
    let names = sweep
        .points
        .iter()
        .take(1)
        .flat_map(|point| &point.comparison.regulators)
        .map(|standing| &*standing.name);
    let legend: Vec<(&str, Pen)> = names.clone().zip(pens(names)).collect();
    let subject = format!(
        "{} by {}: {name}",
        heading_for(sweep),
        sweep.keys.join(" and ")
    );
    let titles = match where_the_best_pays(sweep) {
        Some(finding) => [finding, subject],
        None => [subject, String::new()],
    };
    let figure = if sweep.keys.len() == 1 {
        as_lines(sweep, &legend, titles, appearance)
    } else {
        as_heat_maps(sweep, &legend, titles, appearance)
    }?;
    let rows = sweep.points.iter().flat_map(|point| {
        point.comparison.regulators.iter().map(|standing| {
            let own = row![
                &*standing.name,
                delay(standing),
                change(standing).mean,
                change(standing).low,
                change(standing).high,
                standing.gridlocked_seeds.len() as f64
            ];
            point
                .values
                .iter()
                .map(|value| Datum::from(&**value))
                .chain(own)
                .collect()
        })
    });
    let mut figure = figure.showing(
        &format!(
            "regulator,{},change_veh_h,change_low_veh_h,change_high_veh_h,gridlocked_seeds",
            sweep.measure()
        ),
        rows,
    );
    figure.columns.splice(..0, sweep.keys.iter().cloned());
    Ok(figure)
}

fn as_lines(
    sweep: &SweepTable,
    legend: &[(&str, Pen)],
    [title, subtitle]: [String; 2],
    appearance: &Appearance,
) -> Drawn<Figure> {
    let values: Vec<&str> = sweep.points.iter().map(|point| &*point.values[0]).collect();
    let numbers: Option<Vec<f64>> = values
        .iter()
        .map(|value| value.parse().ok().filter(|number: &f64| number.is_finite()))
        .collect();
    let (across, places) = match numbers.filter(|numbers| numbers.len() > 1) {
        Some(numbers) => (
            Axis::amounts(
                numbers.iter().copied().fold(f64::INFINITY, f64::min),
                numbers.iter().copied().fold(f64::NEG_INFINITY, f64::max),
                8,
            ),
            numbers,
        ),
        None => (
            steps(&values, appearance.width() - 140),
            (0..values.len()).map(|place| place as f64).collect(),
        ),
    };
    let mut ordered: Vec<(f64, &[Standing])> = places
        .into_iter()
        .zip(
            sweep
                .points
                .iter()
                .map(|point| &point.comparison.regulators[..]),
        )
        .collect();
    ordered.sort_by(|a, b| a.0.total_cmp(&b.0));
    let all = || ordered.iter().flat_map(|point| point.1);
    let ends = || {
        all()
            .map(change)
            .flat_map(|change| [Some(change.mean), change.low, change.high])
            .flatten()
    };
    let axes = [
        Axis::amounts(0.0, highest(all().map(delay)), 5),
        Axis::amounts(lowest(ends()), highest(ends()), 5),
    ];
    let gutter = axes.iter().map(gutter_for).max().unwrap_or(0);
    let panels = legend.len().min(2);
    let against = format!("Change from {} (veh-h)", legend[0].0);
    let caption = "Means over seeds, with all waiting included. Bands are paired 95% intervals. \
        A point with a gridlocked run has no true delay and is left out."
        .into();
    Heading {
        name: "sweep",
        title,
        caption,
        legend,
    }
    .draw_with(&subtitle, appearance, 270 * panels as u32, |area| {
        for (panel, (area, (title, up))) in area
            .split_evenly((panels, 1))
            .iter()
            .zip(
                [&format!("{} (veh-h)", heading_for(sweep)), &against]
                    .into_iter()
                    .zip(axes),
            )
            .enumerate()
        {
            let chart = Panel {
                gutter,
                x_title: &sweep.keys[0],
                ..Panel::new(title, across.clone(), up)
            }
            .draw(area)?;
            if panel == 1 {
                line(
                    area,
                    &chart,
                    [(across.range.start, 0.0), (across.range.end, 0.0)].into_iter(),
                    Pen::solid(FAINT_INK, 1),
                )?;
            }
            for (run, &(_, pen)) in legend.iter().enumerate().skip(panel) {
                let is_sound = |standings: &[Standing]| {
                    standings[run].gridlocked_seeds.is_empty()
                        && (panel == 0 || standings[0].gridlocked_seeds.is_empty())
                };
                let value = |standings: &[Standing]| {
                    if is_sound(standings) {
                        [delay(&standings[run]), change(&standings[run]).mean][panel]
                    } else {
                        f64::NAN
                    }
                };
                for part in ordered
                    .split(|point| !is_sound(point.1))
                    .filter(|_| panel == 1)
                {
                    let edges: Vec<_> = part
                        .iter()
                        .filter_map(|&(x, standings)| {
                            Some((
                                x,
                                change(&standings[run]).low?,
                                change(&standings[run]).high?,
                            ))
                        })
                        .collect();
                    band(area, &chart, &edges, pen.colour)?;
                }
                let curve = || ordered.iter().map(|&(x, standings)| (x, value(standings)));
                line(area, &chart, curve(), pen)?;
                points(area, &chart, curve(), 4, pen)?;
            }
        }
        Ok(())
    })
}

fn as_heat_maps(
    sweep: &SweepTable,
    legend: &[(&str, Pen)],
    [title, subtitle]: [String; 2],
    appearance: &Appearance,
) -> Drawn<Figure> {
    let last = sweep.keys.len() - 1;
    let lines: Vec<_> = sweep
        .points
        .chunk_by(|a, b| a.values[..last] == b.values[..last])
        .collect();
    let stride = lines.len().div_ceil(MOST_ROWS_NAMED);
    let label = |values: &[String]| {
        sweep
            .keys
            .iter()
            .zip(&values[..last])
            .map(|(key, value)| format!("{key} = {value}"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let names = Axis::rows(
        lines
            .iter()
            .enumerate()
            .map(|(row, line)| {
                if row % stride == 0 {
                    fitted(
                        &label(&line[0].values),
                        SMALL_SIZE,
                        appearance.width() * 2 / 5,
                    )
                } else {
                    String::new()
                }
            })
            .collect(),
    );
    let gutter: u32 = gutter_for(&names);
    let values: Vec<&str> = lines[0].iter().map(|point| &*point.values[last]).collect();
    let across = steps(&values, appearance.width() - gutter - 60);
    let cell_width = (appearance.width() - gutter - 60) / values.len() as u32;
    let standings = || {
        sweep
            .points
            .iter()
            .flat_map(|point| &point.comparison.regulators)
    };
    let scales = [
        highest(standings().map(delay)),
        highest(standings().map(|standing| change(standing).mean.abs())),
    ];
    let caption = "The first panel is the baseline's delay, and the others are changes from it \
        on one scale: blue is less delay and orange more. A change in brackets cannot \
        be told from noise, and a star marks gridlock."
        .into();
    let draw_panel = |area: &Area, run: usize| {
        let title = if run == 0 {
            format!("{}: {} (veh-h)", legend[0].0, names_of(sweep.measure())[1])
        } else {
            format!(
                "{}: change in {} (veh-h)",
                legend[run].0,
                names_of(sweep.measure())[1]
            )
        };
        let mut chart = Panel {
            gutter,
            has_grid: false,
            x_title: &sweep.keys[last],
            ..Panel::new(&title, across.clone(), names.clone())
        }
        .draw(area)?;
        for (row, column, point) in lines.iter().enumerate().flat_map(|(row, line)| {
            line.iter()
                .enumerate()
                .map(move |(column, point)| (row, column as f64, point))
        }) {
            let standing = &point.comparison.regulators[run];
            let y = names.row(row);
            let (value, hue) = if run == 0 {
                (delay(standing), FAINT_INK)
            } else {
                (
                    change(standing).mean,
                    if change(standing).mean < 0.0 {
                        BLUE
                    } else {
                        VERMILION
                    },
                )
            };
            let colour = tint(
                hue,
                0.04 + 0.66 * value.abs() / scales[run.min(1)].max(1e-9),
            );
            chart.draw_series([Rectangle::new(
                [(column - 0.5, y - 0.5), (column + 0.5, y + 0.5)],
                colour.filled(),
            )])?;
            let number = if run == 0 {
                grouped(value, 0)
            } else {
                signed(value)
            };
            let number =
                if run > 0 && value != 0.0 && change(standing).differs_from_zero() == Some(false) {
                    format!("({number})")
                } else {
                    number
                };
            let number = number
                + if standing.gridlocked_seeds.is_empty() {
                    ""
                } else {
                    "*"
                };
            if stride == 1 && text_width(&number, SMALL_SIZE) + 4 < cell_width {
                write(
                    area,
                    &number,
                    pixel(area, &chart, (column, y)),
                    SMALL_SIZE,
                    INK,
                    HPos::Center,
                )?;
            }
        }
        Ok(())
    };
    let height = (80 + 26 * lines.len().min(MOST_ROWS_NAMED) as u32) * legend.len() as u32;
    Heading {
        name: "sweep",
        title,
        caption,
        legend: &[],
    }
    .draw_with(&subtitle, appearance, height, |area| {
        area.split_evenly((legend.len(), 1))
            .iter()
            .enumerate()
            .try_for_each(|(run, area)| draw_panel(area, run))
    })
}

fn heading_for(sweep: &SweepTable) -> &'static str {
    if sweep.measure() == Comparison::measure_for(true) {
        "Social cost"
    } else {
        "Delay"
    }
}
