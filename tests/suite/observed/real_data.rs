//! Opt-in tests on large and real inputs: `cargo test --workspace -- --ignored`.
//!
//! They need Python 3 with openpyxl, and `TOLLFLOW_DATA` naming the folder of public data sets.

use std::path::PathBuf;
use std::process::Command;

use crate::support::*;

fn data(name: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("TOLLFLOW_DATA").expect("set TOLLFLOW_DATA to the folder of data sets"),
    )
    .join(name)
}

pub fn data_set(name: &str) -> Sandbox {
    Sandbox::with_folder(&data(name))
}

pub fn province() -> Sandbox {
    let sandbox = Sandbox::new();
    let made = Command::new("python3")
        .arg(repository().join("benches/make_cases.py"))
        .arg("province")
        .arg(sandbox.path("case"))
        .status();
    assert!(made.unwrap().success());
    sandbox
}

#[test]
#[ignore = "needs Python"]
fn province_has_the_fluid_delay() {
    // A multi-commodity link transmission model in 10 s steps gives 16,329 veh-h.
    let summary = province().run(&format!("case {FLUID}"));
    assert_eq!(summary["completed"], 300_836);
    assert_close(delay(&summary), 16_329.0, 0.02);
}

#[test]
#[ignore = "needs TOLLFLOW_DATA"]
fn a_real_day_on_the_i210_accounts_for_every_trip_and_finds_its_bottleneck() {
    let sandbox = data_set("i210-west/day");
    let bottleneck = serde_json::json!(["202", "203"]);
    assert_eq!(sandbox.json("check case")["overloaded_links"], bottleneck);
    for regulator in ["none", "segment"] {
        let summary = sandbox.run(&format!("case --regulator {regulator}"));
        assert_eq!(
            [
                &summary["trips"],
                &summary["completed"],
                &summary["link_traversals"]
            ],
            [176_364, 176_364, 6_285_041]
        );
        assert_eq!(summary["overloaded_links"], bottleneck);
    }
}

#[test]
#[ignore = "needs Python"]
fn predictive_keeps_most_of_its_gain_on_province_when_told_wrong_capacities() {
    let sandbox = province();
    let saving = |believed: f64| {
        let flags = format!("--seeds 4 --set probes=false --set believed_capacity={believed}");
        let study = format!("case --regulators none,predictive {flags}");
        savings(&standings(&sandbox, &study))[1]
    };
    let [low, right, high] = [0.9, 1.0, 1.1].map(saving);
    assert!(low.min(high) > 0.5 * right, "{low} {right} {high}");
}

#[test]
#[ignore = "needs Python"]
fn predictive_cuts_the_delay_of_province_by_two_fifths() {
    let sandbox = province();
    let saving = |more: &str| {
        savings(&standings(
            &sandbox,
            &format!("case --routing static --regulators none,predictive {more}"),
        ))[1]
    };
    let informed = saving("");
    assert!(
        informed >= 0.4 && saving("--set forecast_error=0.2") >= informed / 2.0,
        "{informed}"
    );
}

#[test]
#[ignore = "needs TOLLFLOW_DATA"]
fn days_drawn_from_a_usual_weekday_lose_about_what_real_days_do() {
    // Queues that outgrow the road are hidden from the detectors. They must not pass for a day
    // that is only a little worse.
    let sandbox = data_set("pems-i405-north");
    sandbox.json("fit case/readings.csv.gz --stations case/stations.csv -o usual.ron --no-plots");
    let usual = delay(&sandbox.run("usual.ron --set uncertain=false"));
    let drawn = standings(&sandbox, "usual.ron --regulators none --set probes=false");
    assert_close(number(&drawn[0]["mean"]["delay_veh_h"]), usual, 0.35);
}

#[test]
#[ignore = "needs TOLLFLOW_DATA"]
fn public_networks_import_whole_and_account_for_every_trip() {
    // Nodes, links, zones, trips, trips inside zones and trips without a route, as counted in the
    // files.
    let sets = [
        (
            "tntp-sioux-falls",
            "",
            [24.0, 76.0, 24.0, 360_600.0, 0.0, 0.0],
        ),
        (
            "tntp-anaheim",
            "",
            [416.0, 914.0, 38.0, 104_694.4, 0.0, 0.0],
        ),
        (
            "tntp-eastern-massachusetts",
            "",
            [74.0, 258.0, 74.0, 65_576.38, 0.0, 0.0],
        ),
        (
            "tntp-chicago-sketch",
            "",
            [933.0, 2950.0, 387.0, 1_260_907.44, 123_414.0, 0.0],
        ),
        (
            "gmns-freeway-interchange",
            "--length-unit ft",
            // The files have 10 and 12. One node's listed turns add six of each.
            [16.0, 18.0, 0.0, 0.0, 0.0, 0.0],
        ),
        (
            "gmns-lima",
            "--length-unit ft",
            [2232.0, 6095.0, 417.0, 32_041.0, 2476.0, 0.0],
        ),
        (
            "dtalite-phoenix-101",
            "--skip-unroutable",
            [8157.0, 9790.0, 99.0, 177_952.11, 17_593.1, 1681.0],
        ),
        ("osm2gmns-delaware", "", [723.0, 811.0, 0.0, 0.0, 0.0, 0.0]),
        ("england-srn", "", [73.0, 156.0, 0.0, 0.0, 0.0, 0.0]),
    ];
    for (name, flags, counts) in sets {
        let sandbox = data_set(name);
        let facts = sandbox.json(&format!("import case -o s.ron {flags}"));
        for (key, expected) in [
            "nodes",
            "links",
            "zones",
            "trips",
            "intrazonal_trips",
            "unroutable_trips",
        ]
        .into_iter()
        .zip(counts)
        {
            assert_within(number(&facts[key]), expected, 0.5);
        }

        let run = sandbox.tollflow("run s.ron --no-plots --json");
        let summary: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        assert_within(
            number(&summary["completed"]) + number(&summary["unfinished"]),
            counts[3] - counts[4] - counts[5],
            1.5,
        );
        assert_eq!(
            (run.status, summary["unfinished"] == 0),
            if summary["gridlock"].is_null() {
                (0, true)
            } else {
                (3, false)
            },
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs TOLLFLOW_DATA"]
fn networks_without_demand_run_with_gravity_and_survive_export() {
    for name in ["osm-finland-e18", "osm2gmns-delaware", "england-srn"] {
        let sandbox = data_set(name);
        let facts = sandbox.json("import case --gravity 20000 -o s.ron");
        assert_eq!(
            facts["assumptions"]
                .to_string()
                .contains("4 motorway ways and 11 ramp ways"),
            name == "osm-finland-e18"
        );
        assert_eq!(sandbox.run("s.ron")["completed"], 20_000);
        crate::files::export::assert_round_trip(&sandbox, "s.ron", "");
    }
    assert_mentions(
        &data_set("gmns-lima").refusal("import case -o s.ron"),
        &["--length-unit ft"],
    );
}

#[test]
#[ignore = "needs TOLLFLOW_DATA"]
fn californian_detectors_show_freeway_speeds() {
    let found = data_set("pems-i5-north").json("calibrate case/train_detector_states_3days.csv.gz")
        ["detectors"]
        .clone();
    let speeds: Vec<f64> = found
        .as_array()
        .unwrap()
        .iter()
        .map(|detector| number(&detector["free_speed_kmh"]))
        .collect();
    // The limit there is 65 mph, or 105 km/h.
    assert_eq!(speeds.len(), 115);
    assert_within(speeds.iter().sum::<f64>() / 115.0, 105.0, 10.0);
}

#[test]
#[ignore = "needs TOLLFLOW_DATA and Python"]
fn a_day_in_marseille_replays_from_its_counts() {
    let script = repository().join("examples/marseille.py");
    let sandbox = Sandbox::new();
    let output = Command::new("python3")
        .args([script, data("marseille-a50"), sandbox.path("out")])
        .arg(env!("CARGO_BIN_EXE_tollflow"))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let fit: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(number(&fit["counts"]["good_share"]) >= 0.85, "{fit}");
    let timed = |fit: &serde_json::Value| number(&fit["travel_times"]["good_share"]);
    assert!(
        timed(&fit["fit to readings-and-times"]) > timed(&fit) + 0.1,
        "{fit}"
    );
}

#[test]
#[ignore = "needs TOLLFLOW_DATA"]
fn a_real_congested_day_is_replayed_from_its_detectors() {
    let days = [
        ("utah-i15", "2019-08-16", &["29006", "29115"][..]),
        (
            "pems-i405-north",
            "2019-04-02",
            // The first has an `observed_pct` of 0 throughout this day, and the others always.
            &[
                "1201510", "1201637", "1201671", "1201705", "1221594", "1201735",
            ],
        ),
    ];
    for (name, date, unsound) in days {
        let sandbox = data_set(name);
        let fit = sandbox.json(&format!(
            "fit case/readings.csv.gz --stations case/stations.csv --date {date} -o day.ron"
        ));
        assert!(
            fit["is_good"] == true && number(&fit["speed_error_kmh"]) < 9.0,
            "{}",
            fit["criteria"]
        );
        // The data's own notes name the unsound. Each is left out or corrected, and no other is
        // left out.
        for verdict in fit["detectors"].as_array().unwrap() {
            let is_unsound = unsound.contains(&verdict["detector"].as_str().unwrap());
            let never = if is_unsound { "used" } else { "left_out" };
            assert_ne!(verdict["status"], never, "{verdict}");
        }
        assert!(delay(&sandbox.run("day.ron --scale 0.6")) < delay(&sandbox.run("day.ron")) / 4.0);
    }
}
