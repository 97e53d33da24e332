//! The commands that the docs and `--help` show.

use std::fs;

use serde_json::Value;

use crate::support::*;

/// The words of a command, some of which may be in double quotes.
fn words(line: &str) -> Vec<String> {
    let parts = line
        .split(['#', '>'])
        .next()
        .unwrap()
        .split('"')
        .enumerate();
    parts
        .flat_map(|(place, part)| {
            if place % 2 == 1 {
                vec![part]
            } else {
                part.split_whitespace().collect()
            }
        })
        .map(String::from)
        .collect()
}

/// Runs each `tollflow` line of a page's `sh` blocks in turn, beside a copy of `examples`. A `text` block must be
/// part of what the block before it printed. A `ron` block is saved as the tutorial's scenario.
fn follow(page: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for folder in ["spreadsheet", "openstreetmap", "detectors"] {
        let copy = Sandbox::with_folder(&repository().join("examples").join(folder));
        copy.files("case")
            .iter()
            .for_each(|(name, bytes)| sandbox.write(&format!("examples/{folder}/{name}"), bytes));
    }

    let text = fs::read_to_string(repository().join(page)).unwrap();
    let mut printed = String::new();
    let mut commands = 0;
    for block in text.split("```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        match language {
            "ron" => sandbox.write("coast.ron", body),
            "sh" => {
                printed.clear();
                let lines = body.lines().filter_map(|line| {
                    line.strip_prefix("tollflow ")
                        .or(line.strip_prefix("cargo run --release -- "))
                });
                // The workbench serves until it is stopped, and has tests of its own.
                for line in lines.filter(|line| !line.starts_with("serve")) {
                    let output = sandbox.command("").args(words(line)).output().unwrap();
                    assert!(
                        output.status.success(),
                        "{page}: {line}: {}",
                        String::from_utf8_lossy(&output.stderr)
                    );
                    printed += &String::from_utf8_lossy(&output.stdout);
                    commands += 1;
                }
            }
            "text" => body.lines().for_each(|line| {
                assert_mentions(&single_spaced(&printed), &[&single_spaced(line)])
            }),
            _ => {}
        }
    }
    assert!(commands > 0, "{page} shows no command");
    sandbox
}

fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A change from the baseline as the docs' tables print it, such as `−6.1 ± 5.9`.
fn percent_change(standing: &Value, baseline: &Value, key: &str) -> String {
    let change = &standing["change"][key];
    let percent = |value: f64| 100.0 * value / number(&baseline["mean"][key]);
    let mean = number(&change["mean"]);
    format!(
        "{:+.1} ± {:.1}",
        percent(mean),
        percent(number(&change["high"]) - mean)
    )
    .replace('-', "−")
}

#[test]
fn the_tutorial_prints_what_it_shows() {
    assert_mentions(
        &follow("docs/tutorial.md").read("results/coast/report.html"),
        &["Suburb", "predictive"],
    );
}

#[test]
fn the_table_of_regulators_is_what_a_comparison_gives() {
    let page = fs::read_to_string(repository().join("docs/regulators.md")).unwrap();
    let compared = standings(
        &Sandbox::new(),
        "ramp-merge --uncertain --seeds 10 --set probes=false \
         --regulators none,two-layer,fixed,alinea,hero,gating,booking,predictive,guided,optimal",
    );
    for standing in &compared[1..] {
        let start = format!("| `{}` |", standing["name"].as_str().unwrap());
        let cell = percent_change(standing, &compared[0], "delay_veh_h");
        assert!(
            page.lines()
                .any(|row| row.starts_with(&start) && row.contains(&cell)),
            "{start} {cell}"
        );
    }
}

#[test]
fn the_walk_throughs_lead_to_a_report() {
    let sandbox = follow("docs/import.md");
    for name in ["valley", "bypass"] {
        assert_mentions(
            &sandbox.read(&format!("results/{name}/report.html")),
            &["<svg", "predictive"],
        );
    }
}

#[test]
fn two_detector_files_lead_to_a_report() {
    let sandbox = follow("docs/fitting.md");
    assert_mentions(
        &sandbox.read("morning-fit/report.html"),
        &["meets all", "between D6 and D7", "speed-contours"],
    );
    assert_mentions(
        &sandbox.read("results/morning/report.html"),
        &["ramps are inferred", "alinea", "predictive"],
    );
}

#[test]
fn the_commands_on_scenarios_and_results_run() {
    ["docs/scenarios.md", "docs/results.md", "docs/validation.md"]
        .into_iter()
        .for_each(|page| _ = follow(page));
}

#[test]
#[ignore = "takes minutes"]
fn the_studies_in_the_docs_run() {
    [
        "README.md",
        "docs/two-layer.md",
        "docs/regulators.md",
        "docs/drivers.md",
        "docs/uncertainty.md",
    ]
    .into_iter()
    .for_each(|page| _ = follow(page));
}

#[test]
fn the_scenario_in_the_docs_runs() {
    let text = fs::read_to_string(repository().join("docs/scenarios.md")).unwrap();
    let scenario = text
        .split("```ron\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    assert_eq!(
        Sandbox::with_scenario(scenario).run("s.ron")["unfinished"],
        0
    );
}

#[test]
fn every_command_has_an_example_and_is_completed_by_the_shell() {
    let sandbox = Sandbox::new();
    let help = sandbox.tollflow("--help").stdout;
    let script = sandbox.tollflow("completions bash").stdout;
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .split("\n\n")
        .next()
        .unwrap()
        .lines();
    let commands = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name));
    assert!(commands.clone().count() > 10);
    for command in commands {
        let own_help = sandbox.tollflow(&format!("{command} --help")).stdout;
        assert_mentions(
            own_help.split("Example").nth(1).unwrap_or(""),
            &[&format!("tollflow {command}")],
        );
        assert_mentions(&script, &[command]);
    }
}
