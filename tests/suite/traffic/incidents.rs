//! Incidents against kinematic-wave theory.

use crate::support::*;

const ROADS: &[Road] = &[("A", "j", 20.0, 2), ("j", "B", 5.0, 2)];

fn with_incident(roads: &[Road], veh_per_h: f64, effect: &str) -> Sandbox {
    let incident = format!(r#"incidents: [(start: "1:00", end: "1:30", {effect})]"#);
    Sandbox::with_scenario(&scenario_text(
        roads,
        &[("A", "B", 0.0, 4.0, veh_per_h)],
        &incident,
    ))
}

#[test]
fn a_lane_closure_has_its_kinematic_wave_delay() {
    // 3,000 veh/h meet 2,000 for half an hour, and the 500 queued leave at 1,000 veh/h: 500 x 1 h /
    // 2.
    for road in ["A>j", "j>B"] {
        let sandbox = with_incident(ROADS, 3000.0, &format!("roads: {road:?}, lanes_closed: 1"));
        assert_close(delay(&sandbox.run(&format!("s.ron {FLUID}"))), 250.0, 0.02);
    }
}

#[test]
fn a_full_closure_stops_all_flow_and_then_clears() {
    for effect in [
        r#"roads: "j>B", closed: true"#,
        r#"roads: "A>j", lanes_closed: 2"#,
    ] {
        let sandbox = with_incident(ROADS, 2000.0, effect);
        let summary = sandbox.run(&format!("s.ron {FLUID}"));
        assert_eq!(
            (
                sandbox.outflow("A>j", 1.0, 1.5),
                number(&summary["unfinished"])
            ),
            (0.0, 0.0)
        );
        assert_close(sandbox.outflow("A>j", 1.5, 2.0), 4000.0, 0.01);
        // 1,000 queue up in half an hour and leave in another.
        assert_close(delay(&summary), 500.0, 0.02);
    }
}

#[test]
fn a_closed_station_admits_no_one() {
    let sandbox = with_incident(ROADS, 2000.0, r#"closed_stations: "A""#);
    assert_close(
        number(&sandbox.run(&format!("s.ron {FLUID}"))["wait_veh_h"]),
        500.0,
        0.02,
    );
    assert_eq!(sandbox.admissions("A", 1.0, 1.5), 0.0);
}

#[test]
fn a_speed_limit_costs_its_extra_time() {
    // The limit halves the speed of all who are there for half an hour. Their number grows from 25
    // to 50 in the 6 min that the first then need, and stays there: (37.5 x 0.1 h + 50 x 0.4 h) /
    // 2.
    let sandbox = with_incident(ROADS, 500.0, r#"roads: "j>B", speed_kmh: 50"#);
    assert_close(delay(&sandbox.run(&format!("s.ron {FLUID}"))), 11.875, 0.01);
    assert_close(
        sandbox
            .table("out/links.csv")
            .iter()
            .map(|row| cell(row, "delay_veh_h"))
            .sum(),
        11.875,
        0.01,
    );
}

#[test]
fn a_speed_limit_acts_on_all_who_are_there_and_ends_with_its_time() {
    // 300 are on the road. In ten minutes 100 enter and 20 leave, and each loses 80% of the time:
    // 340 x 1/6 h x 0.8.
    let incident = r#"incidents: [(start: "1:00", end: "1:10", roads: "A>B", speed_kmh: 20)]"#;
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "B", 50.0, 2)],
        &[("A", "B", 0.0, 2.0, 600.0)],
        incident,
    ));
    assert_close(delay(&sandbox.run(&format!("s.ron {FLUID}"))), 45.3, 0.01);
}

#[test]
fn a_queue_at_a_closed_lane_has_a_capacity_drop() {
    for road in ["A>j", "j>B"] {
        let sandbox = with_incident(ROADS, 3000.0, &format!("roads: {road:?}, lanes_closed: 1"));
        sandbox.run("s.ron --arrivals even");
        // One lane less 10%, and once it opens two lanes less 10% until the queue is gone.
        assert_close(sandbox.outflow(road, 1.25, 1.5), 1800.0, 0.01);
        assert_close(sandbox.outflow(road, 1.5, 2.0), 3600.0, 0.01);
        assert_close(sandbox.outflow(road, 3.0, 4.0), 3000.0, 0.01);
    }
}

#[test]
fn lanes_for_a_time_change_both_capacity_and_room() {
    let day = |lanes: u32, effect: &str, rate: f64| {
        let incident = format!(r#"incidents: [(start: "0:00", end: "9:00", {effect})]"#);
        Sandbox::with_scenario(&scenario_text(
            &[("A", "j", 5.0, lanes), ("j", "B", 5.0, 1)],
            &[("A", "B", 1.0, 3.0, rate)],
            &incident,
        ))
    };
    for effect in [
        r#"roads: "all", lane_share: 2"#,
        r#"roads: "all", capacity_share: 2"#,
    ] {
        assert_within(
            delay(&day(1, effect, 3000.0).run(&format!("s.ron {FLUID}"))),
            0.0,
            0.01,
        );
    }

    // Two lanes of four pass 2,000 veh/h in a queue at 240 - 2,000 / 20 = 140 veh/km, where four
    // would hold 380.
    let sandbox = day(4, r#"roads: "A>j", lane_share: 0.5"#, 4000.0);
    sandbox.run(&format!("s.ron {FLUID}"));
    let most = sandbox
        .link_series("A>j", "on_link_veh")
        .into_iter()
        .map(|(_, vehicles)| vehicles)
        .fold(0.0, f64::max);
    assert_close(most, 700.0, 0.01);
}

#[test]
fn every_driver_takes_an_open_way_round_a_closed_road() {
    let roads = [ROADS, &[("j", "k", 4.0, 2), ("k", "B", 4.0, 2)]].concat();
    let sandbox = with_incident(&roads, 1000.0, r#"roads: "j>B", closed: true"#);
    for flags in [
        "--routing static --set informed_share=0",
        "--routing static --set informed_share=1",
        "",
    ] {
        let summary = sandbox.run(&format!("s.ron --arrivals even {flags}"));
        // The 500 who come to the barrier drive 3 km further, which is 15 veh-h. Some who come
        // later cannot know better.
        assert!(
            (14.0..35.0).contains(&delay(&summary)),
            "{flags}: {summary}"
        );
        assert_eq!(summary["completed"], 4000);
    }
}

#[test]
fn only_informed_drivers_go_round_a_road_that_is_merely_slow() {
    let roads = [ROADS, &[("j", "k", 4.0, 2), ("k", "B", 4.0, 2)]].concat();
    let sandbox = with_incident(&roads, 1000.0, r#"roads: "j>B", speed_kmh: 10"#);
    let detours = |share: f64| {
        sandbox.run(&format!("s.ron {FLUID} --set informed_share={share}"));
        5.0 * sandbox.outflow("k>B", 0.0, 5.0)
    };
    assert_eq!(detours(0.0), 0.0);
    assert!(detours(1.0) >= 500.0);
}

#[test]
fn the_built_in_incident_day_strands_no_one() {
    let summary = Sandbox::new().run("jilin-incident --regulator two-layer");
    assert_eq!(
        [&summary["trips"], &summary["completed"]],
        [200_000, 200_000]
    );
}
