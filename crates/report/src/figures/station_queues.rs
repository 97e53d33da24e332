//! The queues at the stations where they are longest.

use tollflow_model::StationId;
use tollflow_model::text::grouped;

use crate::day::view::{View, timed, titled};
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::line;
use crate::draw::ranking::{highest, selection, worst};

const MOST_STATIONS: usize = 6;

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let all = view.network.stations();
    let longest = |station: StationId| {
        highest(
            view.runs
                .iter()
                .map(|run| f64::from(run.stations[station].longest_queue)),
        )
    };
    let origins: Vec<StationId> = all
        .ids()
        .filter(|&station| view.runs[0].stations[station].outbound.trips() > 0)
        .collect();
    let mut stations = worst(origins.iter().copied(), MOST_STATIONS, |station| {
        longest(station) + 0.5
    });
    let first = *stations.first()?;
    stations.retain(|&station| longest(station) >= 0.03 * longest(first));
    let worst_run = view
        .runs
        .iter()
        .position(|run| f64::from(run.stations[first].longest_queue) == longest(first))?;
    let columns = if stations.len() > 2 { 2 } else { 1 };
    let lines = stations.len().div_ceil(columns);
    let vehicles = Axis::counts(longest(first), 3);
    let heading = Heading {
        name,
        title: format!(
            "The longest queue at a station is {} vehicles, at {} {}",
            grouped(longest(first), 0),
            titled("station", &all[first].name),
            view.under(worst_run)
        ),
        caption: format!(
            "Vehicles waiting. {}, on one scale. They wait because a regulator or a plaza holds them, or \
             because the road is full.",
            selection(
                stations.len(),
                origins.len(),
                "entry stations",
                "with the longest queues"
            )
        ),
        legend: &view.legend,
    };
    let mut rows = Vec::new();
    let figure = view.of_busy_hours(heading, 150 * lines as u32, |area| {
        for (area, &station) in area.split_evenly((lines, columns)).iter().zip(&stations) {
            let title = titled("Station", &all[station].name);
            let chart = Panel::new(&title, view.busy_clock(area), vehicles.clone()).draw(area)?;
            for (run, &(regulator, pen)) in view.runs.iter().zip(&view.legend) {
                let queues = || {
                    run.series
                        .station(station)
                        .map(|sample| f64::from(sample.queue))
                };
                line(area, &chart, timed(&run.series, queues()), pen)?;
                rows.extend(queues().enumerate().map(|(interval, queue)| {
                    row![
                        &*all[station].name,
                        regulator,
                        run.series.end_of(interval),
                        queue
                    ]
                }));
            }
        }
        Ok(())
    });
    let figure = figure.map(|figure| figure.showing("station,regulator,time,queue_veh", rows));
    Some(view.unless_empty(
        figure,
        longest(first) < 10.0,
        "Fewer than ten vehicles ever wait at any station.",
    ))
}
