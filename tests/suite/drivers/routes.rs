//! Route equilibrium.

use rand::{RngExt, SeedableRng};
use tollflow::Strategy;

use crate::support::*;

const LEARNING: &str = "s.ron --arrivals even --capacity-drop 0 --routing equilibrium";

/// The short way passes 2,000 veh/h, far beyond the fork, and the bypass takes 12 min more.
const TWO_ROUTES: [crate::support::Road; 6] = [
    ("A", "Fork", 5.0, 3),
    ("Fork", "Narrows", 128.0, 2),
    ("Narrows", "Join", 2.0, 1),
    ("Fork", "Bypass", 75.0, 2),
    ("Bypass", "Join", 75.0, 2),
    ("Join", "B", 5.0, 3),
];

/// 3,000 veh/h leave for two hours.
fn two_routes(more: &str) -> Sandbox {
    Sandbox::with_scenario(&scenario_text(
        &TWO_ROUTES,
        &[("A", "B", 7.0, 9.0, 3000.0)],
        more,
    ))
}

fn exits(sandbox: &Sandbox, link: &str) -> f64 {
    cell(
        sandbox
            .table("out/links.csv")
            .iter()
            .find(|row| row["link"] == link)
            .unwrap(),
        "exits_veh",
    )
}

#[test]
fn drivers_fill_the_bypass_once_the_queue_is_as_long() {
    // The wait grows by half a minute a minute, and is 12 min after 24. From then on 1,000 veh/h
    // take the bypass and all lose 12 min: 1,200 x 0.1 h + 4,800 x 0.2 h.
    let sandbox = two_routes("");
    let summary = sandbox.run(LEARNING);
    assert_close(delay(&summary), 1080.0, 0.02);
    assert_close(exits(&sandbox, "Fork>Bypass"), 1600.0, 0.02);
    assert_eq!(summary["equilibrium"]["converged"], true);
}

#[test]
fn trips_that_share_their_searches_settle_as_well() {
    // The same day ten times over, so ten times the delay. A side road of many nodes, which every
    // delayed trip's search would try, makes single searches too dear.
    let widened = TWO_ROUTES.map(|(from, to, km, lanes)| (from, to, km, 10 * lanes));
    let mut roads = widened.to_vec();
    let names: Vec<String> = (0..5000).map(|node| format!("side {node}")).collect();
    // It branches like a tree, so that all of it is near.
    for (node, name) in names.iter().enumerate() {
        let parent = node.checked_sub(1).map_or("Fork", |up| &names[up / 2]);
        roads.extend([(parent, &**name, 0.1, 1), (name, parent, 0.1, 1)]);
    }
    let text = scenario_text(&roads, &[("A", "B", 7.0, 9.0, 30_000.0)], "");
    let summary = Sandbox::with_scenario(&text).run(&format!("{LEARNING} --max-days 12"));
    assert_close(delay(&summary), 10_800.0, 0.02);
}

#[test]
fn a_toll_takes_the_place_of_as_much_queue() {
    // At 20 an hour a toll of 2 is worth 6 min: 600 x 0.05 h + 3,600 x 0.1 h + 1,800 x 0.2 h.
    let sandbox = two_routes(r#"tolls: [(roads: "Narrows>Join", amount: 2)]"#);
    let summary = sandbox.run(LEARNING);
    assert_close(delay(&summary), 750.0, 0.02);
    assert_close(exits(&sandbox, "Fork>Bypass"), 1800.0, 0.02);
    assert_eq!(
        number(&summary["toll_revenue"]),
        2.0 * exits(&sandbox, "Narrows>Join")
    );
    assert_eq!(summary["social_cost_veh_h"], summary["delay_veh_h"]);
}

#[test]
fn pricing_comes_near_the_optimum() {
    // At best the excess takes the bypass until 8 min before the end, and then queues: 1,866.7 x
    // 0.2 h + 400 x 2 min.
    assert_close(
        delay(&two_routes("").run(&format!("{LEARNING} --regulator pricing"))),
        386.7,
        0.15,
    );
}

#[test]
fn drivers_whose_moves_jam_the_network_go_back() {
    // On the fourth day so many change route on the ring that it locks, and delay grows tenfold.
    let summary = Sandbox::new()
        .run("jilin-holiday --routing equilibrium --max-days 6 --set uncertain=false --seed 0");
    let costs = summary["equilibrium"]["social_costs_veh_h"].as_array();
    let costs: Vec<f64> = costs.unwrap().iter().map(number).collect();
    let worst = (0..5)
        .max_by(|&a, &b| costs[a].total_cmp(&costs[b]))
        .unwrap();
    assert!(costs[worst] > 5.0 * costs[0], "{costs:?}");
    assert!(costs[worst + 1] < 1.2 * costs[0], "{costs:?}");
}

#[test]
fn too_few_days_are_said_to_be_no_equilibrium() {
    let outcome =
        two_routes("").tollflow(&format!("run {LEARNING} --max-days 2 --no-plots --json"));
    assert_mentions(
        &outcome.stderr,
        &["had not settled after 2 day(s)", "--max-days"],
    );
    assert_mentions(&outcome.stdout, &[r#""converged": false"#]);
}

#[test]
fn the_gap_counts_routes_that_no_one_takes() {
    // Every route of a ladder of three rungs is tried here by hand. On its first day drivers learn
    // of no queue in time, and all take the top. Each narrows passes 2,000 of the 2,600 veh/h, so
    // only the first holds a queue, of 0.3 t for one who leaves t hours in.
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(7);
    for _ in 0..4 {
        let [low, across] = [(); 2].map(|()| random.random_range(2.0..20.0_f64).round());
        let roads = [
            ("A", "T1", 150.0, 2),
            ("T1", "T2", 10.0, 1),
            ("T2", "B", 10.0, 2),
            ("A", "L1", 150.0 + low, 2),
            ("L1", "L2", 10.0 + across, 2),
            ("L2", "B", 10.0, 2),
            ("L1", "T2", 15.0, 2),
        ];
        let sandbox =
            Sandbox::with_scenario(&scenario_text(&roads, &[("A", "B", 0.0, 1.0, 2600.0)], ""));
        let summary = sandbox.run(&format!("{LEARNING} --max-days 1"));
        assert_eq!(exits(&sandbox, "A>L1"), 0.0);
        let others_h = [170.0 + low + across, 175.0 + low].map(|km| km / 100.0);
        let own_h = (0..2600).map(|trip| 1.7 + 0.3 * (f64::from(trip) + 0.5) / 2600.0);
        let saving: f64 = own_h
            .clone()
            .map(|own| own - others_h.into_iter().fold(own, f64::min))
            .sum();
        assert_close(
            number(&summary["equilibrium"]["gap"]),
            saving / own_h.sum::<f64>(),
            0.04,
        );
    }
}

#[test]
fn trips_spread_over_their_citys_stations() {
    // North passes 2,000 of the 3,000 veh/h, and South is 6 min further. As with a bypass, 600
    // trips lose 0.05 h while the queue grows, and the other 5,400 lose 0.1 h.
    let text = r#"(version: 1, road_defaults: (one_way: true, lanes: 1),
        cities: [(name: "North", city: "Town"), (name: "South", city: "Town"), (name: "Port")],
        roads: [(from: "North", to: "Port", length_km: 20), (from: "South", to: "Port", length_km: 30)],
        demand: (rows: [(from: "Town", to: "Port", start: "07:00", end: "09:00", trips: 6000)]))"#;
    let sandbox = Sandbox::with_scenario(text);
    assert_close(delay(&sandbox.run(LEARNING)), 570.0, 0.03);
    assert_close(exits(&sandbox, "South>Port"), 1800.0, 0.03);
}

#[test]
fn a_locked_ring_empties_by_the_highway_and_says_so() {
    let roads = [
        ("A", "B", 1.0, 1),
        ("B", "C", 1.0, 1),
        ("C", "D", 1.0, 1),
        ("D", "A", 1.0, 1),
    ];
    let trips = [("A", "D"), ("B", "A"), ("C", "B"), ("D", "C")]
        .map(|(from, to)| (from, to, 0.0, 1.0, 2000.0));
    let summary = Sandbox::with_scenario(&scenario_text(&roads, &trips, ""))
        .run("s.ron --routing equilibrium");
    assert!(summary["gridlock"].is_null() && summary["unfinished"] == 0);
    assert!(
        number(&summary["last_resort_trips"]) > 0.0
            && number(&summary["diversion_delay_veh_h"]) > 0.0
    );
    assert_eq!(summary["diverted"], summary["last_resort_trips"]);
}

#[test]
fn a_driver_who_has_stood_for_long_takes_another_turn() {
    // The way on is blocked at its far end for three hours and fills within minutes. Going round
    // costs 6 min.
    let roads = [
        ("A", "J", 5.0, 1),
        ("J", "B", 1.0, 1),
        ("J", "K", 5.0, 1),
        ("K", "B", 6.0, 1),
    ];
    let blocked = r#"incidents: [(start: "00:00", end: "03:00", roads: "J>B", capacity_share: 0.001)], settings: (informed_share: 0, routing: static)"#;
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &roads,
        &[("A", "B", 0.0, 1.0, 300.0)],
        &blocked.replace("capacity_share: 0.001", "lanes_closed: 0.999"),
    ));
    let waiting = delay(&sandbox.run("s.ron"));
    assert_eq!(exits(&sandbox, "J>K"), 0.0);
    assert!(delay(&sandbox.run("s.ron --set turn_away=true")) < 0.7 * waiting);
    assert!(exits(&sandbox, "J>K") > 100.0);
}

#[test]
fn saved_plans_start_another_study_where_this_one_ended() {
    let sandbox = two_routes("");
    let settled = sandbox.run(&format!("{LEARNING} --save-plans"));
    sandbox.write("plans.csv", sandbox.read("out/plans.csv"));
    assert_eq!(
        delay(&sandbox.run(&format!("{LEARNING} --plans plans.csv --max-days 1"))),
        delay(&settled)
    );
    assert_mentions(
        &sandbox.refusal("run s.ron --plans plans.csv"),
        &["--plans", "--routing equilibrium"],
    );
}

#[test]
fn a_regulator_of_ones_own_meets_its_own_equilibrium() {
    // Its toll of 2 at the narrows gives the 750 veh-h of the listed toll, after a first day of the
    // untolled 1,080.
    let sandbox = two_routes("settings: (arrivals: even, capacity_drop: 0, routing: equilibrium)");
    let toll = strategy("toll", |seen, decision| {
        decision.toll(
            seen.segments_named("Narrows>Join").unwrap()[0],
            tollflow::Money::from_amount(2.0),
        )
    });
    let scenario = tollflow::Scenario::load(sandbox.path("s.ron")).unwrap();
    let study = tollflow::compare(
        &scenario,
        &[Strategy::named("none").unwrap(), toll.clone()],
        1,
    )
    .unwrap();
    let tolled = &study.comparison().regulators[1].mean;
    assert_close(tolled["first_day_social_cost_veh_h"], 1080.0, 0.02);
    assert_close(tolled["social_cost_veh_h"], 750.0, 0.02);
    assert_eq!(
        summary(&scenario, &toll).measures.social_cost_veh_h,
        tolled["social_cost_veh_h"]
    );
}

#[test]
fn learning_gives_the_same_bytes_on_any_number_of_threads() {
    let sandbox = two_routes("");
    let flags = "compare s.ron --regulators none,pricing,guided --seeds 2 --routing \
         equilibrium --departures chosen --set elasticity=0.3 --set compliance=0.5 \
         --max-days 4 --uncertain --no-plots";
    let [one, three] = [1, 3].map(|threads| {
        sandbox.json(&format!("{flags} --threads {threads} --out on{threads}"));
        sandbox.files(&format!("on{threads}"))
    });
    assert!(one == three);
}
