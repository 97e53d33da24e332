//! Figures, tables and the HTML report. This crate knows nothing of the engine or of files.

mod day;
mod draw;
mod figures;
pub mod fit;
mod page;
mod replay;
mod study_figures;

pub use day::view::View;
pub use draw::appearance::Appearance;
pub use draw::figure::{Datum, DrawError, Figure};
pub use draw::raster::Rasterizer;
pub use figures::{DAY_FIGURES, day_figures};
pub use page::day_report::day_report;
pub use page::html::{shell_word, sweep_report};
pub use page::tables::day_tables;
pub use page::{finding, measures, typeset};
pub use replay::animation::replay_gif;
pub use replay::player::{TRAFFIC_MAP_SCRIPT, scene};
pub use study_figures::allocation::allocation_figures;
pub use study_figures::balance::balance_figure;
pub use study_figures::layers::{layer_figures, shape_figure};
pub use study_figures::sweep::sweep_figure;
