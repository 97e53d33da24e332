//! GMNS's `movement`: the turns that may be made at a node.
//!
//! Routes may take any turn at a node. So a node at which some turn is missing is opened out: each
//! of its links ends at a node of its own, and each turn that is listed becomes a link of no
//! length.

use std::collections::{BTreeMap, BTreeSet};

use tollflow_model::{ById, Highway, Length, Link, LinkId, NetworkParts, Node, NodeId, Road};

use super::link_ids::LinkIds;
use super::uses::{ALLOWED_USES, Uses};
use crate::scenario::names::Names;
use crate::table::reader::Table;
use crate::table::record::Column;

const COLUMNS: &[Column] = &[
    Column::required(&["node_id"]),
    Column::required(&["ib_link_id"]),
    Column::required(&["ob_link_id"]),
    Column::optional(&["mvmt_id"]),
    ALLOWED_USES,
];

/// For each link that the table lists a turn from, the links that cars may take next.
type Turns = BTreeMap<LinkId, BTreeSet<LinkId>>;

pub fn read(
    table: &Table,
    nodes: &Names<NodeId>,
    ids: &LinkIds,
    uses: &Uses,
    parts: &mut NetworkParts,
) {
    let mut turns = Turns::new();
    table.records(COLUMNS, |record| {
        let Some(node) = record.read("node_id", |id| nodes.find(id, record.log)) else {
            return;
        };
        let at_node = |column: &str, end: fn(&Link) -> NodeId| {
            let named = ids.named(record, column, parts);
            let found = named
                .iter()
                .copied()
                .find(|&link| end(&parts.links[link]) == node);
            if found.is_none() && !named.is_empty() {
                record.fault(format!(
                    "{column}: this link does not meet the node that way; correct the row, or \
                     remove it"
                ));
            }
            found
        };
        let outbound = at_node("ob_link_id", |link| link.from).filter(|_| uses.admit_cars(record));
        if let Some(inbound) = at_node("ib_link_id", |link| link.to) {
            turns.entry(inbound).or_default().extend(outbound);
        }
    });

    let mut links_at: ById<NodeId, [Vec<LinkId>; 2]> =
        ById::filled(parts.nodes.len(), Default::default());
    for (id, link) in parts.links.entries() {
        links_at[link.to][0].push(id);
        links_at[link.from][1].push(id);
    }

    // No quickest route turns straight back, so such a turn need not be barred.
    let lacks_a_turn = |&(&inbound, onward): &(&LinkId, &BTreeSet<LinkId>)| {
        let Link { from, to, .. } = parts.links[inbound];
        parts.nodes[to].is_through
            && links_at[to][1]
                .iter()
                .any(|next| !onward.contains(next) && parts.links[*next].to != from)
    };
    let restricted: BTreeSet<NodeId> = turns
        .iter()
        .filter(lacks_a_turn)
        .map(|(&link, _)| parts.links[link].to)
        .collect();
    let stations: BTreeSet<NodeId> = parts.stations.iter().map(|station| station.node).collect();
    for &node in &restricted {
        open_out(
            node,
            &links_at[node],
            &turns,
            stations.contains(&node),
            parts,
        );
    }
    if !restricted.is_empty() {
        table.log.assume(
            &table.place,
            format!(
                "at {} node(s) some turns are not listed, so each listed one is a link of no \
                 length; a link with no row may turn any way",
                restricted.len()
            ),
        );
    }
}

fn open_out(
    node: NodeId,
    [inbound, outbound]: &[Vec<LinkId>; 2],
    turns: &Turns,
    is_station: bool,
    parts: &mut NetworkParts,
) {
    let whole = parts.nodes[node].clone();
    parts.nodes[node].is_through = false;
    for &link in inbound {
        let name = format!("{} from {}", whole.name, parts.links[link].name);
        parts.links[link].to = parts.nodes.push(Node::new(&name, whole.position));
    }

    for &link in outbound {
        let name = format!("{} to {}", whole.name, parts.links[link].name);
        parts.links[link].from = parts.nodes.push(Node::new(&name, whole.position));
    }

    let mut connectors = Vec::new();
    let mut connect = |name: String, from: NodeId, to: NodeId, like: &Link| {
        let road = Road {
            length: Length::default(),
            ..like.road
        };
        let highway = Highway {
            length: Length::default(),
            ..like.highway
        };
        connectors.push(Link {
            name,
            road_name: like.road_name.clone(),
            from,
            to,
            road,
            highway,
            shape: Vec::new(),
        });
    };
    for (id, before) in inbound.iter().map(|&id| (id, &parts.links[id])) {
        for &next in outbound
            .iter()
            .filter(|next| turns.get(&id).is_none_or(|onward| onward.contains(next)))
        {
            let after = &parts.links[next];
            connect(
                format!("turn {} to {}", before.name, after.name),
                before.to,
                after.from,
                before,
            );
        }
        if is_station {
            connect(
                format!("exit from {}", before.name),
                before.to,
                node,
                before,
            );
        }
    }

    for after in outbound
        .iter()
        .filter(|_| is_station)
        .map(|&id| &parts.links[id])
    {
        connect(format!("entry to {}", after.name), node, after.from, after);
    }
    connectors
        .into_iter()
        .for_each(|link| _ = parts.links.push(link));
}
