//! Speed along a route through the day, with shock waves resolved inside links.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use tollflow_model::text::grouped;

use crate::day::route_speeds::{RouteSpeeds, TIMES, congested_stretch, milestones};
use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{
    Area, Chart, Heading, Panel, SMALL_SIZE, fitted_place, text_width, write,
};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{SCALE_HEIGHT, colour_scale, line, pixel};
use crate::draw::palette::{BLUE, FAINT_INK, INK, Pen, heat};
use crate::draw::ranking::highest;

const TRAJECTORIES: usize = 10;
/// The most room for places' names, to the right of the panels.
const NAME_WIDTH: u32 = 155;

/// Fills a panel, with one rectangle for all neighbouring cells of a colour.
fn fill(chart: &mut Chart, speeds: &RouteSpeeds) -> Drawn {
    let top = speeds.top_kmh();
    let shades = |row: &Vec<f64>| row.iter().map(|speed| heat(1.0 - speed / top)).collect();
    let colours: Vec<Vec<RGBColor>> = speeds.kmh.iter().map(shades).collect();
    let corner = |time: usize, place: usize| speeds.point(time as f64, place as f64);
    let mut cells = Vec::new();
    let mut place = 0;
    for rows in colours.chunk_by(|a, b| a == b) {
        let mut time = 0;
        for alike in rows[0].chunk_by(|a, b| a == b) {
            cells.push(Rectangle::new(
                [
                    corner(time, place),
                    corner(time + alike.len(), place + rows.len()),
                ],
                alike[0].filled(),
            ));
            time += alike.len();
        }
        place += rows.len();
    }
    chart.draw_series(cells)?;
    Ok(())
}

/// The places in a stretch with their km, stations before junctions.
fn places_in(view: &View, speeds: &RouteSpeeds) -> Vec<(String, f64)> {
    let stretch = speeds.stretch_km.start - 1e-6..=speeds.stretch_km.end + 1e-6;
    let mut inside = milestones(view);
    inside.retain(|(_, km)| stretch.contains(km));
    inside.sort_by_key(|&(node, _)| {
        view.network
            .stations()
            .iter()
            .all(|station| station.node != node)
    });
    inside
        .into_iter()
        .map(|(node, km)| (fitted_place(&view.place_name(node), NAME_WIDTH), km))
        .collect()
}

/// Marks as many places as have room for their names.
fn mark_places(area: &Area, chart: &Chart, places: &[(String, f64)], is_named: bool) -> Drawn {
    let hours = chart.x_range();
    let mut taken: Vec<i32> = Vec::new();
    for (name, km) in places {
        let (right, y) = pixel(area, chart, (hours.end, *km));
        if taken.iter().all(|other| (other - y).abs() > 15) {
            taken.push(y);
            line(
                area,
                chart,
                [(hours.start, *km), (hours.end, *km)].into_iter(),
                Pen {
                    width: 1,
                    ..Pen::dashed(FAINT_INK, 2, 4)
                },
            )?;
            if is_named {
                write(area, name, (right + 5, y), SMALL_SIZE, INK, HPos::Left)?;
            }
        }
    }
    Ok(())
}

fn finding(view: &View, runs: &[RouteSpeeds]) -> String {
    let (km, time) = runs[0].longest_queue();
    let shortest = (1..runs.len())
        .map(|run| (run, runs[run].longest_queue().0))
        .min_by(|a, b| a.1.total_cmp(&b.1));
    let other = shortest.map_or(String::new(), |(run, km)| {
        format!("; {}, {} km", view.under(run), grouped(km, 1))
    });
    format!(
        "The queue on this route reaches {} km at {time} {}{other}",
        grouped(km, 1),
        view.under(0)
    )
}

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let milestones = milestones(view);
    let &(end, whole_km) = milestones.last().filter(|(_, km)| *km > 1e-6)?;
    let congested = congested_stretch(view, whole_km);
    let stretch = congested.clone().unwrap_or(0.0..whole_km);
    let runs: Vec<_> = (0..view.runs.len())
        .map(|run| RouteSpeeds::new(view, run, stretch.clone()))
        .collect();
    let places = places_in(view, &runs[0]);
    let from = view.place_name(milestones[0].0);
    let to = view.place_name(end);
    let why = if view.appearance.route.is_empty() {
        ", whose trips lose the most time on the road"
    } else {
        ""
    };
    let heading = Heading {
        name,
        title: finding(view, &runs),
        caption: format!(
            "Km {} to {} of the {} from {from} to {to}{why}. Traffic moves up the \
                 page, and a vehicle's line leans over where it is slow. A queue grows down \
                 from its bottleneck, and the slope of its lower edge is the speed of the \
                 shock wave.",
            grouped(stretch.start, 0),
            grouped(stretch.end, 0),
            grouped(whole_km, 0)
        ),
        legend: &[("a vehicle", Pen::solid(BLUE, 1))],
    };

    let columns = if runs.len() > 3 { 2 } else { 1 };
    let lines = runs.len().div_ceil(columns);
    let height = lines as u32 * if lines == 1 { 300 } else { 180 };
    let name_width = highest(
        places
            .iter()
            .map(|(name, _)| text_width(name, SMALL_SIZE).into()),
    ) as u32;
    let figure = view.of_busy_hours(heading, height + SCALE_HEIGHT, |area| {
        let (panels, scale) = area.split_vertically(area.dim_in_pixel().1 - SCALE_HEIGHT);
        let cells = panels
            .margin(0, 0, 0, name_width.saturating_sub(20))
            .split_evenly((lines, columns));
        for (run, (cell, speeds)) in cells.iter().zip(&runs).enumerate() {
            let regulator = view.legend[run].0;
            let title = if columns == 1 {
                format!("{regulator}: km from {from} towards {to}")
            } else {
                format!("{regulator} (km)")
            };
            let panel = Panel::new(
                &title,
                view.busy_clock(cell),
                Axis::within(stretch.clone(), 4),
            );
            let mut chart = Panel {
                has_grid: false,
                ..panel
            }
            .draw(cell)?;
            fill(&mut chart, speeds)?;
            mark_places(&panels, &chart, &places, run % columns == columns - 1)?;
            for vehicle in 0..TRAJECTORIES / columns {
                let start = (vehicle as f64 + 0.3) * (TIMES * columns) as f64 / TRAJECTORIES as f64;
                line(
                    cell,
                    &chart,
                    speeds.trajectory(start).into_iter().step_by(3),
                    Pen::solid(BLUE, 1),
                )?;
            }
        }
        let top = runs[0].top_kmh();
        colour_scale(&scale, 44, "Speed (km/h)", Axis::up_to(top, 6), |speed| {
            1.0 - speed / top
        })
    });

    let mut rows = Vec::new();
    for (speeds, &(regulator, _)) in runs.iter().zip(&view.legend) {
        for (place, through_day) in speeds.kmh.iter().enumerate() {
            rows.extend(through_day.iter().enumerate().map(|(time, speed)| {
                let (hour, km) = speeds.point(time as f64 + 0.5, place as f64 + 0.5);
                row![
                    regulator,
                    (km * 1e3).round() / 1e3,
                    (hour * 1e4).round() / 1e4,
                    (speed * 10.0).round() / 10.0
                ]
            }));
        }
    }
    let figure =
        figure.map(|figure| figure.showing("regulator,distance_km,time_h,speed_kmh", rows));
    Some(view.unless_empty(
        figure,
        congested.is_none(),
        &format!("No queue of any length stands between {from} and {to}."),
    ))
}
