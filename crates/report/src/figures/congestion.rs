//! Congestion through the day: on the road, and with everyone who is held back counted too.

use tollflow_model::series::NetworkSample;
use tollflow_model::stored::Curve;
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

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let times = view.times(450);
    let seeds = view.day.curves[0].len();
    let over_seeds = if seeds > 1 {
        format!(" Lines are means over {seeds} seeds, and bands span the lowest to the highest.")
    } else {
        String::new()
    };
    let heading = Heading {
        name,
        title: format!("Congestion through the day: {}", view.name()),
        caption: format!(
            "Above, the length of carriageway running below three quarters of its free speed. \
             Below, every vehicle that is losing time in a road queue, at a station or by \
             leaving later; the area under that line is the delay, apart from detours and \
             lowered speeds. A regulator pays only if it shrinks the lower curve.{over_seeds}"
        ),
        legend: &view.legend,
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
    let mut rows = Vec::new();
    let figure = heading.draw(view.appearance, 480, |area| {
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
    Some(
        figure.map(|figure| {
            figure.showing("measure,regulator,time,time_h,mean,lowest,highest", rows)
        }),
    )
}
