//! The report's replay: its controls, and the day packed small enough to travel in the page.
//! `replay.js` plays it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rayon::prelude::*;
use serde_json::{Value, json};
use tollflow_model::{Flow, StationId, Time};

use crate::day::view::{View, titled};
use crate::draw::map::Pixel;
use crate::draw::palette::{SHADES, road_colour};
use crate::draw::ranking::{highest, worst};

/// The most links and stations, times frames, times regulators. Each takes about seven bytes of the
/// page.
const MOST_CELLS: usize = 1_500_000;
const MOST_FRAMES: usize = 480;
/// The map's longer side is this many steps.
const STEPS: f64 = 60_000.0;

/// The runs to show side by side at first: the baseline, and the other with the least delay.
pub fn first_shown(view: &View) -> [usize; 2] {
    let best = (1..view.runs.len()).min_by(|&a, &b| {
        view.mean(a, "delay_veh_h")
            .total_cmp(&view.mean(b, "delay_veh_h"))
    });
    [0, best.unwrap_or(0)]
}

/// One run's frames. A link has five bytes: its congestion rate, its queue's share and slowdown,
/// each in 250ths, and its outflow. A station has six: its queue, and its admissions. Flows are in
/// veh/h, and the low byte comes first.
fn frames(view: &View, run: usize, times: &[Time]) -> String {
    let series = &view.runs[run].series;
    let mut bytes = Vec::new();
    for &time in times {
        let interval = series.interval_at(time);
        let flow = |vehicles: u32| {
            if time > series.end {
                0
            } else {
                Flow::of(
                    vehicles.into(),
                    series.end_of(interval) - series.start_of(interval),
                )
                .veh_per_h()
                .round() as u16
            }
        };
        for link in view.network.links().ids() {
            let sample = series
                .links
                .rows()
                .get(interval)
                .map(|row| row[link.index()])
                .unwrap_or_default();
            let queue = view.waves[run].queue(link, time);
            bytes.extend(
                [sample.congestion_rate(), queue.share, queue.slowdown]
                    .map(|share| (250.0 * share).round() as u8),
            );
            bytes.extend(flow(sample.exits).to_le_bytes());
        }

        for station in view.network.stations().ids() {
            let sample = series
                .stations
                .rows()
                .get(interval)
                .map(|row| row[station.index()])
                .unwrap_or_default();
            bytes.extend(
                sample
                    .queue
                    .to_le_bytes()
                    .into_iter()
                    .chain(flow(sample.admitted).to_le_bytes()),
            );
        }
    }
    STANDARD.encode(bytes)
}

/// The network and each run's frames, as `traffic-map.js` takes them.
pub fn scene(view: &View) -> Value {
    let network = view.network;
    let plan = &view.plan;
    let subjects = (network.links().len() + network.stations().len()) * view.runs.len();
    let times = view.times((MOST_CELLS / subjects.max(1)).clamp(2, MOST_FRAMES));
    let size = [STEPS / plan.aspect.max(1.0), STEPS * plan.aspect.min(1.0)];
    let step = |&(x, y): &Pixel| [(x * size[0]).round() as i32, (y * size[1]).round() as i32];
    let links: Value = network
        .links()
        .ids()
        .map(|link| {
            json!({
                "label": network.link_label(link),
                "kmh": network.mean_free_speed(link).kmh().round(),
                "km": (network.links()[link].road.length.km() * 100.0).round() / 100.0,
                "line": Vec::from_iter(plan.lines[link].iter().map(step)),
            })
        })
        .collect();
    let stations: Value = network
        .stations()
        .iter()
        .map(|station| {
            json!({
                "label": titled("Station", &station.name),
                "place": step(&plan.places[station.node]),
            })
        })
        .collect();

    let totals = &view.runs[0].stations;
    let by_size = worst(network.stations().ids(), usize::MAX, |station| {
        (totals[station].outbound.trips() + totals[station].inbound + 1) as f64
    });
    // From afar, a city's stations go by its name.
    let large_cities = network
        .cities()
        .iter()
        .filter(|city| city.stations.len() > 1)
        .map(|city| {
            let node_of = |&station: &StationId| network.stations()[station].node;
            let places = city.stations.iter().map(|at| plan.places[node_of(at)]);
            let count = city.stations.len() as f64;
            let middle = places.fold((0.0, 0.0), |sum, (x, y)| {
                (sum.0 + x / count, sum.1 + y / count)
            });
            json!({ "label": city.name, "place": step(&middle) })
        });
    let colour = |shade: u32| {
        let colour = road_colour(f64::from(shade) / SHADES);
        format!("rgb({},{},{})", colour.0, colour.1, colour.2)
    };
    let longest_queue = view
        .runs
        .iter()
        .map(|run| run.summary.measures.station_queue_max_veh)
        .fold(100, Ord::max);
    let most_flow = highest(network.links().ids().map(|link| {
        view.runs[0]
            .series
            .link(link)
            .map(|sample| sample.exits)
            .max()
            .unwrap_or(0)
            .into()
    })) / view.runs[0].series.interval.hours();
    let runs: Vec<String> = (0..view.runs.len())
        .into_par_iter()
        .map(|run| frames(view, run, &times))
        .collect();
    json!({
        "size": size,
        "kmPerStep": plan.width_km.map(|km| km / size[0]),
        "hours": Vec::from_iter(times.iter().map(|time| time.hours())),
        "start": times.partition_point(|&time| time < view.at).min(times.len() - 1),
        "shown": first_shown(view),
        "colours": Vec::from_iter((0..=SHADES as u32).map(colour)),
        "longestQueue": longest_queue,
        "mostFlow": most_flow.max(1.0).round(),
        "links": links,
        "stations": stations,
        "stationsBySize": by_size,
        "largeCities": Vec::from_iter(large_cities),
        "regulators": Vec::from_iter(view.legend.iter().map(|entry| entry.0)),
        "frames": runs,
    })
}

/// The browser's module that draws a [`scene`].
pub const TRAFFIC_MAP_SCRIPT: &str = include_str!("traffic-map.js");

/// The replay as a part of a page.
pub fn section(view: &View) -> String {
    // Without this character no name can end the script early.
    let data = scene(view).to_string().replace('<', "\\u003c");
    // The page stands alone, so the two modules are one.
    let player = include_str!("replay.js")
        .lines()
        .filter(|line| !line.starts_with("import "));
    format!(
        "{}<script type=\"application/json\" id=\"replay-data\">{data}</script>\n\
<script type=\"module\">\n{TRAFFIC_MAP_SCRIPT}{}\n</script>\n",
        include_str!("replay.html").replace("{day}", &view.day_shown()),
        Vec::from_iter(player).join("\n")
    )
}
