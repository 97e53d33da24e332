//! The TNTP files of the Transportation Networks for Research collection.

mod links;
mod syntax;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use tollflow_model::text::first_few;
use tollflow_model::{End, NodeId, Place, Road, limits};

use super::roads::{RawNetwork, Units};
use super::sense::{Stated, median};
use super::{Job, files_in, plain_file_name, trips};
use crate::output::folder::parent_of;
use crate::text::decode::read_text;
use crate::text::shape::Point;
use crate::text::spelling::plain;
use crate::text::units::{KM_PER_FOOT, KM_PER_MILE};
use crate::{Dimension, Draft};
use syntax::{Document, values};

/// The pairs of units for length and time that the collection uses, the commonest first.
const USUAL_UNITS: [(f64, f64); 8] = [
    (KM_PER_MILE, 60.0),
    (KM_PER_MILE, 3600.0),
    (1.0, 60.0),
    (1.0, 3600.0),
    (KM_PER_FOOT, 60.0),
    (1e-3, 60.0),
    (1e-3, 1.0),
    (KM_PER_FOOT, 1.0),
];

const LONGEST_USUAL_LINK_MIN: f64 = 120.0;

pub fn is_tntp(path: &Path) -> bool {
    let name = plain_file_name(path);
    name.ends_with(".tntp") || name.ends_with(".tntp.txt") || name.ends_with("_net.txt")
}

/// The set's file whose name ends in one of `words`. A named file's siblings must start as it does.
fn file_for(job: &Job, words: &[&str]) -> Option<PathBuf> {
    let stem = |path: &Path| {
        let name = plain_file_name(path);
        [".tntp.txt", ".tntp", ".txt", ".geojson"]
            .iter()
            .find_map(|end| name.strip_suffix(end))
            .map(str::to_owned)
    };
    let is_named =
        |path: &Path| stem(path).is_some_and(|stem| words.iter().any(|word| stem.ends_with(word)));
    let (folder, start) = match job.path.is_dir() {
        true => (job.path, String::new()),
        false if is_named(job.path) => return Some(job.path.to_owned()),
        false => (
            parent_of(job.path),
            stem(job.path)?
                .rsplit_once('_')
                .map_or(String::new(), |(start, _)| format!("{start}_")),
        ),
    };
    let mut found: Vec<PathBuf> = files_in(folder)
        .into_iter()
        .filter(|file| is_named(file) && plain_file_name(file).starts_with(&start))
        .collect();
    if found.iter().any(|file| is_tntp(file)) {
        found.retain(|file| is_tntp(file));
    }
    if found.len() > 1 {
        job.log.fault(
            &job.source,
            format!(
                "{} are of one kind; import one set's _net.tntp file",
                first_few(found.iter().map(|file| plain_file_name(file)), 4)
            ),
        );
    }
    found.pop()
}

pub fn read(job: &Job) -> Option<Draft> {
    let log = job.log;
    let path =
        file_for(job, &["net", "network"]).or((!job.path.is_dir()).then(|| job.path.to_owned()));
    let path = log.keep(
        &job.source,
        path.ok_or("there is no network here; add the set's _net.tntp file".into()),
    )?;
    let text = read_text(&path, log)?;
    let net = Document::parse(&text, Place::new(path.display()), log);
    let count = |key: &str, most: usize| {
        if net.text(key).is_none() {
            log.fault(
                &net.place,
                format!("there is no <{key}>; add that line, or name the set's _net.tntp file"),
            );
        }
        net.stated(key, most as f64).map(|count| count as usize)
    };
    let zones = count("NUMBER OF ZONES", limits::STATIONS);
    let nodes = count("NUMBER OF NODES", limits::NODES);
    let links = count("NUMBER OF LINKS", limits::LINKS);
    let zones = zones?;
    let nodes = nodes?;
    let links = links?;
    let first_through = net.stated("FIRST THRU NODE", 1e9).unwrap_or(1.0) as usize;
    if links != net.rows.len() || zones > nodes {
        let message = format!(
            "it says {links} links and {zones} zones among {nodes} nodes, and has {} rows; it \
             may be cut short, so copy it again or correct those lines",
            net.rows.len()
        );
        return log.keep(&net.place, Err(message));
    }

    let mut network = RawNetwork {
        roads: links::read(&net),
        ..RawNetwork::default()
    };
    let linked: BTreeSet<usize> = network.roads.iter().flat_map(|road| road.ends).collect();
    let trips_file = file_for(job, &["trips"]).filter(|_| job.options.demand.is_none());
    let trips = trips_file.as_ref().and_then(|path| {
        let text = read_text(path, log)?;
        let place = Place::new(path.display());
        Some((
            Document::parse(&text, place.clone(), log)
                .trips(|zone| zone <= zones || linked.contains(&zone)),
            place,
        ))
    });
    let named: BTreeSet<usize> = trips
        .iter()
        .flat_map(|(rows, _)| rows)
        .flat_map(|row| [row.0, row.1])
        .collect();
    let zones = if named.last() > Some(&zones) {
        log.assume(
            &net.place,
            "some zones' numbers are above <NUMBER OF ZONES>, so the zones are the nodes that \
             the trips name",
        );
        log.keep(
            &net.place,
            limits::check_count(named.len(), limits::STATIONS, "zones"),
        )?;
        named
    } else {
        (1..=zones).collect()
    };

    // Some sets leave gaps in their node numbers.
    let beyond = linked.range(nodes + 1..).count();
    if beyond > 0 {
        log.assume(
            &net.place,
            format!(
                "{beyond} node numbers are above <NUMBER OF NODES>, so the nodes are those \
                 that links name"
            ),
        );
    }

    let numbers: BTreeSet<usize> = if beyond > 0 {
        &linked | &zones
    } else {
        (1..=nodes).collect()
    };
    let node_of: BTreeMap<usize, NodeId> = numbers
        .into_iter()
        .map(|number| (number, network.add_node(&number.to_string(), None)))
        .collect();
    node_of
        .range(..first_through)
        .for_each(|(_, &node)| network.nodes[node].is_through = false);
    network
        .roads
        .iter_mut()
        .for_each(|road| road.ends = road.ends.map(|number| node_of[&number].index()));
    let nodes_file = file_for(job, &["node", "nodes"]);
    for (number, point) in nodes_file
        .as_ref()
        .and_then(|path| read_points(job, path))
        .unwrap_or_default()
    {
        node_of
            .get(&number)
            .into_iter()
            .for_each(|node| network.points[node.index()] = Some(point));
    }
    note_unused_files(job, [Some(path), trips_file, nodes_file]);
    let lengths = log.is_clean().then(|| network.lengths(None))?;
    let checked = |stated| lengths.unit(stated, job, &net.place);
    let usual = Units {
        length: 1.0,
        time: 60.0,
        speed: 1.0,
        jam_density: 1.0,
        coordinates: None,
    };
    let units = if network.roads.iter().all(|road| road.time.is_none()) {
        let (length, speed) = units_by_speed(job, &net, &network, checked)?;
        Units {
            length,
            speed,
            ..usual
        }
    } else {
        let (length, time) = units(job, &net, &network, checked)?;
        Units {
            length,
            time,
            ..usual
        }
    };
    log.assume(
        &net.place,
        "capacities are read as hard limits in veh/h for the whole link, although these sets \
         let flow exceed them",
    );
    let parts = network.build(lengths.frame, &units, &net.place, log);
    let name = job.name();
    let mut draft = Draft {
        name: name.strip_suffix("_net").unwrap_or(&name).into(),
        parts,
        ..Draft::default()
    };
    let mut add_station = |zone: usize| {
        End::Station(
            draft
                .parts
                .add_station(&zone.to_string(), None, node_of[&zone]),
        )
    };
    let ends: BTreeMap<usize, End> = zones
        .into_iter()
        .map(|zone| (zone, add_station(zone)))
        .collect();
    if let Some((rows, place)) = trips {
        let rows = rows
            .into_iter()
            .map(|(from, to, trips)| (ends[&from], ends[&to], trips));
        trips::add_untimed(
            job,
            rows.collect(),
            Some(trips::peak_hour()),
            &place,
            &mut draft,
        );
    }
    Some(draft)
}

fn note_unused_files(job: &Job, used: [Option<PathBuf>; 3]) {
    let is_data = |file: &PathBuf| {
        is_tntp(file)
            || [".csv", ".geojson", ".omx"]
                .iter()
                .any(|end| plain_file_name(file).ends_with(end))
    };
    let files = files_in(job.path)
        .into_iter()
        .filter(|file| is_data(file) && !used.iter().flatten().any(|used| used == file));
    let unused: Vec<String> = files
        .map(|file| {
            file.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        })
        .collect();
    if !unused.is_empty() {
        job.log.assume(
            &job.source,
            format!("not used: {}", first_few(unused.into_iter(), 100)),
        );
    }
}

/// The unit in brackets after one of these words in the header.
fn unit_in_header(net: &Document, words: &[&str], dimension: Dimension) -> Option<f64> {
    let headers = format!(
        "{} {}",
        net.text("ORIGINAL HEADER").unwrap_or_default(),
        net.header
    );
    let mut bracketed = headers.split(')').filter_map(|part| part.rsplit_once('('));
    bracketed.find_map(|(before, unit)| {
        dimension
            .size_of_plain(&plain(unit))
            .filter(|_| words.iter().any(|word| plain(before).ends_with(word)))
    })
}

/// The units of length and speed, for a file whose times are placeholders.
fn units_by_speed(
    job: &Job,
    net: &Document,
    network: &RawNetwork,
    checked: impl Fn(Stated) -> Option<f64>,
) -> Option<(f64, f64)> {
    job.log.assume(
        &net.place,
        "every link has the same free-flow time, so lengths and speeds are used in its place",
    );
    let stated_length = Stated::of(
        job.options.length_unit,
        unit_in_header(net, &["length"], Dimension::Length),
    );
    let stated_speed = Stated::of(
        job.options.speed_unit,
        unit_in_header(net, &["speed", "limit"], Dimension::Speed),
    );
    let top = network
        .roads
        .iter()
        .filter_map(|road| road.speed)
        .fold(0.0, f64::max);
    let in_miles = stated_length
        .size()
        .map(|size| [KM_PER_MILE, KM_PER_FOOT].contains(&size));
    let speed = super::sense::speed_unit(stated_speed, top, in_miles, job, &net.place)?;
    let length = checked(if stated_length == Stated::Not && speed == KM_PER_MILE {
        Stated::File(KM_PER_MILE)
    } else {
        stated_length
    })?;
    Some((length, speed))
}

/// The units of length and time: from flags, from the header, or else the first usual pair that
/// gives road speeds.
fn units(
    job: &Job,
    net: &Document,
    network: &RawNetwork,
    checked: impl Fn(Stated) -> Option<f64>,
) -> Option<(f64, f64)> {
    let in_header = |words, dimension| unit_in_header(net, words, dimension);
    let stated_length = Stated::of(
        job.options.length_unit,
        in_header(&["length"], Dimension::Length),
    );
    let time = job
        .options
        .time_unit
        .or(in_header(&["time", "fftt"], Dimension::Time));
    let length = if stated_length == Stated::Not {
        None
    } else {
        Some(checked(stated_length)?)
    };
    let ratio = median(
        network
            .roads
            .iter()
            .filter_map(|road| Some(road.length? / road.time?)),
    )
    .unwrap_or(1.0);
    let kmh = |(length, time): (f64, f64)| ratio * length * 3600.0 / time;
    let usual_time = median(network.roads.iter().filter_map(|road| road.time)).unwrap_or(0.0);
    let minutes = |(_, time): (f64, f64)| usual_time * time / 60.0;
    // Speeds alone cannot tell miles and hours from metres and seconds.
    let is_likely = |pair: &(f64, f64)| {
        (15.0..=140.0).contains(&kmh(*pair)) && minutes(*pair) <= LONGEST_USUAL_LINK_MIN
    };
    let flags = |(length, time)| {
        format!(
            "--length-unit {} --time-unit {}",
            Dimension::Length.name_of(length),
            Dimension::Time.name_of(time)
        )
    };
    let candidates = USUAL_UNITS.map(|usual| (length.unwrap_or(usual.0), time.unwrap_or(usual.1)));
    let pair = candidates
        .into_iter()
        .find(is_likely)
        .unwrap_or(candidates[0]);
    let speeds = format!(
        "{} gives speeds of about {:.0} km/h, and a usual link takes {:.1} min",
        flags(pair),
        kmh(pair),
        minutes(pair)
    );
    let are_flagged = job.options.length_unit.and(job.options.time_unit).is_some();
    if !is_likely(&pair) {
        let alike_first = USUAL_UNITS
            .into_iter()
            .filter(|usual| usual.0 == pair.0 || usual.1 == pair.1)
            .chain(USUAL_UNITS)
            .find(is_likely);
        let message = format!(
            "{speeds}; try {}",
            alike_first.map_or("other units".into(), flags)
        );
        if !are_flagged || !(5.0..=Road::SPEEDS.end() / 4.0).contains(&kmh(pair)) {
            return job.log.keep(&net.place, Err(message));
        }
        job.log.assume(&net.place, message);
    } else if !are_flagged {
        let basis = if length.and(time).is_some() {
            "the header's units are used"
        } else {
            "the file does not name both units, so they are assumed"
        };
        job.log.assume(
            &net.place,
            format!("{basis}: {speeds}; if that is wrong, give those flags with other units"),
        );
    }
    Some(pair)
}

/// Each node's number and coordinates, from a node file or GeoJSON.
fn read_points(job: &Job, path: &Path) -> Option<Vec<(usize, Point)>> {
    let text = read_text(path, job.log)?;
    let place = Place::new(path.display());
    if text.trim_start().starts_with('{') {
        let json: Result<serde_json::Value, _> = serde_json::from_str(&text);
        let json = job.log.keep(
            &place,
            json.map_err(|error| {
                format!("this is not valid GeoJSON ({error}); copy it again, or remove it")
            }),
        )?;
        let point = |feature: &serde_json::Value| {
            let id = &feature["properties"]["id"];
            let at = &feature["geometry"]["coordinates"];
            let point = (at[0].as_f64()?, at[1].as_f64()?);
            Some((
                id.as_u64().or_else(|| id.as_str()?.parse().ok())? as usize,
                point,
            ))
            .filter(|_| point.0.abs().max(point.1.abs()) <= 1e9)
        };
        return Some(
            json["features"]
                .as_array()?
                .iter()
                .filter_map(point)
                .collect(),
        );
    }

    let document = Document::parse(&text, place, job.log);
    let point = |&(line, row): &(usize, &str)| {
        let [number, x, y, ..] = values(row).collect::<Vec<_>>()[..] else {
            return job.log.keep(
                &document.place.line(line),
                Err("this row is too short; give a node's number, x and y".into()),
            );
        };
        let [x, y] =
            [x, y].map(|digits| document.number(line, "coordinate", digits, &(-1e9..=1e9)));
        Some((
            document.ordinal(line, "node", number, u32::MAX as usize)?,
            (x?, y?),
        ))
    };
    Some(
        document
            .rows
            .iter()
            .skip_while(|(_, row)| row.starts_with(char::is_alphabetic))
            .filter_map(point)
            .collect(),
    )
}
