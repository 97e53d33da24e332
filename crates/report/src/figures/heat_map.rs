//! The time lost on the worst roads through the day, a panel for each regulator on one colour
//! scale.

use plotters::prelude::*;
use tollflow_model::LinkId;
use tollflow_model::series::{LinkSample, Series};
use tollflow_model::text::grouped;

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Chart, Heading, Panel, fitted_place, gutter_for};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{SCALE_HEIGHT, colour_scale};
use crate::draw::palette::heat;
use crate::draw::ranking::{highest, selection, worst};

const ROW_HEIGHT: u32 = 19;
const PANEL_FRAME: u32 = 56;
const FEW_EXITS: u32 = 5;

/// The minutes that a vehicle loses on a link, by Little's law. With no one leaving, it is as if
/// one had.
fn minutes_lost(sample: LinkSample) -> f64 {
    f64::from(sample.delay_veh_s) / f64::from(sample.exits.max(1)) / 60.0
}

/// The top of the scale, in minutes. The last few to leave a queue, or a road that has
/// stopped, would set it far too high.
fn most_minutes(view: &View, links: &[LinkId]) -> f64 {
    let samples = view
        .runs
        .iter()
        .flat_map(|run| links.iter().flat_map(|&link| run.series.link(link)));
    let mut minutes: Vec<f64> = samples
        .filter(|sample| sample.exits > FEW_EXITS)
        .map(minutes_lost)
        .filter(|&minutes| minutes > 0.2)
        .collect();
    minutes.sort_by(f64::total_cmp);
    Axis::counts(
        minutes.get(minutes.len() * 19 / 20).copied().unwrap_or(1.0),
        4,
    )
    .range
    .end
}

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let network = view.network;
    let runs = view.runs;
    let score = |link: LinkId| {
        highest(
            runs.iter()
                .map(|run| run.links[link].delay_veh_h + 1e-9 * run.links[link].moving_veh_h),
        )
    };
    let mut links = worst(network.links().ids(), (18 / runs.len()).clamp(3, 12), score);
    let most = score(*links.first()?);
    links.retain(|&link| score(link) >= 0.01 * most);
    let top = most_minutes(view, &links);
    let roads = Axis::rows(
        links
            .iter()
            .map(|&link| fitted_place(&network.link_label(link), view.appearance.width() * 9 / 20))
            .collect(),
    );
    let gutter = gutter_for(&roads);
    let heading = Heading {
        name,
        title: finding(view),
        caption: format!(
            "{}, worst first. Time lost is that of the vehicles that leave the link then.",
            selection(
                links.len(),
                network.links().len(),
                "links",
                "that lose the most time under any regulator"
            )
        ),
        legend: &[],
    };
    let height = (links.len().max(2) as u32 * ROW_HEIGHT + PANEL_FRAME) * runs.len() as u32;
    let figure = view.of_busy_hours(heading, height + SCALE_HEIGHT, |area| {
        let (panels, scale) = area.split_vertically(area.dim_in_pixel().1 - SCALE_HEIGHT);
        for (area, run) in panels.split_evenly((runs.len(), 1)).iter().zip(runs) {
            let panel = Panel::new(&run.summary.regulator, view.busy_clock(area), roads.clone());
            let mut chart = Panel {
                gutter,
                has_grid: false,
                ..panel
            }
            .draw(area)?;
            links.iter().enumerate().try_for_each(|(row, &link)| {
                draw_row(&mut chart, &run.series, link, roads.row(row) - 0.5, top)
            })?;
        }
        colour_scale(
            &scale,
            24,
            "Minutes that a vehicle loses on the link",
            Axis::up_to(top, 4),
            |minutes| (minutes / top).sqrt(),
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
                    sample.congestion_rate(),
                    minutes_lost(sample)
                ]
            })
        });
    let figure = figure
        .map(|figure| figure.showing("regulator,link,end_time,congestion_rate,delay_min", rows));
    Some(view.unless_empty(
        figure,
        most < 5.0,
        "No link loses as much as five vehicle-hours in the day.",
    ))
}

fn finding(view: &View) -> String {
    let totals = &view.runs[0].links;
    let all: f64 = totals.iter().map(|link| link.delay_veh_h).sum();
    match worst(totals.ids(), 1, |link| totals[link].delay_veh_h)[..] {
        [link] if all >= 5.0 => format!(
            "{} has {}% of the time lost in road queues {}",
            view.network.link_label(link),
            grouped(100.0 * totals[link].delay_veh_h / all, 0),
            view.under(0)
        ),
        _ => format!("Roads run free {}", view.under(0)),
    }
}

fn draw_row(chart: &mut Chart, series: &Series, link: LinkId, bottom: f64, top: f64) -> Drawn {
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
        .map(|sample| heat((minutes_lost(sample) / top).sqrt()))
        .collect();
    let mut cells = vec![cell(hours.start, hours.end, heat(0.0))];
    let mut first = 0;
    for alike in colours.chunk_by(|a, b| a == b) {
        let from = series.start_of(first).hours();
        let to = series.end_of(first + alike.len() - 1).hours();
        if alike[0] != heat(0.0) && from < hours.end && to > hours.start {
            cells.push(cell(from, to, alike[0]));
        }
        first += alike.len();
    }
    chart.draw_series(cells)?;
    Ok(())
}
