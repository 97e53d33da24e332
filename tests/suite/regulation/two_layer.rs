//! The model of Wang and Wang (2025): its worked examples, and its parts on their own.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use serde_json::Value;

use crate::support::*;

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array()
        .unwrap()
        .iter()
        .flat_map(|item| {
            if item.is_array() {
                numbers(item)
            } else {
                vec![number(item)]
            }
        })
        .collect()
}

fn problem(cities: usize, fields: &str) -> Sandbox {
    let names: Vec<String> = (0..cities)
        .map(|city| char::from(b'A' + city as u8).to_string())
        .collect();
    Sandbox::with_scenario(&format!("(version: 1, cities: {names:?},\n{fields})"))
}

const ALLOCATE: &str = "allocate s.ron --no-plots --method";

#[test]
fn the_iteration_reproduces_the_four_city_example() {
    let published = [
        1740, 671, 687, 582, 402, 482, 488, 503, 504, 415, 612, 513, 618, 528, 643, 543,
    ];
    let sandbox = Sandbox::new();
    let answer = sandbox.json("allocate four-cities --out out");
    assert!((20.0..=30.0).contains(&number(&answer["iterations"])));
    let volumes = numbers(&answer["volumes"]);
    let settled = numbers(&answer["settled_volumes"]);
    volumes
        .iter()
        .zip(published)
        .for_each(|(&volume, published)| assert_within(volume, published.into(), 80.0));
    assert_eq!(
        (
            volumes.iter().sum::<f64>() + number(&answer["remainder"]),
            settled.iter().sum()
        ),
        (10000.0, 10000.0)
    );
    // The remainder goes to B, whose intensity is lowest.
    assert!((0..16).all(|cell| (settled[cell] > volumes[cell]) == (cell / 4 == 1)));
    assert!(number(&answer["exact"]["objective"]) < 1e-8);
    assert!(sandbox.files("out").contains_key("figures/convergence.png"));
}

#[test]
fn the_published_nine_city_result_has_the_published_objective() {
    let answer = Sandbox::new().json("allocate nine-cities --no-plots");
    assert_within(number(&answer["objective"]), 0.00042, 0.000005);
    let published = [
        0.1666, 0.1127, 0.1021, 0.1131, 0.0967, 0.1045, 0.0975, 0.098, 0.1087,
    ];
    numbers(&answer["intensities"])
        .into_iter()
        .zip(published)
        .for_each(|(own, published)| assert_within(own, published, 0.00015));
}

#[test]
fn the_lower_layer_reproduces_table_two() {
    let ruling = Sandbox::new().json("regulate g12");
    let column = |key: &str| {
        ruling["segments"]
            .as_array()
            .unwrap()
            .iter()
            .map(|segment| number(&segment[key]))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        column("new"),
        [90.0, 225.0, 267.0, 32.0, 171.0, 112.0, 287.0, 64.0]
    );
    assert_eq!(
        column("cut"),
        [0.0, 105.0, 103.0, 0.0, 0.0, 0.0, 147.0, 0.0]
    );
    let rates = [0.32, 0.82, 0.82, 0.0, 0.69, 0.54, 0.86, 0.29];
    column("congestion_rate")
        .into_iter()
        .zip(rates)
        .for_each(|(own, published)| assert_within(own, published, 0.01));
    let from_jilin = numbers(&ruling["admitted"][1]);
    from_jilin
        .iter()
        .zip([38.0, 0.0, 65.0, 37.0, 18.0])
        .for_each(|(&own, published)| assert_within(own, published, 1.0));
    assert_eq!(from_jilin.iter().sum::<f64>(), 38.0 + 225.0 - 105.0);
}

#[test]
fn impossible_problems_say_why() {
    let cases = [
        (
            "transition: [[0.5, 0.6], [0.3, 0.5]]",
            "s.ron:2: P is not stochastic",
        ),
        (
            "transition: [[1, 0], [0.5, 0.5]]",
            "not irreducible: no chain of entries above zero leads from A to B",
        ),
        ("transition: [[0, 1], [1, 0]]", "not aperiodic"),
        (
            "min_veh: 30",
            "the minima add up to 120 vehicles, above the total of 100",
        ),
        ("max_share: 0.2", "cannot reach the total"),
        (
            "min_veh: [[1, 2], [3]]",
            "this list has 1 numbers and there are 2 cities",
        ),
        (
            "min_veh: [[90, 0], 0], min_outbound_veh: [0, 50]",
            "no volumes keep to",
        ),
    ];
    for (fields, part) in cases {
        assert_mentions(
            &problem(2, &format!("total_veh: 100, {fields}")).refusal(&format!("{ALLOCATE} exact")),
            &[part],
        );
    }
}

#[test]
fn an_iteration_that_cannot_meet_its_rule_ends_and_says_so() {
    // A keeps at least 90% of the volume, so the objective cannot fall below 0.4^2.
    let sandbox = problem(2, "total_veh: 1000, min_veh: [[900, 0], 0]");
    assert_eq!(
        sandbox.json(&format!("{ALLOCATE} iteration"))["stopping_rule_met"],
        false
    );
    assert_mentions(
        &sandbox.tollflow(&format!("{ALLOCATE} iteration")).stderr,
        &["stopping rule was not met"],
    );
}

#[test]
fn among_equally_balanced_answers_the_exact_one_is_nearest_to_demand() {
    // Two cities balance when their diagonal cells are equal. Projecting (400, 300, 100, 200) onto
    // that gives 300 each.
    let answer = problem(2, "total_veh: 1000, demand_veh: [[400, 300], [100, 200]]")
        .json(&format!("{ALLOCATE} exact"));
    assert_eq!(numbers(&answer["volumes"]), [300.0, 300.0, 100.0, 300.0]);
}

#[test]
fn the_exact_method_keeps_to_a_networks_capacities() {
    // Only A > B and B > A may have volume, and one lane each way takes 1,000 in half an hour.
    let sandbox = problem(
        2,
        r#"total_veh: 2500, max_veh: [[0, 2500], [2500, 0]], network: "net.ron", period: "08:00-08:30""#,
    );
    sandbox.write(
        "net.ron",
        scenario_text(
            &[("A", "B", 9.0, 1), ("B", "A", 9.0, 1)],
            &[("A", "B", 8.0, 9.0, 10.0)],
            "",
        ),
    );
    let answer = sandbox.json("allocate s.ron --no-plots");
    assert_eq!(
        (
            numbers(&answer["exact"]["volumes"]),
            &answer["exact"]["remainder"]
        ),
        (vec![0.0, 1000.0, 1000.0, 0.0], &500.into())
    );
    assert_mentions(
        &answer["breaches"].to_string(),
        &["above its capacity of 1000"],
    );
}

#[test]
fn random_problems_keep_their_bounds_and_the_exact_answer_is_no_worse() {
    let random = &mut Pcg64Mcg::new(0x9e37_79b9_7f4a_7c15);
    for _ in 0..25 {
        let cities = random.random_range(2..8);
        let min: Vec<u32> = (0..cities * cities)
            .map(|_| random.random_range(0..300))
            .collect();
        let max: Vec<u32> = min
            .iter()
            .map(|least| least + random.random_range(0..500) * random.random_range(0..3))
            .collect();
        let total = random.random_range(min.iter().sum::<u32>()..=max.iter().sum());
        let rows = |cells: &[u32]| format!("{:?}", cells.chunks(cities).collect::<Vec<_>>());
        let bounds = format!(
            "total_veh: {total}, min_veh: {}, max_veh: {}",
            rows(&min),
            rows(&max)
        );
        let iterated = problem(cities, &bounds).json("allocate s.ron --no-plots");
        assert!(
            number(&iterated["exact"]["objective"])
                <= number(&iterated["settled_objective"]) + 2e-2 / f64::from(total),
            "{bounds}"
        );

        // The iteration's own sums are minima that can be met.
        let sends: Vec<f64> = iterated["settled_volumes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| numbers(row).iter().sum())
            .collect();
        let bound = problem(cities, &format!("{bounds}, min_outbound_veh: {sends:?}"))
            .json(&format!("{ALLOCATE} exact"));
        assert_eq!(bound["breaches"], serde_json::json!([]), "{bounds}");
        for volumes in [
            &iterated["settled_volumes"],
            &iterated["exact"]["volumes"],
            &bound["volumes"],
        ]
        .map(numbers)
        {
            assert_eq!(volumes.iter().sum::<f64>(), f64::from(total), "{bounds}");
            assert!(
                (0..volumes.len())
                    .all(|cell| (min[cell]..=max[cell]).contains(&(volumes[cell] as u32))),
                "{bounds}"
            );
        }
    }
}

#[test]
fn the_layers_of_a_triangle_with_a_tail_have_their_textbook_measures() {
    let sandbox = Sandbox::with_scenario(
        r#"(version: 1, cities: [(name: "A"), (name: "B"), (name: "C"), (name: "D")],
            roads: [(from: "A", to: "B", length_km: 10), (from: "B", to: "C", length_km: 10), (from: "C", to: "D", length_km: 10),
                    (from: "A", to: "C", length_km: 15, speed_kmh: 60)],
            demand: (daily: {"A": {"D": 600, "A": 100}, "D": {"B": 300}}))"#,
    );
    let layers = sandbox.json("layers s.ron --out out");
    // Degrees 2, 2, 3, 1; clustering 1, 1, 1/3, 0; four pairs are one edge apart and two are two.
    assert_within(
        number(&layers["lower_layer"]["clustering"]),
        7.0 / 12.0,
        1e-12,
    );
    assert_within(
        number(&layers["lower_layer"]["mean_path_length"]),
        8.0 / 6.0,
        1e-12,
    );
    assert_eq!(
        numbers(&layers["lower_layer"]["degree_distribution"]),
        [0.0, 1.0, 2.0, 1.0]
    );
    for basis in ["demand", "carried"] {
        // Outbound plus inbound are 800, 300, 0 and 900 of twice 1,000.
        let cities = sandbox.table(&format!("out/{basis}/cities.csv"));
        assert_eq!(
            cities
                .iter()
                .map(|city| cell(city, "intensity"))
                .collect::<Vec<_>>(),
            [0.4, 0.15, 0.0, 0.45]
        );
        let pairs = sandbox.table(&format!("out/{basis}/pairs.csv"));
        assert_eq!(
            [
                &*pairs[1]["shortest_route"],
                &*pairs[1]["fastest_route"],
                &*pairs[2]["direction"]
            ],
            ["A > C > D", "A > B > C > D", "reverse"]
        );
        // C > D is on the shortest routes of 3 of the 12 ordered pairs.
        let segments = sandbox.table(&format!("out/{basis}/segments.csv"));
        let tail = segments
            .iter()
            .find(|segment| segment["first_link"] == "C>D")
            .unwrap();
        assert_eq!(
            [cell(tail, "betweenness"), cell(tail, "weight")],
            [0.25, 0.6]
        );
        assert_eq!(
            cell(
                &sandbox.table(&format!("out/{basis}/nodes.csv"))[2],
                "inflow_veh"
            ),
            900.0
        );
    }
    assert_eq!(
        sandbox.read("out/adjacency.csv"),
        "node,A,B,C,D\nA,1,1,1,0\nB,1,1,1,0\nC,1,1,1,1\nD,0,0,1,1\n"
    );
}

/// A and B each send to their own neighbour for two hours, on roads that never fill.
fn two_flows(from_a: f64, from_b: f64) -> Sandbox {
    Sandbox::with_scenario(&scenario_text(
        &[("A", "C", 10.0, 3), ("B", "D", 10.0, 3)],
        &[("A", "C", 0.0, 2.0, from_a), ("B", "D", 0.0, 2.0, from_b)],
        "",
    ))
}

#[test]
fn quota_evens_the_cities_and_passes_on_what_one_does_not_use() {
    let flags = "s.ron --regulator quota --set quota.method=exact --set quota.min_share=0 --set \
                 quota.total_veh_per_h=3000";
    // Balance wants 1,500 each. If B sends only 900, or far less than its forecast, A gets the
    // rest.
    for (from_b, more, flows) in [
        (2000.0, "", [1500.0, 1500.0]),
        (900.0, "", [2100.0, 900.0]),
        (900.0, "--set forecast_bias=2", [2100.0, 900.0]),
    ] {
        let sandbox = two_flows(4000.0, from_b);
        sandbox.run(&format!("{flags} --arrivals even {more}"));
        assert_close(sandbox.outflow("A>C", 0.5, 2.0), flows[0], 0.02);
        assert_close(sandbox.outflow("B>D", 0.5, 2.0), flows[1], 0.02);
    }
}

#[test]
fn quota_keeps_a_given_maximum_and_otherwise_leaves_free_roads_alone() {
    let sandbox = two_flows(4000.0, 900.0);
    assert_eq!(
        delay(&sandbox.run("s.ron --regulator two-layer")),
        delay(&sandbox.run("s.ron"))
    );
    sandbox.run("s.ron --regulator quota --set quota.max_veh_per_h.A>C=1200");
    assert_close(sandbox.outflow("A>C", 0.5, 2.0), 1200.0, 0.01);
}

#[test]
fn looking_along_the_route_protects_a_later_segment() {
    // J > K holds 1,800 at a standstill, and so 1,800 / (1 + 5 * 0.7) = 400 at a rate of 0.3.
    let roads = [("A", "J", 10.0, 4), ("J", "K", 5.0, 3), ("K", "B", 5.0, 2)];
    let sandbox =
        Sandbox::with_scenario(&scenario_text(&roads, &[("A", "B", 0.0, 2.0, 5000.0)], ""));
    let most_on_second = |look_at: &str| {
        sandbox.run(&format!(
            "s.ron {FLUID} --regulator segment --set segment.max_congestion=0.3 --set \
             segment.look_at={look_at}"
        ));
        cell(&sandbox.table("out/links.csv")[1], "max_on_link_veh")
    };
    assert!(most_on_second("first") > 750.0);
    assert_close(most_on_second("route"), 400.0, 0.15);
}
