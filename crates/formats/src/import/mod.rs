//! Turns the files that people already have into a scenario. `docs/import.md` describes each kind.

mod osm;
mod roads;
pub(crate) mod sense;
mod stations;
mod tables;
mod tntp;
mod trips;

use std::ops::Range;
use std::path::{Path, PathBuf};

use tollflow_model::{Place, Problems, Scenario, Time};

use crate::Draft;
use crate::scenario::names::Directory;
use crate::text::log::Log;

/// What the user says about the files. Units are sizes from [`crate::Dimension::size_of`].
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)] // Each field is a flag of `tollflow import`.
pub struct ImportOptions {
    pub length_unit: Option<f64>,
    pub time_unit: Option<f64>,
    pub speed_unit: Option<f64>,
    pub period: Option<Range<Time>>,
    pub profile: Option<usize>,
    pub gravity: Option<f64>,
    pub columns: Vec<(String, String)>,
    pub nodes: Option<PathBuf>,
    pub roads: Option<PathBuf>,
    pub demand: Option<PathBuf>,
    pub counts: Option<PathBuf>,
    pub records: Option<PathBuf>,
    pub is_capacity_per_lane: Option<bool>,
    pub is_one_way: Option<bool>,
}

/// One import under way.
struct Job<'a> {
    path: &'a Path,
    source: Place,
    options: &'a ImportOptions,
    /// Whether a GMNS folder is being run as it is, with no flags to answer a doubt.
    is_direct: bool,
    log: &'a Log,
}

impl Job<'_> {
    /// How the user gives a flag.
    fn flag(&self, flag: &str) -> String {
        if self.is_direct {
            format!("`tollflow import` with {flag}")
        } else {
            flag.to_owned()
        }
    }

    /// The input's name without its folder or extensions.
    fn name(&self) -> String {
        let whole = self.path.canonicalize().unwrap_or(self.path.to_owned());
        let name = whole.file_name().unwrap_or_default().to_string_lossy();
        if whole.is_dir() {
            name.into()
        } else {
            name.split('.').next().unwrap_or_default().into()
        }
    }
}

/// The files of a folder in order, without hidden ones and the locks that spreadsheet programs
/// leave.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut files: Vec<_> = entries
        .filter(|entry| !entry.file_name().to_string_lossy().starts_with(['.', '~']))
        .map(|entry| entry.path())
        .collect();
    files.retain(|file| file.is_file());
    files.sort();
    files
}

/// A file's name in lower case, without `.gz`.
fn plain_file_name(path: &Path) -> String {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    name.strip_suffix(".gz").unwrap_or(&name).to_owned()
}

/// Reads a folder, a workbook, a table, a TNTP set or an OpenStreetMap extract. Returns the files
/// read too.
pub fn import(path: &Path, options: &ImportOptions) -> Result<(Draft, Vec<PathBuf>), Problems> {
    let log = Log::with_mappings(&options.columns);
    let job = Job {
        path,
        source: Place::new(path.display()),
        options,
        is_direct: false,
        log: &log,
    };
    let draft =
        read_any(&job).and_then(|mut draft| trips::add_gravity(&job, &mut draft).map(|()| draft));
    if log.is_clean() {
        log.check_mappings();
    }

    let (files, assumptions) = log.take_notes();
    let date = log.first_day();
    let mut draft = log.finish(draft)?;
    draft.date = date;
    // The notes stay in the scenario, which may be shared, so they name files without their
    // folders.
    draft.notes = assumptions
        .iter()
        .map(|assumption| assumption.without_folders().to_string())
        .collect();
    Ok((draft, files))
}

fn read_any(job: &Job) -> Option<Draft> {
    if !job.path.exists() && crate::table::workbook::split(job.path).is_none() {
        job.log.fault(
            &job.source,
            "there is no such file or folder; check the path",
        );
        return None;
    }

    let files = if job.path.is_dir() {
        files_in(job.path)
    } else {
        vec![job.path.to_owned()]
    };
    let has_tables = job.path.is_dir() && tables::names_roads(&files);
    let maps: Vec<&PathBuf> = files.iter().filter(|file| osm::is_map(file)).collect();
    let mut draft = match maps[..] {
        _ if has_tables => return tables::read(job, &files),
        _ if files.iter().any(|file| tntp::is_tntp(file)) => tntp::read(job)?,
        [] => return tables::read(job, &files),
        [map] => osm::read(job, map)?,
        _ => {
            return job.log.keep(
                &job.source,
                Err("this folder holds several maps; name the one to import".into()),
            );
        }
    };
    let options = job.options;
    if options.nodes.is_some() || options.roads.is_some() {
        job.log.fault(
            &job.source,
            "this input has its own nodes and roads; leave out --nodes and --roads",
        );
    }

    let tables = trips::Tables::open(
        job,
        [&options.demand, &options.counts, &options.records].map(Option::as_deref),
    );
    tables.read(job, &Directory::of(&draft.parts), None, &mut draft);
    Some(draft)
}

/// Reads a GMNS folder as it is. Every zone is a station.
pub fn read_gmns(folder: &Path) -> Result<Scenario, Problems> {
    let log = Log::default();
    let options = ImportOptions::default();
    let job = Job {
        path: folder,
        source: Place::new(folder.display()),
        options: &options,
        is_direct: true,
        log: &log,
    };
    let draft = tables::read(&job, &files_in(folder)).filter(|_| log.is_clean());
    if draft.as_ref().is_some_and(|draft| !draft.has_demand()) {
        log.assume(&job.source, "there is no demand.csv, so there are no trips");
    }

    let scenario = draft.map(|draft| draft.into_scenario(job.source.clone()));
    log.finish_scenario(scenario)
}
