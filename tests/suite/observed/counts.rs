//! Demand from counts, validation, and capacities from detectors.

use crate::support::*;

/// A corridor with an entry and an exit at B, and no demand.
const CORRIDOR: &str = r#"(version: 1, cities: [(name: "A"), (name: "B"), (name: "C")], junctions: [(name: "j"), (name: "k")],
    road_defaults: (one_way: true, lanes: 3),
    roads: [(from: "A", to: "B", length_km: 1), (from: "B", to: "j", length_km: 1), (from: "j", to: "k", length_km: 0), (from: "k", to: "C", length_km: 0)])"#;

fn estimated(more_counts: &[(&str, f64)]) -> Sandbox {
    let sandbox = Sandbox::with_scenario(CORRIDOR);
    let counts = [
        (",A,entry", 2000.0),
        (",B,exit", 500.0),
        (",B,entry", 800.0),
        ("B>j,,", 2300.0),
    ];
    let rows = counts.iter().chain(more_counts).flat_map(|(site, count)| {
        [(7, 1.0), (8, 2.0), (9, 1.0)]
            .map(|(hour, factor)| format!("{site},{hour}:00,{}\n", factor * count))
    });
    sandbox.write(
        "counts.csv",
        "link,station,direction,start,count\n".to_owned() + &rows.collect::<String>(),
    );
    sandbox.json("estimate s.ron --counts counts.csv -o day.ron");
    sandbox
}

#[track_caller]
fn assert_matrix(sandbox: &Sandbox) {
    // The counts leave one answer: 500 from A to B, so 1,500 from A to C, and 800 from B to C,
    // times 1 + 2 + 1.
    for (row, expected) in sandbox
        .table("out/od.csv")
        .iter()
        .zip([2000.0, 6000.0, 3200.0])
    {
        assert_close(cell(row, "trips"), expected, 0.025);
    }
}

#[test]
fn counts_that_settle_the_matrix_give_it_back() {
    let sandbox = estimated(&[]);
    let fit = sandbox.run("day.ron --arrivals even")["validation"]["counts"].clone();
    assert_eq!(
        (number(&fit["checks"]), number(&fit["good_share"])),
        (12.0, 1.0)
    );
    assert_matrix(&sandbox);
}

#[test]
fn one_faulty_detector_does_not_bend_the_estimate_and_fails_its_check() {
    let sandbox = estimated(&[("j>k,,", 1500.0), ("k>C,,", 2300.0)]);
    sandbox.run("day.ron --arrivals even");
    assert_matrix(&sandbox);
    assert!(
        sandbox
            .table("out/validation.csv")
            .iter()
            .all(|row| (row["good"] == "false") == (row["site"] == "j>k"))
    );
}

#[test]
fn geh_and_errors_follow_their_definitions() {
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "B", 10.0, 2)],
        &[("A", "B", 0.0, 3.0, 1200.0)],
        "",
    ));
    sandbox.write(
        "seen.csv",
        "link,start,end,count_veh,speed_kmh\nA>B,1:00,2:00,1000,80\n",
    );
    sandbox.run("s.ron --arrivals even --observed seen.csv");
    // GEH is the root of 2 x 200^2 / 2,200 = 6.03.
    let checks = sandbox.table("out/validation.csv");
    assert_eq!(
        [
            &checks[0]["geh"],
            &checks[0]["error_percent"],
            &checks[1]["error_percent"]
        ],
        ["6.03", "20", "25"]
    );
}

#[test]
fn a_detector_shows_its_free_speed_and_capacity() {
    // A triangular diagram: 110 km/h up to 4,000 veh/h, and then a slower, congested branch.
    let rows = (0..288).map(|step| {
        let (flow, speed) = if step % 4 == 0 {
            (3000.0, 30.0)
        } else {
            ((f64::from(step) * 16.0).min(4000.0), 110.0)
        };
        format!("d1,{}:{:02},{flow},{speed}\n", step / 12, step % 12 * 5)
    });
    let sandbox = Sandbox::new();
    sandbox.write(
        "d.csv",
        "detector,start,flow_veh_per_h,speed_kmh\n".to_owned() + &rows.collect::<String>(),
    );
    let found = sandbox.json("calibrate d.csv")["detectors"][0].clone();
    assert_eq!(
        ["free_speed_kmh", "capacity_veh_per_h", "congested_share"].map(|key| (number(
            &found[key]
        ) * 100.0)
            .round()
            / 100.0),
        [110.0, 4000.0, 0.25]
    );
}

/// The trips of each hour from 07:00, after estimating from counts of 1,000 an hour at the end of
/// 50 km.
fn hourly_trips(prior: &[Trips], more: &str) -> (Sandbox, Vec<usize>) {
    let text = scenario_text(&[("A", "B", 50.0, 2)], &[("A", "B", 6.0, 11.0, 0.0)], more);
    let sandbox = Sandbox::with_scenario(&if prior.is_empty() {
        text
    } else {
        scenario_text(&[("A", "B", 50.0, 2)], prior, more)
    });
    sandbox.write(
        "counts.csv",
        "link,start,count\nA>B,7:00,1000\nA>B,8:00,1000\nA>B,9:00,1000\n",
    );
    sandbox.json("estimate s.ron --counts counts.csv -o day.ron");
    sandbox.run("day.ron --trips");
    let trips = sandbox.table("out/trips.csv");
    let in_hour = |hour: u32| {
        trips
            .iter()
            .filter(|trip| (cell(trip, "wanted_s") / 3600.0) as u32 == hour)
            .count()
    };
    let counts = [7, 8].map(in_hour).to_vec();
    (sandbox, counts)
}

#[test]
fn trips_that_left_before_the_first_count_are_not_estimated_twice() {
    // A steady 1,000 veh/h explains every count, with a prior that says so, with one under a scale,
    // and with none.
    let steady = |rate| [("A", "B", 6.0, 11.0, rate)];
    for (prior, more) in [
        (&steady(1000.0)[..], ""),
        (&steady(500.0), "settings: (scale: 2)"),
        (&[], ""),
    ] {
        hourly_trips(prior, more)
            .1
            .into_iter()
            .for_each(|trips| assert_within(trips as f64, 1000.0, 2.0));
    }
}

#[test]
fn an_estimate_keeps_the_classes_of_its_prior() {
    let rows = ["car", "lorry"].map(|class| {
        format!(r#"(from: "A", to: "B", start: "7:00", end: "9:00", trips: 500, class: "{class}")"#)
    });
    let sandbox = Sandbox::with_scenario(&format!(
        r#"(version: 1, cities: [(name: "A"), (name: "B")], roads: [(from: "A", to: "B", length_km: 5)], demand: (rows: [{}]),
        classes: [(name: "car", share: 0.9, value_of_time_per_h: 1), (name: "lorry", share: 0.1, value_of_time_per_h: 1)])"#,
        rows.join(",")
    ));
    sandbox.write(
        "counts.csv",
        "station,direction,start,count\nA,entry,7:00,1000\nA,entry,8:00,1000\n",
    );
    sandbox.json("estimate s.ron --counts counts.csv -o day.ron");
    // Counts say nothing of classes, so half of the 2,000 trips are lorries, less the prior's
    // slight pull.
    assert_close(
        number(&sandbox.run("day.ron")["classes"][1]["trips"]),
        1000.0,
        0.01,
    );
}
