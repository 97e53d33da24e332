//! Finds a ring of full segments whose first vehicles each wait for room in the next.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use tollflow_model::results::Gridlock;
use tollflow_model::{Network, SegmentId, Time};

use crate::entities::roads::Roads;
use crate::schedule::agenda::Agenda;

/// The gridlock among the `held` segments, if there is one.
pub fn find(
    held: &[SegmentId],
    roads: &Roads,
    agenda: &Agenda,
    network: &Network,
    now: Time,
) -> Option<Gridlock> {
    let mut stuck: Vec<SegmentId> = held
        .iter()
        .copied()
        .filter(|&segment| agenda.is_asleep(roads.layout.inlet_of[segment]))
        .collect();
    stuck.get(1)?;
    stuck.sort_unstable();
    let waits_for = |place: usize| {
        stuck
            .binary_search(&roads.layout.segment_at[roads.head(stuck[place])?.next?]?)
            .ok()
    };
    let waits = (0..stuck.len())
        .filter_map(|place| Some((NodeIndex::new(place), NodeIndex::new(waits_for(place)?))));
    let graph = DiGraph::<(), ()>::from_edges(waits);
    let rings = kosaraju_scc(&graph)
        .into_iter()
        .filter(|ring| ring.len() > 1);
    let (first, length) = rings
        .filter_map(|ring| Some((ring.iter().min()?.index(), ring.len())))
        .min()?;

    let ring = std::iter::successors(Some(first), |&place| waits_for(place)).take(length);
    let pieces = ring.flat_map(|place| &network.segments()[stuck[place]].pieces);
    let mut gridlock = Gridlock::default();
    gridlock.time = now.to_string();
    gridlock.links = pieces
        .map(|piece| network.links()[piece.link].name.clone())
        .collect();
    Some(gridlock)
}
