//! The command as a process: signals and memory.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::support::*;

fn shell(sandbox: &Sandbox, script: &str) -> (Option<i32>, String) {
    let mut shell = Command::new("sh");
    let output = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_tollflow")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn a_hang_up_ends_a_run_unless_it_is_ignored() {
    // The hidden folder appears once the signals are seen to, and goes when the results are whole.
    let hang_up = r#"compare ramp-merge --seeds 100 --regulators none,alinea --no-plots --out out >/dev/null &
        while kill -0 $! && [ -z "$(ls -A out 2>/dev/null)" ]; do sleep 0.01; done; kill -HUP $!; wait $!"#;
    let sandbox = Sandbox::new();
    assert_eq!(
        shell(&sandbox, &format!("nohup \"$0\" {hang_up}")).0,
        Some(0)
    );
    assert!(sandbox.path("out/comparison.json").exists());
    let (status, message) = shell(
        &Sandbox::new(),
        &format!(
            "env --default-signal=HUP \"$0\" {}",
            hang_up.replace("100", "9000")
        ),
    );
    assert_eq!(status, Some(1));
    assert_mentions(&message, &["interrupted"]);
}

#[test]
fn a_run_that_cannot_fit_in_memory_says_so() {
    let limited = r#"ulimit -v 600000; "$0" run s.ron --no-plots --threads 1 --out out"#;
    // The first is plain from the start. In the second the station's own road is wide enough, and
    // the next is not.
    for (lanes, trips_an_hour, status) in [(2, 9e7, 2), (1000, 1.9e6, 1)] {
        let text = scenario_text(
            &[("A", "j", 0.01, lanes), ("j", "B", 9.0, 2)],
            &[(
                "A",
                "B",
                0.0,
                if status == 2 { 4.0 } else { 24.0 },
                trips_an_hour,
            )],
            "",
        );
        let (code, message) = shell(&Sandbox::with_scenario(&text), limited);
        assert_eq!(code, Some(status), "{message}");
        assert_mentions(&message, &["memory", "--scale"]);
    }
}

#[test]
fn a_very_long_queue_keeps_every_trip() {
    // 60,000 come in an hour for 2,000 veh/h. The queue peaks at 58,000 and lasts 30 h: 58,000 x 30
    // / 2.
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "B", 5.0, 1)],
        &[("A", "B", 0.0, 1.0, 60_000.0)],
        "",
    ));
    assert_close(
        delay(&sandbox.run(&format!("s.ron {FLUID}"))),
        870_000.0,
        0.001,
    );
    assert_eq!(
        sandbox.run(&format!("s.ron {FLUID} --until 2:00"))["trips"],
        60_000
    );
    let metered =
        sandbox.run("s.ron --regulator fixed --set fixed.rate_veh_per_h=100 --set patience_min=50");
    assert_eq!(
        number(&metered["diverted"]) + number(&metered["completed"]),
        60_000.0
    );
}
