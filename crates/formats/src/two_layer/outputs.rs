//! The tables of `layers` and `allocate`. `docs/two-layer.md` describes them.

use std::io::{self, Write};

use tollflow_model::paths::Tree;
use tollflow_model::{City, Network, SegmentId, limits};
use tollflow_two_layer::allocation::Allocation;
use tollflow_two_layer::network::Layers;

use crate::{OutputFolder, Sheet, WriteError};

/// Writes the tables that depend on volumes, with `prefix` before each file's name.
pub fn write_layers(
    folder: &mut OutputFolder,
    prefix: &str,
    network: &Network,
    layers: &Layers,
) -> Result<(), WriteError> {
    let cities = network.cities();
    let node_name = |node| &*network.nodes()[node].name;
    let weight = |volume: f64| volume / layers.total;
    folder.write_sheet(
        &format!("{prefix}cities.csv"),
        "city,outbound_veh,inbound_veh,intensity",
        |sheet| {
            for (named, city) in cities.iter().zip(layers.cities.iter()) {
                sheet
                    .text(&named.name)
                    .number(city.outbound, 3)
                    .number(city.inbound, 3)
                    .number(city.intensity, 9)
                    .end_row();
            }
        },
    )?;
    let header = "origin,destination,direction,volume_veh,weight,shortest_km,shortest_route,\
        fastest_min,fastest_route";
    folder.write_sheet(&format!("{prefix}pairs.csv"), header, |sheet| {
        for pair in &layers.pairs {
            let nodes_of = |route: &[SegmentId]| {
                let onward = route.iter().map(|&segment| network.segments()[segment].to);
                route
                    .first()
                    .map(|&first| network.segments()[first].from)
                    .into_iter()
                    .chain(onward)
                    .map(node_name)
                    .collect::<Vec<_>>()
                    .join(" > ")
            };
            let direction = if pair.origin == pair.destination {
                "inside"
            } else {
                ["forward", "reverse"][pair.direction()]
            };
            sheet
                .text(&cities[pair.origin].name)
                .text(&cities[pair.destination].name)
                .text(direction);
            sheet
                .number(pair.volume, 3)
                .number(weight(pair.volume), 9)
                .number(pair.shortest_length.km(), 3)
                .text(&nodes_of(&pair.shortest));
            sheet
                .number(pair.fastest_time.minutes(), 2)
                .text(&nodes_of(&pair.fastest))
                .end_row();
        }
    })?;
    folder.write_sheet(
        &format!("{prefix}nodes.csv"),
        "node,degree,clustering,inflow_veh,outflow_veh",
        |sheet| {
            for node in &layers.nodes {
                sheet
                    .text(node_name(node.node))
                    .count(node.neighbours.len())
                    .number(node.clustering, 6)
                    .number(node.inflow, 3)
                    .number(node.outflow, 3)
                    .end_row();
            }
        },
    )?;
    let header = "from,to,first_link,length_km,volume_veh,weight,betweenness,shortest_forward,\
        shortest_reverse,fastest_forward,fastest_reverse";
    folder.write_sheet(&format!("{prefix}segments.csv"), header, |sheet| {
        for (segment, lower) in network.segments().iter().zip(layers.segments.iter()) {
            sheet
                .text(node_name(segment.from))
                .text(node_name(segment.to))
                .text(&network.links()[segment.pieces[0].link].name);
            sheet
                .number(segment.length.km(), 3)
                .number(lower.volume, 3)
                .number(weight(lower.volume), 9)
                .number(lower.betweenness, 9);
            lower
                .on_shortest
                .into_iter()
                .chain(lower.on_fastest)
                .for_each(|is_used| _ = sheet.count(u8::from(is_used)));
            sheet.end_row();
        }
    })
}

/// Writes the tables that depend only on the roads. Returns a warning if the network is too large
/// for the matrices.
pub fn write_structure(
    folder: &mut OutputFolder,
    network: &Network,
    layers: &Layers,
) -> Result<Option<String>, WriteError> {
    folder.write_sheet("degrees.csv", "degree,nodes", |sheet| {
        layers
            .small_world
            .degree_distribution
            .iter()
            .enumerate()
            .for_each(|(degree, &nodes)| sheet.count(degree).count(nodes).end_row());
    })?;
    if layers.nodes.len() > 4 * limits::MATRIX_CITIES {
        return Ok(Some(
            "the network is too large for adjacency.csv and interlayer_km.csv; segments.csv \
             lists the same edges"
                .into(),
        ));
    }

    let names = || {
        layers
            .nodes
            .iter()
            .map(|node| &*network.nodes()[node.node].name)
    };
    folder.write_with("adjacency.csv", |file| {
        let mut sheet = Sheet::new(file, std::iter::once("node").chain(names()));
        for ((place, node), name) in layers.nodes.iter().enumerate().zip(names()) {
            sheet.text(name);
            (0..layers.nodes.len()).for_each(|other| {
                _ = sheet.count(u8::from(other == place || node.neighbours.contains(&other)))
            });
            sheet.end_row();
        }
        sheet.finish()
    })?;
    let from_cities = |node| {
        let tree = Tree::shortest(network, node);
        let nearest = |city: &City| {
            city.stations
                .iter()
                .filter_map(|&station| tree.cost(network.stations()[station].node))
                .min()
        };
        network
            .cities()
            .iter()
            .map(|city| nearest(city).map_or(f64::NAN, |millimetres| millimetres as f64 / 1e6))
            .collect()
    };
    let distances: Vec<Vec<f64>> = layers
        .nodes
        .iter()
        .map(|node| from_cities(node.node))
        .collect();
    folder.write_with("interlayer_km.csv", |file| {
        let mut sheet = Sheet::new(file, std::iter::once("city").chain(names()));
        for (city, named) in network.cities().iter().enumerate() {
            sheet.text(&named.name);
            distances
                .iter()
                .for_each(|to_node| _ = sheet.number(to_node[city], 3));
            sheet.end_row();
        }
        sheet.finish()
    })?;
    Ok(None)
}

/// Writes a method's settled volumes as a matrix, and the iteration's steps.
pub fn write_allocation(
    folder: &mut OutputFolder,
    allocation: &Allocation,
) -> Result<(), WriteError> {
    folder.write_with(&format!("{}_volumes_veh.csv", allocation.method), |file| {
        write_matrix(file, &allocation.cities, &allocation.settled_volumes)
    })?;
    if allocation.history.is_empty() {
        return Ok(());
    }
    folder.write_sheet(
        "convergence.csv",
        "step,sum_of_weights,objective",
        |sheet| {
            allocation
                .history
                .iter()
                .enumerate()
                .for_each(|(step, &(sum, objective))| {
                    sheet.count(step).exact(sum).exact(objective).end_row()
                });
        },
    )
}

fn write_matrix(out: impl Write, cities: &[String], rows: &[Vec<u64>]) -> io::Result<()> {
    let mut sheet = Sheet::new(
        out,
        std::iter::once("from").chain(cities.iter().map(String::as_str)),
    );
    for (city, row) in cities.iter().zip(rows) {
        sheet.text(city);
        row.iter().for_each(|&volume| _ = sheet.count(volume));
        sheet.end_row();
    }
    sheet.finish()
}
