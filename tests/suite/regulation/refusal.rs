//! What refused drivers do, and that all their time is counted.

use tollflow::Measures;

use crate::support::*;

/// One hour of `demand` on a road of 12 minutes, with 10 places a minute. The highway takes 23 km
/// at 60 km/h.
fn refused(demand: f64, settings: &str) -> Measures {
    let day = scenario(
        &[("A", "B", 20.0, 2)],
        &[("A", "B", 0.0, 1.0, demand)],
        &format!("settings: (arrivals: even, {settings})"),
    );
    let measures = summary(
        &day,
        &strategy("ten", |seen, decision| {
            seen.pairs().for_each(|pair| decision.quota(pair, 10))
        }),
    )
    .measures;
    assert_eq!((measures.trips, measures.unfinished), (demand as u64, 0));
    assert_within(
        measures.wait_veh_h + measures.road_delay_veh_h + measures.diversion_delay_veh_h,
        measures.delay_veh_h,
        1e-6,
    );
    measures
}

#[test]
fn the_diverted_lose_the_highways_extra_time() {
    // 120 are refused and each loses 23 - 12 minutes.
    let measures = refused(720.0, "divert_share: 1");
    assert_eq!((measures.diverted, measures.wait_veh_h), (120, 0.0));
    assert_close(measures.diversion_delay_veh_h, 120.0 * 11.0 / 60.0, 0.002);
}

#[test]
fn a_highway_slows_as_it_fills() {
    let minutes_each = |diverted: f64| {
        60.0 * refused(600.0 + diverted, "divert_share: 1").diversion_delay_veh_h / diverted
    };
    // Below its 1,000 veh/h it is at most 15% slower. At 2,000 the mean queueing time adds half an
    // hour.
    assert!((12.0..11.0 + 0.15 * 23.0).contains(&minutes_each(960.0)));
    assert_within(minutes_each(2000.0), 11.0 + 30.0 + 2.5, 1.0);
}

#[test]
fn no_one_waits_past_their_patience() {
    // The road takes 600 an hour until the last driver's patience ends at 01:05.
    let measures = refused(1200.0, "patience_min: 5");
    assert_within(measures.diverted as f64, 1200.0 - 650.0, 10.0);
    assert_within(measures.wait_max_min, 5.5, 0.5);
}

#[test]
fn the_deferred_leave_after_the_peak_and_count_from_when_they_wanted_to() {
    // 300 are put off from a mean of 00:30 to the two hours after 03:00.
    let measures = refused(900.0, r#"defer_share: 1, peak_hours: "00:00-03:00""#);
    assert_eq!((measures.deferred, measures.completed), (300, 900));
    assert_close(measures.deferral_veh_h, 300.0 * 3.5, 0.03);
    assert_close(measures.wait_veh_h, measures.deferral_veh_h, 0.001);
}

#[test]
fn the_three_mix_in_their_shares() {
    let measures = refused(6000.0, "divert_share: 0.5, defer_share: 0.2");
    // Those who wait take every place after the first minute, so nearly everyone is refused once.
    assert_close(measures.diverted as f64, 3000.0, 0.05);
    assert_close(measures.deferred as f64, 1200.0, 0.08);
}

#[test]
fn the_refused_behave_alike_at_meters_and_quotas() {
    for settings in [
        "divert_share: 1",
        "defer_share: 0.5, divert_share: 0.2",
        "patience_min: 5",
    ] {
        let day = scenario(
            &[("A", "B", 20.0, 2)],
            &[("A", "B", 0.0, 1.0, 1200.0)],
            &format!("settings: (arrivals: even, {settings})"),
        );
        let meter = strategy("meter", |seen, decision| {
            seen.stations()
                .for_each(|station| decision.meter(station, tollflow::Flow::from_veh_per_h(600.0)));
        });
        let metered = summary(&day, &meter).measures;
        let booked = refused(1200.0, settings);
        assert!(booked.diverted > 150, "{settings}");
        assert_within(metered.diverted as f64, booked.diverted as f64, 12.0);
        assert_within(metered.deferred as f64, booked.deferred as f64, 12.0);
    }
}

#[test]
fn a_full_road_refuses_no_one() {
    // The road takes 2,000 of 3,000 veh/h, so neither limit is what holds anyone.
    let roads = [("A", "j", 0.5, 2), ("j", "B", 20.0, 1)];
    let text = scenario_text(
        &roads,
        &[("A", "B", 0.0, 1.0, 3000.0)],
        "settings: (arrivals: even, patience_min: 5, divert_share: 0.5)",
    );
    for rate in [3500, 10_000] {
        let run = Sandbox::with_scenario(&text).run(&format!(
            "s.ron --regulator fixed --set fixed.rate_veh_per_h={rate}"
        ));
        assert_eq!(run["diverted"], 0, "{rate}");
    }
}

#[test]
fn the_slots_of_those_who_leave_are_freed() {
    // Only the excess over the booked capacity is refused: (2,100 - 0.98 x 2,000) veh/h x 4 h.
    let text = scenario_text(
        &[("A", "B", 20.0, 1)],
        &[("A", "B", 0.0, 4.0, 2100.0)],
        "settings: (arrivals: even, divert_share: 1)",
    );
    assert_close(
        number(&Sandbox::with_scenario(&text).run("s.ron --regulator booking")["diverted"]),
        560.0,
        0.03,
    );
}
