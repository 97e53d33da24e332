//! One look for all figures: colours that survive colour blindness, and dashes that survive grey
//! print.

use plotters::style::RGBColor;

pub const INK: RGBColor = RGBColor(34, 34, 34);
pub const FAINT_INK: RGBColor = RGBColor(102, 102, 102);
pub const PALE: RGBColor = RGBColor(170, 170, 170);
pub const GRID: RGBColor = RGBColor(228, 228, 228);
pub const BLUE: RGBColor = RGBColor(0, 114, 178);
pub const VERMILION: RGBColor = RGBColor(213, 94, 0);

/// How a line is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: RGBColor,
    pub width: u32,
    /// The lengths of dash and gap; `None` is solid.
    pub dashes: Option<(u32, u32)>,
    pub marker: Marker,
}

/// The shape of a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Marker {
    Disc,
    Ring,
    Square,
    Diamond,
    Up,
    Down,
    Left,
    Right,
    Star,
    Hourglass,
    Bow,
}

impl Pen {
    pub const fn solid(colour: RGBColor, width: u32) -> Self {
        Self {
            colour,
            width,
            dashes: None,
            marker: Marker::Disc,
        }
    }

    pub const fn dashed(colour: RGBColor, dash: u32, gap: u32) -> Self {
        Self {
            colour,
            width: 2,
            dashes: Some((dash, gap)),
            marker: Marker::Disc,
        }
    }

    pub const fn marked(self, marker: Marker) -> Self {
        Self { marker, ..self }
    }

    /// The same as a legend shows it for points.
    pub const fn without_line(self) -> Self {
        Self { width: 0, ..self }
    }
}

/// Colours from the sets of Okabe and Ito, and of Tol. `none` is wide and pale, so that a line on
/// top of it shows.
const REGULATOR_PENS: [(&str, Pen); 13] = [
    ("none", Pen::solid(PALE, 4).marked(Marker::Square)),
    ("predictive", Pen::solid(BLUE, 2)),
    ("two-layer", Pen::dashed(VERMILION, 8, 4).marked(Marker::Up)),
    (
        "segment",
        Pen::dashed(RGBColor(136, 34, 85), 5, 4).marked(Marker::Down),
    ),
    ("optimal", Pen::dashed(INK, 2, 3).marked(Marker::Star)),
    (
        "alinea",
        Pen::dashed(RGBColor(0, 158, 115), 12, 4).marked(Marker::Diamond),
    ),
    (
        "booking",
        Pen::solid(RGBColor(230, 159, 0), 2).marked(Marker::Ring),
    ),
    (
        "hero",
        Pen::dashed(RGBColor(51, 34, 136), 16, 5).marked(Marker::Left),
    ),
    (
        "gating",
        Pen::dashed(RGBColor(86, 180, 233), 6, 3).marked(Marker::Right),
    ),
    (
        "quota",
        Pen::dashed(RGBColor(204, 121, 167), 3, 3).marked(Marker::Hourglass),
    ),
    (
        "fixed",
        Pen::dashed(RGBColor(153, 153, 51), 10, 7).marked(Marker::Bow),
    ),
    (
        "pricing",
        Pen::solid(RGBColor(17, 119, 51), 2).marked(Marker::Square),
    ),
    (
        "guided",
        Pen::solid(RGBColor(170, 68, 153), 2).marked(Marker::Diamond),
    ),
];

/// A pen for each regulator. A built-in one always has the same; any other takes one that is free.
pub fn pens<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<Pen> {
    let is_free = |(owner, _): &&(&str, Pen)| names.clone().all(|name| name != *owner);
    let mut spare = REGULATOR_PENS
        .iter()
        .skip(1)
        .filter(is_free)
        .chain(REGULATOR_PENS.iter().cycle());
    let pen_of = |name| {
        REGULATOR_PENS
            .iter()
            .find(|(owner, _)| *owner == name)
            .or_else(|| spare.next())
            .map(|&(_, pen)| pen)
    };
    names.clone().filter_map(pen_of).collect()
}

/// Heat is drawn in this many steps, so that neighbouring cells merge and files stay small.
pub const SHADES: f64 = 20.0;

/// The colour for a value from 0 to 1. It darkens steadily, so it reads in grey too.
pub fn heat(value: f64) -> RGBColor {
    const STOPS: [[f64; 3]; 6] = [
        [250., 248., 240.],
        [254., 217., 142.],
        [251., 154., 60.],
        [217., 80., 36.],
        [150., 28., 50.],
        [60., 10., 50.],
    ];
    let place = (value.clamp(0.0, 1.0) * SHADES).round() / SHADES * (STOPS.len() - 1) as f64;
    let low = (place as usize).min(STOPS.len() - 2);
    let mix = |channel: usize| {
        (STOPS[low][channel]
            + (STOPS[low + 1][channel] - STOPS[low][channel]) * (place - low as f64)) as u8
    };
    RGBColor(mix(0), mix(1), mix(2))
}

/// A road on which traffic runs free.
pub const FREE_ROAD: RGBColor = RGBColor(165, 200, 222);

/// A road on a map, by the share of its speed that is lost. It too darkens steadily.
pub fn road_colour(slowdown: f64) -> RGBColor {
    if slowdown < 0.1 {
        FREE_ROAD
    } else {
        heat(0.35 + 0.6 * slowdown)
    }
}

/// A colour that is `share` of the way from white to another.
pub fn tint(colour: RGBColor, share: f64) -> RGBColor {
    let mix =
        |channel: u8| (255.0 + (f64::from(channel) - 255.0) * share.clamp(0.0, 1.0)).round() as u8;
    RGBColor(mix(colour.0), mix(colour.1), mix(colour.2))
}
