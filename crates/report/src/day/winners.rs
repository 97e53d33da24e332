//! Who wins and who loses: the chart that cities and pairs share.

use tollflow_model::text::grouped;

use crate::day::burden::Burden;
use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel, SMALL_SIZE, fitted, gutter_for};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{line, points};
use crate::draw::palette::{FAINT_INK, Pen};
use crate::draw::ranking::{highest, lowest, selection, worst};

pub const MOST_ROWS: usize = 12;

/// A row for each subject, with a point for each regulator from the `first` on.
pub struct Dots<'a> {
    pub subjects: Vec<(String, Vec<f64>)>,
    pub first: usize,
    pub axis_title: &'a str,
    pub guide: f64,
    pub columns: &'a str,
}

impl Dots<'_> {
    pub fn draw(
        self,
        view: &View,
        name: &'static str,
        title: &str,
        caption: String,
    ) -> Option<Drawn<Figure>> {
        self.subjects.first()?;
        let legend = &view.markers()[self.first..];
        let heading = Heading {
            name,
            title: title.into(),
            caption,
            legend,
        };
        let names = Axis::rows(
            self.subjects
                .iter()
                .map(|(name, _)| fitted(name, SMALL_SIZE, view.appearance.width() * 2 / 5))
                .collect(),
        );
        let values = || {
            self.subjects
                .iter()
                .flat_map(|(_, values)| values)
                .chain([&self.guide])
                .map(|value| 1.03 * value)
        };
        let across = Axis::amounts(
            lowest(values()),
            highest(values()),
            view.appearance.width() as usize / 130,
        );
        const ROW_HEIGHT: u32 = 26;
        let figure = view.of_one_day(
            heading,
            58 + ROW_HEIGHT * self.subjects.len() as u32,
            |area| {
                let chart = Panel {
                    gutter: gutter_for(&names),
                    ..Panel::new(self.axis_title, across, names.clone())
                }
                .draw(area)?;
                line(
                    area,
                    &chart,
                    [
                        (self.guide, names.range.start),
                        (self.guide, names.range.end),
                    ]
                    .into_iter(),
                    Pen::solid(FAINT_INK, 1),
                )?;
                legend
                    .iter()
                    .enumerate()
                    .try_for_each(|(place, &(_, pen))| {
                        // Later markers are smaller, so that equal values all show.
                        let size = 8 - (4 * place / legend.len()) as i32;
                        points(
                            area,
                            &chart,
                            self.subjects
                                .iter()
                                .enumerate()
                                .map(|(row, (_, values))| (values[place], names.row(row))),
                            size,
                            pen,
                        )
                    })
            },
        );
        let rows = self.subjects.iter().flat_map(|(subject, values)| {
            legend
                .iter()
                .zip(values)
                .map(|(&(regulator, _), &value)| row![&**subject, regulator, value])
        });
        Some(figure.map(|figure| figure.showing(self.columns, rows)))
    }
}

/// The subjects that gain or lose the most hours, each given with its totals under every regulator.
pub fn winners(
    view: &View,
    name: &'static str,
    [kind, things]: [&str; 2],
    mut all: Vec<(String, Vec<Burden>)>,
) -> Option<Drawn<Figure>> {
    all.retain(|(_, totals)| totals[0].trips > 0);
    let first = usize::from(view.runs.len() > 1);
    let minutes = |subject: usize| -> Vec<f64> {
        let totals = &all[subject].1;
        totals[first..]
            .iter()
            .map(|own| {
                own.minutes_a_trip()
                    - if first == 1 {
                        totals[0].minutes_a_trip()
                    } else {
                        0.0
                    }
            })
            .collect()
    };
    let hours = |sign: f64| {
        let all = &all;
        let minutes = &minutes;
        move |subject: usize| {
            highest(minutes(subject).into_iter().map(|change| sign * change))
                * all[subject].1[0].trips as f64
                + 1e-9
        }
    };
    let mut shown = worst(0..all.len(), MOST_ROWS / (1 + first), hours(1.0));
    shown.extend(worst(
        (0..all.len()).filter(|subject| !shown.contains(subject)),
        MOST_ROWS - shown.len(),
        hours(-1.0),
    ));
    shown.sort_by(|&a, &b| {
        minutes(b)
            .iter()
            .sum::<f64>()
            .total_cmp(&minutes(a).iter().sum())
    });
    let against = format!("Change from {} in minutes lost a trip", view.legend[0].0);
    let (axis_title, column, which, reading) = match first {
        0 => (
            "Minutes lost a trip",
            "mean_delay_min",
            "that lose the most hours",
            "",
        ),
        _ => (
            &*against,
            "change_in_mean_delay_min",
            "that lose or gain the most hours",
            " Those right of the line pay for the regulation, and those left of it gain.",
        ),
    };
    let caption = format!(
        "{}.{reading}",
        selection(shown.len(), all.len(), things, which)
    ) + view.burden_note();
    let subjects: Vec<_> = shown
        .into_iter()
        .map(|subject| (all[subject].0.clone(), minutes(subject)))
        .collect();
    let title = finding(view, &subjects, first)?;
    let is_empty = subjects
        .iter()
        .flat_map(|(_, values)| values)
        .all(|minutes| minutes.abs() < 0.1);
    Dots {
        subjects,
        first,
        axis_title,
        guide: 0.0,
        columns: &format!("{kind},regulator,{column}"),
    }
    .draw(view, name, &title, caption)
    .map(|figure| {
        view.unless_empty(
            figure,
            is_empty,
            &format!("No {kind} gains or loses as much as a tenth of a minute a trip."),
        )
    })
}

/// Who pays the most and who gains the most, or on a lone run who loses the most.
fn finding(view: &View, subjects: &[(String, Vec<f64>)], first: usize) -> Option<String> {
    let all = || {
        subjects.iter().flat_map(|(name, values)| {
            values
                .iter()
                .enumerate()
                .map(move |(run, &minutes)| (name, first + run, minutes))
        })
    };
    let (loser, losing_run, loss) = all().max_by(|a, b| a.2.total_cmp(&b.2))?;
    let (winner, winning_run, gain) = all().min_by(|a, b| a.2.total_cmp(&b.2))?;
    let said = |minutes: f64| grouped(minutes.abs(), usize::from(minutes.abs() < 9.95));
    if first == 0 {
        return Some(format!("{loser} loses the most: {} min a trip", said(loss)));
    }
    let pays = (loss >= 0.1).then(|| {
        format!(
            "{loser} pays the most, {} min a trip {}",
            said(loss),
            view.under(losing_run)
        )
    });
    let gains = (gain <= -0.1).then(|| {
        format!(
            "{winner} gains the most, {} min a trip {}",
            said(gain),
            view.under(winning_run)
        )
    });
    Some(Vec::from_iter(pays.into_iter().chain(gains)).join("; "))
}
