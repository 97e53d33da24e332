//! The congestion rate of the worst roads through the day, a panel for each regulator on one colour
//! scale.

use plotters::prelude::*;
use tollflow_model::LinkId;
use tollflow_model::series::Series;

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Chart, Heading, Panel, SMALL_SIZE, fitted, gutter_for};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{SCALE_HEIGHT, colour_scale};
use crate::draw::palette::heat;
use crate::draw::ranking::{highest, selection, worst};

const ROW_HEIGHT: u32 = 18;
const PANEL_FRAME: u32 = 60;

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let network = view.network;
    let runs = view.runs;
    // Any traffic earns a row, so that a quiet day shows its busiest roads running free.
    let score = |link: LinkId| {
        highest(
            runs.iter()
                .map(|run| run.links[link].delay_veh_h + 1e-9 * run.links[link].moving_veh_h),
        )
    };
    let mut links = worst(network.links().ids(), (36 / runs.len()).clamp(4, 20), score);
    let shows = |&link: &LinkId| {
        runs.iter()
            .any(|run| heat(run.links[link].worst_congestion_rate) != heat(0.0))
    };
    links.truncate(
        links
            .iter()
            .rposition(shows)
            .map_or(0, |last| last + 1)
            .max(4),
    );
    links.first()?;
    let roads = Axis::rows(
        links
            .iter()
            .map(|&link| {
                fitted(
                    &network.link_label(link),
                    SMALL_SIZE,
                    view.appearance.width() * 3 / 10,
                )
            })
            .collect(),
    );
    let gutter = gutter_for(&roads);
    let heading = Heading {
        name,
        title: format!("Where and when roads congest: {}", view.name()),
        caption: format!(
            "{}, worst first. The congestion rate is one less the ratio of mean speed to free \
             speed over the whole link, so a short queue on a long link is pale.{}",
            selection(
                links.len(),
                network.links().len(),
                "links",
                "that lose the most time under any regulator"
            ),
            view.one_seed()
        ),
        legend: &[],
    };
    let height = (links.len().max(3) as u32 * ROW_HEIGHT + PANEL_FRAME) * runs.len() as u32;
    let figure = heading.draw(view.appearance, height + SCALE_HEIGHT, |area| {
        let (panels, scale) = area.split_vertically(area.dim_in_pixel().1 - SCALE_HEIGHT);
        for (area, run) in panels.split_evenly((runs.len(), 1)).iter().zip(runs) {
            let panel = Panel::new(
                &run.summary.regulator,
                view.clock(&area.margin(0, 0, gutter / 2, 0)),
                roads.clone(),
            );
            let mut chart = Panel {
                gutter,
                has_grid: false,
                ..panel
            }
            .draw(area)?;
            links.iter().enumerate().try_for_each(|(row, &link)| {
                draw_row(&mut chart, &run.series, link, roads.row(row) - 0.5)
            })?;
        }
        colour_scale(
            &scale,
            gutter,
            "Congestion rate: 0 is free flow, 1 a standstill",
            Axis::amounts(0.0, 1.0, 5),
            |rate| rate,
        )
    });
    let rows = runs
        .iter()
        .flat_map(|run| links.iter().map(move |&link| (run, link)))
        .flat_map(|(run, link)| {
            let samples = run
                .series
                .link(link)
                .enumerate()
                .filter(|&(interval, _)| run.series.start_of(interval) < view.period.end);
            samples.map(move |(interval, sample)| {
                row![
                    &*run.summary.regulator,
                    &*network.links()[link].name,
                    run.series.end_of(interval),
                    sample.congestion_rate()
                ]
            })
        });
    Some(figure.map(|figure| figure.showing("regulator,link,end_time,congestion_rate", rows)))
}

fn draw_row(chart: &mut Chart, series: &Series, link: LinkId, bottom: f64) -> Drawn {
    let hours = chart.x_range();
    let cell = |from: f64, to: f64, colour: RGBColor| {
        Rectangle::new(
            [
                (from.max(hours.start), bottom + 0.04),
                (to.min(hours.end), bottom + 0.96),
            ],
            colour.filled(),
        )
    };
    let colours: Vec<RGBColor> = series
        .link(link)
        .map(|sample| heat(sample.congestion_rate()))
        .collect();
    let mut cells = vec![cell(hours.start, hours.end, heat(0.0))];
    let mut first = 0;
    for alike in colours.chunk_by(|a, b| a == b) {
        let from = series.start_of(first).hours();
        let to = series.end_of(first + alike.len() - 1).hours();
        if alike[0] != heat(0.0) && from < hours.end {
            cells.push(cell(from, to, alike[0]));
        }
        first += alike.len();
    }
    chart.draw_series(cells)?;
    Ok(())
}
