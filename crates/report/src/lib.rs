//! Figures, tables and the HTML report. This crate knows nothing of the engine or of files.

mod animation;
mod axis;
mod canvas;
mod figure;
mod figures;
pub mod finding;
pub mod fit;
mod html;
mod look;
mod map;
mod marks;
pub mod measures;
mod palette;
mod raster;
mod replay;
mod tables;
mod traffic_map;
pub mod typeset;
mod view;
mod waves;

pub use animation::replay_gif;
pub use figure::{Datum, DrawError, Figure};
pub use figures::{DAY_FIGURES, allocation_figures, day_figures, layer_figures, shape_figure, sweep_figure};
pub use html::{day_report, sweep_report};
pub use look::Look;
pub use raster::Rasterizer;
pub use tables::day_tables;
pub use view::View;
