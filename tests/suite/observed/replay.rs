//! Toll records as demand.

use std::collections::BTreeMap;

use crate::support::*;

#[test]
fn a_runs_own_records_replay_to_its_travel_times() {
    let sandbox = Sandbox::new();
    sandbox.run("two-cities --regulator segment --set segment.max_congestion=0.5 --records");
    let records = sandbox.read("out/toll_records.csv");
    let (header, rows) = records.split_once('\n').unwrap();
    sandbox.write(
        "day.csv",
        format!(
            "{header}\n{}\n",
            rows.lines().rev().collect::<Vec<_>>().join("\n")
        ),
    );
    let exits = |name: &str| -> BTreeMap<_, _> {
        let seconds = |clock: &str| {
            clock
                .split(':')
                .fold(0.0, |sum, part| 60.0 * sum + part.parse::<f64>().unwrap())
        };
        sandbox
            .table(name)
            .into_iter()
            .map(|row| {
                (
                    (row["entry_station"].clone(), row["entry_time"].clone()),
                    seconds(&row["exit_time"]),
                )
            })
            .collect()
    };
    let summary = sandbox.run("two-cities --replay day.csv --records");
    let before = exits("day.csv");
    let after = exits("out/toll_records.csv");
    let errors: Vec<f64> = before
        .iter()
        .filter_map(|(trip, exit)| Some((after.get(trip)? - exit).abs()))
        .collect();
    assert!(
        errors.len() as f64 > 0.95 * before.len() as f64
            && errors.iter().sum::<f64>() / (errors.len() as f64) < 1.0
    );
    assert!(
        number(&summary["validation"]["travel_times"]["mean_absolute_error_percent"]) < 0.1,
        "{summary}"
    );
}

#[test]
fn dates_may_be_spelled_in_the_usual_ways() {
    let scenario = scenario_text(&[("A", "B", 50.0, 2)], &[("A", "B", 0.0, 1.0, 1.0)], "");
    let spellings = [
        ["2026-04-13 23:50:00", "2026-04-14 00:30:00"],
        ["2026-04-13T23:50:00+08:00", "2026-04-14T00:30:00+08:00"],
        ["13.04.2026 23:50", "14.04.2026 00:30"],
        ["4/13/2026 11:50 PM", "4/14/2026 12:30 AM"],
        ["20260413235000", "20260414003000"],
        ["23:50", "00:30"],
    ];
    for [entry, exit] in spellings {
        let sandbox = Sandbox::with_scenario(&scenario);
        sandbox.write(
            "day.csv",
            format!("Entry station,Exit station,Entry time,Exit time\nA,B,{entry},{exit}\n"),
        );
        sandbox.run("s.ron --replay day.csv");
        let check = &sandbox.table("out/validation.csv")[0];
        assert_eq!(
            [&check["start"], &check["observed"], &check["simulated"]],
            ["23:00", "40", "30"],
            "{entry}"
        );
    }
}

/// The entry times of a replay of this table.
fn entries(table: &str) -> Vec<String> {
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "B", 50.0, 2)],
        &[("A", "B", 0.0, 1.0, 1.0)],
        "",
    ));
    sandbox.write("day.csv", table);
    sandbox.run("s.ron --replay day.csv --records");
    sandbox
        .table("out/toll_records.csv")
        .iter()
        .map(|row| row["entry_time"][..5].to_owned())
        .collect()
}

#[test]
fn a_column_of_dates_counts_under_any_of_its_names() {
    for name in ["date", "day", "日期"] {
        let table = format!(
            "from,to,{name},entry_time\nA,B,2026-05-01,7:30\nA,B,2026-05-02,7:30\n\
             A,B,2026-05-03,7:30\n"
        );
        assert_eq!(entries(&table), ["07:30", "31:30", "55:30"]);
    }
    assert_eq!(
        entries("from,to,entry_time\nA,B,26/12/21 7:30\nA,B,26/12/22 7:30\n"),
        ["07:30", "31:30"]
    );
}

#[test]
fn afternoons_and_day_numbers_are_understood() {
    // A spreadsheet's day 46,377 is 21 December 2026.
    let rows = [
        ",2026/12/21 下午 7:30:00",
        ",2026年12月21日 19时30分00秒",
        ",12/21/2026 7:30 p.m.",
        "46377,19:30",
    ];
    let table: String = rows.iter().map(|row| format!("A,B,{row}\n")).collect();
    assert_eq!(
        entries(&format!("from,to,date,entry_time\n{table}")),
        ["19:30"; 4]
    );
}

#[test]
fn a_scenario_of_records_alone_says_that_regulators_have_no_forecast() {
    let sandbox = Sandbox::with_scenario(
        r#"(version: 1, cities: [(name: "A"), (name: "B")], roads: [(from: "A", to: "B", length_km: 9)], demand: (records: "day.csv"))"#,
    );
    sandbox.write("day.csv", "from,to,entry_time,plate\nA,B,7:30,X1\n");
    assert_mentions(
        &sandbox.tollflow("check s.ron").stderr,
        &["no usual demand", "`plate` is not used"],
    );
}
