//! Toll plazas against queueing theory.

use crate::support::*;

const ROAD: &[Road] = &[("A", "B", 5.0, 3)];

/// The mean seconds that trips lose at one plaza, over 400 hours of Poisson arrivals.
fn mean_loss_s(plaza: &str, veh_per_h: f64) -> f64 {
    let measures = unregulated(&scenario(
        ROAD,
        &[("A", "B", 0.0, 400.0, veh_per_h)],
        &format!("plazas: [({plaza})]"),
    ))
    .measures;
    3600.0 * measures.delay_veh_h / measures.trips as f64
}

#[test]
fn one_booth_has_the_pollaczek_khinchine_wait() {
    // With S = 6 s and 420 veh/h, rho = 0.7, and the wait is rho S (1 + cv^2) / (2 (1 - rho)) = 7
    // (1 + cv^2) s.
    for (place, cv) in [
        ("\"A\", side: entry", 0.0),
        ("\"A\", side: entry", 0.5),
        ("\"A\", side: entry", 1.0),
        ("\"B\", side: exit", 0.5),
    ] {
        let loss = mean_loss_s(
            &format!("station: {place}, manual_lanes: 1, manual_service_s: 6, service_cv: {cv}"),
            420.0,
        );
        assert_close(loss - 6.0, 7.0 * (1.0 + cv * cv), 0.05);
    }
}

#[test]
fn several_lanes_have_the_erlang_c_wait() {
    // c = 3, S = 12 s and 720 veh/h give a = 2.4. The chance of waiting is (a^3/3! x 3/0.6) / (1 +
    // a + a^2/2 + that) = 11.52 / 17.8, and the wait is that times S / (c - a) = 12.94 s.
    for place in ["\"A\", side: entry", "\"B\", side: exit"] {
        let loss = mean_loss_s(
            &format!("station: {place}, manual_lanes: 3, manual_service_s: 12, service_cv: 1"),
            720.0,
        );
        assert_close(loss - 12.0, 12.94, 0.05);
    }
}

#[test]
fn lanes_open_by_the_clock_and_overflow_is_reported() {
    let plazas = r#"plazas: [(station: "A", side: entry, manual_lanes: 1, manual_service_s: 6, service_cv: 0, storage_m: 500),
        (station: "A", side: entry, manual_lanes: 3, hours: "01:00-05:00")]"#;
    let sandbox = Sandbox::with_scenario(&scenario_text(
        ROAD,
        &[("A", "B", 0.0, 2.0, 1200.0)],
        plazas,
    ));
    let summary = sandbox.run(&format!("s.ron {FLUID}"));
    // One lane serves 600 veh/h and three 1,800, so the queue grows to 600 at 01:00 and is gone at
    // 02:00.
    assert_close(sandbox.admissions("A", 0.0, 1.0), 600.0, 0.01);
    assert_close(sandbox.admissions("A", 1.0, 2.0), 1800.0, 0.01);
    // Three lanes of 500 m hold 180, which the queue exceeds from 0.3 h to 1.7 h.
    assert_within(number(&summary["plaza_overflow_h"]), 1.4, 0.04);
}

#[test]
fn only_tagged_vehicles_use_electronic_lanes() {
    let plazas = r#"plazas: [(station: "A", side: entry, electronic_lanes: 2, manual_lanes: 1, manual_service_s: 12)]"#;
    let sandbox = Sandbox::with_scenario(&scenario_text(
        ROAD,
        &[("A", "B", 0.0, 4.0, 1000.0)],
        plazas,
    ));
    sandbox.run("s.ron --set tagged_share=0.4");
    // All 400 tagged vehicles an hour pass, and the manual lane serves 300 of the others.
    assert_close(sandbox.admissions("A", 1.0, 4.0), 700.0, 0.05);
}

#[test]
fn a_full_exit_plaza_holds_up_those_who_drive_past() {
    let roads = [("A", "B", 5.0, 2), ("B", "C", 5.0, 2)];
    let trips = [("A", "B", 0.0, 1.0, 600.0), ("A", "C", 0.0, 1.0, 600.0)];
    let plazas = r#"plazas: [(station: "B", side: exit, manual_lanes: 1, manual_service_s: 12, service_cv: 0)]"#;
    let sandbox = Sandbox::with_scenario(&scenario_text(&roads, &trips, plazas));
    sandbox.run(&format!("s.ron {FLUID}"));
    // Every second vehicle exits, at 300 veh/h, so first in, first out lets only 300 veh/h go on.
    assert_close(sandbox.outflow("B>C", 0.5, 1.5), 300.0, 0.02);
}

#[test]
fn a_citys_trips_are_split_among_its_stations() {
    let text = |share: [&str; 2]| {
        format!(
            r#"(version: 1, stations: [(name: "North", city: "A", {}), (name: "South", city: "A", {}), (name: "B")],
            roads: [(from: "North", to: "B", length_km: 20), (from: "South", to: "B", length_km: 10)],
            demand: (rows: [(from: "A", to: "B", start: "0:00", end: "1:00", trips: 1000)]))"#,
            share[0], share[1]
        )
    };
    for (shares, expected) in [
        (["share: 3", "share: 1"], ["750", "250"]),
        (["", ""], ["0", "1000"]),
    ] {
        let sandbox = Sandbox::with_scenario(&text(shares));
        sandbox.run("s.ron");
        let stations = sandbox.table("out/stations.csv");
        let pairs = sandbox.table("out/od.csv");
        assert_eq!([&stations[0]["trips"], &stations[1]["trips"]], expected);
        assert_eq!(
            (pairs.len(), &*pairs[0]["origin"], &*pairs[0]["trips"]),
            (1, "A", "1000")
        );
    }
}
