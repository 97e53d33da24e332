//! The network at one time, a map for each regulator.

use tollflow_model::text::grouped;
use tollflow_model::{Duration, Time};

use crate::day::view::View;
use crate::draw::canvas::Heading;
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::map_sheet::MapSheet;
use crate::draw::marks::SCALE_HEIGHT;
use crate::draw::traffic_map::{TrafficMaps, mean_flow, station_queue};

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let runs: Vec<usize> = (0..view.runs.len()).collect();
    let network = view.network;
    let at = view.at;
    network.links().first()?;
    let why = if view.appearance.at.is_none() {
        format!("This is when road queues are longest {}. ", view.under(0))
    } else {
        String::new()
    };
    let heading = Heading {
        name,
        title: finding(view),
        caption: format!(
            "{why}Each direction is drawn on its right-hand side, as wide as its flow \
                 in the hour around that time. Queues have a dark edge, and their true \
                 length unless they are too short to see.{}",
            view.plan.caveat()
        ),
        legend: &[],
    };
    let sheet = MapSheet::new(view, &runs, 690);
    let hour = (at - Duration::MINUTE * 30).max(Time::START)..at + Duration::MINUTE * 30;
    let mut traffic = String::new();
    let figure = view.of_one_day(heading, sheet.height + SCALE_HEIGHT, |area| {
        let maps = TrafficMaps::frame(view, &sheet, area, hour.clone(), &[at])?;
        traffic = maps.roads()? + &maps.queues(at)?;
        Ok(())
    });
    let hour = &hour;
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
                f64::NAN,
                mean_flow(view, run, id, hour).veh_per_h()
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
                station_queue(view, run, id, at),
                f64::NAN
            ]
        }))
    });
    Some(figure.map(|figure| {
        figure.over(&traffic).showing(
            "regulator,time,link,station,queue_km,speed_lost_percent,waiting_veh,flow_veh_per_h",
            rows,
        )
    }))
}

fn finding(view: &View) -> String {
    let km = |run: usize| -> f64 {
        view.network
            .links()
            .entries()
            .map(|(id, link)| view.waves[run].queue(id, view.at).share * link.road.length.km())
            .sum()
    };
    let shown = |km: f64| grouped(km, usize::from((0.05..9.95).contains(&km)));
    if (0..view.runs.len()).all(|run| km(run) < 0.05) {
        return format!("At {}, every road runs free", view.at);
    }
    let best = (1..view.runs.len()).min_by(|&a, &b| km(a).total_cmp(&km(b)));
    let other = best.map_or(String::new(), |run| {
        format!(", and {} km {}", shown(km(run)), view.under(run))
    });
    format!(
        "At {}, {} km of road are slow {}{other}",
        view.at,
        shown(km(0)),
        view.under(0)
    )
}
