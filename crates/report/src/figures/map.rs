//! The network at one time, a map for each regulator.

use crate::day::view::View;
use crate::draw::canvas::Heading;
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::traffic_map::{Maps, arrangement, station_queue};

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let runs: Vec<usize> = (0..view.runs.len()).collect();
    let network = view.network;
    let at = view.at;
    network.links().first()?;
    let why = if view.appearance.at.is_none() {
        format!(
            "This is when road queues are longest under {}. ",
            view.legend[0].0
        )
    } else {
        String::new()
    };
    let heading = Heading {
        name,
        title: format!("The network at {at}: {}", view.name()),
        caption: format!(
            "{why}Each direction is drawn on its right-hand side, and queues to their true \
             length. A circle's area shows the vehicles waiting at a station.{}{}",
            view.plan.caveat(),
            view.one_seed()
        ),
        legend: &[],
    };
    let (columns, height) = arrangement(view, runs.len(), 860);
    let mut traffic = String::new();
    let figure = heading.draw(view.appearance, height, |area| {
        let maps = Maps::frame(view, area, &runs, columns, &[at])?;
        traffic = maps.roads()? + &maps.queues(at)?;
        Ok(())
    });
    let rows = runs.iter().flat_map(|&run| {
        let regulator = view.legend[run].0;
        let links = network.links().entries().map(move |(id, link)| {
            let queue = view.waves[run].queue(id, at);
            row![
                regulator,
                at,
                &*link.name,
                "",
                queue.share * link.road.length.km(),
                100.0 * queue.slowdown,
                f64::NAN
            ]
        });
        links.chain(network.stations().entries().map(move |(id, station)| {
            row![
                regulator,
                at,
                "",
                &*station.name,
                f64::NAN,
                f64::NAN,
                station_queue(view, run, id, at)
            ]
        }))
    });
    Some(figure.map(|figure| {
        figure.over(&traffic).showing(
            "regulator,time,link,station,queue_km,speed_lost_percent,waiting_veh",
            rows,
        )
    }))
}
