//! Segments: runs of links with one capacity and no way on or off between them.
//!
//! In kinematic-wave theory such a run acts as one link whose travel time, wave time and storage
//! are the sums of its pieces'. Simulating it as one is what makes the cutting of a road change
//! nothing.

use crate::{ById, Duration, Flow, Length, Link, LinkId, NetworkParts, NodeId, SegmentId};

/// One direction of a road from a junction, station or change of capacity to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    /// Where it starts.
    pub from: NodeId,
    /// Where it ends.
    pub to: NodeId,
    /// Its lanes.
    pub lanes: f64,
    /// The most that it carries.
    pub capacity: Flow,
    /// Its capacity drop as a multiple of the setting.
    pub drop_factor: f64,
    /// Its length.
    pub length: Length,
    /// The time to drive it when it runs free; at least a microsecond.
    pub free_time: Duration,
    /// The time for room freed at its exit to reach its entrance; at least a microsecond.
    pub wave_time: Duration,
    /// The vehicles that it holds at a standstill.
    pub storage: f64,
    /// Its links, from entrance to exit.
    pub pieces: Vec<Piece>,
    /// The incidents that hinder it, by their place in the network's list.
    pub incidents: Vec<usize>,
}

/// A link of a segment, and how far into the segment it ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    /// The link.
    pub link: LinkId,
    /// The free-flow time from the segment's entrance to this link's exit.
    pub free_time: Duration,
    /// The wave time over the same stretch.
    pub wave_time: Duration,
    /// The storage of the same stretch.
    pub storage: f64,
}

impl Segment {
    fn of(run: &[LinkId], links: &ById<LinkId, Link>, incidents: Vec<usize>) -> Self {
        let mut length = Length::default();
        let mut free_hours = 0.0;
        let mut wave_hours = 0.0;
        let mut storage = 0.0;
        let lag = |hours| Duration::from_hours(hours).max(Duration::MICROSECOND);
        let mut pieces = Vec::with_capacity(run.len());
        for &link in run {
            let road = &links[link].road;
            length += road.length;
            free_hours += road.length.km() / road.free_speed.kmh();
            wave_hours += road.length.km() / road.wave_speed().kmh();
            storage += road.storage();
            pieces.push(Piece {
                link,
                free_time: lag(free_hours),
                wave_time: lag(wave_hours),
                storage,
            });
        }

        let first = &links[run[0]];
        let last = &links[run[run.len() - 1]];
        Self {
            from: first.from,
            to: last.to,
            lanes: first.road.lanes,
            capacity: first.road.capacity(),
            drop_factor: first.road.drop_factor,
            length,
            free_time: lag(free_hours),
            wave_time: lag(wave_hours),
            storage,
            pieces,
            incidents,
        }
    }

    /// The share of its capacity that is left in a jam, under this setting of `capacity_drop`.
    pub fn dropped_share(&self, capacity_drop: f64) -> f64 {
        1.0 - (capacity_drop * self.drop_factor).min(0.9)
    }

    /// The vehicles on it when it carries its capacity at free speed.
    pub fn critical_count(&self) -> f64 {
        self.capacity.vehicles_in(self.free_time)
    }

    /// The vehicles on it, evenly spread, when speed has fallen by the share `congestion_rate`.
    pub fn count_at(&self, congestion_rate: f64) -> f64 {
        // On the congested branch speed is w (K / N - 1); set that equal to (1 - rate) v.
        self.storage / (1.0 + (1.0 - congestion_rate) * (self.wave_time / self.free_time))
    }
}

/// Joins links into segments, numbered in the order of their first links.
pub(crate) fn join(parts: &NetworkParts) -> ById<SegmentId, Segment> {
    let links = &parts.links;
    let mut incidents = ById::filled(links.len(), Vec::new());
    for (place, incident) in parts.incidents.iter().enumerate() {
        incident
            .links
            .iter()
            .for_each(|&link| incidents[link].push(place));
    }

    let onward = continuations(parts, &incidents);
    let mut continues_another = ById::filled(links.len(), false);
    onward
        .iter()
        .flatten()
        .for_each(|&link| continues_another[link] = true);
    let mut taken = ById::filled(links.len(), false);
    let mut segments = ById::default();
    // A ring with no way on or off has no first link, so the second pass starts it anywhere.
    for first in links
        .ids()
        .filter(|&link| !continues_another[link])
        .chain(links.ids())
    {
        let untaken = |&link: &LinkId| !std::mem::replace(&mut taken[link], true);
        let run: Vec<_> = std::iter::successors(Some(first), |&link| onward[link])
            .take_while(untaken)
            .collect();
        if !run.is_empty() {
            segments.push(Segment::of(&run, links, incidents[first].clone()));
        }
    }
    segments
}

/// For each link, the link that carries on the same segment.
fn continuations(
    parts: &NetworkParts,
    incidents: &ById<LinkId, Vec<usize>>,
) -> ById<LinkId, Option<LinkId>> {
    let NetworkParts {
        nodes,
        links,
        stations,
        ..
    } = parts;
    let mut at: ById<NodeId, (Vec<LinkId>, Vec<LinkId>)> =
        ById::filled(nodes.len(), Default::default());
    for (id, link) in links.entries() {
        at[link.to].0.push(id);
        at[link.from].1.push(id);
    }
    stations
        .iter()
        .for_each(|station| at[station.node] = Default::default());
    nodes
        .entries()
        .filter(|(_, node)| !node.is_through)
        .for_each(|(node, _)| at[node] = Default::default());
    let turns_back = |inward: LinkId, outward: LinkId| links[inward].from == links[outward].to;
    let mut onward = ById::filled(links.len(), None);
    for (inward, outward) in at.iter() {
        let through = match (&inward[..], &outward[..]) {
            (&[a], &[b]) => vec![(a, b)],
            (&[a, b], &[c, d]) if turns_back(a, c) && turns_back(b, d) => vec![(a, d), (b, c)],
            (&[a, b], &[c, d]) if turns_back(a, d) && turns_back(b, c) => vec![(a, c), (b, d)],
            _ => continue,
        };
        for (before, after) in through {
            let one = &links[before].road;
            let other = &links[after].road;
            let is_alike = one.lanes == other.lanes
                && one.lane_capacity == other.lane_capacity
                && one.drop_factor == other.drop_factor;
            if !turns_back(before, after) && is_alike && incidents[before] == incidents[after] {
                onward[before] = Some(after);
            }
        }
    }
    onward
}
