//! A pen's lines and markers, in pixels.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use crate::draw::figure::Drawn;
use crate::draw::palette::{Marker, Pen};

/// A part of a figure to draw in.
pub type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;

pub fn stroke(area: &Area, points: Vec<(i32, i32)>, pen: Pen) -> Drawn {
    let style = pen.colour.stroke_width(pen.width);
    match pen.dashes {
        _ if points.len() < 2 => {}
        Some((dash, gap)) => area.draw(&DashedPathElement::new(points, dash, gap, style))?,
        None => area.draw(&PathElement::new(points, style))?,
    }
    Ok(())
}

pub fn marker(area: &Area, (x, y): (i32, i32), size: i32, pen: Pen) -> Drawn {
    let corners: &[(i32, i32)] = match pen.marker {
        Marker::Disc => return Ok(area.draw(&Circle::new((x, y), size, pen.colour.filled()))?),
        Marker::Ring => {
            return Ok(area.draw(&Circle::new(
                (x, y),
                size,
                pen.colour.stroke_width(if size > 3 { 2 } else { 1 }),
            ))?);
        }
        Marker::Square => &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
        Marker::Diamond => &[(0, -6), (5, 0), (0, 6), (-5, 0)],
        Marker::Up => &[(0, -6), (6, 4), (-6, 4)],
        Marker::Down => &[(0, 6), (6, -4), (-6, -4)],
        Marker::Left => &[(-6, 0), (4, 6), (4, -6)],
        Marker::Right => &[(6, 0), (-4, 6), (-4, -6)],
        Marker::Star => &[
            (0, -7),
            (2, -2),
            (7, 0),
            (2, 2),
            (0, 7),
            (-2, 2),
            (-7, 0),
            (-2, -2),
        ],
        Marker::Hourglass => &[(-5, -5), (5, -5), (-5, 5), (5, 5)],
        Marker::Bow => &[(-5, -5), (-5, 5), (5, -5), (5, 5)],
    };
    let placed: Vec<_> = corners
        .iter()
        .map(|&(across, down)| (x + across * size / 5, y + down * size / 5))
        .collect();
    Ok(area.draw(&Polygon::new(placed, pen.colour.filled()))?)
}

/// A pen's sample in a legend.
pub fn swatch(area: &Area, (x, y): (i32, i32), length: i32, pen: Pen) -> Drawn {
    if pen.width == 0 {
        marker(area, (x + length - 8, y), 5, pen)
    } else {
        stroke(area, vec![(x, y), (x + length, y)], pen)
    }
}
