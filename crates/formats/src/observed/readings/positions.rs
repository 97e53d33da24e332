//! Where detectors stand: on the links of a network, or along a corridor that has no network yet.

use tollflow_model::fitting::Milepost;
use tollflow_model::{DetectorSite, Length, NetworkParts, Road, limits};

use super::rows::LEAST_OBSERVED_PERCENT;
use crate::scenario::names::{Directory, Names, tidy_id};
use crate::table::reader::Table;
use crate::table::record::{Column, Record};
use crate::text::units::{Dimension, KM_PER_MILE};

const NAME: Column = Column::required(&[
    "name",
    "detector",
    "detector_id",
    "station_id",
    "station",
    "sensor",
    "sensor_id",
    "id",
    "检测器",
]);
pub const DETECTOR_SITE_COLUMNS: &[Column] = &[
    NAME,
    Column::required(&["link", "link_id"]),
    Column::optional(&["at_km", "at", "offset"]).measuring(Dimension::Length),
    Column::optional(&["count_share"]),
];
const MILEPOST_COLUMNS: &[Column] = &[
    // An id comes before a name, which a table of positions may have too.
    Column::required(&[
        "detector",
        "detector_id",
        "station_id",
        "station",
        "sensor",
        "sensor_id",
        "id",
        "检测器",
        "name",
    ]),
    Column::optional(&["km", "position", "chainage", "x", "distance", "桩号"])
        .measuring(Dimension::Length),
    Column::optional(&["milepost", "postmile", "abs_pm", "mile", "miles"]),
    Column::optional(&["lanes", "车道数"]),
    Column::optional(&["observed_pct", "pct_observed", "percent_observed"]).with_gaps(),
];
const POSITIONS_KM: std::ops::RangeInclusive<f64> = -1e7..=1e7;
/// Detectors further apart than this cannot show a queue, so their positions are likelier in
/// another unit.
const WIDEST_USUAL_GAP_KM: f64 = 25.0;

/// Adds the detectors of a list to a network.
pub struct DetectorList<'a> {
    directory: &'a Directory,
    parts: &'a mut NetworkParts,
    names: Names<()>,
}

impl<'a> DetectorList<'a> {
    pub fn new(directory: &'a Directory, parts: &'a mut NetworkParts) -> Self {
        let names = Names::of(
            "detector",
            parts.detectors.iter().map(|detector| (&*detector.name, ())),
        );
        Self {
            directory,
            parts,
            names,
        }
    }

    /// Adds a record of [`DETECTOR_SITE_COLUMNS`]. Without `at_km` the detector is halfway along
    /// its link.
    pub fn add(&mut self, record: &Record) {
        let name = tidy_id(record.text("name").unwrap_or_default()).to_owned();
        let count_share = record.number("count_share", &(0.1..=10.0)).unwrap_or(1.0);
        let Some(link) = record.read("link", |name| self.directory.links.find(name, record.log))
        else {
            return;
        };
        let length = self.parts.links[link].road.length;
        let offset = record
            .number("at_km", &(0.0..=length.km()))
            .map_or(length * 0.5, Length::from_km);
        let has_room = limits::check_count(
            self.parts.detectors.len() + 1,
            limits::DETECTORS,
            "detectors",
        );
        if record
            .log
            .keep(&record.place, has_room.and(self.names.define(&name, ())))
            .is_some()
        {
            self.parts.detectors.push(DetectorSite {
                name,
                link,
                offset,
                count_share,
            });
        }
    }
}

/// Each detector of a corridor, and whether the table says that the agency only estimates it.
pub fn read_mileposts(table: &Table) -> Vec<(Milepost, bool)> {
    let mut mileposts = Vec::new();
    let mut names = Names::new("detector");
    table.records(MILEPOST_COLUMNS, |record| {
        let name = tidy_id(record.text("detector").unwrap_or_default()).to_owned();
        if !record.has_number("km") && !record.has_number("milepost") {
            let hint = record.log.mapping_hint("km");
            return record.fault(format!(
                "this detector has no position; give its `km` or its `milepost`{hint}"
            ));
        }

        let km = record
            .number("km", &POSITIONS_KM)
            .or_else(|| record.number_in("milepost", &POSITIONS_KM, KM_PER_MILE));
        let lanes = record
            .number("lanes", &(0.0..=*Road::LANES.end()))
            .filter(|&lanes| lanes >= 1.0);
        let observed = record.number("observed_pct", &(0.0..=100.0));
        let has_room = limits::check_count(mileposts.len() + 1, limits::DETECTORS, "detectors");
        if let Some((km, ())) = km.zip(
            record
                .log
                .keep(&record.place, has_room.and(names.define(&name, ()))),
        ) {
            let is_estimated = observed.is_some_and(|part| part < LEAST_OBSERVED_PERCENT);
            mileposts.push((
                Milepost {
                    name,
                    position: Length::from_km(km),
                    lanes,
                },
                is_estimated,
            ));
        }
    });
    mileposts.sort_by(|(a, _), (b, _)| {
        a.position
            .km()
            .total_cmp(&b.position.km())
            .then_with(|| a.name.cmp(&b.name))
    });
    if table.log.is_clean() {
        table.log.keep(&table.place, check_spacing(&mileposts));
    }
    mileposts
}

fn check_spacing(mileposts: &[(Milepost, bool)]) -> Result<(), String> {
    let [(first, _), .., (last, _)] = mileposts else {
        return Err("a corridor needs at least two detectors; add a row for each".into());
    };
    let gap = (last.position - first.position).km() / (mileposts.len() - 1) as f64;
    if gap > WIDEST_USUAL_GAP_KM {
        return Err(format!(
            "these detectors are {gap:.0} km apart on average; if the positions are metres or \
             feet, name their column `position_m` or `position_ft`"
        ));
    }
    if gap < 0.01 {
        return Err(
            "these detectors are all in one place; give each its position along the road, in km"
                .into(),
        );
    }
    Ok(())
}
