//! What a user may choose about the figures.

use std::ops::RangeInclusive;

use tollflow_model::Time;

/// The size, titles and subjects of figures. Whatever is not chosen is the worst of its kind.
#[derive(Clone, Debug, Default)]
pub struct Appearance {
    /// In pixels of the SVG.
    pub width: Option<u32>,
    /// In pixels of the SVG. A figure that would lose its labels at this height stays taller.
    pub height: Option<u32>,
    /// What to call the scenario.
    pub name: Option<String>,
    /// Whole titles, by the name of the figure.
    pub titles: Vec<(String, String)>,
    /// The time of the map.
    pub at: Option<Time>,
    /// The places that the time-space diagram's route passes.
    pub route: Vec<String>,
    /// The link of the cumulative curves.
    pub road: Option<String>,
    /// The station whose day is shown.
    pub station: Option<String>,
}

impl Appearance {
    /// The widths that figures can have.
    pub const WIDTHS: RangeInclusive<u32> = 600..=3000;
    /// The heights that can be asked for.
    pub const HEIGHTS: RangeInclusive<u32> = 200..=3000;

    pub(crate) fn width(&self) -> u32 {
        self.width.unwrap_or(640)
    }
}
