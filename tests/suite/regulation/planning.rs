//! `predictive` and `optimal`.

use crate::support::*;

#[test]
fn predictive_nearly_halves_the_delay_and_survives_a_wrong_forecast() {
    for case in ["spillback", "corridor"] {
        let sandbox = Sandbox::with_case(case);
        let saving = |more: &str| {
            savings(&standings(
                &sandbox,
                &format!("case --routing static --regulators none,predictive {more}"),
            ))[1]
        };
        let informed = saving("");
        assert!(informed >= 0.45, "{case}: {informed}");
        for error in [
            "forecast_error=0.2",
            "forecast_bias=0.2",
            "forecast_bias=-0.2",
        ] {
            assert!(
                saving(&format!("--set {error}")) >= informed / 2.0,
                "{case}, {error}"
            );
        }
    }
}

#[test]
fn optimal_plans_the_linear_programmes_delay_and_is_labelled() {
    // tests/reference/best_plan.py gives these.
    for (case, least) in [("spillback", 1350.0), ("corridor", 1297.0)] {
        let compared = standings(
            &Sandbox::with_case(case),
            "case --routing static --regulators none,predictive,optimal",
        );
        let optimal = &compared[2];
        assert_close(number(&optimal["mean"]["planned_delay_veh_h"]), least, 0.03);
        assert_close(delay(&optimal["mean"]), least, 0.08);
        assert_eq!(
            [&compared[1]["foresight"], &optimal["foresight"]],
            [false, true]
        );
        assert_within(
            number(&compared[0]["mean"]["gap_to_optimal_veh_h"]),
            delay(&compared[0]["mean"]) - delay(&optimal["mean"]),
            1e-6,
        );
    }
}

#[test]
fn predictive_does_not_know_the_trips_to_come() {
    // Told to expect no one, it cannot hold anyone before a queue exists, whatever the day will
    // bring.
    let sandbox = Sandbox::with_case("spillback");
    let run = |more: &str| {
        delay(&sandbox.run(&format!(
            "case --routing static --regulator {more} --set forecast_bias=-1"
        )))
    };
    assert!(run("predictive") > 1.05 * run("optimal"));
}

#[test]
fn predictive_recovers_a_bottleneck_that_has_broken_down() {
    // A rush that the forecast hides breaks the lane drop down. Unregulated, the 1,900 veh/h that
    // follow exceed the dropped capacity of 1,800 and keep it so.
    let trips = [("A", "B", 0.0, 0.1, 4000.0), ("A", "B", 0.1, 4.0, 1900.0)];
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "J", 20.0, 2), ("J", "B", 2.0, 1)],
        &trips,
        "",
    ));
    sandbox.run("s.ron --arrivals even");
    assert_close(sandbox.outflow("J>B", 1.0, 2.0), 1800.0, 0.005);
    sandbox.run("s.ron --arrivals even --regulator predictive --set forecast_bias=-0.6");
    let breakdown = sandbox
        .table("out/links.csv")
        .iter()
        .map(|link| cell(link, "breakdown_h"))
        .sum::<f64>();
    assert!(
        breakdown > 0.05 && sandbox.outflow("J>B", 1.5, 2.5) > 1880.0,
        "{breakdown}"
    );
}

#[test]
fn a_longest_wait_is_kept_at_a_cost_in_delay() {
    let sandbox = Sandbox::with_case("corridor");
    let run = |more: &str| {
        sandbox.run(&format!(
            "case --routing static --regulator predictive {more}"
        ))
    };
    let free = run("");
    let capped = run("--set predictive.max_wait_min=8");
    assert!(
        number(&free["wait_max_min"]) > 12.0 && number(&capped["wait_max_min"]) <= 8.0,
        "{capped}"
    );
    assert!(delay(&capped) > delay(&free));
}

#[test]
fn the_usual_comparison_of_jilin_has_predictive_winning_on_dynamic_routes() {
    let compared = standings(&Sandbox::new(), "jilin --seeds 2");
    assert_eq!(
        compared
            .iter()
            .map(|standing| &standing["name"])
            .collect::<Vec<_>>(),
        ["none", "two-layer", "predictive"]
    );
    assert_eq!(compared[2]["verdict"], "better");
}

#[test]
fn predictive_holds_no_one_for_a_crash_that_will_be_gone_and_meters_works_that_last() {
    // The lanes close 24 minutes' drive from the station, just past an exit that their queue would
    // block.
    let under = |end: &str| {
        let sandbox = Sandbox::with_scenario(&format!(
            r#"(version: 1, cities: [(name: "A"), (name: "B"), (name: "C")], junctions: [(name: "J"), (name: "K")],
            road_defaults: (one_way: true, lanes: 3),
            roads: [(from: "A", to: "J", length_km: 40), (from: "J", to: "C", length_km: 5),
                (from: "J", to: "K", length_km: 2), (from: "K", to: "B", length_km: 5)],
            incidents: [(start: "06:00", end: "{end}", roads: "J>K", lanes_closed: 2)],
            demand: (rows: [(from: "A", to: "B", start: "05:00", end: "11:00", trips: 15000),
                (from: "A", to: "C", start: "05:00", end: "11:00", trips: 9000)]))"#
        ));
        standings(&sandbox, "s.ron --regulators none,predictive")
    };
    assert_within(
        number(&under("06:10")[1]["change"]["wait_veh_h"]["mean"]),
        0.0,
        1.0,
    );
    assert!(savings(&under("14:00"))[1] > 0.2);
}
