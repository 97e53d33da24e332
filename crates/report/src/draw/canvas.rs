//! What every figure is made of: a titled SVG canvas, text, a legend, and panels with axes.

use std::sync::Once;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use tollflow_model::text::printable;

use crate::draw::appearance::Appearance;
use crate::draw::axis::Axis;
use crate::draw::figure::{Drawn, Figure};
use crate::draw::palette::{FAINT_INK, GRID, INK, Pen};

pub use crate::draw::strokes::Area;
use crate::draw::strokes::swatch;

/// The first is built in, so that layout and PNG need no system font; the others are about as wide
/// or narrower.
pub const FONT_FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";
/// Cells meet without seams, and lines bend without spikes.
const STYLE: &str =
    "<style>rect{shape-rendering:crispEdges}polyline{stroke-linejoin:round}</style>\n";
pub const MARGIN: u32 = 12;
/// At the usual width, the smallest of these prints at 5 pt in a figure 8 cm wide.
const TITLE_SIZE: f64 = 22.0;
pub const TEXT_SIZE: f64 = 18.0;
pub const SMALL_SIZE: f64 = 17.5;
const TITLE_LINE: u32 = 23;
const MOST_TITLE_LINES: usize = 3;
const SUBTITLE_HEIGHT: u32 = 20;
const LEGEND_ROW: u32 = 22;
const LEGEND_SWATCH: i32 = 34;

pub type Chart<'a, 'b> = ChartContext<'b, SVGBackend<'a>, Cartesian2d<Axis, Axis>>;

/// A figure's words, and the lines that its legend explains.
pub struct Heading<'a> {
    pub name: &'static str,
    pub title: String,
    pub caption: String,
    pub legend: &'a [(&'a str, Pen)],
}

impl Heading<'_> {
    /// Draws the title and legend, and lets `draw` fill about `height` below them.
    pub fn draw(
        self,
        appearance: &Appearance,
        height: u32,
        draw: impl FnOnce(&Area) -> Drawn,
    ) -> Drawn<Figure> {
        self.draw_with("", appearance, height, draw)
    }

    /// The same, with a line under the title that says what the figure is of.
    pub fn draw_with(
        self,
        subtitle: &str,
        appearance: &Appearance,
        height: u32,
        draw: impl FnOnce(&Area) -> Drawn,
    ) -> Drawn<Figure> {
        let chosen = appearance
            .titles
            .iter()
            .rfind(|(name, _)| name == self.name)
            .map(|(_, title)| title.clone());
        let title = chosen.unwrap_or(self.title);
        let inside = appearance.width() - 2 * MARGIN;
        let places = legend_places(self.legend, inside);
        let lines = wrapped(&title, inside);
        let subtitle_top = lines.len() as u32 * TITLE_LINE;
        let has_subtitle = !(subtitle.is_empty() || title.is_empty());
        let legend_top = subtitle_top
            + u32::from(has_subtitle) * SUBTITLE_HEIGHT
            + 10 * u32::from(!title.is_empty());
        let top = legend_top
            + places
                .last()
                .map_or(0, |&(_, row)| (row + 1) * LEGEND_ROW + 6);
        let frame = top + 2 * MARGIN;
        let whole = appearance
            .height
            .filter(|_| height > 0)
            .map_or(frame + height, |chosen| chosen.max(frame + height * 3 / 4));
        let mut svg = String::new();
        {
            let root =
                SVGBackend::with_string(&mut svg, (appearance.width(), whole)).into_drawing_area();
            root.fill(&WHITE)?;
            let page = root.margin(MARGIN, MARGIN, MARGIN, MARGIN);
            for (row, line) in lines.iter().enumerate() {
                write(
                    &page,
                    line,
                    (0, 10 + row as i32 * TITLE_LINE as i32),
                    TITLE_SIZE,
                    INK,
                    HPos::Left,
                )?;
            }
            if has_subtitle {
                write(
                    &page,
                    &fitted(subtitle, SMALL_SIZE, inside),
                    (0, subtitle_top as i32 + 10),
                    SMALL_SIZE,
                    FAINT_INK,
                    HPos::Left,
                )?;
            }
            for (&(name, pen), (x, row)) in self.legend.iter().zip(places) {
                let y = (legend_top + row * LEGEND_ROW + 8) as i32;
                swatch(&page, (x, y), LEGEND_SWATCH - 6, pen)?;
                write(
                    &page,
                    &legend_label(name),
                    (x + LEGEND_SWATCH, y),
                    TEXT_SIZE,
                    INK,
                    HPos::Left,
                )?;
            }
            draw(&page.margin(top, 0, 0, 0))?;
            root.present()?;
        }
        svg.insert_str(svg.rfind("</svg>").unwrap_or(0), STYLE);
        Ok(Figure {
            name: self.name,
            title,
            caption: self.caption,
            svg,
            is_sentence: height == 0,
            columns: Vec::new(),
            rows: Vec::new(),
        })
    }
}

/// A title in lines that fit. The last is cut short if need be.
fn wrapped(title: &str, width: u32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in title.split_whitespace().take(100) {
        let is_last = lines.len() == MOST_TITLE_LINES;
        match lines.last_mut() {
            Some(line) if is_last || text_width(&format!("{line} {word}"), TITLE_SIZE) <= width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    lines
        .iter()
        .map(|line| fitted(line, TITLE_SIZE, width))
        .collect()
}

fn legend_label(name: &str) -> String {
    fitted(name, TEXT_SIZE, 300)
}

/// Each entry's left edge and row.
fn legend_places(legend: &[(&str, Pen)], room: u32) -> Vec<(i32, u32)> {
    let mut x = 0;
    let mut row = 0;
    let place = |(name, _): &(&str, Pen)| {
        let width = LEGEND_SWATCH + text_width(&legend_label(name), TEXT_SIZE) as i32 + 16;
        if x > 0 && x + width > room as i32 {
            x = 0;
            row += 1;
        }
        x += width;
        (x - width, row)
    };
    legend.iter().map(place).collect()
}

pub fn font(size: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        let registered =
            plotters::style::register_font(FONT_FAMILY, FontStyle::Normal, dejavu::sans::regular());
        assert!(registered.is_ok(), "the built-in font is valid");
    });
    FontDesc::new(FontFamily::Name(FONT_FAMILY), size, FontStyle::Normal)
}

/// The width of text in pixels. Ideographs, which the built-in font lacks, are square.
pub fn text_width(text: &str, size: f64) -> u32 {
    let (wide, narrow): (String, String) = text.chars().partition(|&letter| letter >= '\u{2e80}');
    font(size).box_size(&narrow).map_or(0, |(width, _)| width)
        + (wide.chars().count() as f64 * size * 0.85) as u32
}

/// Text that is safe to draw, cut short to fit `width`.
pub fn fitted(text: &str, size: f64, width: u32) -> String {
    let mut shown: String = printable(text).chars().take(200).collect();
    if text_width(&shown, size) > width {
        while shown.pop().is_some() && text_width(&format!("{shown}…"), size) > width {}
        shown.push('…');
    }
    shown
}

/// A place's or a link's label, cut to fit. Each end loses its first word first, since that is
/// often the city's name and says the least.
pub fn fitted_place(label: &str, width: u32) -> String {
    let shorter = |end: &'_ str| -> String {
        end.split_once(' ')
            .filter(|_| text_width(end, SMALL_SIZE) > width / 2)
            .map_or(end, |(_, rest)| rest)
            .into()
    };
    if text_width(label, SMALL_SIZE) <= width {
        return printable(label);
    }
    // The links of one road differ only in their numbers.
    if let Some((road, number)) = label.rsplit_once(" link ") {
        let number = fitted(&format!(" link {number}"), SMALL_SIZE, width / 2);
        return fitted(
            road,
            SMALL_SIZE,
            width - text_width(&number, SMALL_SIZE).min(width),
        ) + &number;
    }
    fitted(
        &Vec::from_iter(label.split(" → ").map(shorter)).join(" → "),
        SMALL_SIZE,
        width,
    )
}

/// Writes one line whose vertical middle is at `at`.
pub fn write(
    area: &Area,
    text: &str,
    at: (i32, i32),
    size: f64,
    colour: RGBColor,
    align: HPos,
) -> Drawn {
    Ok(area.draw_text(
        &printable(text),
        &font(size).color(&colour).pos(Pos::new(align, VPos::Center)),
        at,
    )?)
}

/// A pair of axes with a heading, which also names what the vertical one measures.
pub struct Panel<'a> {
    pub heading: &'a str,
    pub x: Axis,
    pub x_title: &'a str,
    pub y: Axis,
    /// The room for the vertical axis's labels, which panels above one another must share.
    pub gutter: u32,
    pub has_grid: bool,
}

impl<'a> Panel<'a> {
    pub fn new(heading: &'a str, x: Axis, y: Axis) -> Self {
        Self {
            heading,
            x,
            x_title: "",
            gutter: gutter_for(&y).max(44),
            y,
            has_grid: true,
        }
    }

    pub fn draw<'s, 'c>(self, area: &'c Area<'s>) -> Drawn<Chart<'s, 'c>> {
        let width = area.dim_in_pixel().0;
        let heading = fitted(self.heading, TEXT_SIZE, width);
        // A long heading reaches into the gutter.
        let left = self
            .gutter
            .min(width.saturating_sub(text_width(&heading, TEXT_SIZE) + 4));
        write(
            area,
            &heading,
            (left as i32, 10),
            TEXT_SIZE,
            INK,
            HPos::Left,
        )?;
        let label_width = gutter_for(&self.x);
        let across = self.x.thinned(
            f64::from(label_width) / f64::from(width.saturating_sub(self.gutter + 28).max(1)),
        );
        let mut chart = ChartBuilder::on(area)
            .margin_top(26)
            .margin_right(28)
            .x_label_area_size(if self.x_title.is_empty() { 28 } else { 48 })
            .y_label_area_size(self.gutter)
            .build_cartesian_2d(across, self.y)?;
        let mut mesh = chart.configure_mesh();
        mesh.bold_line_style(GRID)
            .axis_style(FAINT_INK)
            .set_all_tick_mark_size(3);
        mesh.label_style(font(SMALL_SIZE).color(&INK))
            .axis_desc_style(font(SMALL_SIZE).color(&FAINT_INK));
        if !self.x_title.is_empty() {
            mesh.x_desc(self.x_title);
        }
        if !self.has_grid {
            mesh.disable_mesh();
        }
        mesh.draw()?;
        Ok(chart)
    }
}

/// The room that an axis's labels need.
pub fn gutter_for(axis: &Axis) -> u32 {
    axis.labels()
        .map(|label| text_width(label, SMALL_SIZE))
        .max()
        .unwrap_or(0)
        + 12
}

/// The most gaps between clock times that fit along an area.
pub fn clock_ticks(area: &Area) -> usize {
    (area.dim_in_pixel().0 as usize / 80).clamp(2, 12)
}
