//! OpenStreetMap extracts: motorways and their ramps, with stations where traffic comes and goes.

mod elements;
mod toll_booths;
mod ways;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;

use tollflow_model::text::first_few;
use tollflow_model::{NodeId, Place, Position, limits};

use super::roads::{RawNetwork, RawRoad, Tally, Units};
use super::sense::{Frame, could_be_degrees};
use super::{Job, plain_file_name, stations};
use crate::Draft;
use crate::text::log::Log;
use crate::text::shape::Point;
use elements::Element;
use ways::{Traits, Way, tag};

/// An interchange takes the name of a numbered or named junction this near.
const NAMING_KM: f64 = 1.5;

pub fn is_map(path: &Path) -> bool {
    [".osm", ".pbf", ".osm.xml"]
        .iter()
        .any(|end| plain_file_name(path).ends_with(end))
}

/// What the file holds about motorways.
#[derive(Default)]
struct Extract {
    ways: Vec<Way>,
    /// The ways' nodes. Those beyond the extract's edge have no point.
    points: HashMap<i64, Option<Point>>,
    /// The ways' nodes that an ordinary road has too.
    shared: HashSet<i64>,
    /// Junctions' names by node.
    junctions: BTreeMap<i64, String>,
    /// Toll booths' names by node; empty where one has none.
    booths: BTreeMap<i64, String>,
    /// The ways that cars cannot count on, by the tag that says so.
    barred: BTreeMap<String, BTreeSet<i64>>,
    unread_keys: BTreeSet<String>,
    has_relations: bool,
}

/// A step from one node to the next, along a way.
type Step<'a> = (i64, i64, &'a Traits);

impl Extract {
    /// Reads the file twice, so that only the motorways' nodes are ever held.
    fn read(path: &Path) -> Result<Self, String> {
        let mut extract = Self::default();
        let mut size = 0;
        elements::each(path, &mut |element| {
            if let (Element::Way(id, nodes, tags), true) = (element, size <= 10 * limits::NODES) {
                if !ways::is_motorway(tags) {
                    return;
                }
                if let Some(cause) = ways::barred(tags) {
                    extract.barred.entry(cause).or_default().insert(id);
                    return;
                }
                extract.unread_keys.extend(
                    tags.iter()
                        .filter(|tag| !ways::is_read(tag.0))
                        .map(|tag| tag.0.to_owned()),
                );
                extract.ways.extend(
                    ways::directions(id, nodes, tags)
                        .into_iter()
                        .inspect(|way| size += way.nodes.len()),
                );
            }
        })?;
        limits::check_count(size, 10 * limits::NODES, "points along motorways")?;
        extract.ways.sort_by_key(|way| way.id);
        // Extracts that were joined together hold some ways twice.
        let mut seen = HashSet::new();
        extract
            .ways
            .retain(|way| seen.insert((way.id, way.nodes.clone())));
        extract.points = extract
            .ways
            .iter()
            .flat_map(|way| &way.nodes)
            .map(|&node| (node, None))
            .collect();
        elements::each(path, &mut |element| match element {
            Element::Node(id, (lon, lat), tags) => {
                let Some(point) = extract.points.get_mut(&id) else {
                    return;
                };
                // PBF holds seven decimals, so rounding makes it agree with XML.
                *point = Some(((lon * 1e7).round() / 1e7, (lat * 1e7).round() / 1e7))
                    .filter(could_be_degrees);
                let is_booth = tag(tags, "barrier") == Some("toll_booth");
                extract.booths.extend(
                    is_booth.then(|| (id, tag(tags, "name").unwrap_or_default().to_owned())),
                );
                let is_read = |(key, value): &&(&str, &str)| {
                    ["name", "ref"].contains(key)
                        || ["motorway_junction", "toll_booth"].contains(value)
                };
                extract.unread_keys.extend(
                    tags.iter()
                        .filter(|tag| !is_read(tag))
                        .map(|tag| format!("{} on nodes", tag.0)),
                );
                let name = || {
                    tag(tags, "name")
                        .map(str::to_owned)
                        .or(tag(tags, "ref").map(|number| format!("Exit {number}")))
                };
                extract.junctions.extend(
                    name()
                        .filter(|name| {
                            !name.is_empty() && tag(tags, "highway") == Some("motorway_junction")
                        })
                        .map(|name| (id, name)),
                );
            }
            Element::Way(_, nodes, tags) if ways::is_ordinary_road(tags) => extract.shared.extend(
                nodes
                    .iter()
                    .filter(|node| extract.points.contains_key(node)),
            ),
            Element::Way(..) => {}
            Element::Relation => extract.has_relations = true,
        })?;
        Ok(extract)
    }

    fn note_what_is_left_out(&self, place: &Place, log: &Log) {
        for (cause, ways) in &self.barred {
            log.assume(
                place,
                format!(
                    "{} way(s) are left out, because with {cause} no ordinary car can count \
                     on them",
                    ways.len()
                ),
            );
        }
        if !self.unread_keys.is_empty() {
            log.assume(
                place,
                format!(
                    "these tags are not used: {}",
                    first_few(self.unread_keys.iter().cloned(), 300)
                ),
            );
        }
        if self.has_relations {
            log.assume(place, "relations, such as turn restrictions, are not used");
        }
    }

    fn point(&self, node: i64) -> Option<Point> {
        *self.points.get(&node)?
    }

    /// Runs of steps with the same traits and no way on or off between them.
    fn chains(&self) -> Vec<(Vec<i64>, &Traits)> {
        let all = self.ways.iter().flat_map(|way| {
            way.nodes
                .windows(2)
                .map(|two| (two[0], two[1], &way.traits))
        });
        let steps: Vec<Step> = all
            .filter(|&(from, to, _)| from != to && self.point(from).and(self.point(to)).is_some())
            .collect();
        let mut at: HashMap<i64, [Vec<usize>; 2]> = HashMap::new();
        for (index, &(from, to, _)) in steps.iter().enumerate() {
            at.entry(to).or_default()[0].push(index);
            at.entry(from).or_default()[1].push(index);
        }

        let onward = |index: usize| {
            let (from, to, traits) = steps[index];
            let [inward, outward] = &at[&steps[index].1];
            let ends = |list: &[usize], end: fn(&Step) -> i64| {
                list.iter()
                    .map(|&step| end(&steps[step]))
                    .collect::<HashSet<_>>()
            };
            let is_plain = inward.len() == outward.len()
                && (inward.len() == 1
                    || (inward.len() == 2
                        && ends(inward, |step| step.0) == ends(outward, |step| step.1)));
            let next = outward
                .iter()
                .copied()
                .find(|&next| steps[next].1 != from && steps[next].2 == traits);
            next.filter(|_| {
                is_plain
                    && !self.booths.contains_key(&to)
                    && !(traits.is_ramp && self.shared.contains(&to))
            })
        };
        let onward: Vec<Option<usize>> = (0..steps.len()).map(onward).collect();
        let continued: HashSet<usize> = onward.iter().flatten().copied().collect();
        let mut is_taken = vec![false; steps.len()];
        let mut chains = Vec::new();
        // A ring with no way on or off has no first step, so the second pass starts it anywhere.
        for first in (0..steps.len())
            .filter(|step| !continued.contains(step))
            .chain(0..steps.len())
        {
            let run = std::iter::successors(Some(first), |&step| onward[step])
                .take_while(|&step| !std::mem::replace(&mut is_taken[step], true));
            let nodes: Vec<i64> = std::iter::once(steps[first].0)
                .chain(run.map(|step| steps[step].1))
                .collect();
            chains.extend((nodes.len() > 1).then_some((nodes, steps[first].2)));
        }
        chains
    }
}

pub fn read(job: &Job, path: &Path) -> Option<Draft> {
    let log = job.log;
    let place = Place::new(path.display());
    log.note_file(path);
    let extract = log.keep(&place, Extract::read(path))?;
    let mut network = RawNetwork::default();
    let mut tally = Tally::default();
    let mut nodes = HashMap::new();
    let mut ends: Vec<NodeId> = Vec::new();
    for (chain, traits) in extract.chains() {
        let [from, to] = [chain[0], chain[chain.len() - 1]].map(|id| {
            let node = *nodes
                .entry(id)
                .or_insert_with(|| network.add_node(&id.to_string(), extract.point(id)));
            ends.extend((traits.is_ramp && extract.shared.contains(&id)).then_some(node));
            node.index()
        });
        let (kind, lanes, speed, capacity) = if traits.is_ramp {
            ("ramp", 1.0, 60.0, 1800.0)
        } else {
            ("motorway", 2.0, 100.0, 2000.0)
        };
        if let Some(word) = &traits.speed_word {
            tally.note(&format!(
                "of {kind} have maxspeed={word}, so {:.0} km/h is assumed",
                traits.speed_kmh.unwrap_or(speed)
            ));
        }
        if traits.has_reserved_lanes {
            tally.note("have lanes set aside for buses or car pools, which are not counted");
        }

        let given_speed = traits
            .speed_kmh
            .or(traits.speed_word.as_ref().map(|_| speed));
        let mut or_usual = |value: Option<f64>, tag: &str, usual: f64, unit: &str| {
            value.or_else(|| {
                tally.note(&format!(
                    "of {kind} have no `{tag}`, so {usual} {unit} is assumed"
                ));
                Some(usual)
            })
        };
        let shape: Vec<Point> = chain
            .iter()
            .filter_map(|&node| extract.point(node))
            .collect();
        network.roads.push(RawRoad {
            id: Some((network.roads.len() + 1).to_string()),
            name: if traits.is_ramp {
                format!("{} ramp", traits.name).trim_start().into()
            } else {
                traits.name.clone()
            },
            ends: [from, to],
            length: Some((Frame::Globe.measure(&shape) * 1e4).round() / 1e4),
            lanes: or_usual(traits.lanes, "lanes", lanes, "lane(s)"),
            speed: or_usual(given_speed, "maxspeed", speed, "km/h"),
            lane_capacity: or_usual(None, "capacity", capacity, "veh/h a lane"),
            shape,
            ..RawRoad::default()
        });
    }
    if network.roads.is_empty() {
        return log.keep(
            &place,
            Err("this map has no way tagged highway=motorway or \
                 motorway_link, with its nodes; choose an extract that has"
                .into()),
        );
    }

    let ways = |is_wanted: &dyn Fn(&Way) -> bool| {
        extract
            .ways
            .iter()
            .filter(|way| is_wanted(way))
            .map(|way| way.id)
            .collect::<HashSet<_>>()
            .len()
    };
    let motorways = ways(&|way| !way.traits.is_ramp);
    let ramps = ways(&|way| way.traits.is_ramp);
    let cut = ways(&|way| way.nodes.iter().any(|&node| extract.point(node).is_none()));
    log.assume(
        &place,
        format!(
            "{motorways} motorway ways and {ramps} ramp ways make {} links; \
             {cut} ways are cut at the map's edge, and one without `oneway` \
             is one-way",
            network.roads.len()
        ),
    );
    tally.report(&place, log);
    extract.note_what_is_left_out(&place, log);
    let mut parts = network.build(
        Frame::Globe,
        &Units {
            length: 1.0,
            speed: 1.0,
            time: 1.0,
            jam_density: 1.0,
            coordinates: None,
        },
        &place,
        log,
    );

    ends.extend(stations::dead_ends(&parts));
    ends.sort_unstable();
    ends.dedup();
    log.keep(
        &place,
        limits::check_count(ends.len(), limits::STATIONS, "entries and exits"),
    )?;
    let named: Vec<(Position, &String)> = extract
        .junctions
        .iter()
        .filter_map(|(&node, name)| Some((Frame::Globe.position(extract.point(node)?), name)))
        .collect();
    stations::add_interchanges(&mut parts, &ends, |position| {
        let near = named
            .iter()
            .filter_map(|(other, name)| Some((position.distance_to(*other)?.km(), *name)));
        near.filter(|(km, _)| *km <= NAMING_KM)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, name)| name.clone())
    });
    let booths = extract
        .booths
        .iter()
        .filter_map(|(id, name)| Some((*nodes.get(id)?, &**name)))
        .collect();
    toll_booths::name_places(&booths, &mut parts, &place, log);
    log.assume(
        &place,
        "each entry and exit is a station, and those within 1 km of one another make a city",
    );
    Some(Draft {
        name: job.name(),
        description: "Roads © OpenStreetMap contributors, under the Open Database License.".into(),
        parts,
        ..Draft::default()
    })
}
