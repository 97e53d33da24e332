//! `fit` on days that Tollflow itself made, so that the truth is known.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::Value;

use crate::support::*;

/// The example's entry at km 6 feeds three lanes of 2,000 veh/h, between detectors D6 and D7.
const CAPACITY: f64 = 6000.0;
const FIT: &str = "fit readings.csv --stations case/stations.csv -o day.ron --no-plots";

/// A reading: its detector, its start in minutes, its count and its speed.
type Reading = (String, u32, f64, f64);

/// The example's road, run with these flags, and what its detectors read from 06:00 to 10:00, with
/// noise of up to 2%.
fn true_day(flags: &str, seed: u64) -> (Sandbox, Value, Vec<Reading>) {
    let sandbox = Sandbox::with_folder(&repository().join("examples/detectors"));
    let truth = sandbox.run(&format!("case/road.ron --seed {seed} {flags}"));
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut noisy = |value: f64| value * random.random_range(0.98..1.02);
    let readings = sandbox.table("out/detectors.csv").into_iter().map(|row| {
        let minutes = row["start"][..2].parse::<u32>().unwrap() * 60
            + row["start"][3..].parse::<u32>().unwrap();
        (
            row["detector"].clone(),
            minutes,
            noisy(cell(&row, "count_veh")).round(),
            noisy(cell(&row, "speed_kmh")),
        )
    });
    let readings = readings
        .filter(|reading| (360..600).contains(&reading.1))
        .collect();
    (sandbox, truth, readings)
}

fn clock(minutes: u32) -> String {
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

fn write_readings(sandbox: &Sandbox, readings: &[Reading]) {
    let rows = readings.iter().map(|(name, start, count, speed)| {
        format!("{name},{},{count},{speed:.1}\n", clock(*start))
    });
    sandbox.write(
        "readings.csv",
        "detector,start,count,speed_kmh\n".to_owned() + &rows.collect::<String>(),
    );
}

/// The detectors with which the fit found anything wrong, each with its status and the reason.
fn faulty(fit: &Value) -> Vec<[&str; 3]> {
    let verdicts = fit["detectors"].as_array().unwrap().iter();
    let in_words = verdicts
        .map(|verdict| ["detector", "status", "reason"].map(|key| verdict[key].as_str().unwrap()));
    in_words.filter(|verdict| !verdict[2].is_empty()).collect()
}

#[track_caller]
fn assert_finds_the_bottleneck(fit: &Value) {
    let [bottleneck] = &fit["bottlenecks"].as_array().unwrap()[..] else {
        panic!("{}", fit["bottlenecks"])
    };
    assert_eq!(
        [
            &bottleneck["upstream_detector"],
            &bottleneck["downstream_detector"]
        ],
        ["D6", "D7"]
    );
    assert_close(number(&bottleneck["capacity_veh_per_h"]), CAPACITY, 0.03);
    assert_close(
        number(&bottleneck["discharge_veh_per_h"]),
        0.9 * CAPACITY,
        0.03,
    );
    assert_eq!(fit["is_good"], true, "{}", fit["criteria"]);
}

#[test]
fn a_fit_finds_the_bottleneck_its_capacity_and_the_broken_detector() {
    type Breaking = fn(&mut Reading);
    let faults: [(&str, &str, &str, Breaking); 5] = [
        ("D2", "corrected", "counts 6", |reading| {
            reading.2 = (reading.2 * 2.0 / 3.0).round()
        }),
        ("D4", "left_out", "dead", |reading| {
            (reading.2, reading.3) = (0.0, 0.0)
        }),
        ("D8", "left_out", "stuck", |reading| {
            (reading.2, reading.3) = (412.0, 88.0)
        }),
        ("D3", "used", "dead", |reading| {
            reading.2 *= f64::from(!(420..480).contains(&reading.1))
        }),
        ("D9", "used", "speeds", |reading| reading.3 /= 1.609),
    ];
    for (seed, (broken, status, cause, breaking)) in faults.into_iter().enumerate() {
        let (sandbox, truth, mut readings) = true_day("", seed as u64 + 1);
        readings
            .iter_mut()
            .filter(|reading| reading.0 == broken)
            .for_each(breaking);
        write_readings(&sandbox, &readings);
        let fit = sandbox.json(FIT);
        assert_finds_the_bottleneck(&fit);
        let [[name, found, reason]] = faulty(&fit)[..] else {
            panic!("{:?}", faulty(&fit))
        };
        assert_eq!([name, found], [broken, status], "{reason}");
        assert_mentions(reason, &[cause]);

        let run = sandbox.run("day.ron");
        assert_eq!(run["validation"], fit["validation"]);
        // Each is one day, whose delay depends on the minute at which the road breaks down.
        assert_close(delay(&run), delay(&truth), 0.25);
        // Queues come from demand, so they go with it.
        assert!(delay(&sandbox.run("day.ron --scale 0.6")) < 0.02 * delay(&run));
    }
}

#[test]
fn lanes_minutes_miles_gaps_and_falling_mileposts_give_the_same_road() {
    let (sandbox, _, readings) = true_day("--set detector_interval_min=1", 1);
    let kept = readings
        .iter()
        .enumerate()
        .filter(|(row, _)| row % 23 != 0)
        .map(|(_, reading)| reading);
    let rows = kept.flat_map(|(name, start, count, speed)| {
        [(1, 0.75), (2, 0.25)].map(|(lane, share)| {
            format!(
                "03.03.2026;{};{name};{lane};{};{:.2}\n",
                clock(*start),
                count * share,
                speed / 1.609_344
            )
        })
    });
    sandbox.write(
        "readings.csv",
        "Date;Time;Station;Lane;Volume;Speed\n".to_owned() + &rows.collect::<String>(),
    );
    let mileposts =
        (1..=9).map(|number| format!("D{number},{}\n", 80.0 - f64::from(number) / 1.609_344));
    sandbox.write(
        "case/stations.csv",
        "station,milepost\n".to_owned() + &mileposts.collect::<String>(),
    );
    assert_mentions(&sandbox.refusal(FIT), &["readings.csv", "--speed-unit mph"]);

    let fit = sandbox.json(&format!("{FIT} --speed-unit mph"));
    assert_finds_the_bottleneck(&fit);
    assert_mentions(
        &fit["assumptions"].to_string(),
        &["towards lower positions"],
    );
    assert_close(number(&fit["stretches"][0]["free_speed_kmh"]), 105.0, 0.01);
    sandbox.run("day.ron");
    assert_eq!(sandbox.table("out/detectors.csv")[9]["start"], "00:01");
}

#[test]
fn a_fit_on_the_users_own_network_corrects_its_capacity_and_uses_its_station_counts() {
    let (sandbox, truth, readings) = true_day("", 1);
    let at_detectors = readings.iter().map(|(name, start, count, speed)| {
        format!("{name},,,{},{count},{speed:.1}\n", clock(*start))
    });
    let entries = sandbox
        .station_series("Market", "admitted_veh", 6.0, 10.0)
        .into_iter()
        .zip((360..).step_by(5));
    let at_station =
        entries.map(|(count, start)| format!(",Market,entry,{},{count},\n", clock(start)));
    let rows: String = at_detectors.chain(at_station).collect();
    sandbox.write(
        "readings.csv",
        "detector,station,direction,start,count,speed_kmh\n".to_owned() + &rows,
    );
    // The planner's network has the wrong capacity and speed, and no demand.
    let road = sandbox.read("case/road.ron").replace(
        "speed_kmh: 105",
        "speed_kmh: 120, lane_capacity_veh_per_h: 1700",
    );
    sandbox.write(
        "network.ron",
        format!("{})", road.split("demand:").next().unwrap()),
    );

    let fit = sandbox.json("fit readings.csv --network network.ron -o day.ron --no-plots");
    assert_close(
        number(&fit["bottlenecks"][0]["capacity_veh_per_h"]),
        CAPACITY,
        0.03,
    );
    assert_eq!(fit["is_good"], true, "{}", fit["criteria"]);
    assert!(
        fit["inferred_stations"]
            .as_array()
            .unwrap()
            .contains(&"Mill".into())
    );
    assert_close(delay(&sandbox.run("day.ron")), delay(&truth), 0.25);
    // The entries at Market from 07:00 to 07:45 were 1,150.
    assert_close(sandbox.admissions("Market", 7.0, 7.75) * 0.75, 1150.0, 0.05);
}

#[test]
fn the_typical_weekday_passes_over_weekends_and_one_odd_day() {
    let (sandbox, _, readings) = true_day("", 1);
    let day = |date: &str, traffic: f64, speed: Option<f64>| -> String {
        let row = |reading: &Reading| {
            format!(
                "{date},{},{},{:.0},{:.1}\n",
                reading.0,
                clock(reading.1),
                reading.2 * traffic,
                speed.unwrap_or(reading.3)
            )
        };
        readings.iter().map(row).collect()
    };
    // 7 March 2026 is a Saturday.
    let days = [
        day("2026-03-04", 1.0, None),
        day("2026-03-05", 1.0, Some(104.0)),
        day("2026-03-06", 1.0, None),
        day("2026-03-07", 0.4, Some(104.0)),
    ];
    sandbox.write(
        "readings.csv",
        "date,detector,start,count,speed_kmh\n".to_owned() + &days.concat(),
    );
    let fit = sandbox.json(FIT);
    assert_eq!(fit["day"], "the typical weekday of 3");
    assert_finds_the_bottleneck(&fit);

    let saturday = sandbox.json(&format!("{FIT} --date 2026-03-07"));
    assert_eq!(
        (
            saturday["bottlenecks"].as_array().unwrap().len(),
            &saturday["is_good"]
        ),
        (0, &true.into())
    );
    // The scenario keeps its date, so it is set against that day of the whole table.
    assert_eq!(
        sandbox.run("day.ron --observed readings.csv")["validation"]["counts"]["good_share"],
        1.0
    );
    assert_mentions(
        &sandbox.refusal(&format!("{FIT} --date 2026-03-09")),
        &["no readings on 2026-03-09", "2026-03-04"],
    );
}

#[test]
fn a_fit_is_the_same_on_any_number_of_threads_and_in_the_library() {
    let (sandbox, _, readings) = true_day("", 1);
    write_readings(&sandbox, &readings);
    let files = [1, 3].map(|threads| {
        sandbox.json(&format!("{FIT} --threads {threads} --leave-out D5"));
        ["day.ron", "day-rows.csv", "day-fit/fit.json"].map(|name| sandbox.read(name))
    });
    assert!(files[0] == files[1]);

    let mut options = tollflow::FitOptions::corridor(
        sandbox.path("readings.csv"),
        sandbox.path("case/stations.csv"),
    );
    options.set("leave_out", "D5").unwrap();
    let fitted = tollflow::fit(&options).unwrap();
    assert_eq!(
        unregulated(&fitted.scenario()).measures.delay_veh_h,
        delay(&sandbox.run("day.ron"))
    );
    assert!(
        sandbox
            .table("out/detectors.csv")
            .iter()
            .any(|row| row["detector"] == "D5")
    );
}

#[test]
fn every_regulator_runs_on_a_fitted_day_and_a_users_file_is_never_replaced() {
    let (sandbox, _, readings) = true_day("", 1);
    write_readings(&sandbox, &readings);
    sandbox.json(FIT);
    for regulator in sandbox.json("list")["regulators"].as_array().unwrap() {
        let run = sandbox.run(&format!(
            "day.ron --regulator {}",
            regulator["name"].as_str().unwrap()
        ));
        assert_eq!(run["unfinished"], 0, "{regulator}");
    }
    sandbox.write(
        "day.ron",
        sandbox.read("day.ron").replace("ramp 1 ", "Mill "),
    );
    assert_mentions(&sandbox.refusal(FIT), &["day.ron", "was edited"]);
}
