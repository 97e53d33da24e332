//! What the engine promises a regulator, and what it does with one that misbehaves.

use tollflow::{Flow, Scenario, Strategy, Verdict};

use crate::support::*;

const FORK: [Road; 3] = [("A", "J", 10.0, 3), ("J", "B", 5.0, 2), ("J", "C", 5.0, 2)];

fn fork(to_b: f64, to_c: f64) -> Scenario {
    scenario(
        &FORK,
        &[("A", "B", 0.0, 1.0, to_b), ("A", "C", 0.0, 1.0, to_c)],
        "settings: (arrivals: even)",
    )
}

fn meter(rate: f64) -> Strategy {
    strategy("meter", move |seen, decision| {
        seen.stations()
            .for_each(|station| decision.meter(station, Flow::from_veh_per_h(rate)))
    })
}

#[test]
fn a_meter_makes_a_deterministic_queue() {
    // 1,500 trips in an hour pass at 1,000 veh/h: the queue peaks at 500 and lasts 1.5 h, so 375
    // veh-h are lost.
    let measures = summary(&fork(1000.0, 500.0), &meter(1000.0)).measures;
    assert_close(measures.wait_veh_h, 375.0, 0.005);
    assert_within(measures.wait_max_min, 30.0, 0.1);
    assert_within(measures.wait_p95_min, 28.5, 0.3);
    assert_within(measures.station_queue_max_veh as f64, 500.0, 2.0);
    assert_eq!(measures.road_delay_veh_h, 0.0);
}

#[test]
fn a_quota_holds_one_pair_without_blocking_another() {
    // 1,200 trips to B get 10 places a minute: the queue peaks at 600 and lasts 2 h, so 600 veh-h
    // are lost.
    let quota = strategy("quota-to-b", |seen, decision| {
        decision.quota(seen.pairs().next().unwrap(), 10)
    });
    let sandbox = Sandbox::new();
    tollflow::run(&fork(1200.0, 900.0), &quota)
        .unwrap()
        .write(sandbox.path("out"))
        .unwrap();
    let pairs = sandbox.table("out/od.csv");
    assert_close(cell(&pairs[0], "delay_veh_h"), 600.0, 0.01);
    assert_within(cell(&pairs[1], "delay_veh_h"), 0.0, 0.01);
}

#[test]
fn limits_that_never_bind_change_nothing() {
    let generous = strategy("none", |seen, decision| {
        seen.stations()
            .for_each(|station| decision.meter(station, Flow::from_veh_per_h(f64::INFINITY)));
    });
    let mut scenario = fork(5500.0, 1500.0);
    scenario.set("arrivals", "poisson").unwrap();
    assert_close(
        summary(&scenario, &generous).measures.delay_veh_h,
        unregulated(&scenario).measures.delay_veh_h,
        1e-6,
    );
}

#[test]
fn a_regulator_that_never_opens_ends_and_ranks_worst() {
    let study = tollflow::compare(
        &fork(5500.0, 400.0),
        &[
            Strategy::named("none").unwrap(),
            strategy("closed", |seen, decision| {
                seen.pairs().for_each(|pair| decision.quota(pair, 0))
            }),
            meter(300.0),
        ],
        2,
    )
    .unwrap();
    let standings = &study.comparison().regulators;
    assert_eq!(
        standings
            .iter()
            .map(|standing| standing.rank)
            .collect::<Vec<_>>(),
        [1, 3, 2]
    );
    assert_eq!(
        (standings[1].mean["unfinished"], standings[1].verdict),
        (5900.0, Verdict::Worse)
    );
    assert!(standings[1].mean["delay_veh_h"] > 5900.0 * 24.0);
    assert_eq!(
        summary(&fork(10.0, 10.0), &meter(0.0)).measures.unfinished,
        20
    );
}

#[test]
fn an_impossible_decision_stops_the_run_with_a_message() {
    for rate in [f64::NAN, -1.0] {
        let error = tollflow::run(&fork(10.0, 10.0), &meter(rate)).unwrap_err();
        assert_mentions(
            &error.to_string(),
            &["meter", "00:00", "at A", "zero or more"],
        );
    }
}

#[test]
fn a_regulator_without_foresight_is_told_no_trips() {
    let peek = strategy("peek", |seen, _| {
        assert_eq!(
            seen.stations()
                .flat_map(|station| seen.announced(station))
                .count(),
            0
        )
    });
    assert!(!summary(&fork(100.0, 100.0), &peek).foresight);
}

#[test]
fn segment_holds_a_road_at_the_count_of_its_highest_congestion_rate() {
    // Three lanes of 10 km hold 3,600 at a standstill, and w / v is 1/5. At rate c they hold 3,600
    // / (1 + 5 (1 - c)).
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &FORK[..2],
        &[("A", "B", 0.0, 2.0, 5500.0)],
        "",
    ));
    let most_on_road = |flags: &str| {
        sandbox.run(&format!("s.ron --capacity-drop 0 {flags}"));
        cell(&sandbox.table("out/links.csv")[0], "max_on_link_veh")
    };
    assert!(most_on_road("") > 1590.0);
    assert_within(most_on_road("--regulator segment"), 1440.0, 8.0);
    assert_within(
        most_on_road("--regulator segment --set segment.max_congestion.A>J=0.2"),
        720.0,
        8.0,
    );
}

#[test]
fn an_overloaded_ring_reports_gridlock() {
    let roads = [
        ("A", "B", 1.0, 1),
        ("B", "C", 1.0, 1),
        ("C", "D", 1.0, 1),
        ("D", "A", 1.0, 1),
    ];
    let trips = [("A", "D"), ("B", "A"), ("C", "B"), ("D", "C")]
        .map(|(from, to)| (from, to, 0.0, 1.0, 2000.0));
    let sandbox = Sandbox::with_scenario(&scenario_text(&roads, &trips, ""));
    let outcome = sandbox.tollflow("run s.ron --out out");
    assert_eq!(outcome.status, 3);
    assert_mentions(&outcome.stderr, &["Gridlock at", "A>B, B>C, C>D, D>A"]);
    let summary: serde_json::Value =
        serde_json::from_str(&sandbox.read("out/summary.json")).unwrap();
    assert_eq!(
        number(&summary["completed"]) + number(&summary["unfinished"]),
        8000.0
    );
    assert!(
        sandbox
            .table("out/links.csv")
            .iter()
            .all(|link| cell(link, "max_on_link_veh") == 120.0)
    );
    let compared = sandbox.json("compare s.ron --seeds 2 --regulators none,segment --no-plots");
    assert_eq!(
        compared["regulators"][0]["gridlocked_seeds"],
        serde_json::json!([1, 2])
    );
    assert_eq!(compared["regulators"][1]["verdict"], "gridlock");
}

#[test]
fn a_decision_does_what_the_settings_of_the_same_name_do() {
    let day = |settings: &str| {
        let classes = r#"classes: [(name: "car", share: 0.5, value_of_time_per_h: 1), (name: "van", share: 0.5, value_of_time_per_h: 1)]"#;
        scenario(
            &[("A", "B", 20.0, 2)],
            &[("A", "B", 7.0, 8.0, 1200.0)],
            &format!("{classes}, settings: ({settings})"),
        )
    };
    type Addition = fn(&tollflow::Observation, &mut tollflow::Decision);
    let under = |settings: &str, addition: Addition| {
        let ten_a_minute = strategy("ten", move |seen, decision| {
            seen.pairs()
                .filter(|&pair| seen.station_name(seen.ends(pair).0) == "A")
                .for_each(|pair| decision.quota(pair, 10));
            addition(seen, decision);
        });
        summary(&day(settings), &ten_a_minute)
    };
    let cases: [(&str, Addition); 3] = [
        ("divert_share: 0.3, defer_share: 0.2", |_, decision| {
            decision.redirect_refused(0.3, 0.2)
        }),
        ("patience_min: 5", |_, decision| {
            decision.divert_after(Some(tollflow::Duration::MINUTE * 5))
        }),
        (r#"preferred_classes: ["van"]"#, |seen, decision| {
            decision.prefer(seen.class_named("van").unwrap())
        }),
    ];
    for (settings, addition) in cases {
        assert_eq!(
            under("", addition),
            under(settings, |_, _| ()),
            "{settings}"
        );
        assert_ne!(under("", addition), under("", |_, _| ()), "{settings}");
    }
}
