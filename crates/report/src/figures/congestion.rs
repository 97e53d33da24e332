//! Congestion through the day: on the road, and with everyone who is held back counted too.

use tollflow_model::series::NetworkSample;
use tollflow_model::stored::Curve;
use tollflow_model::text::grouped;
use tollflow_model::{Duration, Time};

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel, gutter_for};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{band, line};
use crate::draw::ranking::highest;

type Measure = fn(&NetworkSample) -> f64;

const PANELS: [(&str, &str, Measure); 2] = [
    ("Congested road (km)", "congested_km", |sample| {
        sample.congested_km
    }),
    (
        "Vehicles held up, on the road or before entering it",
        "held_up_veh",
        |sample| sample.held_up().into(),
    ),
];

/// The lowest, mean and highest value over seeds at a time.
fn spread(curves: &[Curve], measure: Measure, time: Time) -> [f64; 3] {
    let value = |(interval, samples): &(Duration, Vec<NetworkSample>)| {
        let ended = ((time.elapsed() / *interval).ceil() as usize).min(samples.len());
        ended
            .checked_sub(1)
            .map_or(0.0, |last| measure(&samples[last]))
    };
    let values = || curves.iter().map(value);
    [
        values().fold(f64::INFINITY, f64::min),
        values().sum::<f64>() / curves.len() as f64,
        highest(values()),
    ]
}

fn finding(view: &View, times: &[Time], held_up: &[Vec<[f64; 3]>]) -> String {
    let peak = |run: usize| highest(held_up[run].iter().map(|spread| spread[1]));
    let worst = held_up[0]
        .iter()
        .position(|spread| spread[1] == peak(0))
        .unwrap_or(0);
    let best = (1..held_up.len()).min_by(|&a, &b| peak(a).total_cmp(&peak(b)));
    let other = best.map_or(String::new(), |run| {
        format!("; {}, at most {}", view.under(run), grouped(peak(run), 0))
    });
    format!(
        "At {}, the worst time {}, {} vehicles are held up{other}",
        times[worst],
        view.under(0),
        grouped(peak(0), 0)
    )
}

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let times = view.times(450);
    let seeds = view.day.curves[0].len();
    let over_seeds = if seeds > 1 {
        format!(
            " Lines are means over {seeds} seeds, and bands span the lightest day to the heaviest."
        )
    } else {
        String::new()
    };
    // For each panel and regulator, the spread at each time.
    let spreads = PANELS.map(|(_, _, measure)| {
        view.day
            .curves
            .iter()
            .map(|curves| {
                times
                    .iter()
                    .map(|&time| spread(curves, measure, time))
                    .collect()
            })
            .collect::<Vec<Vec<_>>>()
    });
    let axes = spreads
        .each_ref()
        .map(|panel| Axis::counts(highest(panel.iter().flatten().map(|spread| spread[2])), 5));
    let gutter = axes.iter().map(gutter_for).max()?;
    let heading = Heading {
        name,
        title: finding(view, &times, &spreads[1]),
        caption: format!(
            "Above, the length of carriageway running below three quarters of its free \
                 speed. Below, every vehicle that is losing time in a road queue, at a \
                 station or by leaving later; the area under that line is the delay, apart \
                 from detours and lowered speeds. A regulator pays only if it shrinks the \
                 lower curve.{over_seeds}"
        ),
        legend: &view.legend,
    };
    let mut rows = Vec::new();
    let figure = view.of_all_days(heading, 400, |area| {
        for (((area, (title, key, _)), amounts), spreads) in area
            .split_evenly((2, 1))
            .iter()
            .zip(PANELS)
            .zip(axes)
            .zip(&spreads)
        {
            let chart = Panel {
                gutter,
                ..Panel::new(title, view.clock(area), amounts)
            }
            .draw(area)?;
            for (spreads, &(_, pen)) in spreads.iter().zip(&view.legend).filter(|_| seeds > 1) {
                let edges: Vec<_> = times
                    .iter()
                    .zip(spreads)
                    .map(|(time, spread)| (time.hours(), spread[0], spread[2]))
                    .collect();
                band(area, &chart, &edges, pen.colour)?;
            }
            for (spreads, &(regulator, pen)) in spreads.iter().zip(&view.legend) {
                line(
                    area,
                    &chart,
                    times
                        .iter()
                        .zip(spreads)
                        .map(|(time, spread)| (time.hours(), spread[1])),
                    pen,
                )?;
                rows.extend(
                    times
                        .iter()
                        .zip(spreads)
                        .map(|(&time, &[low, mean, high])| {
                            row![key, regulator, time, time.hours(), mean, low, high]
                        }),
                );
            }
        }
        Ok(())
    });
    let figure = figure
        .map(|figure| figure.showing("measure,regulator,time,time_h,mean,lowest,highest", rows));
    let most = |panel: usize| highest(spreads[panel].iter().flatten().map(|spread| spread[2]));
    Some(view.unless_empty(
        figure,
        most(0) == 0.0 && most(1) < 10.0,
        "No road is congested at any time, and next to no one is held up.",
    ))
}
