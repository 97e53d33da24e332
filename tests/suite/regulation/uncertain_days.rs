//! Days that differ, what regulators know of them, room to wait, and tuning.

use std::sync::{Arc, Mutex};

use tollflow::{Flow, Strategy};

use crate::support::*;

const LANE_DROP: [Road; 2] = [("A", "J", 5.0, 2), ("J", "B", 2.0, 1)];

fn spread(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (
        mean,
        (values
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>()
            / (values.len() - 1) as f64)
            .sqrt(),
    )
}

#[test]
fn days_differ_by_what_the_block_says_and_all_regulators_meet_the_same() {
    // Four hours with their own 10% give the day 5%, and with the day's own 5% that makes 7.1%.
    let block = "uncertainty: (demand_sd: 0.05, station_hour_sd: 0.1, \
         incidents_per_million_km: 100), settings: (probes: false)";
    let scenario = scenario(&LANE_DROP, &[("A", "B", 0.0, 4.0, 250.0)], block);
    let study = tollflow::compare(
        &scenario,
        &["none", "alinea"].map(|name| Strategy::named(name).unwrap()),
        300,
    )
    .unwrap();
    let summaries: Vec<_> = study.summaries().collect();
    assert!(
        summaries
            .chunks(2)
            .all(|day| day[0].measures.trips == day[1].measures.trips
                && day[0].drawn_day == day[1].drawn_day)
    );
    let (mean, deviation) = spread(&Vec::from_iter(
        summaries.iter().map(|run| run.measures.trips as f64),
    ));
    assert_close(mean, 1000.0, 0.012);
    assert_close(deviation, 71.0, 0.12);
    // They drive 7,000 km.
    assert_close(
        spread(&Vec::from_iter(
            summaries
                .iter()
                .map(|run| f64::from(run.drawn_day.unwrap().incidents)),
        ))
        .0,
        0.7,
        0.2,
    );
}

#[test]
fn the_interval_covers_the_long_run_mean_about_95_times_in_100() {
    let mut scenario = scenario(
        &LANE_DROP,
        &[("A", "B", 0.0, 0.25, 2600.0)],
        "uncertainty: (incidents_per_million_km: 0), settings: (probes: false)",
    );
    let meter = strategy("meter", |seen, decision| {
        decision.meter(
            seen.station_named("A").unwrap(),
            Flow::from_veh_per_h(1900.0),
        )
    });
    let estimates: Vec<_> = (0..300)
        .map(|study| {
            scenario.set("seed", 10 * study).unwrap();
            tollflow::compare(
                &scenario,
                &[Strategy::named("none").unwrap(), meter.clone()],
                10,
            )
            .unwrap()
            .comparison()
            .regulators[1]
                .change["delay_veh_h"]
        })
        .collect();
    let (long_run, _) = spread(&Vec::from_iter(
        estimates.iter().map(|estimate| estimate.mean),
    ));
    let covering = estimates
        .iter()
        .filter(|estimate| (estimate.low.unwrap()..estimate.high.unwrap()).contains(&long_run))
        .count();
    // The count of 300 has a standard deviation of 3.8.
    assert_within(covering as f64, 285.0, 11.0);
}

#[test]
fn a_regulator_is_told_the_usual_capacity_and_demand_and_not_the_days() {
    for (settings, capacity) in [
        ("uncertain: true", 2000.0),
        ("uncertain: true, believed_capacity: 0.9", 1800.0),
    ] {
        let told = strategy("told", move |seen, _| {
            if seen.now().hours() == 0.0 {
                assert_close(
                    seen.segment(seen.segments_named("J>B").unwrap()[0])
                        .capacity
                        .veh_per_h(),
                    capacity,
                    1e-9,
                );
                assert_close(
                    seen.expected(
                        seen.pairs().next().unwrap(),
                        seen.now()..tollflow::Time::from_hours(9.0),
                    ),
                    3000.0,
                    1e-9,
                );
            }
        });
        let day = summary(
            &scenario(
                &LANE_DROP,
                &[("A", "B", 0.0, 1.0, 3000.0)],
                &format!("settings: ({settings})"),
            ),
            &told,
        );
        assert_ne!(day.measures.trips, 3000);
    }
}

#[test]
fn detectors_have_the_noise_and_gaps_that_are_asked_for() {
    let readings = Arc::new(Mutex::new(Vec::new()));
    let kept = readings.clone();
    let reader = strategy("reader", move |seen, _| {
        let reading = seen.detector(seen.segments_named("J>B").unwrap()[0]);
        kept.lock()
            .unwrap()
            .extend((1.0..19.0).contains(&seen.now().hours()).then_some(reading));
    });
    let day = scenario(
        &LANE_DROP,
        &[("A", "B", 0.0, 20.0, 1200.0)],
        "settings: (arrivals: even, detector_noise: 0.1, detector_gaps: 0.25)",
    );
    summary(&day, &reader);
    let readings = readings.lock().unwrap();
    let flows: Vec<f64> = readings
        .iter()
        .filter(|reading| !reading.is_missing())
        .map(|reading| reading.flow.veh_per_h())
        .collect();
    assert_close(flows.len() as f64, 0.75 * readings.len() as f64, 0.06);
    assert_close(spread(&flows).1, 120.0, 0.1);

    let compared = standings(
        &Sandbox::new(),
        "ramp-merge --regulators none,alinea,predictive --set detector_noise=0.1 \
             --set detector_gaps=0.2",
    );
    assert!(
        savings(&compared)[1..].iter().all(|&saving| saving > 0.1),
        "{compared:?}"
    );
}

#[test]
fn a_full_queue_outranks_meters_and_quotas_and_its_cost_is_said() {
    let text = scenario_text(
        &LANE_DROP,
        &[("A", "B", 0.0, 1.0, 1500.0)],
        "settings: (arrivals: even)",
    )
    .replace(r#"(name: "A")"#, r#"(name: "A", max_queue_veh: 100)"#);
    let meter = strategy("meter", |seen, decision| {
        seen.stations()
            .for_each(|station| decision.meter(station, Flow::from_veh_per_h(600.0)))
    });
    let quota = strategy("quota", |seen, decision| {
        seen.pairs().for_each(|pair| decision.quota(pair, 10))
    });
    for regulator in [meter, quota] {
        // Of 1,500 trips, 600 are let in within the hour and 100 are left waiting.
        let measures = summary(&tollflow::Scenario::from_ron(&text).unwrap(), &regulator).measures;
        assert_within(measures.station_queue_max_veh as f64, 100.0, 2.0);
        assert_close(measures.overflow_trips as f64, 800.0, 0.02);
    }
    let printed = Sandbox::new()
        .tollflow(
            "compare ramp-merge --regulators none,predictive --set max_queue_veh=50 --no-plots",
        )
        .stdout;
    assert_mentions(&printed, &["the limits on stations' queues cost it"]);
}

#[test]
fn a_verdict_comes_with_its_range_or_says_that_it_is_for_one_day() {
    let sandbox = Sandbox::new();
    assert_mentions(
        &sandbox.tollflow("compare ramp-merge --no-plots").stdout,
        &["one assumed day", "--uncertain"],
    );
    let compared = sandbox
        .json("compare ramp-merge --regulators none,predictive --uncertain --seeds 8 --out out");
    let runs = sandbox.table("out/runs.csv");
    let delays: Vec<f64> = runs
        .iter()
        .filter(|row| row["measure"] == "delay_veh_h")
        .map(|row| cell(row, "value"))
        .collect();
    let changes: Vec<f64> = delays.chunks(2).map(|day| day[1] - day[0]).collect();
    let predictive = &compared["regulators"][1];
    assert_eq!(
        number(&predictive["win_share"]),
        changes.iter().filter(|&&change| change < 0.0).count() as f64 / 8.0
    );
    assert_eq!(
        number(&predictive["worst_change_veh_h"]),
        changes.iter().copied().fold(f64::MIN, f64::max)
    );
    assert_mentions(
        &sandbox.read("out/report.html"),
        &[
            "of 8 days",
            "it pays only from",
            "needs a capacity drop above",
            r#"id="hinges""#,
        ],
    );
}

#[test]
fn tuning_is_judged_on_days_that_it_has_not_seen() {
    let sandbox = Sandbox::new();
    let tuned = sandbox.json(
        "tune ramp-merge --regulator alinea --set alinea.set_point=0.5 --vary \
         alinea.set_point=0.6,1.05 --seeds 3 --no-plots --out out",
    );
    assert_eq!(
        tuned["parameters"],
        serde_json::json!({ "alinea.set_point": "1.05" })
    );
    let by_hand = standings(
        &sandbox,
        "ramp-merge --regulators none,alinea --set alinea.set_point=1.05 --seeds 3",
    );
    assert_eq!(
        delay(&tuned["regulators"][2]["mean"]),
        delay(&by_hand[1]["mean"])
    );
    assert_mentions(
        &sandbox.refusal("tune ramp-merge --regulator none"),
        &["nothing to tune"],
    );
}

#[test]
fn no_rival_adds_much_to_the_delay_on_jilin() {
    let compared = standings(
        &Sandbox::new(),
        "jilin --routing static --seeds 2 --regulators none,two-layer,fixed,alinea,hero,gating",
    );
    assert!(
        savings(&compared).iter().all(|&saving| saving > -0.05),
        "{:?}",
        savings(&compared)
    );
}
