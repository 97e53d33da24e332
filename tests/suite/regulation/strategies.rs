//! The defining behaviour of each of the field's baselines.

use crate::support::*;

const EVEN: &str = "--arrivals even --routing static";

/// A mainline with two on-ramps, and a merge at the second that takes 4,000 veh/h of the 4,300 that
/// want it.
fn two_ramps() -> Sandbox {
    let roads = [
        ("Top", "J1", 40.0, 2),
        ("J1", "J2", 3.0, 2),
        ("J2", "End", 3.0, 2),
        ("Far", "J1", 0.5, 1),
        ("Near", "J2", 0.5, 1),
    ];
    let trips = [
        ("Top", "End", 0.0, 3.0, 2400.0),
        ("Far", "End", 0.0, 3.0, 900.0),
        ("Near", "End", 0.0, 3.0, 1000.0),
    ];
    Sandbox::with_scenario(&scenario_text(&roads, &trips, ""))
}

fn queue(sandbox: &Sandbox, station: &str, hours: f64) -> f64 {
    *sandbox
        .station_series(station, "queue_veh", 0.0, hours)
        .last()
        .unwrap()
}

#[test]
fn fixed_follows_its_timetable_and_its_closure() {
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "B", 10.0, 2)],
        &[("A", "B", 0.0, 3.0, 1000.0)],
        "",
    ));
    let timetable =
        "--set fixed.rate_veh_per_h.A.00:00-01:00=600 --set fixed.rate_veh_per_h.A.01:00-02:00=0";
    let summary = sandbox.run(&format!("s.ron {EVEN} --regulator fixed {timetable}"));
    assert_within(sandbox.admissions("A", 0.0, 1.0), 600.0, 1.0);
    assert_eq!(sandbox.admissions("A", 1.0, 2.0), 0.0);
    // The queue grows to 400 and then 1,400, and drains at 4,000 - 1,000 veh/h: 200 + 900 + 1,400^2
    // / 6,000.
    assert_close(delay(&summary), 1426.7, 0.005);
}

#[test]
fn fixed_without_rates_makes_a_timetable_that_fits_the_roads() {
    let sandbox = two_ramps();
    let summary = sandbox.run(&format!("s.ron {EVEN} --regulator fixed"));
    assert_close(sandbox.outflow("J2>End", 1.0, 3.0), 0.98 * 4000.0, 0.01);
    assert!(
        number(&summary["road_delay_veh_h"]) < 0.05 * delay(&summary),
        "{summary}"
    );
}

#[test]
fn alinea_holds_its_set_point() {
    // In free flow occupancy is proportional to flow, so a set point of 0.95 times critical carries
    // 3,800 veh/h.
    let sandbox = two_ramps();
    let only_near = "--set alinea.reach_km=1 --set alinea.max_queue_veh=1e6";
    for (set_point, flow) in [(0.95, 3800.0), (0.9, 3600.0)] {
        sandbox.run(&format!(
            "s.ron {EVEN} --regulator alinea {only_near} --set alinea.set_point={set_point}"
        ));
        assert_close(sandbox.outflow("J2>End", 1.0, 3.0), flow, 0.02);
    }
}

#[test]
fn alinea_beats_no_regulation_at_a_merge_by_keeping_it_near_capacity() {
    let sandbox = Sandbox::new();
    let compared = standings(
        &sandbox,
        "ramp-merge --routing static --regulators none,alinea",
    );
    assert_eq!(compared[1]["verdict"], "better");
    sandbox.run("ramp-merge --routing static --regulator alinea");
    // Broken down, the merge would carry 3,600.
    assert!(sandbox.outflow("Merge>Downstream", 7.5, 9.0) > 3750.0);
}

#[test]
fn queue_control_overrides_alinea() {
    let sandbox = two_ramps();
    sandbox.run(&format!(
        "s.ron {EVEN} --regulator alinea --set alinea.reach_km=1 --set alinea.max_queue_veh=80"
    ));
    assert_within(queue(&sandbox, "Near", 2.0), 80.0, 10.0);
}

#[test]
fn a_hero_master_short_of_storage_recruits_the_station_upstream() {
    let sandbox = two_ramps();
    sandbox.run(&format!(
        "s.ron {EVEN} --regulator alinea --set alinea.reach_km=1"
    ));
    assert!(queue(&sandbox, "Far", 2.5) < 3.0 && queue(&sandbox, "Near", 2.5) > 450.0);
    sandbox.run(&format!(
        "s.ron {EVEN} --regulator hero --set hero.reach_km=1"
    ));
    // With equal storage, the two come to hold equal queues.
    assert_close(
        queue(&sandbox, "Far", 2.5),
        queue(&sandbox, "Near", 2.5),
        0.15,
    );
    assert!(queue(&sandbox, "Far", 2.5) > 200.0);
}

#[test]
fn gating_holds_the_vehicles_in_its_region_and_shares_the_inflow() {
    let roads = [("A", "J", 0.5, 2), ("B", "J", 0.5, 2), ("J", "End", 5.0, 2)];
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &roads,
        &[
            ("A", "End", 0.0, 3.0, 2400.0),
            ("B", "End", 0.0, 3.0, 1200.0),
        ],
        "",
    ));
    sandbox.run(&format!(
        "s.ron {EVEN} --regulator gating --set gating.region.J>End=true --set \
         gating.set_point_veh=150"
    ));
    // By Little's law, 150 vehicles that each stay 3 minutes are 3,000 veh/h, shared two to one as
    // demand is.
    assert_close(sandbox.admissions("A", 2.0, 3.0), 2000.0, 0.03);
    assert_close(sandbox.admissions("B", 2.0, 3.0), 1000.0, 0.03);
}

#[test]
fn booking_moves_the_queue_off_the_road() {
    let sandbox = two_ramps();
    let summary = sandbox.run("s.ron --routing static --regulator booking");
    assert_close(sandbox.outflow("J2>End", 1.0, 3.0), 0.98 * 4000.0, 0.01);
    assert!(
        number(&summary["road_delay_veh_h"]) < 0.1 * delay(&summary),
        "{summary}"
    );
}

#[test]
fn no_regulator_harms_a_quiet_day() {
    let regulators = "none,segment,quota,two-layer,alinea,hero,gating,booking,predictive";
    let scenarios = [
        (Sandbox::with_case("corridor"), "case"),
        (Sandbox::with_case("spillback"), "case"),
        (Sandbox::new(), "ramp-merge"),
    ];
    for (sandbox, scenario) in scenarios {
        let compared = standings(
            &sandbox,
            &format!("{scenario} --scale 0.5 --routing static --regulators {regulators}"),
        );
        let time = |standing: &serde_json::Value| number(&standing["mean"]["total_time_veh_h"]);
        compared
            .iter()
            .for_each(|standing| assert_close(time(standing), time(&compared[0]), 0.005));
    }
}

#[test]
fn a_detector_sees_only_its_own_road() {
    // Main's traffic queues for West. Ramp's fills nine tenths of the road to East, and shares no
    // road with it.
    let roads = [
        ("Main", "J", 10.0, 2),
        ("J", "West", 5.0, 1),
        ("Ramp", "J", 0.5, 1),
        ("J", "East", 5.0, 1),
    ];
    let trips = [
        ("Main", "West", 0.0, 1.0, 2500.0),
        ("Ramp", "East", 0.0, 1.0, 1800.0),
    ];
    let sandbox = Sandbox::with_scenario(&scenario_text(&roads, &trips, ""));
    sandbox.run("s.ron --arrivals even --regulator alinea");
    let pairs = sandbox.table("out/od.csv");
    assert_eq!(
        cell(
            pairs.iter().find(|row| row["origin"] == "Ramp").unwrap(),
            "delay_veh_h"
        ),
        0.0
    );
}

#[test]
fn a_plan_loads_a_segment_when_the_trip_gets_there() {
    // Far is an hour from the merge, which takes 2,000 veh/h. Unregulated, streams that meet lose
    // 750 veh-h there.
    let roads = [
        ("Far", "m", 100.0, 2),
        ("Near", "m", 1.0, 2),
        ("m", "City", 5.0, 1),
    ];
    for regulator in ["fixed", "quota"] {
        let [apart, together] = [6.0, 7.0].map(|near| {
            let trips = [
                ("Far", "City", 6.0, 7.0, 1500.0),
                ("Near", "City", near, near + 1.0, 1500.0),
            ];
            Sandbox::with_scenario(&scenario_text(&roads, &trips, ""))
                .run(&format!("s.ron --arrivals even --regulator {regulator}"))
        });
        assert!(delay(&apart) < 1.0, "{apart}");
        assert!(number(&together["road_delay_veh_h"]) < 50.0, "{together}");
    }
}

#[test]
fn seeds_that_change_nothing_give_no_interval_and_no_verdict() {
    let sandbox = Sandbox::new();
    let flags = "ramp-merge --regulators none,booking --seeds 3 --arrivals even --routing static";
    let booking = &standings(&sandbox, flags)[1];
    assert_eq!(booking["verdict"], "untested");
    assert!(booking["change"]["delay_veh_h"]["low"].is_null());
    assert_mentions(
        &sandbox.read("out/report.html"),
        &["the 3 seeds changed nothing"],
    );
}
