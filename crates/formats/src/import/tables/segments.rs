//! GMNS's `segment`: parts of a link with other lanes, capacity or speed.
//!
//! A link is cut where it narrows or changes speed. Lanes that are added for part of it pass no
//! more traffic through it, so they only give it more room.

use std::collections::BTreeMap;
use std::ops::Range;

use tollflow_model::{
    Flow, Highway, Length, Link, LinkId, NetworkParts, Node, NodeId, Position, Road, Speed,
};

use super::link_ids::LinkIds;
use super::uses::{ALLOWED_USES, Uses};
use crate::import::roads::Tally;
use crate::scenario::names::Names;
use crate::table::reader::Table;
use crate::table::record::{Column, Record};
use crate::text::shape;

const COLUMNS: &[Column] = &[
    Column::required(&["link_id"]),
    Column::required(&["ref_node_id"]),
    Column::required(&["start_lr"]),
    Column::required(&["end_lr"]),
    Column::optional(&["segment_id"]),
    Column::optional(&["lanes"]),
    Column::optional(&["l_lanes_added"]),
    Column::optional(&["r_lanes_added"]),
    Column::optional(&["capacity"]),
    Column::optional(&["free_speed"]),
    ALLOWED_USES,
];
/// Cuts closer together than this are one.
const SAME_PLACE_KM: f64 = 0.002;
const MOST_ON_A_LINK: usize = 1000;

/// The sizes of the table's units.
pub struct SegmentUnits {
    pub short_length: Option<f64>,
    pub speed: f64,
}

/// What one row says, with its ends in km from its link's entrance.
#[derive(Clone)]
struct Override {
    span: Range<f64>,
    lanes: Option<f64>,
    lane_capacity: Option<Flow>,
    speed: Option<Speed>,
}

pub fn read(
    table: &Table,
    nodes: &Names<NodeId>,
    ids: &LinkIds,
    uses: &Uses,
    units: &SegmentUnits,
    parts: &NetworkParts,
) -> Overrides {
    let mut by_link: BTreeMap<LinkId, Vec<Override>> = BTreeMap::new();
    let Some(short_length) = units.short_length else {
        table.log.fault(
            &table.place,
            "positions along links have no unit; give `short_length` in config.csv, such as \
             meter or foot",
        );
        return Overrides(by_link);
    };
    table.records(COLUMNS, |record| {
        let node = record.read("ref_node_id", |id| nodes.find(id, record.log));
        let [start, end] = ["start_lr", "end_lr"]
            .map(|column| record.number_in(column, &(0.0..=1e5), short_length));
        let (Some(node), Some(start), Some(end)) = (node, start, end) else {
            return;
        };
        for id in ids.named(record, "link_id", parts) {
            let link = &parts.links[id];
            let km = link.road.length.km();
            let span = match node {
                _ if node == link.from => start.min(end)..start.max(end),
                _ if node == link.to => km - start.max(end)..km - start.min(end),
                _ => return record.fault("ref_node_id is at neither end of this link; correct it"),
            };
            if start.min(end) > km {
                return record.fault(format!(
                    "this segment starts beyond its link's {km:.3} km; check `short_length` in \
                     config.csv"
                ));
            }
            let overrides = by_link.entry(id).or_default();
            overrides.extend(read_override(record, span, &link.road, uses, units.speed));
            record.log.keep(
                &record.place.whole_file(),
                tollflow_model::limits::check_count(
                    overrides.len().min(MOST_ON_A_LINK + 1),
                    MOST_ON_A_LINK,
                    "segments of one link",
                ),
            );
        }
    });
    Overrides(by_link)
}

fn read_override(
    record: &Record,
    span: Range<f64>,
    road: &Road,
    uses: &Uses,
    speed_unit: f64,
) -> Option<Override> {
    let added = ["l_lanes_added", "r_lanes_added"]
        .into_iter()
        .filter_map(|side| record.number(side, &(-100.0..=100.0)));
    let lanes = record.number("lanes", &(0.0..=1000.0)).or(added
        .reduce(|left, right| left + right)
        .map(|added| road.lanes + added));
    let capacity = record.number("capacity", &(0.0..=1e5));
    if lanes.is_some_and(|lanes| lanes <= 0.0) || capacity == Some(0.0) || !uses.admit_cars(record)
    {
        record.fault("no car can pass this segment; remove its link, or the row");
        return None;
    }

    let speed = record
        .number_in("free_speed", &Road::SPEEDS, speed_unit)
        .map(Speed::from_kmh);
    Some(Override {
        span,
        lanes,
        lane_capacity: capacity.map(Flow::from_veh_per_h),
        speed,
    })
}

/// The table's rows by link.
pub struct Overrides(BTreeMap<LinkId, Vec<Override>>);

impl Overrides {
    pub fn apply(self, table: &Table, parts: &mut NetworkParts) {
        let mut tally = Tally::default();
        let mut added: BTreeMap<LinkId, Vec<LinkId>> = BTreeMap::new();
        for (id, overrides) in self.0 {
            let whole = parts.links[id].road;
            let pieces = pieces(&whole, overrides);
            if pieces
                .iter()
                .any(|piece| table.log.keep(&table.place, piece.check()).is_none())
            {
                continue;
            }
            let is_only_wider = |piece: &Road| {
                piece.free_speed == whole.free_speed && piece.capacity() >= whole.capacity()
            };
            match pieces[..] {
                [] => {}
                [only] => parts.links[id].road = only,
                _ if pieces.iter().all(is_only_wider)
                    && pieces
                        .iter()
                        .any(|piece| piece.capacity() == whole.capacity()) =>
                {
                    let room = pieces.iter().map(Road::storage).sum::<f64>() / whole.storage();
                    parts.links[id].road.lane_jam_density = whole.lane_jam_density * room;
                    tally.note(
                        "have lanes added for part of their length, which give room and \
                         no capacity",
                    );
                }
                _ => {
                    added.insert(id, cut(id, &pieces, parts));
                    tally.note(
                        "change along their length, so they are cut into parts such as \
                         `1` and `1 part 2`",
                    );
                }
            }
        }

        for incident in &mut parts.incidents {
            let further: Vec<LinkId> = incident
                .links
                .iter()
                .filter_map(|link| added.get(link))
                .flatten()
                .copied()
                .collect();
            incident.links.extend(further);
        }
        tally.report(&table.place, table.log);
    }
}

/// The road from entrance to exit, in runs that are alike. Of two rows on one place the shorter
/// prevails.
fn pieces(whole: &Road, mut overrides: Vec<Override>) -> Vec<Road> {
    let km = whole.length.km();
    let length = |row: &Override| row.span.end - row.span.start;
    overrides.sort_by(|a, b| length(b).total_cmp(&length(a)));
    let inside = |cut: &f64| (SAME_PLACE_KM..km - SAME_PLACE_KM).contains(cut);
    let mut cuts: Vec<f64> = overrides
        .iter()
        .flat_map(|row| [row.span.start, row.span.end])
        .filter(inside)
        .chain([0.0, km])
        .collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier < SAME_PLACE_KM);

    let mut pieces: Vec<Road> = Vec::new();
    for ends in cuts.windows(2) {
        let mut road = Road {
            length: Length::from_km(ends[1] - ends[0]),
            ..*whole
        };
        for row in overrides
            .iter()
            .filter(|row| row.span.contains(&((ends[0] + ends[1]) / 2.0)))
        {
            road.lanes = row.lanes.unwrap_or(road.lanes);
            road.lane_capacity = row.lane_capacity.unwrap_or(road.lane_capacity);
            road.free_speed = row.speed.unwrap_or(road.free_speed);
        }
        match pieces.last_mut().filter(|last| {
            Road {
                length: road.length,
                ..**last
            } == road
        }) {
            Some(last) => last.length += road.length,
            None => pieces.push(road),
        }
    }
    pieces
}

/// Makes a link of each piece, drawn straight, and returns all but the first, which keeps its id.
fn cut(id: LinkId, pieces: &[Road], parts: &mut NetworkParts) -> Vec<LinkId> {
    let whole = parts.links[id].clone();
    let [start, end] = [whole.from, whole.to].map(|node| parts.nodes[node].position);
    let position_at = |share: f64| -> Option<Position> {
        let (x, y) = shape::point_of(start?);
        let (end_x, end_y) = shape::point_of(end?);
        shape::placed(&[(x + share * (end_x - x), y + share * (end_y - y))], start).pop()
    };
    let mut added = Vec::new();
    let mut from = whole.from;
    let mut reached = Length::default();
    for (number, &road) in (1..).zip(pieces) {
        reached += road.length;
        let to = match number == pieces.len() {
            true => whole.to,
            false => parts.nodes.push(Node::new(
                &format!("{} cut {number}", whole.name),
                position_at(reached / whole.road.length),
            )),
        };
        let highway = Highway {
            length: whole.highway.length * (road.length / whole.road.length),
            ..whole.highway
        };
        let link = Link {
            from,
            to,
            road,
            highway,
            shape: Vec::new(),
            ..whole.clone()
        };
        if number == 1 {
            parts.links[id] = link;
        } else {
            added.push(parts.links.push(Link {
                name: format!("{} part {number}", whole.name),
                ..link
            }));
        }
        from = to;
    }
    added
}
