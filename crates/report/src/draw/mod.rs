//! What figures are drawn with: axes, marks, pens, maps, and their turning into PNG and PDF.
//!
//! A figure is SVG first. Users' text stays text in it.

pub mod appearance;
pub mod axis;
pub mod brush;
pub mod canvas;
pub mod figure;
pub mod map;
pub mod map_sheet;
pub mod marks;
pub mod palette;
pub mod ranking;
pub mod raster;
pub mod strokes;
pub mod traffic_map;
