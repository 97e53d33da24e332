//! What goes inside a panel: lines, bands, markers, and the scale of a heat map.

use plotters::prelude::*;

use crate::draw::axis::Axis;
use crate::draw::canvas::{Area, Chart, Panel};
use crate::draw::figure::Drawn;
use crate::draw::palette::{Pen, SHADES, heat};
use crate::draw::strokes::{marker, stroke};

pub const SCALE_HEIGHT: u32 = 70;

type Point = (f64, f64);

/// Where a point of a chart is in the area that holds it. A value off the scale is put on its edge.
pub fn pixel(area: &Area, chart: &Chart, (x, y): Point) -> (i32, i32) {
    let across = chart.x_range();
    let up = chart.y_range();
    let (left, top) = area.get_base_pixel();
    let (x, y) =
        chart.backend_coord(&(x.clamp(across.start, across.end), y.clamp(up.start, up.end)));
    (x - left, y - top)
}

/// Draws a line through those of the points that lie within the horizontal axis. A value of NaN
/// breaks it.
pub fn line(area: &Area, chart: &Chart, points: impl Iterator<Item = Point>, pen: Pen) -> Drawn {
    let across = chart.x_range();
    let inside: Vec<Point> = points
        .filter(|(x, _)| (across.start - 1e-9..=across.end + 1e-9).contains(x))
        .collect();
    inside.split(|(_, y)| y.is_nan()).try_for_each(|part| {
        let mut pixels: Vec<_> = part
            .iter()
            .map(|&point| pixel(area, chart, point))
            .collect();
        pixels.dedup();
        stroke(area, pixels, pen)
    })
}

/// Shades between a low and a high value at each place.
pub fn band(area: &Area, chart: &Chart, places: &[(f64, f64, f64)], colour: RGBColor) -> Drawn {
    let edge = places
        .iter()
        .map(|&(x, low, _)| (x, low))
        .chain(places.iter().rev().map(|&(x, _, high)| (x, high)));
    let mut outline: Vec<_> = edge.map(|point| pixel(area, chart, point)).collect();
    outline.dedup();
    Ok(area.draw(&Polygon::new(outline, colour.mix(0.25).filled()))?)
}

/// Marks each point, once for each pixel.
pub fn points(
    area: &Area,
    chart: &Chart,
    points: impl Iterator<Item = Point>,
    size: i32,
    pen: Pen,
) -> Drawn {
    let mut pixels: Vec<_> = points
        .filter(|(x, y)| (x + y).is_finite())
        .map(|point| pixel(area, chart, point))
        .collect();
    pixels.sort_unstable();
    pixels.dedup();
    pixels
        .into_iter()
        .try_for_each(|at| marker(area, at, size, pen))
}

/// Draws an interval along a row, with a tick at each end.
pub fn whisker(area: &Area, chart: &Chart, ends: [f64; 2], row: f64, colour: RGBColor) -> Drawn {
    let [(left, y), (right, _)] = ends.map(|end| pixel(area, chart, (end, row)));
    let strokes = [
        [(left, y), (right, y)],
        [(left, y - 7), (left, y + 7)],
        [(right, y - 7), (right, y + 7)],
    ];
    strokes
        .into_iter()
        .try_for_each(|ends| stroke(area, ends.into(), Pen::solid(colour, 1)))
}

/// Draws the colours of a heat map along an axis, whose values `heat_of` turns into heat.
pub fn colour_scale(
    area: &Area,
    gutter: u32,
    heading: &str,
    axis: Axis,
    heat_of: impl Fn(f64) -> f64,
) -> Drawn {
    scale_of_colours(area, gutter, heading, axis, |value| heat(heat_of(value)))
}

/// Draws any colours along an axis.
pub fn scale_of_colours(
    area: &Area,
    gutter: u32,
    heading: &str,
    axis: Axis,
    colour_of: impl Fn(f64) -> RGBColor,
) -> Drawn {
    let area = area.margin(0, 0, 0, area.dim_in_pixel().0.saturating_sub(gutter + 400));
    let range = axis.range.clone();
    let steps = 4.0 * SHADES;
    let at = |step: f64| range.start + (range.end - range.start) * step / steps;
    let cells = (0..steps as u32).map(f64::from).map(|step| {
        Rectangle::new(
            [(at(step), 0.0), (at(step + 1.0), 1.0)],
            colour_of(at(step + 0.5)).filled(),
        )
    });
    Panel {
        gutter,
        has_grid: false,
        ..Panel::new(heading, axis, Axis::labelled(0.0..1.0, Vec::new()))
    }
    .draw(&area)?
    .draw_series(cells)?;
    Ok(())
}
