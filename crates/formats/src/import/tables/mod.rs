//! Networks in tables: GMNS in its dialects, and plain spreadsheets.

mod link_ids;
mod links;
mod movements;
mod nodes;
mod roles;
mod segments;
mod time_of_day;
mod uses;
mod zones;

use std::ops::Range;
use std::path::PathBuf;

use tollflow_model::{Place, Time};

use super::sense::Frame;
use super::{Job, trips};
use crate::scenario::names::Directory;
use crate::scenario::ron_file::read_extras;
use crate::table::reader::Table;
use crate::table::record::Column;
use crate::text::decode;
use crate::text::spelling::plain;
use crate::{Dimension, Draft};
use link_ids::LinkIds;

pub use roles::names_roads;
use roles::{Role, Roles};
use segments::SegmentUnits;
use uses::Uses;

const CONFIG_COLUMNS: &[Column] = &[
    Column::optional(&["dataset_name"]),
    Column::optional(&["long_length"]),
    Column::optional(&["speed"]),
    Column::optional(&["crs"]),
    Column::optional(&["short_length"]),
    // These describe the files, and say nothing of the roads.
    Column::optional(&["geometry_field_format"]),
    Column::optional(&["version_number"]),
    Column::optional(&["id_type"]),
];

/// What a GMNS folder says about itself.
#[derive(Default)]
struct Config {
    name: Option<String>,
    length_unit: Option<f64>,
    short_length_unit: Option<f64>,
    speed_unit: Option<f64>,
    uses: Uses,
    frame: Option<Frame>,
    /// Whether Tollflow exported it.
    is_own: bool,
}

pub fn read(job: &Job, files: &[PathBuf]) -> Option<Draft> {
    let roles = Roles::of(job, files)?;
    let open = |role| {
        let mut table = Table::open(roles.get(role)?, job.log)?;
        table.is_nan_empty = true;
        Some(table)
    };
    let extras = Some(job.path.join("extras.ron")).filter(|path| path.is_file());
    let config = Config {
        is_own: extras.is_some(),
        uses: Uses::read(open(Role::UseGroups)),
        ..open(Role::Config)
            .map(|table| read_config(&table))
            .unwrap_or_default()
    };
    let mut road_table = open(Role::Roads)?;
    let mut node_table = roles.get(Role::Nodes).map(|_| open(Role::Nodes));
    road_table.judges_units = true;
    let is_gmns = road_table.has(&[Column::required(&["from_node_id"])]);
    road_table.is_nan_empty = is_gmns;
    node_table
        .iter_mut()
        .flatten()
        .for_each(|table| table.is_nan_empty = is_gmns);
    let mut places = match node_table {
        Some(table) => nodes::read(&table?, is_gmns)?,
        None => nodes::Places::unlisted(),
    };
    let (parts, units, left_out) = links::read(
        job,
        &road_table,
        open(Role::Geometry),
        &config,
        is_gmns,
        &mut places,
    )?;
    let mut draft = Draft {
        name: config.name.unwrap_or_else(|| job.name()),
        parts,
        ..Draft::default()
    };

    let tables = trips::Tables::open(
        job,
        [Role::Demand, Role::Counts, Role::Records].map(|role| roles.get(role)),
    );
    let aliases = zones::add_stations(job, &places, &tables, config.is_own, &mut draft);
    if let Some(extras) = extras.filter(|_| job.log.is_clean()) {
        (draft.description, draft.choices) = read_extras(&extras, &mut draft.parts, job.log)?;
    }

    let mut directory = Directory::of(&draft.parts);
    aliases
        .into_iter()
        .for_each(|(alias, station)| directory.add_alias(&alias, station));
    let stated_period = roles.get(Role::Settings).and_then(|path| {
        job.log.assume(
            &Place::new(path.display()),
            "nothing here is used but the demand's period, if there is just one",
        );
        stated_period(&decode::read_text(path, job.log)?)
    });
    tables.read(
        job,
        &directory,
        is_gmns.then(|| stated_period.unwrap_or(trips::peak_hour())),
        &mut draft,
    );

    let ids = LinkIds {
        directory: &directory,
        left_out: &left_out,
    };
    let open_if_sound = |role| open(role).filter(|_| job.log.is_clean());
    match (open_if_sound(Role::TimeOfDay), open(Role::TimeSets)) {
        (Some(table), sets) => {
            time_of_day::read(&table, sets, &ids, &config.uses, units.speed, &mut draft)
        }
        (None, Some(sets)) => job.log.assume(
            &sets.place,
            "there is no link_tod.csv, so this table is not used",
        ),
        (None, None) => {}
    }

    // Both tables name the links' own ends, which each of them then changes.
    let segment_units = SegmentUnits {
        short_length: config.short_length_unit,
        speed: units.speed,
    };
    let segment_table = open_if_sound(Role::Segments);
    let overrides = segment_table.as_ref().map(|table| {
        segments::read(
            table,
            &places.names,
            &ids,
            &config.uses,
            &segment_units,
            &draft.parts,
        )
    });
    if let Some(table) = open_if_sound(Role::Movements) {
        movements::read(&table, &places.names, &ids, &config.uses, &mut draft.parts);
    }
    if let Some((table, overrides)) = segment_table.zip(overrides).filter(|_| job.log.is_clean()) {
        overrides.apply(&table, &mut draft.parts);
    }
    Some(draft)
}

fn read_config(table: &Table) -> Config {
    let mut config = None;
    let frame = |crs: &str| {
        let is_in_degrees = ["4326", "4269", "4490", "4258", "wgs84", "crs84", "longlat"]
            .iter()
            .any(|name| plain(crs).contains(name));
        let has_code = crs.contains(|digit: char| digit.is_ascii_digit());
        if is_in_degrees && !plain(crs).contains("utm") {
            Some(Frame::Globe)
        } else {
            has_code.then_some(Frame::Projected)
        }
    };
    table.records(CONFIG_COLUMNS, |record| {
        // A later row is a footnote or a total: the specification allows only one.
        config.get_or_insert_with(|| Config {
            name: record.text("dataset_name").map(str::to_owned),
            length_unit: record.read_present("long_length", |unit| Dimension::Length.size_of(unit)),
            speed_unit: record.read_present("speed", |unit| Dimension::Speed.size_of(unit)),
            frame: record.text("crs").and_then(frame),
            short_length_unit: record
                .read_present("short_length", |unit| Dimension::Length.size_of(unit)),
            ..Config::default()
        });
    });
    config.unwrap_or_default()
}

/// The demand period in DTALite's settings, if they hold exactly one.
fn stated_period(settings: &str) -> Option<Range<Time>> {
    let mut periods = settings
        .split(|letter: char| !letter.is_ascii_digit() && letter != '_')
        .filter_map(time_of_day::period_of);
    periods
        .next()
        .filter(|first| first.start < first.end && periods.all(|other| other == *first))
}
