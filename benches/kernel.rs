//! The kernels, without files or drawing: `cargo bench`.

use std::fmt::Write;

use divan::Bencher;
use divan::counter::ItemsCount;
use tollflow::{Scenario, Strategy};
use tollflow_formats::two_layer::inputs::{RonInput, read_problem};
use tollflow_two_layer::allocation::{Method, allocate};

fn main() {
    divan::main();
}

/// Runs a scenario, and counts its link traversals.
fn simulate(bencher: Bencher, scenario: &Scenario, regulator: &str) {
    let strategy = Strategy::named(regulator).unwrap();
    let run = || tollflow::run(scenario, &strategy).unwrap();
    bencher
        .counter(ItemsCount::new(run().summary().measures.link_traversals))
        .bench_local(run);
}

/// A road of fifty 2 km links, whose capacities alternate so that none are joined. Its narrower
/// links take 3,900 veh/h.
#[divan::bench(args = [3000, 4500], sample_count = 20)]
fn corridor_at_veh_per_h(bencher: Bencher, flow: u32) {
    let mut junctions = String::new();
    let mut roads = String::new();
    for link in 0..50 {
        let capacity = if link % 2 == 0 { 2300 } else { 1950 };
        write!(junctions, r#"(name: "{link}"),"#).unwrap();
        let end = link + 1;
        write!(
            roads,
            r#"(from: "{link}", to: "{end}", length_km: 2, lane_capacity_veh_per_h: {capacity}),"#
        )
        .unwrap();
    }

    let text = format!(
        r#"(version: 1, junctions: [{junctions} (name: "50")], roads: [{roads}], road_defaults: (one_way: true),
            cities: [(name: "A", at: "0"), (name: "B", at: "50")],
            demand: (rows: [(from: "A", to: "B", start: "00:00", end: "08:00", trips: {})]))"#,
        8 * flow
    );
    simulate(bencher, &Scenario::from_ron(&text).unwrap(), "none");
}

#[divan::bench(args = ["jilin", "jilin-incident"], sample_count = 20)]
fn unregulated(bencher: Bencher, name: &str) {
    simulate(bencher, &Scenario::load(name).unwrap(), "none");
}

#[divan::bench(args = ["two-layer", "alinea", "booking", "predictive"], sample_count = 10)]
fn jilin_under(bencher: Bencher, regulator: &str) {
    simulate(bencher, &Scenario::load("jilin").unwrap(), regulator);
}

/// Two million vehicles among 200 cities of unequal size, with half of them fixed by the minima.
#[divan::bench(args = ["iteration", "exact"], sample_count = 3)]
fn allocate_200_cities(bencher: Bencher, method: &str) {
    let cities: Vec<String> = (0..200).map(|city| city.to_string()).collect();
    let minima: Vec<Vec<usize>> = (0..200)
        .map(|from| (0..200).map(|to| 5 + from % 30 + to % 12).collect())
        .collect();
    let text = format!(
        "Allocation(version: 1, cities: {cities:?}, total_veh: 2000000, min_veh: {minima:?}, \
         max_veh: 500)"
    );
    let problem = read_problem(RonInput::Text("bench", &text))
        .unwrap()
        .problem;
    let method = if method == "exact" {
        Method::Exact
    } else {
        Method::Iteration
    };
    bencher.bench_local(|| allocate(&problem, method).unwrap());
}
