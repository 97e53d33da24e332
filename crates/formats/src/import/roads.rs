//! Makes links from what any kind of file says about its roads, and lists what had to be filled in.

use std::collections::{BTreeMap, HashMap};

use tollflow_model::text::{grouped, within};
use tollflow_model::{
    ById, Density, Flow, Highway, Length, Link, NetworkParts, Node, NodeId, Place, Road, Speed,
    Toll, limits,
};

use super::sense::{Frame, Lengths, could_be_degrees, fitting_unit, median};
use crate::scenario::names::{Names, link_name};
use crate::text::log::Log;
use crate::text::shape::{self, Point};

/// A road as a file gives it. Its length, speed, time and jam density are still in the file's
/// [`Units`].
#[derive(Clone, Debug, Default)]
pub struct RawRoad {
    pub line: usize,
    pub id: Option<String>,
    pub name: String,
    pub ends: [usize; 2],
    pub is_one_way: Option<bool>,
    pub length: Option<f64>,
    pub speed: Option<f64>,
    pub time: Option<f64>,
    pub lanes: Option<f64>,
    pub lane_capacity: Option<f64>,
    pub link_capacity: Option<f64>,
    pub jam_density: Option<f64>,
    pub drop_factor: Option<f64>,
    /// The money for each vehicle.
    pub toll: f64,
    /// The highway's length, speed and capacity.
    pub highway: [Option<f64>; 3],
    pub shape: Vec<Point>,
}

/// The sizes of a file's units.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub length: f64,
    pub speed: f64,
    pub time: f64,
    pub jam_density: f64,
    /// Of [`Frame::measure`], if lengths can be taken from coordinates.
    pub coordinates: Option<f64>,
}

/// Counts the links that each assumption is made for.
#[derive(Default)]
pub struct Tally(BTreeMap<String, usize>);

impl Tally {
    pub fn note(&mut self, what: &str) {
        match self.0.get_mut(what) {
            Some(count) => *count += 1,
            None => _ = self.0.insert(what.to_owned(), 1),
        }
    }

    fn or(&mut self, value: Option<f64>, what: &str, usual: f64) -> f64 {
        value.unwrap_or_else(|| {
            self.note(what);
            usual
        })
    }

    pub fn report(self, place: &Place, log: &Log) {
        self.0.into_iter().for_each(|(what, count)| {
            log.assume(
                place,
                format!("{} link(s) {what}", grouped(count as f64, 0)),
            )
        });
    }
}

impl RawRoad {
    /// Its points from end to end, if both ends have coordinates.
    fn line(&self, points: &[Option<Point>]) -> Option<Vec<Point>> {
        let start = points[self.ends[0]]?;
        let end = points[self.ends[1]]?;
        let gap = |a: Point, b: Point| (a.0 - b.0).hypot(a.1 - b.1);
        let mut line = self.shape.clone();
        if let (Some(&first), Some(&last)) = (line.first(), line.last()) {
            let along = gap(first, start) + gap(last, end);
            let against = gap(first, end) + gap(last, start);
            if along.min(against) > 2.0 * (gap(start, end) + Frame::Plane.measure(&line)) {
                // It is in other coordinates than the nodes.
                line.clear();
            } else if against < along {
                line.reverse();
            }
        }
        line.retain(|&point| point != start && point != end);
        Some([start].into_iter().chain(line).chain([end]).collect())
    }

    /// Its length by its coordinates. A line drawn to one side of its nodes is no longer for the
    /// steps across to it.
    fn measure(&self, points: &[Option<Point>], frame: Frame) -> Option<f64> {
        let line = self.line(points)?;
        let straight = frame.measure(&[line[0], line[line.len() - 1]]);
        let is_own_line =
            line.len() == self.shape.len() + 2 && frame.measure(&self.shape) >= 0.95 * straight;
        Some(if is_own_line {
            frame.measure(&self.shape).max(straight)
        } else {
            frame.measure(&line)
        })
    }

    fn road(
        &self,
        units: &Units,
        measured: Option<f64>,
        tally: &mut Tally,
    ) -> Result<Road, String> {
        let usual = Road::USUAL;
        let checked = |what: &str, value: f64, range| {
            within(value, &range).map_err(|fault| format!("{what}: {fault}"))
        };
        let speed = self.speed.map(|speed| speed * units.speed);
        let hours = self.time.map(|time| time * units.time / 3600.0);
        let mut length = match (self.length, speed.zip(hours), measured) {
            (Some(length), ..) => length * units.length,
            (None, Some((speed, hours)), _) => speed * hours,
            (None, None, Some(line)) => tally.or(
                None,
                "give no length, so it is measured from their coordinates",
                line,
            ),
            _ => Err(
                "there is no length; give one, or longitudes and latitudes, or the coordinates' \
                 unit with --length-unit",
            )?,
        };
        let speed = match (speed, hours) {
            (Some(speed), _) => speed,
            (None, Some(hours)) if Road::SPEEDS.contains(&(length / hours)) => length / hours,
            (None, Some(hours)) => {
                tally.note(if hours == 0.0 {
                    "take no time, so they are connectors of no length"
                } else {
                    "imply an impossible speed, so their length is changed to fit their time"
                });
                length = hours * usual.free_speed.kmh();
                usual.free_speed.kmh()
            }
            (None, None) => tally.or(
                None,
                "give no speed, so 100 km/h is assumed",
                usual.free_speed.kmh(),
            ),
        };
        let lanes = match self.link_capacity.filter(|_| self.lane_capacity.is_none()) {
            Some(whole) => tally.or(
                self.lanes,
                "give no lanes, so they get one for each 2,000 veh/h of capacity",
                (whole / 2000.0).round().clamp(1.0, 1000.0),
            ),
            None => tally.or(self.lanes, "give no lanes, so 2 are assumed", usual.lanes),
        };
        let capacity = self
            .lane_capacity
            .or(self.link_capacity.map(|whole| whole / lanes));
        let capacity = tally.or(
            capacity,
            "give no capacity, so 2,000 veh/h a lane is assumed",
            usual.lane_capacity.veh_per_h(),
        );
        let given = self.jam_density.map(|density| density * units.jam_density);
        let least = 1.5 * capacity / speed;
        let jam_density = match usual.lane_jam_density.veh_per_km() {
            usual if least <= usual => tally.or(
                given,
                "give no jam density, so 120 veh/km a lane is assumed",
                usual,
            ),
            _ => tally.or(
                given,
                "have a capacity too high for 120 veh/km a lane, so their jam density is 1.5 \
                 times capacity over speed",
                least,
            ),
        };
        let road = Road {
            length: Length::from_km(checked("length in km", length, Road::LENGTHS)?),
            lanes: checked("lanes", lanes, Road::LANES)?,
            free_speed: Speed::from_kmh(checked("speed in km/h", speed, Road::SPEEDS)?),
            lane_capacity: Flow::from_veh_per_h(checked(
                "capacity of a lane",
                capacity,
                Road::CAPACITIES,
            )?),
            lane_jam_density: Density::from_veh_per_km(checked(
                "jam density",
                jam_density,
                Road::JAM_DENSITIES,
            )?),
            drop_factor: self.drop_factor.unwrap_or(usual.drop_factor),
        };
        road.check().map(|()| road)
    }
}

/// Nodes and roads as a file gives them.
#[derive(Default)]
pub struct RawNetwork {
    pub nodes: ById<NodeId, Node>,
    pub points: Vec<Option<Point>>,
    pub roads: Vec<RawRoad>,
}

impl RawNetwork {
    pub fn add_node(&mut self, name: &str, point: Option<Point>) -> NodeId {
        self.points.push(point);
        self.nodes.push(Node::new(name, None))
    }

    /// Whether its coordinates are in the range of degrees, and finer than a sketch's.
    pub fn looks_like_degrees(&self) -> bool {
        let known = || self.points.iter().flatten();
        known().all(could_be_degrees) && known().any(|(x, _)| (x * 100.0).fract().abs() > 1e-6)
    }

    /// Its lengths beside its coordinates. Unless the frame is known, degrees are told by lengths
    /// that fit them.
    pub fn lengths(&self, frame: Option<Frame>) -> Lengths {
        let ratio = |frame: Frame| {
            median(
                self.roads
                    .iter()
                    .filter_map(|road| Some(road.length? / road.measure(&self.points, frame)?)),
            )
        };
        let known = || self.points.iter().flatten();
        let fits_globe = || {
            ratio(Frame::Globe).map_or(self.looks_like_degrees(), |ratio| {
                fitting_unit(ratio, 3.0).is_some()
            })
        };
        let frame = match frame {
            Some(Frame::Globe) | None if !known().all(could_be_degrees) => Frame::Plane,
            Some(frame) => frame,
            None if fits_globe() => Frame::Globe,
            None => Frame::Plane,
        };
        let lengths = || self.roads.iter().filter_map(|road| road.length);
        Lengths {
            frame,
            median: median(lengths()),
            longest: lengths().fold(0.0, f64::max),
            ratio: ratio(frame),
        }
    }

    /// Places the nodes and makes the links. A road that does not say otherwise is one-way.
    pub fn build(mut self, frame: Frame, units: &Units, place: &Place, log: &Log) -> NetworkParts {
        self.nodes
            .iter_mut()
            .zip(&self.points)
            .for_each(|(node, point)| node.position = point.map(|point| frame.position(point)));
        let mut links = ById::default();
        let mut tolls = Vec::new();
        let mut ids = Names::new("link");
        let mut tally = Tally::default();
        let mut parallels: HashMap<String, u32> = HashMap::new();
        let node_ids: Vec<NodeId> = self.nodes.ids().collect();
        for raw in &self.roads {
            let place = if raw.line > 0 {
                place.line(raw.line)
            } else {
                place.clone()
            };
            let line = raw.line(&self.points);
            let measured = units
                .coordinates
                .filter(|_| raw.length.is_none())
                .and_then(|unit| Some(raw.measure(&self.points, frame)? * unit));
            let Some(road) = log.keep(&place, raw.road(units, measured, &mut tally)) else {
                continue;
            };
            let usual = Highway::beside(&road);
            let [length, speed, capacity] = raw.highway;
            let highway = Highway {
                length: length.map_or(usual.length, Length::from_km),
                speed: speed.map_or(usual.speed, Speed::from_kmh),
                capacity: capacity.map_or(usual.capacity, Flow::from_veh_per_h),
            };
            let mut inner = line.map_or(Vec::new(), |line| line[1..line.len() - 1].to_vec());
            let [start, end] = raw.ends.map(|end| node_ids[end]);
            for (way, (from, to)) in [(start, end), (end, start)]
                .into_iter()
                .enumerate()
                .take(if raw.is_one_way == Some(false) { 2 } else { 1 })
            {
                let name = link_name(
                    raw.id.as_deref(),
                    way == 1,
                    [&self.nodes[from].name, &self.nodes[to].name],
                    &mut parallels,
                );
                let name = told_apart(name, [from, to], &ids, &mut parallels, &mut tally);
                log.keep(&place, ids.define(&name, [from, to]));
                let shape = shape::placed(&inner, self.nodes[from].position);
                let id = links.push(Link {
                    name,
                    road_name: raw.name.clone(),
                    from,
                    to,
                    road,
                    highway,
                    shape,
                });
                tolls.extend((raw.toll > 0.0).then(|| Toll {
                    links: vec![id],
                    amount: raw.toll,
                    ..Toll::default()
                }));
                inner.reverse();
            }
        }
        tally.report(place, log);
        log.keep(
            place,
            limits::check_count(links.len(), limits::LINKS, "links").and(limits::check_count(
                self.nodes.len(),
                limits::NODES,
                "nodes",
            )),
        );
        NetworkParts {
            nodes: self.nodes,
            links,
            tolls,
            ..NetworkParts::default()
        }
    }
}

/// A name of its own for a link whose id an earlier one between other nodes has. A true repeat
/// keeps it, and is refused.
fn told_apart(
    name: String,
    ends: [NodeId; 2],
    ids: &Names<[NodeId; 2]>,
    repeats: &mut HashMap<String, u32>,
    tally: &mut Tally,
) -> String {
    let Some([from, to]) = ids.get_exactly(&name).filter(|&earlier| earlier != ends) else {
        return name;
    };
    tally.note("repeat another's id, so they are told apart as in `1 back` or `1 #2`");
    let back = format!("{name} back");
    if ends == [to, from] && ids.get_exactly(&back).is_none_or(|earlier| earlier == ends) {
        return back;
    }
    format!(
        "{name} #{}",
        repeats
            .entry(name.clone())
            .and_modify(|count| *count += 1)
            .or_insert(2)
    )
}
