//! Paints roads and stations on one map, finer than whole pixels and cut off at its edges.

use plotters::prelude::*;
use tollflow_model::{ById, LinkId, StationId};

use crate::draw::canvas::Area;
use crate::draw::figure::Drawn;
use crate::draw::map::{Pixel, beside, length_of};

/// Plotters draws on whole pixels, so roads are drawn this many times too large and then scaled
/// down.
const FINENESS: f64 = 5.0;
/// A mark on a road is at least this many pixels long, so that it shows at any scale.
const LEAST_MARK: f64 = 6.0;

/// One map on a page.
pub struct MapPanel {
    /// The run that it shows.
    pub run: usize,
    /// Its top left corner on the page.
    pub corner: (i32, i32),
    pub size: (u32, u32),
    /// Each link's points, and each station's place, from that corner.
    pub lines: ById<LinkId, Vec<Pixel>>,
    pub stations: ById<StationId, Pixel>,
    /// The width of the busiest road.
    pub widest: f64,
}

impl MapPanel {
    /// A fragment of SVG with what `paint` does.
    pub fn painted(&self, paint: impl FnOnce(&Brush) -> Drawn) -> Drawn<String> {
        let mut svg = String::new();
        paint(&Brush {
            panel: self,
            area: SVGBackend::with_string(&mut svg, (1 << 16, 1 << 16)).into_drawing_area(),
        })?;
        let inside = svg
            .split_once('>')
            .map_or("", |(_, rest)| rest.trim_end().trim_end_matches("</svg>"));
        let (left, top) = self.corner;
        let (width, height) = self.size;
        let scale = 1.0 / FINENESS;
        Ok(format!(
            "<svg x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\"><g \
                 transform=\"scale({scale})\" stroke-linecap=\"round\">{inside}</g></svg>"
        ))
    }

    /// Whether any of a line may be on the map.
    fn touches(&self, line: &[Pixel]) -> bool {
        let all = |is_beyond: &dyn Fn(&Pixel) -> bool| line.iter().all(is_beyond);
        !(all(&|at| at.0 < 0.0)
            || all(&|at| at.1 < 0.0)
            || all(&|at| at.0 > self.size.0.into())
            || all(&|at| at.1 > self.size.1.into()))
    }
}

pub struct Brush<'a> {
    panel: &'a MapPanel,
    area: Area<'a>,
}

fn enlarged((x, y): Pixel) -> (i32, i32) {
    ((x * FINENESS).round() as i32, (y * FINENESS).round() as i32)
}

impl Brush<'_> {
    /// Paints the last `share` of a link on its right-hand side, with each colour and width over
    /// the one before.
    pub fn road(&self, link: LinkId, share: f64, coats: &[(RGBColor, f64)]) -> Drawn {
        let whole = &self.panel.lines[link];
        if !self.panel.touches(whole) {
            return Ok(());
        }
        let line = tail(
            &set_off(whole, coats[0].1 / 2.0),
            (share * length_of(whole)).max(LEAST_MARK),
        );
        let mut points: Vec<_> = line.into_iter().map(enlarged).collect();
        let last = points[points.len() - 1];
        points.dedup_by(|next, kept| {
            (next.0 - kept.0).abs().max((next.1 - kept.1).abs()) < FINENESS as i32
        });
        points.extend((points.len() == 1 || points[points.len() - 1] != last).then_some(last));
        for (colour, width) in coats {
            self.area.draw(&PathElement::new(
                points.clone(),
                colour.stroke_width((width * FINENESS).ceil() as u32),
            ))?;
        }
        Ok(())
    }

    /// Paints a disc at a station, with a darker rim.
    pub fn disc(&self, station: StationId, radius: f64, colour: RGBColor, opacity: f64) -> Drawn {
        let place = self.panel.stations[station];
        if self.panel.touches(&[place]) {
            for style in [
                colour.mix(opacity).filled(),
                colour.stroke_width(FINENESS as u32),
            ] {
                self.area
                    .draw(&Circle::new(enlarged(place), radius * FINENESS, style))?;
            }
        }
        Ok(())
    }
}

/// A line moved to the right of its direction.
fn set_off(line: &[Pixel], offset: f64) -> Vec<Pixel> {
    let moved = |index: usize| {
        let before = line[index.saturating_sub(1)];
        let after = line[(index + 1).min(line.len() - 1)];
        let [(x, y), _] = beside(before, after, offset);
        (line[index].0 + x - before.0, line[index].1 + y - before.1)
    };
    (0..line.len()).map(moved).collect()
}

/// The last `length` of a line, or all of it.
fn tail(line: &[Pixel], length: f64) -> Vec<Pixel> {
    let mut left = length;
    let mut points = vec![line[line.len() - 1]];
    for two in line.windows(2).rev() {
        let part = (left / length_of(two)).min(1.0);
        points.push((
            two[1].0 + (two[0].0 - two[1].0) * part,
            two[1].1 + (two[0].1 - two[1].1) * part,
        ));
        left -= length_of(two);
        if left <= 0.0 {
            break;
        }
    }
    points
}
