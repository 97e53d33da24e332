//! The figures of a day, one kind to a file.
//!
//! A figure's function draws it from a `View`, or gives `None` if the day has nothing of that kind
//! to show.

use rayon::prelude::*;

use crate::day::view::View;
use crate::draw::figure::{DrawError, Drawn, Figure};

type Drawer = fn(&View, &'static str) -> Option<Drawn<Figure>>;

macro_rules! register {
    ($($name:literal => $module:ident,)*) => {
        $(mod $module;)*

        /// Each figure of a day by its name, in the order of the report.
        pub const DAY_FIGURES: &[(&str, Drawer)] = &[$(($name, $module::draw)),*];
    };
}

register! {
    "time-split" => time_split,
    "hinges" => hinges,
    "learning" => learning,
    "congestion" => congestion,
    "map" => map,
    "heat-map" => heat_map,
    "time-space" => time_space,
    "road" => road,
    "station-queues" => station_queues,
    "station" => station,
    "difference-map" => difference_map,
    "winners-by-city" => winners_by_city,
    "winners-by-pair" => winners_by_pair,
    "fairness" => fairness,
    "intensities" => intensities,
    "validation" => validation,
}

/// Every figure that a day has.
pub fn day_figures(view: &View) -> Result<Vec<Figure>, DrawError> {
    DAY_FIGURES
        .par_iter()
        .filter_map(|(name, draw)| draw(view, name))
        .collect()
}
