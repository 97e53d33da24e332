//! Builds the two-layer network from a scenario's demand, or from what a run carried.

use std::collections::BTreeMap;

use tollflow_model::paths::Tree;
use tollflow_model::results::RunResults;
use tollflow_model::{
    ById, CityId, Duration, LinkId, PairId, Problem, Scenario, SegmentId, StationId, Time, balance,
    limits,
};

use super::layers::{CityPair, CityVolumes, Layers, LowerSegment};
use super::shape;

/// The layers of a scenario's demand, on its quickest free-flow routes.
pub fn of_demand(scenario: &Scenario) -> Result<Layers, Problem> {
    let network = scenario.network();
    let demand = scenario.demand();
    let nodes = shape::nodes(network);
    limits::check_count(nodes.len(), limits::LAYER_NODES, "junctions to measure")
        .map_err(|fault| scenario.source.problem(fault))?;
    let small_world = shape::small_world(&nodes);
    let betweenness = shape::betweenness(network, &nodes);
    let segments = betweenness
        .iter()
        .map(|&betweenness| LowerSegment {
            betweenness,
            ..LowerSegment::default()
        })
        .collect();
    let mut layers = Layers {
        basis: "demand".into(),
        nodes,
        segments,
        small_world,
        ..Layers::default()
    };
    let trips = |pair| demand.trips_of(pair) * scenario.settings.scale;
    let mut loads = ById::filled(network.segments().len(), 0.0);
    for pair in demand.pairs().ids() {
        demand
            .route_of(pair)
            .for_each(|segment| loads[segment] += trips(pair));
    }
    fill(
        &mut layers,
        scenario,
        trips,
        &loads,
        &network
            .segments()
            .iter()
            .map(|segment| segment.free_time)
            .collect(),
    );
    Ok(layers)
}

/// The layers of what a run carried. Fastest routes go by the travel times `at` a time, or else at
/// the most congested.
pub fn of_run(
    of_demand: &Layers,
    scenario: &Scenario,
    run: &RunResults,
    at: Option<Time>,
) -> Layers {
    let network = scenario.network();
    let series = &run.series;
    let interval = at.map_or(series.worst_interval(), |time| series.interval_at(time));
    let travel_time = |link: LinkId| {
        let rate = series
            .links
            .rows()
            .get(interval)
            .map_or(0.0, |row| row[link.index()].congestion_rate());
        network.links()[link]
            .road
            .free_time()
            .scaled(1.0 / (1.0 - rate).max(0.01))
    };
    let times = network.segments().iter().map(|segment| {
        segment
            .pieces
            .iter()
            .map(|piece| travel_time(piece.link))
            .sum::<Duration>()
            .max(segment.free_time)
    });
    let loads = network
        .segments()
        .iter()
        .map(|segment| run.links[segment.pieces[segment.pieces.len() - 1].link].exits as f64);
    let mut layers = Layers {
        basis: format!("carried under {}", run.summary.regulator),
        at: Some(series.end_of(interval)),
        ..of_demand.clone()
    };
    fill(
        &mut layers,
        scenario,
        |pair| run.pairs[pair].admitted as f64,
        &loads.collect(),
        &times.collect(),
    );
    layers
}

/// Fills in everything that depends on volumes and travel times.
fn fill(
    layers: &mut Layers,
    scenario: &Scenario,
    volume: impl Fn(PairId) -> f64,
    loads: &ById<SegmentId, f64>,
    times: &ById<SegmentId, Duration>,
) {
    let network = scenario.network();
    let demand = scenario.demand();
    let city = |station: StationId| network.stations()[station].city;
    // A city with several stations is routed from its first.
    let node_of = |city: CityId| network.stations()[network.cities()[city].stations[0]].node;
    let inside = demand.intrazonal().iter().map(|row| {
        (
            row.origin,
            row.origin,
            row.span.trips * scenario.settings.scale,
        )
    });
    let mut by_cities: BTreeMap<(CityId, CityId), f64> = BTreeMap::new();
    for (destination, origin, trips) in demand
        .pairs()
        .entries()
        .map(|(id, pair)| (pair.destination, pair.origin, volume(id)))
        .chain(inside)
    {
        *by_cities
            .entry((city(destination), city(origin)))
            .or_default() += trips;
    }

    let volumes: Vec<_> = by_cities
        .into_iter()
        .map(|((destination, origin), trips)| (destination, origin, trips))
        .collect();

    layers.pairs.clear();
    for bound_alike in volumes.chunk_by(|a, b| a.0 == b.0) {
        let target = node_of(bound_alike[0].0);
        let shortest = Tree::shortest(network, target);
        let fastest = Tree::towards(network, target, |segment| times[segment].micros());
        layers
            .pairs
            .extend(bound_alike.iter().map(|&(destination, origin, volume)| {
                let node = node_of(origin);
                CityPair {
                    origin,
                    destination,
                    volume,
                    shortest: shortest.path(node).collect(),
                    shortest_length: shortest
                        .path(node)
                        .map(|segment| network.segments()[segment].length)
                        .sum(),
                    fastest: fastest.path(node).collect(),
                    fastest_time: fastest.path(node).map(|segment| times[segment]).sum(),
                }
            }));
    }
    layers
        .pairs
        .sort_by_key(|pair| (pair.origin, pair.destination));

    layers.cities = ById::filled(network.cities().len(), CityVolumes::default());
    for (segment, &volume) in layers.segments.iter_mut().zip(loads.iter()) {
        *segment = LowerSegment {
            volume,
            betweenness: segment.betweenness,
            ..LowerSegment::default()
        };
    }

    for pair in &layers.pairs {
        layers.cities[pair.origin].outbound += pair.volume;
        layers.cities[pair.destination].inbound += pair.volume;
        pair.shortest
            .iter()
            .for_each(|&segment| layers.segments[segment].on_shortest[pair.direction()] = true);
        pair.fastest
            .iter()
            .for_each(|&segment| layers.segments[segment].on_fastest[pair.direction()] = true);
    }

    let intensities = balance::intensities(
        &layers
            .cities
            .iter()
            .map(|city| city.outbound + city.inbound)
            .collect::<Vec<_>>(),
    );
    layers.total = layers
        .cities
        .iter()
        .fold(0.0, |sum, city| sum + city.outbound);
    layers.objective = balance::objective(&intensities);
    layers
        .cities
        .iter_mut()
        .zip(intensities)
        .for_each(|(city, intensity)| city.intensity = intensity);
    for node in &mut layers.nodes {
        node.inflow = network
            .entering(node.node)
            .map(|(segment, _)| loads[segment])
            .sum();
        node.outflow = network
            .leaving(node.node)
            .map(|(segment, _)| loads[segment])
            .sum();
    }
}
