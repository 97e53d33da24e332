//! The commands, and the names that scripts rely on.

use crate::support::*;

#[test]
fn compare_writes_the_table_figures_and_report() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.tollflow("compare jilin --seeds 2 --regulators none,segment");
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    assert_mentions(
        &outcome.stdout,
        &["none", "segment", "Delay (veh-h)", "report.html"],
    );
    let files = sandbox.files("results/jilin");
    for figure in ["congestion", "heat-map", "station-queues"] {
        assert!(files[&format!("figures/{figure}.png")].starts_with(b"\x89PNG"));
        assert!(
            sandbox
                .read("results/jilin/report.html")
                .contains(&sandbox.read(&format!("results/jilin/figures/{figure}.svg")))
        );
    }

    for table in ["summary.json", "links.csv", "stations.csv", "od.csv"] {
        assert!(files.contains_key(&format!("segment/{table}")), "{table}");
    }

    // Its peaks congest and clear.
    let samples = sandbox.table("results/jilin/none/network_series.csv");
    let congested = |time: &str| {
        cell(
            samples.iter().find(|row| row["end_time"] == time).unwrap(),
            "congested_km",
        )
    };
    assert!(congested("10:00") > 3.0 && congested("05:00") == 0.0 && congested("21:00") == 0.0);
}

#[test]
fn json_has_the_promised_keys() {
    let sandbox = Sandbox::with_case("bottleneck");
    let run = sandbox.run("case");
    assert_eq!(
        run,
        serde_json::from_str::<serde_json::Value>(&sandbox.read("out/summary.json")).unwrap()
    );
    assert_eq!(
        [
            &run["trips"],
            &run["completed"],
            &run["diverted"],
            &run["unfinished"],
            &run["link_traversals"]
        ],
        [11000, 11000, 0, 0, 22000]
    );
    assert_eq!(
        (number(&run["vehicle_km"]), run["gridlock"].is_null()),
        (220_000.0, true)
    );
    assert_within(number(&run["total_time_veh_h"]) - delay(&run), 2200.0, 1e-6);
    assert_within(
        number(&run["wait_veh_h"]) + number(&run["road_delay_veh_h"]),
        delay(&run),
        1e-6,
    );

    let check = sandbox.json("check case");
    assert_eq!(
        [
            &check["nodes"],
            &check["links"],
            &check["zones"],
            &check["trips"]
        ],
        [3, 2, 2, 11000]
    );
    assert_eq!(
        (&check["overloaded_links"], &run["overloaded_links"]),
        (&serde_json::json!(["2"]), &serde_json::json!(["2"]))
    );

    let compared = sandbox.json(
        "compare case --regulators none,segment --seeds 3 --no-plots --set \
         segment.max_congestion=0.1",
    );
    let [none, segment] = [0, 1].map(|index| &compared["regulators"][index]);
    let change = &segment["change"]["wait_veh_h"];
    assert_within(
        number(&change["mean"]),
        number(&segment["mean"]["wait_veh_h"]) - number(&none["mean"]["wait_veh_h"]),
        1e-6,
    );
    assert!(0.0 < number(&change["low"]) && number(&change["low"]) < number(&change["high"]));
}

#[test]
fn one_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let sandbox = Sandbox::with_case("corridor");
    let files = |flags: &str| {
        sandbox.json(&format!("compare case --seeds 2 --out out {flags}"));
        sandbox.files("out")
    };
    let first = files("--threads 1");
    assert!(first == files("--threads 3"));
    assert!(first["runs.csv"] != files("--seed 9 --no-plots")["runs.csv"]);
}

#[test]
fn new_writes_each_built_in_as_a_file_that_reads_alike_and_never_overwrites() {
    let sandbox = Sandbox::new();
    for builtin in sandbox.json("list")["scenarios"].as_array().unwrap() {
        let name = builtin["name"].as_str().unwrap();
        sandbox.json(&format!("new my-{name} --from {name}"));
        let copy = sandbox.json(&format!("check my-{name}.ron"));
        let original = sandbox.json(&format!("check {name}"));
        assert_eq!(
            (&copy["trips"], &copy["name"]),
            (&original["trips"], &format!("my-{name}").into())
        );
        assert_eq!(original["assumptions"], serde_json::json!([]));
    }
    sandbox.write("mine.ron", "precious");
    assert_mentions(&sandbox.refusal("new mine"), &["mine.ron", "exists"]);
    assert_eq!(sandbox.read("mine.ron"), "precious");
}

#[test]
fn a_scenario_with_no_trips_runs_and_draws() {
    let sandbox = Sandbox::with_scenario("(version: 1, cities: [], roads: [])");
    assert_eq!(sandbox.json("run s.ron")["trips"], 0);
    let names: Vec<String> = sandbox.json("list")["regulators"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry["name"].as_str().unwrap().into())
        .collect();
    let compared = sandbox.json(&format!(
        "compare two-cities --scale 0 --regulators {}",
        names.join(",")
    ));
    assert_eq!(compared["regulators"][1]["verdict"], "same");
}
