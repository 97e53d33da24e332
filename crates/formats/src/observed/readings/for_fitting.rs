//! The files that `fit` takes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tollflow_model::fitting::{Milepost, Readings};
use tollflow_model::text::first_few;
use tollflow_model::validation::{Reading, Site};
use tollflow_model::{DetectorId, Id, NetworkParts, Place, Problem, Problems};

use super::positions::{DETECTOR_SITE_COLUMNS, DetectorList, read_mileposts};
use super::rows::{Units, read_rows};
use super::{ANY_DETECTOR, SITE_COLUMNS, site_of};
use crate::scenario::names::{Directory, Names};
use crate::table::reader::Table;
use crate::text::log::Log;

/// The table of readings, and what the user says about it.
#[derive(Clone, Copy, Debug)]
pub struct FitFiles<'a> {
    /// The table.
    pub readings: &'a Path,
    /// Headers, by the key of the column that each is.
    pub columns: &'a [(String, String)],
    /// The size of the speeds' unit.
    pub speed_unit: Option<f64>,
    /// The size of the flows' unit.
    pub flow_unit: Option<f64>,
}

/// What the files hold: the road in some form, and its readings.
#[derive(Clone, Debug)]
pub struct FitInput<Road> {
    /// The detectors' positions, or the network with its detectors.
    pub road: Road,
    /// The readings, on their own calendar.
    pub readings: Readings,
    /// The files that were read.
    pub files: Vec<PathBuf>,
    /// What was assumed in reading them.
    pub assumptions: Vec<Problem>,
}

impl FitFiles<'_> {
    fn read<Road>(
        &self,
        read: impl FnOnce(&Table, Units) -> Option<(Road, Vec<Reading>)>,
    ) -> Result<FitInput<Road>, Problems> {
        let log = Log::with_mappings(self.columns);
        let units = Units {
            speed: self.speed_unit,
            flow: self.flow_unit,
            has_flags: true,
        };
        let contents = Table::open(self.readings, &log).and_then(|mut table| {
            table.judges_units = self.speed_unit.or(self.flow_unit).is_some();
            read(&table, units)
        });
        if log.is_clean() {
            log.check_mappings();
        }

        let (files, assumptions) = log.take_notes();
        let first_day = log.first_day();
        let (road, rows) = log.finish(contents)?;
        let readings = Readings {
            source: Place::new(self.readings.display()),
            first_day,
            rows,
        };
        Ok(FitInput {
            road,
            readings,
            files,
            assumptions,
        })
    }
}

/// Reads a corridor's detectors in order of position, and their readings. A detector's id is its
/// place in that order.
pub fn read_corridor(
    files: &FitFiles,
    positions: &Path,
) -> Result<FitInput<Vec<Milepost>>, Problems> {
    files.read(|table, units| {
        let log = table.log;
        let (mileposts, is_estimated): (Vec<_>, Vec<_>) =
            read_mileposts(&Table::open(positions, log)?).into_iter().unzip();
        log.is_clean().then_some(())?;
        let names = Names::of("detector", mileposts.iter().enumerate().map(|(place, post)| (&*post.name, place)));
        let mut unplaced = BTreeSet::new();
        let mut any_placed = false;
        let mut rows = read_rows(table, &[ANY_DETECTOR], units, |record| {
            let name = record.text("detector")?;
            let place = names.get(name);
            any_placed |= place.is_some();
            if place.is_none() && !unplaced.contains(name) {
                unplaced.insert(name.to_owned());
            }
            Some(Site::Detector(DetectorId::at(place?)))
        });
        if !unplaced.is_empty() {
            let cause = format!("{} have no position in {}", first_few(unplaced.into_iter(), 8), positions.display());
            match any_placed {
                true => log.assume(&table.place, format!("detectors {cause}, and are not used")),
                false => log.fault(&table.place, format!("detectors {cause}; use the same ids in both tables")),
            }
        }

        // Readings that mark their own estimates say more than a mean over all days does.
        for of_site in rows.chunk_by_mut(|a, b| a.site == b.site) {
            let is_marked = matches!(of_site[0].site, Site::Detector(detector) if is_estimated[detector.index()]);
            if is_marked && !of_site.iter().any(|reading| reading.is_estimated) {
                of_site.iter_mut().for_each(|reading| reading.is_estimated = true);
            }
        }
        Some((mileposts, rows))
    })
}

/// Reads the readings on a network, to which a table may add detectors.
pub fn read_on_network(
    files: &FitFiles,
    mut parts: NetworkParts,
    detectors: Option<&Path>,
) -> Result<FitInput<NetworkParts>, Problems> {
    files.read(|table, units| {
        if let Some(path) = detectors {
            let directory = Directory::of(&parts);
            let mut list = DetectorList::new(&directory, &mut parts);
            Table::open(path, table.log)?
                .records(DETECTOR_SITE_COLUMNS, |record| list.add(record))?;
        }

        let directory = Directory::of(&parts);
        Some((
            parts,
            read_rows(table, SITE_COLUMNS, units, |record| {
                site_of(record, &directory)
            }),
        ))
    })
}
