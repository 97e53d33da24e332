//! The engine against the fluid kinematic-wave answers stored in `tests/cases`.

use serde_json::Value;

use crate::support::*;

fn check(case: &str) {
    let sandbox = Sandbox::with_case(case);
    let expected: Value = serde_json::from_str(&sandbox.read("case/expected.json")).unwrap();
    let fluid = &expected["kinematic_wave"];
    let summary = sandbox.run(&format!("case {FLUID} --set sample_interval_s=600"));
    assert_eq!(summary["completed"], expected["trips"]);
    assert_close(delay(&summary), delay(fluid), 0.01);
    assert_close(
        number(&summary["total_time_veh_h"]),
        number(&fluid["ttt_veh_h"]),
        0.005,
    );

    let pairs = sandbox.table("out/od.csv");
    assert_eq!(
        pairs.len(),
        fluid["od_delay_veh_h"].as_object().unwrap().len()
    );
    for pair in pairs {
        let hours =
            number(&fluid["od_delay_veh_h"][format!("{}-{}", pair["origin"], pair["destination"])]);
        assert_within(cell(&pair, "delay_veh_h"), hours, (0.02 * hours).max(3.0));
    }

    for (link, counts) in fluid["link_exits"].as_object().unwrap() {
        let exits = sandbox.link_series(link, "exits_veh");
        for (sample, count) in counts.as_array().unwrap().iter().enumerate() {
            assert_within(
                exits.iter().take(sample).map(|(_, exits)| exits).sum(),
                number(count),
                10.0,
            );
        }
    }
}

#[test]
fn bottleneck() {
    check("bottleneck");
}

#[test]
fn spillback() {
    check("spillback");
}

#[test]
fn merge() {
    check("merge");
}

#[test]
fn corridor() {
    check("corridor");
}

#[test]
fn random_arrivals_below_capacity_do_not_jam_a_diverge() {
    // Every link runs below capacity, so the fluid answer is no delay; rigid headways would give
    // thousands of hours.
    let sandbox = Sandbox::with_case("diverge");
    for seed in 1..=3 {
        assert!(delay(&sandbox.run(&format!("case --seed {seed}"))) < 60.0);
    }
}

#[test]
fn a_merge_shares_by_capacity_in_any_order_of_links() {
    // Three lanes and one queue for 4,000 veh/h, so they get 3,000 and 1,000.
    let major = ("A", "J", 20.0, 3);
    let minor = ("B", "J", 20.0, 1);
    let onward = ("J", "C", 5.0, 2);
    for roads in [
        [major, minor, onward],
        [onward, minor, major],
        [minor, onward, major],
    ] {
        let sandbox = Sandbox::with_scenario(&scenario_text(
            &roads,
            &[("A", "C", 0.0, 1.0, 4000.0), ("B", "C", 0.0, 1.0, 1800.0)],
            "",
        ));
        sandbox.run(&format!("s.ron {FLUID}"));
        assert_within(sandbox.outflow("A>J", 0.5, 1.5), 3000.0, 3.0);
        assert_within(sandbox.outflow("B>J", 0.5, 1.5), 1000.0, 3.0);
    }
}

#[test]
fn a_station_merges_as_wide_as_its_road_unless_it_says_otherwise() {
    // Two lanes and the station at B queue for 4,000 veh/h: 2 to 2 as a rule, and 2 to 1 with one
    // merge lane.
    let text = scenario_text(
        &[("A", "B", 20.0, 2), ("B", "C", 5.0, 2)],
        &[("A", "C", 0.0, 1.0, 3900.0), ("B", "C", 0.0, 2.0, 3000.0)],
        "",
    );
    for (text, through) in [
        (text.clone(), 2000.0),
        (
            text.replace("(name: \"B\")", "(name: \"B\", merge_lanes: 1)"),
            4000.0 * 2.0 / 3.0,
        ),
    ] {
        let sandbox = Sandbox::with_scenario(&text);
        sandbox.run(&format!("s.ron {FLUID}"));
        assert_within(sandbox.outflow("A>B", 0.5, 1.5), through, 4.0);
    }
}

#[test]
fn a_road_that_splits_at_a_merge_runs_at_the_same_share_of_its_capacity() {
    // Tampère et al. (2011): both two-lane roads run at one share s of 4,000 veh/h. Half of A's
    // traffic and all of B's want the one lane to C, so 2,000 s + 4,000 s = 2,000, and each road
    // carries 1,333 veh/h.
    let roads = [
        ("A", "J", 30.0, 2),
        ("B", "J", 30.0, 2),
        ("J", "C", 5.0, 1),
        ("J", "D", 5.0, 2),
    ];
    let trips = [
        ("A", "C", 0.0, 1.0, 1500.0),
        ("A", "D", 0.0, 1.0, 1500.0),
        ("B", "C", 0.0, 1.0, 3000.0),
    ];
    let sandbox = Sandbox::with_scenario(&scenario_text(&roads, &trips, ""));
    sandbox.run("s.ron --capacity-drop 0");
    assert_close(sandbox.outflow("A>J", 0.5, 2.0), 4000.0 / 3.0, 0.05);
    assert_close(sandbox.outflow("B>J", 0.5, 2.0), 4000.0 / 3.0, 0.05);
}

#[test]
fn the_congested_length_is_the_queue_of_shock_wave_theory() {
    // 5,000 veh/h (50 veh/km) meet a queue of 4,000 veh/h (160 veh/km) from 00:39, so its tail
    // moves upstream at 1,000 / 110 km/h and is 6.8 km long at 01:24.
    let sandbox = Sandbox::with_case("bottleneck");
    sandbox.run(&format!("case {FLUID} --set sample_interval_s=60"));
    let samples = sandbox.table("out/network_series.csv");
    assert_within(
        cell(
            samples
                .iter()
                .find(|row| row["end_time"] == "01:24")
                .unwrap(),
            "congested_km",
        ),
        0.75 * 1000.0 / 110.0,
        0.45,
    );
}

#[test]
fn merge_lanes_are_a_weight_and_no_cap() {
    let roads = [("A", "R", 20.0, 2), ("R", "B", 5.0, 2)];
    let day = |main_flow: f64| {
        let text = scenario_text(
            &roads,
            &[
                ("A", "B", 0.0, 2.0, main_flow),
                ("R", "B", 0.0, 2.0, 3000.0),
            ],
            "",
        );
        let sandbox = Sandbox::with_scenario(
            &text.replace(r#"(name: "R")"#, r#"(name: "R", merge_lanes: 1)"#),
        );
        sandbox.run(&format!("s.ron {FLUID}"));
        sandbox.admissions("R", 1.0, 2.0)
    };
    assert_close(day(0.0), 3000.0, 0.001);
    // Against two queued lanes, one gets a third of 4,000 veh/h.
    assert_close(day(4000.0), 4000.0 / 3.0, 0.01);
}
