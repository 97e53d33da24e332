//! Where each regulator saves time over the day, and where it adds some.

use plotters::style::RGBColor;
use tollflow_model::text::grouped;
use tollflow_model::{LinkId, StationId};

use crate::day::view::View;
use crate::draw::brush::MapPanel;
use crate::draw::canvas::Heading;
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::map_sheet::MapSheet;
use crate::draw::palette::{GRID, Pen};
use crate::draw::ranking::highest;
use crate::draw::traffic_map::LARGEST_RADIUS;

/// One is dark and one light, so that they differ in grey too.
const LESS: RGBColor = RGBColor(0, 68, 136);
const MORE: RGBColor = RGBColor(238, 153, 34);
/// Changes under this share of the largest are left out.
const LEAST_SHOWN: f64 = 0.01;

fn on_link(view: &View, run: usize, link: LinkId) -> f64 {
    view.runs[run].links[link].delay_veh_h - view.runs[0].links[link].delay_veh_h
}

fn at_station(view: &View, run: usize, station: StationId) -> f64 {
    let wait = |run: usize| view.runs[run].stations[station].outbound.wait.hours();
    wait(run) - wait(0)
}

fn paint(view: &View, panel: &MapPanel, largest: f64) -> Drawn<String> {
    let colour = |share: f64| if share < 0.0 { LESS } else { MORE };
    panel.painted(|brush| {
        panel
            .lines
            .ids()
            .try_for_each(|link| brush.road(link, 1.0, &[(GRID, (panel.widest / 3.0).min(1.5))]))?;
        for link in panel.lines.ids() {
            let share = on_link(view, panel.run, link) / largest;
            if share.abs() > LEAST_SHOWN {
                brush.road(link, 1.0, &[(colour(share), 1.0 + 7.0 * share.abs())])?;
            }
        }
        for station in panel.stations.ids() {
            let share = at_station(view, panel.run, station) / largest;
            if share.abs() > LEAST_SHOWN {
                brush.disc(
                    station,
                    LARGEST_RADIUS * share.abs().sqrt(),
                    colour(share),
                    0.7,
                )?;
            }
        }
        Ok(())
    })
}

fn finding(view: &View, run: usize) -> String {
    let said = |hours: f64| {
        format!(
            "{} {} veh-h",
            if hours < 0.0 { "saves" } else { "adds" },
            grouped(hours.abs(), 0)
        )
    };
    let on_roads = view
        .network
        .links()
        .ids()
        .map(|link| on_link(view, run, link))
        .sum();
    let at_stations = view
        .network
        .stations()
        .ids()
        .map(|station| at_station(view, run, station))
        .sum();
    format!(
        "{} {} in road queues, and {} at stations",
        view.legend[run].0,
        said(on_roads),
        said(at_stations)
    )
}

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let network = view.network;
    network.links().first()?;
    let runs: Vec<usize> = (1..view.runs.len()).collect();
    let changes = |run: usize| {
        let links = network
            .links()
            .entries()
            .map(move |(id, link)| (&*link.name, "", on_link(view, run, id)));
        links.chain(
            network
                .stations()
                .entries()
                .map(move |(id, station)| ("", &*station.name, at_station(view, run, id))),
        )
    };
    let largest = highest(
        runs.iter()
            .flat_map(|&run| changes(run))
            .map(|change| change.2.abs()),
    );
    let delay = |run: usize| view.mean(run, "delay_veh_h");
    let best = runs
        .iter()
        .copied()
        .min_by(|&a, &b| delay(a).total_cmp(&delay(b)))?;
    let heading = Heading {
        name,
        title: finding(view, best),
        caption: format!(
            "The change from {} in the day's delay on each link and at each station. \
                 The widest road or the largest circle stands for {} veh-h. Time on detours \
                 and highways is not shown.{}",
            view.legend[0].0,
            grouped(largest, 0),
            view.plan.caveat()
        ),
        legend: &[
            ("less delay", Pen::solid(LESS, 8)),
            ("more delay", Pen::solid(MORE, 8)),
        ],
    };
    let sheet = MapSheet::new(view, &runs, 600);
    let mut painted = String::new();
    let figure = view.of_one_day(heading, sheet.height, |area| {
        painted = sheet
            .draw(area)?
            .iter()
            .map(|panel| paint(view, panel, largest))
            .collect::<Drawn<_>>()?;
        Ok(())
    });
    let rows = runs.iter().flat_map(|&run| {
        changes(run)
            .map(move |(link, station, hours)| row![view.legend[run].0, link, station, hours])
    });
    let figure = figure.map(|figure| {
        figure
            .over(&painted)
            .showing("regulator,link,station,change_veh_h", rows)
    });
    Some(view.unless_empty(
        figure,
        largest < 1.0,
        "No regulator changes the delay on any road or at any station.",
    ))
}
