//! Classes of vehicles, and drivers who do not comply.

use tollflow::Flow;

use crate::support::*;

const CLASSES: &str = r#"classes: [(name: "car", share: 0.8, value_of_time_per_h: 10),
    (name: "lorry", share: 0.2, pce: 2.5, top_speed_kmh: 80, value_of_time_per_h: 50)],"#;
const ROAD: &[Road] = &[("A", "B", 40.0, 2)];

#[test]
fn light_lorry_traffic_leaves_a_cars_time_alone() {
    let sandbox = Sandbox::with_scenario(&scenario_text(
        ROAD,
        &[("A", "B", 0.0, 2.0, 500.0)],
        CLASSES,
    ));
    sandbox.run("s.ron --trips");
    let trips = sandbox.table("out/trips.csv");
    // 40 km take 1,440 s at 100 km/h and 1,800 s at 80.
    for (class, seconds) in [("car", 1440.0), ("lorry", 1800.0)] {
        let times: Vec<f64> = trips
            .iter()
            .filter(|trip| trip["class"] == class)
            .map(|trip| cell(trip, "arrived_s") - cell(trip, "wanted_s"))
            .collect();
        assert_within(times.iter().sum::<f64>() / times.len() as f64, seconds, 0.1);
    }
}

#[test]
fn lorries_take_the_capacity_of_several_cars_and_delay_has_a_cost() {
    let roads = [("A", "j", 10.0, 3), ("j", "B", 5.0, 1)];
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &roads,
        &[("A", "B", 0.0, 4.0, 2500.0)],
        CLASSES,
    ));
    let summary = sandbox.run(&format!("s.ron {FLUID}"));
    // The mean vehicle is 0.8 + 0.2 x 2.5 = 1.3 cars.
    assert_close(sandbox.outflow("j>B", 1.0, 6.0), 2000.0 / 1.3, 0.02);
    let [cars, lorries] = [0, 1].map(|class| delay(&summary["classes"][class]));
    assert_close(cars + lorries, delay(&summary), 1e-9);
    assert_close(
        number(&summary["delay_cost"]),
        10.0 * cars + 50.0 * lorries,
        1e-9,
    );
}

#[test]
fn a_meter_lets_the_exempt_pass_and_the_preferred_go_first() {
    let meter = strategy("meter", |seen, decision| {
        seen.stations()
            .for_each(|station| decision.meter(station, Flow::from_veh_per_h(500.0)))
    });
    let waits_min = |setting: &str| {
        let mut scenario = scenario(ROAD, &[("A", "B", 0.0, 1.0, 1000.0)], CLASSES);
        scenario.set(setting, "lorry").unwrap();
        summary(&scenario, &meter)
            .classes
            .iter()
            .map(|class| 60.0 * class.wait_veh_h / class.trips as f64)
            .collect::<Vec<_>>()
    };
    // Exempt lorries leave the meter to 800 cars an hour, whose mean wait is (800 / 500 - 1) / 2 h
    // = 18 min.
    let exempt = waits_min("exempt_classes");
    assert!(
        exempt[1] < 0.01 && (exempt[0] - 18.0).abs() < 2.5,
        "{exempt:?}"
    );
    // Preferred ones use 200 of its 500, so the 30 min that all wait on average fall on the cars:
    // 30 / 0.8.
    let preferred = waits_min("preferred_classes");
    assert!(
        preferred[1] < 0.2 && (preferred[0] - 37.5).abs() < 2.5,
        "{preferred:?}"
    );
}

#[test]
fn those_who_do_not_comply_ignore_quotas_but_not_meters() {
    let mut scenario = scenario(
        ROAD,
        &[("A", "B", 0.0, 2.0, 2000.0)],
        r#"settings: (until: "3:00")"#,
    );
    scenario.set("compliance", 0.7).unwrap();
    let booked_out = strategy("quota", |seen, decision| {
        seen.pairs().for_each(|pair| decision.quota(pair, 0))
    });
    assert_close(
        summary(&scenario, &booked_out).measures.completed as f64,
        0.3 * 4000.0,
        0.06,
    );
    let closed = strategy("meter", |seen, decision| {
        seen.stations()
            .for_each(|station| decision.meter(station, Flow::default()))
    });
    assert_eq!(summary(&scenario, &closed).measures.completed, 0);
}

#[test]
fn a_slow_class_is_routed_at_its_own_speed() {
    let sandbox = Sandbox::with_scenario(
        r#"(version: 1, cities: [(name: "A"), (name: "B")], road_defaults: (one_way: true),
    roads: [(id: "fast", from: "A", to: "B", length_km: 60, speed_kmh: 130), (id: "short", from: "A", to: "B", length_km: 42, speed_kmh: 80)],
    classes: [(name: "car", share: 1), (name: "lorry", share: 0, top_speed_kmh: 80)],
    demand: (rows: [(from: "A", to: "B", start: "8:00", end: "9:00", trips: 1, class: "car"),
                    (from: "A", to: "B", start: "9:00", end: "10:00", trips: 1, class: "lorry")]))"#,
    );
    for routing in ["static", "dynamic"] {
        let summary = sandbox.run(&format!("s.ron --routing {routing}"));
        assert_within(
            number(&summary["total_time_veh_h"]),
            60.0 / 130.0 + 42.0 / 80.0,
            1e-6,
        );
        assert_within(delay(&summary), 0.0, 1e-6);
    }
}
