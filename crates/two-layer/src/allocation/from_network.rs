//! Allocation problems that take their demand and capacities from a network.

use std::collections::BTreeMap;
use std::ops::Range;

use tollflow_model::{
    Duration, Matrix, PairId, Problem, Scenario, SegmentId, StationId, Time, limits,
};

use super::problem::{AllocationProblem, Iteration, SegmentLimit};

/// A segment, and how many periods after leaving a trip enters it.
pub type Passage = (SegmentId, usize);

/// The share of its demand that a pair is sure of, where the roads allow it.
pub const USUAL_MIN_SHARE: f64 = 0.5;

/// The problem of one period, with bounds that derive from demand.
///
/// The total is what fits if each pair is cut by the overload of the worst segment on its route. A
/// pair gets at most its demand, and at least `min_share` of it or what that cut leaves. Trips
/// inside cities are never cut. Where cities have several stations, the route between two cities is
/// that of their busiest pair of stations.
pub fn from_demand<R: Iterator<Item = Passage>>(
    scenario: &Scenario,
    period: &Range<Time>,
    min_share: f64,
    trips: impl Fn(PairId) -> f64,
    route: impl Fn(PairId) -> R,
    room: impl Fn(Passage) -> f64,
) -> AllocationProblem {
    let network = scenario.network();
    let cities = network.cities().len();
    let city = |station: StationId| network.stations()[station].city.index();
    let mut demand = Matrix::filled(cities, 0.0);
    for row in scenario.demand().intrazonal() {
        demand[(city(row.origin), city(row.origin))] +=
            row.span.trips_in(period) * scenario.settings.scale;
    }

    let mut busiest: Vec<Option<(f64, PairId)>> = vec![None; demand.cells.len()];
    for (id, pair) in scenario.demand().pairs().entries() {
        let cell = city(pair.origin) * cities + city(pair.destination);
        let trips = trips(id);
        demand.cells[cell] += trips;
        if busiest[cell].is_none_or(|(most, _)| trips > most) && !cell.is_multiple_of(cities + 1) {
            busiest[cell] = Some((trips, id));
        }
    }

    let mut users: BTreeMap<Passage, Vec<usize>> = BTreeMap::new();
    for (cell, (_, pair)) in busiest
        .into_iter()
        .enumerate()
        .filter_map(|(cell, pair)| Some((cell, pair?)))
    {
        route(pair).for_each(|passage| users.entry(passage).or_default().push(cell));
    }

    let mut fitting = Matrix::filled(cities, 1.0);
    let limits = users.into_iter().map(|(passage, cells)| {
        let (segment, _) = passage;
        let capacity = room(passage);
        let share = capacity / cells.iter().map(|&cell| demand.cells[cell]).sum::<f64>();
        cells
            .iter()
            .for_each(|&cell| fitting.cells[cell] = fitting.cells[cell].min(share));
        SegmentLimit {
            name: network.link_label(network.segments()[segment].pieces[0].link),
            capacity,
            cells,
        }
    });
    let limits = limits.collect();
    let sure_share = |cell: usize| {
        if cell.is_multiple_of(cities + 1) {
            1.0
        } else {
            fitting.cells[cell].min(min_share)
        }
    };
    AllocationProblem {
        name: scenario.name.clone(),
        source: scenario.source.clone(),
        cities: network
            .cities()
            .iter()
            .map(|city| city.name.clone())
            .collect(),
        total: demand
            .cells
            .iter()
            .zip(&fitting.cells)
            .map(|(trips, share)| trips * share)
            .sum(),
        min: Matrix::from_cells(cities, |cell| demand.cells[cell] * sure_share(cell)),
        max: demand.clone(),
        demand: Some(demand),
        limits,
        iteration: Iteration {
            seed: scenario.settings.seed,
            ..Iteration::default()
        },
        ..AllocationProblem::default()
    }
}

/// A scenario's problem in whole vehicles, for a period or else for its busiest hour, which is
/// returned too.
pub fn from_scenario(
    scenario: &Scenario,
    period: Option<Range<Time>>,
) -> Result<(AllocationProblem, Range<Time>), Problem> {
    let demand = scenario.demand();
    let network = scenario.network();
    limits::check_count(
        network.cities().len(),
        limits::MATRIX_CITIES,
        "cities to allocate among",
    )
    .map_err(|fault| scenario.source.problem(fault))?;
    let period = period.unwrap_or_else(|| busiest_hour(scenario));
    let trips = |pair| {
        demand
            .spans(pair)
            .iter()
            .map(|span| span.trips_in(&period))
            .sum::<f64>()
            * scenario.settings.scale
    };
    let mut problem = from_demand(
        scenario,
        &period,
        USUAL_MIN_SHARE,
        trips,
        // One period by itself is a steady state, in which a trip loads all its segments at once.
        |pair| demand.route_of(pair).map(|segment| (segment, 0)),
        |(segment, _)| {
            network.segments()[segment]
                .capacity
                .vehicles_in(period.end - period.start)
        },
    );
    problem.min = problem.min.map(f64::floor);
    problem.max = problem.max.map(f64::ceil);
    problem.total = problem.total.round();
    if problem.total == 0.0 {
        return Err(scenario.source.problem(format!(
            "there are no trips from {} to {}; choose another --period",
            period.start, period.end
        )));
    }
    Ok((problem, period))
}

fn busiest_hour(scenario: &Scenario) -> Range<Time> {
    let start = Time::START + Duration::HOUR * scenario.demand().busiest_hour() as i64;
    start..start + Duration::HOUR
}

/// Adds the capacities that a scenario's segments have over `period`, and the demand if the problem
/// has none.
pub fn add_network(
    problem: &mut AllocationProblem,
    scenario: &Scenario,
    period: Option<Range<Time>>,
) -> Result<(), Problem> {
    let network = scenario.network();
    let cities = problem.cities.iter().map(|city| {
        network.city_named(city).map_err(|fault| {
            problem
                .source
                .problem(format!("in {}, {fault}", scenario.name))
        })
    });
    let cities = cities.collect::<Result<Vec<_>, _>>()?;
    let stations: Vec<StationId> = cities
        .iter()
        .map(|&city| network.cities()[city].stations[0])
        .collect();
    let period = period.unwrap_or_else(|| busiest_hour(scenario));
    let mut users: BTreeMap<SegmentId, Vec<usize>> = BTreeMap::new();
    for (column, &destination) in stations.iter().enumerate() {
        let tree =
            tollflow_model::paths::Tree::quickest(network, network.stations()[destination].node);
        for (row, &origin) in stations.iter().enumerate() {
            let cell = row * stations.len() + column;
            let node = network.stations()[origin].node;
            tree.path(node)
                .for_each(|segment| users.entry(segment).or_default().push(cell));
            if tree.cost(node).is_none() {
                problem.limits.push(SegmentLimit {
                    name: format!("{}, which has no route,", problem.pair_name(cell)),
                    capacity: 0.0,
                    cells: vec![cell],
                });
            }
        }
    }
    problem.limits.extend(users.into_iter().map(|(id, cells)| {
        let segment = &network.segments()[id];
        SegmentLimit {
            name: network.link_label(segment.pieces[0].link),
            capacity: segment.capacity.vehicles_in(period.end - period.start),
            cells,
        }
    }));
    if problem.demand.is_none() {
        let all = from_scenario(scenario, Some(period))
            .ok()
            .and_then(|(whole_region, _)| whole_region.demand);
        let among = |all: Matrix| {
            Matrix::from_cells(stations.len(), |cell| {
                all[(
                    cities[cell / cities.len()].index(),
                    cities[cell % cities.len()].index(),
                )]
            })
        };
        problem.demand = all.map(among);
    }
    Ok(())
}
