//! When a bottleneck's capacity drops, and when it does not.

use crate::support::*;

const EVEN: &str = "s.ron --arrivals even --routing static";

#[test]
fn a_jammed_bottleneck_serves_a_tenth_less_until_its_queue_is_gone() {
    // 5,000 veh/h meet 4,000. Vehicle n loses n / 20,000 h, which is 60 s after 5 min, with 83
    // queued. At 3,600 veh/h the queue grows to 1,367 at 1 h, falls to 467 in 1.5 h and is gone 7.8
    // min later: 3 + 665 + 1,375 + 30 veh-h.
    let sandbox = Sandbox::with_case("bottleneck");
    assert_close(delay(&sandbox.run("case --arrivals even")), 2073.0, 0.01);
    assert_within(sandbox.outflow("1", 1.0, 3.0), 3600.0, 2.0);
}

#[test]
fn capacity_returns_once_the_queue_is_gone() {
    let trips = [
        ("A", "B", 0.0, 0.5, 5000.0),
        ("A", "B", 0.5, 1.5, 2000.0),
        ("A", "B", 1.5, 3.0, 3950.0),
    ];
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "J", 10.0, 3), ("J", "B", 5.0, 2)],
        &trips,
        "",
    ));
    sandbox.run(EVEN);
    assert_within(sandbox.outflow("A>J", 0.25, 0.75), 3600.0, 4.0);
    assert_within(sandbox.outflow("A>J", 2.0, 3.0), 3950.0, 2.0);
}

#[test]
fn a_queue_shorter_than_the_onset_time_drops_nothing() {
    // 4,200 veh/h for a quarter hour queue 50 vehicles, which is 45 s at 4,000 veh/h.
    let roads = [("A", "J", 10.0, 3), ("J", "B", 5.0, 2)];
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &roads,
        &[("A", "B", 0.0, 0.25, 4200.0), ("A", "B", 0.25, 1.0, 3900.0)],
        "",
    ));
    assert_eq!(
        delay(&sandbox.run(EVEN)),
        delay(&sandbox.run(&format!("{EVEN} --capacity-drop 0")))
    );
}

#[test]
fn waiting_at_a_station_drops_nothing() {
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "J", 5.0, 2), ("J", "B", 5.0, 3)],
        &[("A", "B", 0.0, 1.0, 8000.0)],
        "",
    ));
    // 8,000 trips in an hour leave in two, so the mean wait is half an hour.
    assert_close(number(&sandbox.run(EVEN)["wait_veh_h"]), 4000.0, 0.002);
    assert_within(sandbox.outflow("A>J", 0.5, 1.5), 4000.0, 2.0);
}

#[test]
fn drops_do_not_compound_along_one_queue() {
    let roads = [
        ("A", "J", 10.0, 4),
        ("J", "K", 1.0, 3),
        ("K", "L", 1.0, 2),
        ("L", "M", 1.0, 3),
        ("M", "B", 1.0, 2),
    ];
    let sandbox =
        Sandbox::with_scenario(&scenario_text(&roads, &[("A", "B", 0.0, 1.5, 7000.0)], ""));
    sandbox.run(EVEN);
    assert_within(sandbox.outflow("M>B", 1.0, 2.5), 3600.0, 2.0);
}

#[test]
fn time_lost_counts_over_all_the_links_that_a_queue_spans() {
    // The last 100 m hold only 36 vehicles, or half a minute of queue, so no one link sees the
    // onset time.
    let roads = [
        ("A", "J", 10.0, 3),
        ("J", "K", 0.1, 4),
        ("K", "L", 0.1, 3),
        ("L", "B", 5.0, 2),
    ];
    let sandbox =
        Sandbox::with_scenario(&scenario_text(&roads, &[("A", "B", 0.0, 1.0, 5000.0)], ""));
    sandbox.run(EVEN);
    assert_within(sandbox.outflow("K>L", 0.25, 1.25), 3600.0, 3.0);
}
