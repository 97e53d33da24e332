//! The shape of the lower layer: degrees, clustering, path lengths and betweenness.

use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::{Bfs, Walker};
use tollflow_model::paths::{Tree, millimetres};
use tollflow_model::{ById, Network, NodeId, SegmentId};

use super::layers::{LowerNode, SmallWorld};

/// The nodes at which segments start or end, without their flows.
pub fn nodes(network: &Network) -> Vec<LowerNode> {
    let around = |node: NodeId| {
        network
            .leaving(node)
            .chain(network.entering(node))
            .map(|(_, other)| other)
    };
    let mut ids: Vec<NodeId> = network
        .nodes()
        .ids()
        .filter(|&node| around(node).next().is_some())
        .collect();
    ids.extend(network.stations().iter().map(|station| station.node));
    ids.sort_unstable();
    ids.dedup();
    let neighbours_of = |&node: &NodeId| {
        let mut places: Vec<usize> = around(node)
            .filter(|&other| other != node)
            .filter_map(|other| ids.binary_search(&other).ok())
            .collect();
        places.sort_unstable();
        places.dedup();
        places
    };
    let neighbours: Vec<Vec<usize>> = ids.iter().map(neighbours_of).collect();
    let described = ids.iter().zip(&neighbours).map(|(&node, own)| {
        let joined: usize = own
            .iter()
            .map(|&other| {
                neighbours[other]
                    .iter()
                    .filter(|third| own.binary_search(third).is_ok())
                    .count()
            })
            .sum();
        let clustering = joined as f64 / (own.len() * own.len().saturating_sub(1)).max(1) as f64;
        LowerNode {
            node,
            neighbours: own.clone(),
            clustering,
            inflow: 0.0,
            outflow: 0.0,
        }
    });
    described.collect()
}

/// The measures of Watts and Strogatz (1998), beside those of a random graph of the same size.
pub fn small_world(nodes: &[LowerNode]) -> SmallWorld {
    let mut graph = UnGraph::<(), ()>::default();
    nodes.iter().for_each(|_| _ = graph.add_node(()));
    for (place, node) in nodes.iter().enumerate() {
        graph.extend_with_edges(
            node.neighbours
                .iter()
                .filter(|&&other| other > place)
                .map(|&other| (place as u32, other as u32)),
        );
    }

    let mut connected_pairs = 0_u64;
    let mut steps = 0_u64;
    for start in graph.node_indices() {
        let mut distance = vec![None; nodes.len()];
        distance[start.index()] = Some(0);
        for node in Bfs::new(&graph, start)
            .iter(&graph)
            .skip(1)
            .map(NodeIndex::index)
        {
            distance[node] = nodes[node]
                .neighbours
                .iter()
                .filter_map(|&other| distance[other])
                .min()
                .map(|nearest| nearest + 1);
            steps += distance[node].unwrap_or(0);
            connected_pairs += 1;
        }
    }

    let mut degree_distribution = vec![
        0;
        nodes
            .iter()
            .map(|node| node.neighbours.len() + 1)
            .max()
            .unwrap_or(0)
    ];
    nodes
        .iter()
        .for_each(|node| degree_distribution[node.neighbours.len()] += 1);
    let count = nodes.len().max(1) as f64;
    let mean_degree = 2.0 * graph.edge_count() as f64 / count;
    let mean_path_length = steps as f64 / connected_pairs.max(1) as f64;
    let clustering = nodes.iter().fold(0.0, |sum, node| sum + node.clustering) / count;
    let random_path_length = (mean_degree > 1.0).then(|| count.ln() / mean_degree.ln());
    let random_clustering = mean_degree / (count - 1.0).max(1.0);
    SmallWorld {
        nodes: nodes.len(),
        edges: graph.edge_count(),
        mean_degree,
        mean_path_length,
        clustering,
        random_path_length,
        random_clustering,
        small_world_index: random_path_length
            .map(|random| (clustering / random_clustering) / (mean_path_length / random)),
        degree_distribution,
    }
}

/// Each segment's share of the shortest routes between all nodes, by the algorithm of Brandes
/// (2001).
pub fn betweenness(network: &Network, nodes: &[LowerNode]) -> ById<SegmentId, f64> {
    let mut shares = ById::filled(network.segments().len(), 0.0);
    let pairs = (nodes.len() * nodes.len().saturating_sub(1)).max(1) as f64;
    let mut routes = ById::filled(network.nodes().len(), 0.0);
    let mut passing = ById::filled(network.nodes().len(), 0.0);
    for target in nodes {
        let tree = &Tree::shortest(network, target.node);
        let mut nearest_first: Vec<(i64, NodeId)> = nodes
            .iter()
            .filter_map(|from| Some((tree.cost(from.node)?, from.node)))
            .collect();
        nearest_first.sort_unstable();
        let on_shortest = |cost: i64, node: NodeId| {
            network.leaving(node).filter(move |&(segment, next)| {
                tree.cost(next) == Some(cost - millimetres(&network.segments()[segment]))
            })
        };
        for &(cost, node) in &nearest_first {
            routes[node] = if node == target.node {
                1.0
            } else {
                on_shortest(cost, node).map(|(_, next)| routes[next]).sum()
            };
            passing[node] = 1.0;
        }

        for &(cost, node) in nearest_first.iter().rev() {
            for (segment, next) in on_shortest(cost, node) {
                let carried = passing[node] * routes[next] / routes[node];
                shares[segment] += carried / pairs;
                passing[next] += carried;
            }
        }
    }
    shares
}
