//! Finds a ring of full segments whose first vehicles each wait for room in the next.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use tollflow_model::results::Gridlock;
use tollflow_model::{Network, SegmentId, Time};

use crate::entities::roads::Roads;
use crate::schedule::agenda::Agenda;

/// The gridlock among the `held` segments, if there is one.
/// Every such ring among the segments that are held up, each in driving order from its lowest id.
pub fn rings(held: &[SegmentId], roads: &Roads, agenda: &Agenda) -> Vec<Vec<SegmentId>> {
    let mut stuck: Vec<SegmentId> = held
        .iter()
        .copied()
        .filter(|&segment| agenda.is_asleep(roads.layout.inlet_of[segment]))
        .collect();
    if stuck.len() < 2 {
        return Vec::new();
    }
    stuck.sort_unstable();
    let waits_for = |place: usize| stuck.binary_search(&roads.wanted_from(stuck[place])?).ok();
    let waits = (0..stuck.len())
        .filter_map(|place| Some((NodeIndex::new(place), NodeIndex::new(waits_for(place)?))));
    let graph = DiGraph::<(), ()>::from_edges(waits);
    let in_order = |ring: Vec<NodeIndex>| {
        let first = ring.iter().min().map(|node| node.index());
        std::iter::successors(first, |&place| waits_for(place))
            .take(ring.len())
            .map(|place| stuck[place])
            .collect()
    };
    let mut rings: Vec<Vec<SegmentId>> = kosaraju_scc(&graph)
        .into_iter()
        .filter(|ring| ring.len() > 1)
        .map(in_order)
        .collect();
    rings.sort_unstable();
    rings
}

pub fn find(
    held: &[SegmentId],
    roads: &Roads,
    agenda: &Agenda,
    network: &Network,
    now: Time,
) -> Option<Gridlock> {
    let ring = rings(held, roads, agenda).into_iter().next()?;
    let pieces = ring
        .iter()
        .flat_map(|&segment| &network.segments()[segment].pieces);
    let mut gridlock = Gridlock::default();
    gridlock.time = now.to_string();
    gridlock.links = pieces
        .map(|piece| network.links()[piece.link].name.clone())
        .collect();
    Some(gridlock)
}
