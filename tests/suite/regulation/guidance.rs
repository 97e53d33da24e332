//! Routes, stations and advice in a decision, and `guided`.

use tollflow::{Observation, SegmentId};

use crate::support::*;

/// The short way passes 2,000 veh/h, and the bypass takes 12 min and 20 km more.
const ROADS: [Road; 5] = [
    ("A", "Fork", 20.0, 3),
    ("Fork", "Narrows", 40.0, 2),
    ("Narrows", "B", 2.0, 1),
    ("Fork", "Bypass", 31.0, 2),
    ("Bypass", "B", 31.0, 2),
];

fn way(seen: &Observation, links: &[&str]) -> Vec<SegmentId> {
    links
        .iter()
        .map(|link| seen.segments_named(link).unwrap()[0])
        .collect()
}

fn quiet_day(settings: &str) -> tollflow::Scenario {
    scenario(
        &ROADS,
        &[("A", "B", 0.0, 4.0, 1000.0)],
        &format!("settings: ({settings})"),
    )
}

#[test]
fn those_who_comply_take_the_route_or_the_advice_that_they_are_given() {
    let at_station = strategy("route", |seen, decision| {
        decision.route(
            seen.pairs().next().unwrap(),
            0.5,
            way(seen, &["A>Fork", "Fork>Bypass"]),
        )
    });
    let at_fork = strategy("advice", |seen, decision| {
        decision.advise(way(seen, &["A>Fork"])[0], 0.5, way(seen, &["Fork>Bypass"]))
    });
    for regulator in [at_station, at_fork] {
        for compliance in [1.0, 0.4] {
            let measures =
                summary(&quiet_day(&format!("compliance: {compliance}")), &regulator).measures;
            let sent = measures.sent_round_trips as f64;
            assert_close(sent, 4000.0 * 0.5 * compliance, 0.08);
            assert_close(measures.sent_round_km, 20.0 * sent, 1e-6);
            assert_close(measures.delay_veh_h, 0.2 * sent, 0.01);
        }
    }
}

#[test]
fn guidance_that_cannot_be_followed_stops_the_run() {
    let broken = strategy("broken", |seen, decision| {
        decision.route(
            seen.pairs().next().unwrap(),
            1.0,
            way(seen, &["A>Fork", "Narrows>B"]),
        )
    });
    assert_mentions(
        &tollflow::run(&quiet_day(""), &broken)
            .unwrap_err()
            .to_string(),
        &["from A to B", "does not go on from Fork"],
    );
    let too_many = strategy("twice", |seen, decision| {
        (0..2).for_each(|_| {
            decision.route(
                seen.pairs().next().unwrap(),
                0.6,
                way(seen, &["A>Fork", "Fork>Bypass"]),
            )
        })
    });
    assert_mentions(
        &tollflow::run(&quiet_day(""), &too_many)
            .unwrap_err()
            .to_string(),
        &["share of 1.2"],
    );
}

#[test]
fn a_trip_sent_to_another_station_counts_what_that_adds() {
    let text = r#"(version: 1, road_defaults: (one_way: true),
        cities: [(name: "North", city: "Town"), (name: "South", city: "Town"), (name: "Port")],
        roads: [(from: "North", to: "Port", length_km: 20), (from: "South", to: "Port", length_km: 30)],
        demand: (rows: [(from: "Town", to: "Port", start: "07:00", end: "09:00", trips: 1000)]))"#;
    let south = strategy("south", |seen, decision| {
        seen.pairs().for_each(|pair| {
            seen.alternatives(pair)
                .iter()
                .for_each(|&to| decision.send(pair, 1.0, to))
        })
    });
    assert_close(
        summary(&tollflow::Scenario::from_ron(text).unwrap(), &south)
            .measures
            .delay_veh_h,
        100.0,
        0.005,
    );
}

#[test]
fn guided_sends_round_only_what_does_not_fit_and_keeps_to_its_cap() {
    // 1,000 veh/h are too many for three hours. Sent round, they lose 3,000 x 0.2 h; held, 6,750
    // veh-h.
    let sandbox =
        Sandbox::with_scenario(&scenario_text(&ROADS, &[("A", "B", 0.0, 3.0, 3000.0)], ""));
    let guided = sandbox.run("s.ron --regulator guided");
    assert!((570.0..800.0).contains(&delay(&guided)), "{guided}");
    assert_close(number(&guided["sent_round_trips"]), 3000.0, 0.1);
    let capped =
        sandbox.run("s.ron --routing static --regulator guided --set guided.max_detour_min=10");
    assert_eq!(capped["sent_round_trips"], 0);
    // Unregulated, the narrows would break down to 1,800 veh/h and lose 9,000 veh-h. It may break
    // them down once, in trying whether they take more.
    assert!((6700.0..7875.0).contains(&delay(&capped)), "{capped}");
}

#[test]
fn a_planner_that_is_told_a_wrong_capacity_finds_the_right_one() {
    let roads = [("A", "J", 10.0, 2), ("J", "B", 2.0, 1)];
    let sandbox =
        Sandbox::with_scenario(&scenario_text(&roads, &[("A", "B", 0.0, 5.0, 2200.0)], ""));
    for believed in [0.9, 1.1] {
        sandbox.run(&format!(
            "s.ron --regulator predictive --set believed_capacity={believed}"
        ));
        assert_close(sandbox.outflow("J>B", 3.0, 5.0), 0.99 * 2000.0, 0.02);
    }
}

#[test]
fn with_meters_alone_predictive_still_keeps_a_merge_from_breaking_down() {
    let compared = standings(
        &Sandbox::new(),
        "ramp-merge --regulators none,predictive --set predictive.gate=meter",
    );
    assert!(savings(&compared)[1] > 0.4, "{compared:?}");
}
