//! One road's cumulative curves, and flow against density at its end.

use plotters::style::text_anchor::HPos;
use tollflow_model::text::grouped;
use tollflow_model::{Duration, LinkId, Time};

use crate::day::bottleneck::{Reading, free_and_queued_flow, readings};
use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Area, Heading, Panel, SMALL_SIZE, clock_ticks, write};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{line, pixel, points};
use crate::draw::palette::{INK, Pen};
use crate::draw::ranking::highest;

/// The curves show this long before and after the road is fullest. Over a whole day the gap between
/// them would not show.
const REACH: Duration = Duration::whole_seconds(7200);

/// A link in one interval. Flow and density are Edie's, over the whole link.
struct State {
    end: Time,
    entered: f64,
    left: f64,
    flow: f64,
    density: f64,
}

fn states(view: &View, run: usize, link: LinkId) -> Vec<State> {
    let series = &view.runs[run].series;
    let km = view.network.links()[link].road.length.km();
    let mut left = 0.0;
    let mut passed = 0.0;
    let states = series.link(link).enumerate().map(|(interval, sample)| {
        let end = series.end_of(interval);
        let length = series.end_of(interval) - series.start_of(interval);
        left += f64::from(sample.exits);
        let vehicles = f64::from(sample.vehicles);
        let before = passed;
        passed = view.waves[run]
            .mean_count(link, end)
            .unwrap_or(left + vehicles / 2.0);
        let density = f64::from(sample.moving_veh_s + sample.delay_veh_s) / (km * length.seconds());
        State {
            end,
            entered: left + vehicles,
            left,
            flow: (passed - before) / length.hours(),
            density,
        }
    });
    [State {
        end: Time::START,
        entered: 0.0,
        left: 0.0,
        flow: 0.0,
        density: 0.0,
    }]
    .into_iter()
    .chain(states)
    .collect()
}

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let link = view.road?;
    let runs: Vec<Vec<State>> = (0..view.runs.len())
        .map(|run| states(view, run, link))
        .collect();
    let fullest = runs[0]
        .iter()
        .rev()
        .max_by(|a, b| (a.entered - a.left).total_cmp(&(b.entered - b.left)))?
        .end;
    let start = (fullest.min(view.period.end) - REACH).max(view.period.start);
    let window = start..(start + REACH * 2).min(view.period.end);
    let shown = |states: &[State]| -> Vec<[f64; 3]> {
        let inside = || {
            states
                .iter()
                .filter(|state| (window.start..=window.end).contains(&state.end))
        };
        let before = inside().next().map_or(0.0, |first| first.left);
        inside()
            .map(|state| {
                [
                    state.end.hours(),
                    state.entered - before,
                    state.left - before,
                ]
            })
            .collect()
    };
    let curves: Vec<_> = runs.iter().map(|states| shown(states)).collect();
    let detected: Vec<_> = (0..view.runs.len())
        .map(|run| readings(view, run, link))
        .collect();
    let levels = free_and_queued_flow(&detected);
    let heading = Heading {
        name,
        title: finding(view, link, levels),
        caption: format!(
            "Left, the vehicles that have entered {} (thin) and left it (thick) around \
                 the time when it is fullest; the gap across is the travel time. Right, \
                 each interval's flow through the bottleneck at its end, against the \
                 density just before it. Points to the right are in the queue.",
            view.network.link_label(link)
        ),
        legend: &view.legend,
    };
    let figure = view.of_one_day(heading, 320, |area| {
        let (left, right) = area.split_horizontally(area.dim_in_pixel().0 / 2);
        let clock = Axis::clock(window.start.hours()..window.end.hours(), clock_ticks(&left));
        let counts = Axis::counts(highest(curves.iter().flatten().map(|point| point[1])), 6);
        let chart = Panel {
            x_title: "Time",
            ..Panel::new("Vehicles so far", clock, counts)
        }
        .draw(&left)?;
        for (curve, &(_, pen)) in curves.iter().zip(&view.legend) {
            line(
                &left,
                &chart,
                curve.iter().map(|point| (point[0], point[1])),
                Pen { width: 1, ..pen },
            )?;
            line(
                &left,
                &chart,
                curve.iter().map(|point| (point[0], point[2])),
                pen,
            )?;
        }

        draw_detector(view, &right, &detected, levels)
    });
    let mut rows = Vec::new();
    for ((states, detected), &(regulator, _)) in runs.iter().zip(&detected).zip(&view.legend) {
        let from_start = std::iter::once(Reading::default()).chain(detected.iter().copied());
        rows.extend(states.iter().zip(from_start).map(|(state, at_end)| {
            row![
                regulator,
                state.end,
                state.entered,
                state.left,
                state.flow,
                state.density,
                at_end.flow_veh_per_h,
                at_end.density_veh_per_km
            ]
        }));
    }
    let figure = figure.map(|figure| figure.showing("regulator,time,entered_veh,left_veh,flow_veh_per_h,density_veh_per_km,bottleneck_flow_veh_per_h,bottleneck_density_veh_per_km", rows));
    let is_empty = view.appearance.road.is_none()
        && view
            .runs
            .iter()
            .all(|run| run.links[link].delay_veh_h < 5.0);
    Some(view.unless_empty(
        figure,
        is_empty,
        "No road has a bottleneck at which a queue stands.",
    ))
}

fn finding(view: &View, link: LinkId, levels: Option<(f64, f64)>) -> String {
    let place = view.place_name(view.network.links()[link].to);
    match levels {
        Some((free, queued)) if queued < 0.97 * free => format!(
            "Once queued, the bottleneck at {place} passes {} veh/h, {:.0}% less than \
                 its best without a queue",
            grouped(queued, 0),
            100.0 * (1.0 - queued / free)
        ),
        Some((_, queued)) => format!(
            "Once queued, the bottleneck at {place} passes {} veh/h",
            grouped(queued, 0)
        ),
        None => format!("No lasting queue stands before {place} {}", view.under(0)),
    }
}

fn draw_detector(
    view: &View,
    area: &Area,
    runs: &[Vec<Reading>],
    levels: Option<(f64, f64)>,
) -> Drawn {
    let most = |value: fn(&Reading) -> f64| 1.05 * highest(runs.iter().flatten().map(value));
    let panel = Panel::new(
        "Flow (veh/h)",
        Axis::counts(most(|reading| reading.density_veh_per_km), 4),
        Axis::counts(most(|reading| reading.flow_veh_per_h), 5),
    );
    let chart = Panel {
        x_title: "Density (veh/km)",
        ..panel
    }
    .draw(area)?;
    for (readings, &(_, pen)) in runs.iter().zip(&view.legend) {
        points(
            area,
            &chart,
            readings
                .iter()
                .map(|reading| (reading.density_veh_per_km, reading.flow_veh_per_h)),
            3,
            pen,
        )?;
    }
    let Some((free, queued)) = levels else {
        return Ok(());
    };
    let right = chart.x_range().end;
    for (flow, label, lift) in [(free, "no queue", -9), (queued, "queued", 22)] {
        line(
            area,
            &chart,
            [(0.0, flow), (right, flow)].into_iter(),
            Pen {
                width: 1,
                ..Pen::dashed(INK, 5, 3)
            },
        )?;
        let (x, y) = pixel(area, &chart, (right, flow));
        write(area, label, (x, y + lift), SMALL_SIZE, INK, HPos::Right)?;
    }
    Ok(())
}
