//! Demand becomes whole trips, none lost and none invented.

use crate::support::*;

/// Ten cities on a ring, with the given `demand`.
fn ring(demand: &str) -> Sandbox {
    let cities: String = (0..10)
        .map(|city| format!("(name: \"c{city}\", population: {}),", 1000 + 100 * city))
        .collect();
    let roads: String = (0..10)
        .map(|city| {
            format!(
                "(from: \"c{city}\", to: \"c{}\", length_km: 10),",
                (city + 1) % 10
            )
        })
        .collect();
    Sandbox::with_scenario(&format!(
        "(version: 1, cities: [{cities}], roads: [{roads}], demand: ({demand}))"
    ))
}

fn every_pair(trips: f64) -> String {
    let row = |from| {
        (0..10)
            .filter(|&to| to != from)
            .map(|to| format!("\"c{to}\": {trips},"))
            .collect::<String>()
    };
    format!(
        "daily: {{{}}}",
        (0..10)
            .map(|from| format!("\"c{from}\": {{{}}},", row(from)))
            .collect::<String>()
    )
}

fn wanted_hours(sandbox: &Sandbox) -> Vec<f64> {
    let mut hours: Vec<f64> = sandbox
        .table("out/trips.csv")
        .iter()
        .map(|trip| cell(trip, "wanted_s") / 3600.0)
        .collect();
    hours.sort_by(f64::total_cmp);
    hours
}

#[test]
fn fractions_are_neither_lost_nor_inflated() {
    for (each, total) in [(0.3, 27), (0.6, 54), (2.5, 225)] {
        let sandbox = ring(&every_pair(each));
        for flags in ["--arrivals even", "--seed 1", "--seed 2"] {
            assert_eq!(sandbox.run(&format!("s.ron {flags}"))["trips"], total);
            assert!(
                sandbox
                    .table("out/od.csv")
                    .iter()
                    .all(|pair| (cell(pair, "trips") - each).abs() < 1.0)
            );
        }
    }
}

#[test]
fn thin_pairs_together_follow_the_profile() {
    // Weights 1, 3, 0 and 1 for four quarters of a day put 18, 54, 0 and 18 of 90 trips in them.
    let sandbox = ring(&format!("{}, profile: [1, 3, 0, 1]", every_pair(1.0)));
    sandbox.run("s.ron --arrivals even --trips");
    let hours = wanted_hours(&sandbox);
    for (quarter, trips) in [18.0, 54.0, 0.0, 18.0].into_iter().enumerate() {
        assert_within(
            hours
                .iter()
                .filter(|&&hour| (hour / 6.0) as usize == quarter)
                .count() as f64,
            trips,
            2.0,
        );
    }
}

#[test]
fn days_repeat_and_rows_run_past_midnight() {
    let rows = r#"rows: [(from: "c0", to: "c1", start: "23:00", end: "24:00", trips: 2), (from: "c0", to: "c1", start: "71:00", end: "73:00", trips: 1)]"#;
    let sandbox = ring(&format!(
        r#"daily: {{"c2": {{"c3": 1}}}}, profile: flat, days: 2, {rows}"#
    ));
    sandbox.run("s.ron --arrivals even --trips");
    assert_eq!(wanted_hours(&sandbox), [12.0, 23.25, 23.75, 36.0, 72.0]);
}

#[test]
fn poisson_gaps_are_exponential() {
    // A share e^-x of exponential gaps exceeds x times the mean.
    let sandbox =
        ring(r#"rows: [(from: "c0", to: "c1", start: "00:00", end: "20:00", trips: 20000)]"#);
    sandbox.run("s.ron --trips");
    let hours = wanted_hours(&sandbox);
    for times_mean in [0.2_f64, 1.0, 3.0] {
        let longer = hours
            .windows(2)
            .filter(|two| two[1] - two[0] > times_mean / 1000.0)
            .count();
        assert_within(longer as f64 / 20000.0, (-times_mean).exp(), 0.01);
    }
}

#[test]
fn gravity_goes_by_populations_and_time() {
    let sandbox = ring("gravity: (trips_per_day: 90000, decay_min: 12)");
    assert_eq!(sandbox.run("s.ron")["trips"], 90000);
    // From c0, c1 (1,100 people) is 6 minutes away and c3 (1,300) is 18.
    let pairs = sandbox.table("out/od.csv");
    assert_close(
        cell(&pairs[2], "trips") / cell(&pairs[0], "trips"),
        1300.0 / 1100.0 * (-1.0_f64).exp(),
        0.005,
    );
}

#[test]
fn trips_inside_a_city_or_without_a_route_are_counted_apart() {
    let trips = [
        ("A", "B", 0.0, 1.0, 100.0),
        ("A", "A", 0.0, 1.0, 30.0),
        ("B", "A", 0.0, 1.0, 7.0),
    ];
    let sandbox = Sandbox::with_scenario(&scenario_text(&[("A", "B", 10.0, 2)], &trips, ""));
    let check = sandbox.json("check s.ron");
    assert_eq!(
        [
            &check["trips"],
            &check["intrazonal_trips"],
            &check["unroutable_trips"]
        ],
        [137, 30, 7]
    );
    assert_mentions(
        &sandbox.refusal("run s.ron"),
        &["7 trips have no route", "B > A", "--skip-unroutable"],
    );
    let summary = sandbox.run("s.ron --skip-unroutable");
    assert_eq!(
        ["trips", "intrazonal_trips", "unroutable_trips"].map(|key| number(&summary[key])),
        [100.0, 30.0, 7.0]
    );
}

#[test]
fn stopping_early_counts_the_trips_so_far_and_invents_no_delay() {
    // 600 veh/h on a road of half an hour: by 01:00, 600 have left and 300 have arrived.
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "B", 50.0, 2)],
        &[("A", "B", 0.0, 2.0, 600.0)],
        "",
    ));
    let summary = sandbox.run("s.ron --arrivals even --until 01:00");
    assert_eq!(
        [
            "trips",
            "completed",
            "unfinished",
            "total_time_veh_h",
            "delay_veh_h"
        ]
        .map(|key| number(&summary[key])),
        [600.0, 300.0, 300.0, 300.0, 0.0]
    );
}
