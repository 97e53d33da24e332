//! Works out which file or sheet holds what: by a flag, by its name, or else by its header.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tollflow_model::text::first_few;

use super::{links, nodes};
use crate::import::{Job, plain_file_name};
use crate::observed::readings;
use crate::observed::toll_records::RECORD_COLUMNS;
use crate::scenario::trip_rows::DAILY_COLUMNS;
use crate::table::reader::Table;
use crate::table::record::Column;
use crate::table::workbook;
use crate::text::spelling::plain;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Nodes,
    Roads,
    Demand,
    Counts,
    Records,
    Config,
    Geometry,
    TimeOfDay,
    TimeSets,
    Settings,
    Segments,
    Movements,
    UseGroups,
}

/// Each role's flag, and the names that give it away. GMNS's own name comes first.
const NAMES: &[(Role, &str, &[&str])] = &[
    (
        Role::Nodes,
        "--nodes",
        &[
            "node",
            "nodes",
            "cities",
            "places",
            "inputnode",
            "节点",
            "城市",
        ],
    ),
    (
        Role::Roads,
        "--roads",
        &[
            "link",
            "links",
            "roads",
            "edges",
            "roadlink",
            "inputlink",
            "路段",
        ],
    ),
    (
        Role::Demand,
        "--demand",
        &[
            "demand",
            "od",
            "odmatrix",
            "matrix",
            "trips",
            "inputdemand",
            "需求",
        ],
    ),
    (Role::Counts, "--counts", &["counts", "observed"]),
    (Role::Records, "--records", &["tollrecords", "records"]),
    (Role::Config, "", &["config"]),
    (Role::Geometry, "", &["geometry"]),
    (Role::TimeOfDay, "", &["linktod"]),
    (Role::TimeSets, "", &["timesetdefinitions"]),
    (Role::Settings, "", &["settings"]),
    (Role::Segments, "", &["segment"]),
    (Role::Movements, "", &["movement"]),
    (Role::UseGroups, "", &["usegroup"]),
];

/// The table in each role, as a path that [`Table::open`] takes.
pub struct Roles(BTreeMap<Role, PathBuf>);

/// A text table's name without its extension, or a sheet's.
fn stem(path: &Path) -> Option<String> {
    if let Some((_, sheet)) = workbook::split(path) {
        return sheet.map(|sheet| plain(&sheet));
    }

    let name = plain_file_name(path);
    name.rsplit_once('.')
        .filter(|(_, end)| ["csv", "tsv", "txt"].contains(end))
        .map(|(stem, _)| plain(stem))
}

/// The role that a name gives away, and how far down that role's names it comes.
fn role_named(stem: &str) -> Option<(Role, usize)> {
    NAMES
        .iter()
        .find_map(|(role, _, names)| Some((*role, names.iter().position(|name| *name == stem)?)))
}

/// Whether one of these files is a table of roads by its name.
pub fn names_roads(files: &[PathBuf]) -> bool {
    files
        .iter()
        .filter_map(|file| role_named(&stem(file)?))
        .any(|(role, _)| role == Role::Roads)
}

fn role_by_header(table: &Table) -> Option<Role> {
    let has_any = |columns: &[Column]| {
        columns
            .iter()
            .any(|column| table.names_all(std::iter::once(column)))
    };
    let is_matrix = || {
        let Some((_, header)) = table.best_header(|names| {
            names.iter().filter(|name| !name.is_empty()).count() + 1
                - usize::from(names.first().is_some_and(|corner| !corner.is_empty()))
        }) else {
            return false;
        };
        let mut rows = 0;
        let mut named = 0;
        table.body(&header, |_, row| {
            (rows, named) = (
                rows + 1,
                named + usize::from(header.names[1..].iter().any(|name| name == row[0].trim())),
            )
        });
        named >= 2 && 2 * named > rows
    };
    match () {
        () if table.has(RECORD_COLUMNS) && !has_any(links::TRAITS) => Some(Role::Records),
        () if table.has(links::COLUMNS) && has_any(links::TRAITS) => Some(Role::Roads),
        () if table.has(DAILY_COLUMNS) => Some(Role::Demand),
        () if table.has(&[readings::START])
            && has_any(&[readings::LINK, readings::STATION, readings::DETECTOR]) =>
        {
            Some(Role::Counts)
        }
        () if table.has(nodes::COLUMNS) && has_any(nodes::TRAITS) => Some(Role::Nodes),
        () => is_matrix().then_some(Role::Demand),
    }
}

impl Roles {
    pub fn get(&self, role: Role) -> Option<&Path> {
        self.0.get(&role).map(PathBuf::as_path)
    }

    pub fn of(job: &Job, files: &[PathBuf]) -> Option<Self> {
        let options = job.options;
        let scratch = job.log.scratch();
        let flagged = [
            (Role::Nodes, &options.nodes),
            (Role::Roads, &options.roads),
            (Role::Demand, &options.demand),
            (Role::Counts, &options.counts),
            (Role::Records, &options.records),
        ];
        // A flag may name a sheet of the workbook, or a file of the folder, that is being imported.
        let located = |given: &PathBuf| match workbook::split(job.path) {
            _ if given.exists()
                || workbook::split(given).is_some_and(|(book, _)| book.exists()) =>
            {
                given.clone()
            }
            Some((book, _)) if given.extension().is_none() => {
                format!("{}#{}", book.display(), given.display()).into()
            }
            _ if job.path.is_dir() => job.path.join(given),
            _ => given.clone(),
        };
        let mut roles: BTreeMap<Role, PathBuf> = flagged
            .into_iter()
            .filter_map(|(role, path)| Some((role, located(path.as_ref()?))))
            .collect();
        let is_flagged = |path: &PathBuf| {
            roles.values().any(|other| {
                other == path
                    || other
                        .canonicalize()
                        .is_ok_and(|other| path.canonicalize().is_ok_and(|path| path == other))
            })
        };

        let has_roads = names_roads(files);
        // Each table with its role and how surely it has it: the lower, the surer.
        let mut found: Vec<(PathBuf, Option<(Role, usize)>)> = Vec::new();
        for file in files.iter().filter(|file| !is_flagged(file)) {
            let is_book = workbook::split(file).is_some();
            // Beside no table of links, one of segments is the roads.
            let role_of = |stem: String| {
                role_named(&stem).filter(|named| named.0 != Role::Segments || has_roads)
            };
            match stem(file).map(role_of) {
                Some(Some(named)) if !job.is_direct || named.1 == 0 => {
                    found.push((file.clone(), Some(named)))
                }
                None if !is_book && job.path.is_dir() => {}
                _ if job.is_direct => found.push((file.clone(), None)),
                _ => {
                    let tables = Table::open_all(
                        file,
                        if job.path.is_dir() && !is_book {
                            &scratch
                        } else {
                            job.log
                        },
                    )
                    .unwrap_or_default();
                    let book_name = file
                        .file_stem()
                        .filter(|_| tables.len() == 1)
                        .map(|name| plain(&name.to_string_lossy()));
                    for table in &tables {
                        let path = if is_book {
                            table.place.to_string().into()
                        } else {
                            file.clone()
                        };
                        let named = stem(&path)
                            .into_iter()
                            .chain(book_name.clone())
                            .find_map(role_of);
                        found.push((
                            path,
                            named.or_else(|| Some((role_by_header(table)?, usize::MAX))),
                        ));
                    }
                }
            }
        }
        found.retain(|(path, _)| !is_flagged(path));
        let shown = |path: &PathBuf| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        for &(role, flag, _) in NAMES {
            let rank = |entry: &(PathBuf, Option<(Role, usize)>)| {
                entry.1.filter(|found| found.0 == role).map(|found| found.1)
            };
            let best = found
                .iter()
                .filter_map(rank)
                .min()
                .filter(|_| !roles.contains_key(&role));
            let alike: Vec<PathBuf> = found
                .extract_if(.., |entry| best.is_some() && rank(entry) == best)
                .map(|entry| entry.0)
                .collect();
            match &alike[..] {
                [] => {}
                [only] => _ = roles.insert(role, only.clone()),
                _ => {
                    let choose = if flag.is_empty() {
                        "remove all but one".into()
                    } else {
                        format!("choose one with {}", job.flag(flag))
                    };
                    job.log.fault(
                        &job.source,
                        format!(
                            "{} look like the same kind of table; {choose}",
                            first_few(alike.iter().map(shown), 5)
                        ),
                    );
                }
            }
        }

        // A lone table is meant to be the roads, and reading it as such says which column it lacks.
        if let ([(only, None)], false) = (
            &found[..],
            job.is_direct || roles.contains_key(&Role::Roads),
        ) {
            roles.insert(Role::Roads, only.clone());
            found.clear();
        }
        if !found.is_empty() {
            job.log.assume(
                &job.source,
                format!(
                    "not used: {}",
                    first_few(found.iter().map(|entry| shown(&entry.0)), 100)
                ),
            );
        }
        if !roles.contains_key(&Role::Roads) && job.log.is_clean() {
            let message = match job.is_direct {
                true => {
                    "there is no link.csv here; a scenario folder holds node.csv, link.csv and \
                     demand.csv, and `tollflow import` reads other files"
                }
                false => {
                    "no table of roads was found; name it with --roads, and map its columns \
                     with --column from=HEADER --column to=HEADER"
                }
            };
            job.log.fault(&job.source, message);
        }
        job.log.is_clean().then_some(Self(roles))
    }
}
