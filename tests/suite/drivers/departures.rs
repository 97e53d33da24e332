//! Departure times, and staying at home.

use crate::support::*;

const CHOSEN: &str = "s.ron --departures chosen --arrivals even --capacity-drop 0";

/// Vickrey's commute: 6,000 drivers wish to arrive at 08:30, over a bridge that passes 4,000 veh/h.
fn commute() -> Sandbox {
    let text = scenario_text(
        &[("Home", "Bridge", 20.0, 5), ("Bridge", "Work", 5.0, 2)],
        &[("Home", "Work", 7.0, 8.5, 4000.0)],
        "settings: (early_cost: 0.5, late_cost: 2)",
    );
    Sandbox::with_scenario(&text.replace("trips: 6000", r#"trips: 6000, arrive: "08:30""#))
}

/// Its delay and schedule cost in logit equilibrium. Drivers leave at a rate of A exp(-cost /
/// scale), where the cost follows from the queue so far. So marching through time gives the day,
/// and A is found by bisection.
fn logit_commute(scale_h: f64) -> (f64, f64) {
    const STEP_H: f64 = 1.0 / 3600.0;
    let day = |log_rate: f64| {
        let [mut queue, mut trips, mut delay, mut schedule] = [0.0_f64; 4];
        for second in -4 * 3600..2 * 3600 {
            let wait = queue / 4000.0;
            let lateness = f64::from(second) * STEP_H + wait;
            let penalty = (-0.5 * lateness).max(2.0 * lateness);
            let leaving = STEP_H * (log_rate - (wait + penalty) / scale_h).exp();
            trips += leaving;
            delay += leaving * wait;
            schedule += leaving * penalty;
            queue = (queue + leaving - 4000.0 * STEP_H).max(0.0);
        }
        (trips, delay, schedule)
    };
    let (low, _) = (0..40).fold((0.0, 20.0), |(low, high), _| {
        let middle = (low + high) / 2.0;
        if day(middle).0 > 6000.0 {
            (low, middle)
        } else {
            (middle, high)
        }
    });
    (day(low).1, day(low).2)
}

#[test]
fn the_commute_settles_where_theory_says_and_pricing_removes_its_queue() {
    let sandbox = commute();
    for scale_min in [6.0, 12.0] {
        let (queue, schedule) = logit_commute(scale_min / 60.0);
        let flags = format!("{CHOSEN} --set departure_scale_min={scale_min}");
        let free = sandbox.run(&flags);
        assert_close(delay(&free), queue, 0.03);
        assert_close(number(&free["schedule_cost_veh_h"]), schedule, 0.03);
        // A toll in place of the queue leaves arrivals as they were.
        let priced = sandbox.run(&format!("{flags} --regulator pricing"));
        assert!(delay(&priced) < 0.1 * queue, "{priced}");
        assert_close(number(&priced["schedule_cost_veh_h"]), schedule, 0.03);
    }
}

#[test]
fn a_meter_that_only_moves_the_queue_gains_nothing() {
    let sandbox = commute();
    let free = sandbox.run(CHOSEN);
    let metered = sandbox.run(&format!(
        "{CHOSEN} --regulator fixed --set fixed.rate_veh_per_h=4000"
    ));
    assert_close(number(&metered["wait_veh_h"]), delay(&free), 0.03);
    assert_close(
        number(&metered["social_cost_veh_h"]),
        number(&free["social_cost_veh_h"]),
        0.01,
    );
}

#[test]
fn a_swing_is_never_called_an_equilibrium() {
    assert_eq!(
        commute().run(&format!("{CHOSEN} --set departure_scale_min=3"))["equilibrium"]["converged"],
        false
    );
}

#[test]
fn fixed_departures_still_count_being_early_and_late() {
    // They arrive evenly from 07:15 to 08:45: 5,000 are 37.5 min early on average, and 1,000 are
    // 7.5 min late.
    let summary = commute().run("s.ron --arrivals even");
    assert_close(
        number(&summary["schedule_cost_veh_h"]),
        5000.0 * 0.625 * 0.5 + 1000.0 * 0.125 * 2.0,
        0.002,
    );
    assert!(summary["equilibrium"].is_null());
}

#[test]
fn without_a_wish_the_unregulated_day_is_as_it_was() {
    let sandbox = Sandbox::new();
    let [fixed, chosen] = ["", "--departures chosen --set elasticity=1"].map(|flags| {
        let mut summary = sandbox.run(&format!("ramp-merge {flags}"));
        summary["equilibrium"].take();
        (summary, sandbox.read("out/link_series.csv"))
    });
    assert_eq!(fixed, chosen);
}

fn tolled_hour(settings: &str, hours: std::ops::Range<f64>) -> tollflow::Summary {
    let scenario = scenario(
        &[("A", "B", 50.0, 4)],
        &[("A", "B", 4.0, 12.0, 1000.0)],
        &format!("settings: (arrivals: even, {settings})"),
    );
    let toll = strategy("toll", move |seen, decision| {
        seen.pairs()
            .filter(|_| hours.contains(&seen.now().hours()))
            .for_each(|pair| decision.toll_trips(pair, tollflow::Money::from_amount(10.0)));
    });
    summary(&scenario, &toll)
}

#[test]
fn those_who_stay_at_home_lose_what_the_trip_was_worth() {
    // A toll worth 0.5 h doubles the cost of a trip of 0.5 h. At an elasticity of 1 half are given
    // up, and they were worth the integral of 0.5 / u from 0.5 to 1, which is 0.5 ln 2, less the
    // 0.25 of driving them.
    let measures = tolled_hour("elasticity: -1", 0.0..24.0).measures;
    assert_close(measures.forgone_trips as f64, 4000.0, 0.04);
    assert_close(
        measures.social_cost_veh_h,
        8000.0 * (0.5 * 2_f64.ln() - 0.25),
        0.06,
    );
    assert_eq!(measures.trips + measures.forgone_trips, 8000);
}

#[test]
fn drivers_shift_away_from_a_tolled_hour_at_a_cost() {
    // No one would give up more than the toll's 0.5 h to avoid it.
    let measures = tolled_hour("departures: chosen", 7.5..8.5).measures;
    let shifted = 1000.0 - measures.toll_revenue / 10.0;
    assert!(shifted > 400.0 && measures.trips == 8000, "{measures:?}");
    assert!(
        (0.05 * shifted..0.5 * shifted).contains(&measures.schedule_cost_veh_h),
        "{measures:?}"
    );
}
