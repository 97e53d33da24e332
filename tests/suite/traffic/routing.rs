//! Route choice.

use crate::support::*;

/// 6,000 veh/h for six hours, with a choice of two routes that take 4,000 each. The one by N is 3
/// minutes longer.
fn two_routes(forks_at_the_station: bool) -> Sandbox {
    let roads: &[Road] = match forks_at_the_station {
        true => &[
            ("A", "M", 15.0, 2),
            ("M", "B", 5.0, 3),
            ("A", "N", 20.0, 4),
            ("N", "B", 5.0, 2),
        ],
        false => &[
            ("A", "F", 5.0, 4),
            ("F", "M", 15.0, 4),
            ("M", "B", 5.0, 2),
            ("F", "N", 20.0, 4),
            ("N", "B", 5.0, 2),
        ],
    };
    Sandbox::with_scenario(&scenario_text(roads, &[("A", "B", 0.0, 6.0, 6000.0)], ""))
}

#[test]
fn dynamic_routes_settle_near_equilibrium_without_flipping() {
    // At Wardrop's equilibrium the short route runs full with a 3-minute queue and 2,000 veh/h take
    // the long one.
    for forks_at_the_station in [false, true] {
        let sandbox = two_routes(forks_at_the_station);
        let minutes_each = 60.0 * delay(&sandbox.run("s.ron --capacity-drop 0")) / 36000.0;
        assert!((2.0..5.5).contains(&minutes_each), "{minutes_each}");
        for quarter in 8..24 {
            assert_close(
                sandbox.outflow(
                    "N>B",
                    f64::from(quarter) / 4.0,
                    f64::from(quarter + 1) / 4.0,
                ),
                2000.0,
                0.3,
            );
        }
    }
}

#[test]
fn static_routes_ignore_queues() {
    // The queue grows by 2,000 an hour for 6 h and clears in 3 h: 12,000 * 9 / 2 veh-h.
    let sandbox = two_routes(false);
    assert_close(
        delay(&sandbox.run(&format!("s.ron {FLUID}"))),
        54000.0,
        0.002,
    );
    assert_eq!(sandbox.outflow("N>B", 0.0, 12.0), 0.0);
}

#[test]
fn on_a_quiet_day_dynamic_routes_are_the_static_ones() {
    let sandbox = two_routes(false);
    assert_eq!(
        sandbox.run("s.ron --scale 0.3"),
        sandbox.run("s.ron --scale 0.3 --routing static")
    );
}
