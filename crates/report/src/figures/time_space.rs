//! Speed along a route through the day, with shock waves resolved inside links.

use plotters::prelude::*;
use tollflow_model::{LinkId, NodeId};

use crate::day::view::{View, titled};
use crate::draw::axis::Axis;
use crate::draw::canvas::{Chart, Heading, Panel};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{SCALE_HEIGHT, colour_scale};
use crate::draw::palette::heat;
use crate::draw::ranking::highest;

const PLACES: usize = 120;
const TIMES: usize = 280;

/// The link at each of evenly spaced places along the route, and how far along that link the place
/// is.
fn places(view: &View, whole_km: f64) -> Vec<(LinkId, f64)> {
    let mut places = Vec::new();
    let mut reached = 0.0;
    let km_of = |place: usize| whole_km * (place as f64 + 0.5) / PLACES as f64;
    for &link in &view.route {
        let length = view.network.links()[link].road.length.km();
        while places.len() < PLACES && km_of(places.len()) < reached + length {
            places.push((link, (km_of(places.len()) - reached) / length));
        }
        reached += length;
    }
    places
}

/// Fills a panel, with one rectangle for all neighbouring cells of a colour.
fn fill(chart: &mut Chart, colours: &[Vec<RGBColor>], whole_km: f64) -> Drawn {
    let hours = chart.x_range();
    let mut cells = Vec::new();
    let mut place = 0;
    let corner = |time: usize, place: usize| {
        (
            hours.start + (hours.end - hours.start) * time as f64 / TIMES as f64,
            whole_km * place as f64 / PLACES as f64,
        )
    };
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

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let network = view.network;
    let links = view.network.links();
    let whole_km = Some(
        view.route
            .iter()
            .map(|&link| links[link].road.length.km())
            .sum::<f64>(),
    )
    .filter(|&km| km > 1e-6)?;
    let places = places(view, whole_km);
    let step = (view.period.end - view.period.start).scaled(1.0 / TIMES as f64);
    let times: Vec<_> = (0..TIMES)
        .map(|time| view.period.start + step.scaled(time as f64 + 0.5))
        .collect();
    let speeds: Vec<Vec<Vec<f64>>> = Vec::from_iter(view.waves.iter().map(|waves| {
        let through_day = |&(link, along): &(LinkId, f64)| {
            times
                .iter()
                .map(|&time| {
                    network.mean_free_speed(link).kmh() * (1.0 - waves.slowdown(link, along, time))
                })
                .collect()
        };
        places.iter().map(through_day).collect()
    }));
    let top = highest(
        places
            .iter()
            .map(|&(link, _)| network.mean_free_speed(link).kmh()),
    );
    let place_name = |node: NodeId| {
        let station = network
            .stations()
            .iter()
            .find(|station| station.node == node);
        station.map_or_else(
            || titled("node", &network.nodes()[node].name),
            |station| titled("station", &station.name),
        )
    };
    let from = place_name(links[*view.route.first()?].from);
    let to = place_name(links[*view.route.last()?].to);
    let heading = Heading {
        name,
        title: format!("Speed from {from} to {to}: {}", view.name()),
        caption: format!(
            "{}Traffic moves up the page. A queue grows down from its bottleneck, and the slope \
             of its lower edge is the speed of the shock wave.{}",
            if view.appearance.route.is_empty() {
                "The route of the pair that loses the most time on the road. "
            } else {
                ""
            },
            view.one_seed()
        ),
        legend: &[],
    };
    let columns = if speeds.len() > 3 { 2 } else { 1 };
    let lines = speeds.len().div_ceil(columns);
    let figure = heading.draw(
        view.appearance,
        lines as u32 * if lines == 1 { 360 } else { 230 } + SCALE_HEIGHT,
        |area| {
            let (panels, scale) = area.split_vertically(area.dim_in_pixel().1 - SCALE_HEIGHT);
            for ((area, speeds), &(regulator, _)) in panels
                .split_evenly((lines, columns))
                .iter()
                .zip(&speeds)
                .zip(&view.legend)
            {
                let title = format!("{regulator}: km from {from}");
                let mut chart = Panel {
                    has_grid: false,
                    ..Panel::new(&title, view.clock(area), Axis::up_to(whole_km, 6))
                }
                .draw(area)?;
                let colours: Vec<Vec<_>> = speeds
                    .iter()
                    .map(|row| row.iter().map(|speed| heat(1.0 - speed / top)).collect())
                    .collect();
                fill(&mut chart, &colours, whole_km)?;
            }
            colour_scale(&scale, 56, "Speed (km/h)", Axis::up_to(top, 6), |speed| {
                1.0 - speed / top
            })
        },
    );
    let rows = speeds
        .iter()
        .zip(&view.legend)
        .flat_map(|(speeds, &(regulator, _))| {
            speeds.iter().enumerate().map(move |row| (regulator, row))
        })
        .flat_map(|(regulator, (place, speeds))| {
            let km = whole_km * (place as f64 + 0.5) / PLACES as f64;
            times.iter().zip(speeds).map(move |(time, speed)| {
                row![
                    regulator,
                    (km * 1e3).round() / 1e3,
                    (time.hours() * 1e4).round() / 1e4,
                    (speed * 10.0).round() / 10.0
                ]
            })
        });
    Some(figure.map(|figure| figure.showing("regulator,distance_km,time_h,speed_kmh", rows)))
}
