//! Observed and simulated speeds by place and time, side by side on one scale.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use tollflow_model::fitting::{Contours, FitSummary};

use super::curves::clock;
use crate::draw::appearance::Appearance;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Area, Chart, Heading, Panel, SMALL_SIZE, write};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{SCALE_HEIGHT, colour_scale, line, pixel};
use crate::draw::palette::{BLUE, Pen, heat};

const HEIGHT: u32 = 380;
const GAP: RGBColor = RGBColor(205, 210, 215);
const GUTTER: u32 = 40;
/// The pixels that two bottlenecks' labels need between them.
const LABEL_ROOM: i32 = 12;

pub fn draw(summary: &FitSummary, contours: &Contours, appearance: &Appearance) -> Drawn<Figure> {
    let mut speeds: Vec<f64> = contours
        .traces
        .iter()
        .flat_map(|trace| trace.speeds[0].iter().flatten().copied())
        .collect();
    speeds.sort_by(f64::total_cmp);
    let top = (speeds.get(speeds.len() * 2 / 3).copied().unwrap_or(100.0) / 10.0)
        .round()
        .max(1.0)
        * 10.0;
    let error = summary.speed_error_kmh.map_or(String::new(), |error| {
        format!(": {error:.1} km/h apart on average")
    });
    let heading = Heading {
        name: "speed-contours",
        title: format!("Speeds on {}{error}", summary.day),
        caption: "Traffic drives upwards. Each band is one detector's stretch, and grey has no \
                  reading. Blue lines mark each bottleneck while it is active."
            .into(),
        legend: &[],
    };
    let end_km = contours
        .traces
        .last()
        .map_or(1.0, |trace| trace.stretch_km.end);
    let end_km = contours
        .bottlenecks
        .iter()
        .map(|&(_, km)| km)
        .fold(end_km, f64::max)
        * 1.01;
    let figure = heading.draw(appearance, HEIGHT + SCALE_HEIGHT, |area| {
        let (panels, scale) = area.split_vertically(area.dim_in_pixel().1 - SCALE_HEIGHT);
        for (side, area) in panels.split_evenly((1, 2)).iter().enumerate() {
            let title = ["Observed, by km along the road", "Simulated"][side];
            let area = &area.margin(0, 0, 0, 12);
            let panel = Panel::new(title, clock(contours, area), Axis::up_to(end_km, 6));
            let mut chart = Panel {
                gutter: GUTTER,
                has_grid: false,
                ..panel
            }
            .draw(area)?;
            draw_cells(&mut chart, contours, side, top)?;
            mark_bottlenecks(area, &chart, summary, contours)?;
        }
        colour_scale(
            &scale,
            GUTTER,
            "Speed (km/h)",
            Axis::up_to(top, 6),
            |speed| 1.0 - speed / top,
        )
    })?;
    let rows = contours.traces.iter().flat_map(|trace| {
        let km = (trace.stretch_km.start + trace.stretch_km.end) / 2.0;
        (0..contours.intervals()).map(move |step| {
            row![
                &*trace.name,
                km,
                contours.start_of(step),
                trace.speeds[0][step],
                trace.speeds[1][step]
            ]
        })
    });
    Ok(figure.showing("detector,km,start,observed_kmh,simulated_kmh", rows))
}

fn draw_cells(chart: &mut Chart, contours: &Contours, side: usize, top: f64) -> Drawn {
    let hours = |step: usize| contours.start_of(step).hours();
    let whole = [
        (hours(0), 0.0),
        (
            hours(contours.intervals()),
            contours
                .traces
                .last()
                .map_or(0.0, |trace| trace.stretch_km.end),
        ),
    ];
    let mut cells = vec![Rectangle::new(whole, GAP.filled())];
    for trace in &contours.traces {
        let colours: Vec<RGBColor> = trace.speeds[side]
            .iter()
            .map(|speed| speed.map_or(GAP, |speed| heat(1.0 - speed / top)))
            .collect();
        let mut first = 0;
        for alike in colours.chunk_by(|a, b| a == b) {
            let corners = [
                (hours(first), trace.stretch_km.start),
                (hours(first + alike.len()), trace.stretch_km.end),
            ];
            cells.push(Rectangle::new(corners, alike[0].filled()));
            first += alike.len();
        }
    }
    chart.draw_series(cells)?;
    Ok(())
}

fn mark_bottlenecks(
    area: &Area,
    chart: &Chart,
    summary: &FitSummary,
    contours: &Contours,
) -> Drawn {
    let mut last_label = i32::MAX;
    for &(number, km) in &contours.bottlenecks {
        for period in summary.bottlenecks[number]
            .active
            .iter()
            .flat_map(|text| tollflow_model::clock::parse_period(text))
        {
            line(
                area,
                chart,
                [(period.start.hours(), km), (period.end.hours(), km)].into_iter(),
                Pen::solid(BLUE, 3),
            )?;
        }

        let (x, y) = pixel(area, chart, (chart.x_range().end, km));
        if last_label - y >= LABEL_ROOM {
            write(
                area,
                &format!("B{}", number + 1),
                (x + 4, y),
                SMALL_SIZE,
                BLUE,
                HPos::Left,
            )?;
            last_label = y;
        }
    }
    Ok(())
}
