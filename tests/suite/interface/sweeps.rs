//! `sweep`: its table, and going on after a kill.

use std::process::Stdio;

use crate::support::*;

const SWEEP: &str = "sweep ramp-merge --regulators none,alinea --seeds 2 --vary scale=0.9,1.1 \
    --vary alinea.gain=35,70 --no-plots";

fn kept_runs(sandbox: &Sandbox, out: &str) -> Vec<std::path::PathBuf> {
    let entries = sandbox
        .path(&format!("{out}/runs"))
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    entries
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "run"))
        .collect()
}

#[test]
fn each_point_is_the_comparison_under_its_values() {
    let sandbox = Sandbox::new();
    let sweep = sandbox.json(&format!("{SWEEP} --out sweep"));
    // Four points of two regulators and two seeds, but the gain does not touch `none`.
    assert_eq!([&sweep["simulated"], &sweep["reused"]], [12, 0]);
    let alone = standings(
        &sandbox,
        "ramp-merge --regulators none,alinea --seeds 2 --scale 1.1 --set alinea.gain=35",
    );
    assert_eq!(
        sweep["points"][2]["comparison"]["regulators"]
            .as_array()
            .unwrap(),
        &alone
    );
    let wanted = [
        ("scale", "1.1"),
        ("alinea.gain", "35"),
        ("regulator", "alinea"),
        ("measure", "delay_veh_h"),
    ];
    let rows = sandbox.table("sweep/sweep.csv");
    let row = rows
        .iter()
        .find(|row| wanted.iter().all(|&(column, value)| row[column] == value))
        .unwrap();
    assert_eq!(cell(row, "mean"), delay(&alone[1]["mean"]));
}

#[test]
fn a_killed_sweep_resumes_without_repeating_a_run() {
    let sandbox = Sandbox::new();
    let long = SWEEP.replace("--seeds 2", "--seeds 12");
    sandbox.json(&format!("{long} --out whole"));
    let mut child = sandbox
        .command(&format!("{long} --out cut --threads 1"))
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    while kept_runs(&sandbox, "cut").len() < 3 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let kept = kept_runs(&sandbox, "cut");
    std::fs::write(&kept[0], &std::fs::read(&kept[0]).unwrap()[..100]).unwrap();
    let resumed = sandbox.json(&format!("{long} --out cut"));
    assert_eq!(resumed["reused"], kept.len() - 1, "all but the damaged one");
    assert!(sandbox.files("cut") == sandbox.files("whole"));
}

#[test]
fn kept_runs_are_not_reused_once_the_scenario_changes() {
    let sandbox = Sandbox::new();
    for (km, reused) in [(10.0, 0), (10.0, 2), (11.0, 0)] {
        sandbox.write(
            "s.ron",
            scenario_text(&[("A", "B", km, 2)], &[("A", "B", 0.0, 1.0, 100.0)], ""),
        );
        assert_eq!(
            sandbox.json("sweep s.ron --regulators none --seeds 1 --vary scale=1,2 --no-plots")["reused"],
            reused
        );
    }
}

#[test]
fn shards_merge_into_the_whole() {
    let sandbox = Sandbox::new();
    sandbox.json(&format!("{SWEEP} --out whole"));
    for part in 1..=3 {
        assert_eq!(
            sandbox.json(&format!("{SWEEP} --out parts --shard {part}/3"))["simulated"],
            4
        );
    }
    assert_eq!(
        sandbox.json(&format!("{SWEEP} --out parts"))["simulated"],
        0
    );
    assert!(sandbox.files("parts") == sandbox.files("whole"));
}

#[test]
fn a_wrong_axis_is_refused_before_anything_runs() {
    let sandbox = Sandbox::new();
    for (vary, parts) in [
        ("scal=1,2", &["did you mean `scale`"][..]),
        ("scale=1,x", &["`x` is not a number"]),
        ("alinea.gain=1,2", &["`alinea` is not compared"]),
        ("scale=1,2 --vary Scale=3", &["varied twice"]),
    ] {
        assert_mentions(
            &sandbox.refusal(&format!("sweep two-cities --out out --vary {vary}")),
            parts,
        );
    }
    assert!(!sandbox.path("out").exists());
}
