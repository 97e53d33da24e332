//! What the first release wrote, in `tests/version-1`. Those files never change, and every release
//! must open them.

use crate::support::*;

fn fixture(name: &str) -> Sandbox {
    Sandbox::with_folder(&repository().join("tests/version-1").join(name))
}

#[test]
fn a_scenario_opens_whole_and_gives_every_key_that_it_did() {
    let sandbox = fixture("scenario");
    let stored = fixture("run");
    let before: serde_json::Value =
        serde_json::from_str(&stored.read("case/summary.json")).unwrap();
    let now = sandbox.run("case/everything.ron");
    for (key, value) in before.as_object().unwrap() {
        assert_eq!(
            now.get(key).map(std::mem::discriminant),
            Some(std::mem::discriminant(value)),
            "{key}"
        );
    }
    assert_eq!(now["trips"], before["trips"]);
    assert_close(
        number(&now["total_time_veh_h"]),
        number(&before["total_time_veh_h"]),
        0.02,
    );
    for (name, _) in stored
        .files("case")
        .into_iter()
        .filter(|(name, _)| name.ends_with(".csv"))
    {
        let header = |text: String| text.lines().next().unwrap().to_owned();
        assert!(
            header(sandbox.read(&format!("out/{name}")))
                .starts_with(&header(stored.read(&format!("case/{name}")))),
            "{name}"
        );
    }
}

#[test]
fn stored_results_are_drawn_with_the_numbers_that_they_had() {
    for (name, table) in [
        ("run", "measures"),
        ("compare", "measures"),
        ("sweep", "sweep"),
    ] {
        let sandbox = fixture(name);
        sandbox.json("report case --out again");
        let now = sandbox.read(&format!("again/tables/{table}.md"));
        let cells = |text: &str| {
            text.split('|')
                .map(str::trim)
                .filter(|cell| cell.starts_with(char::is_numeric))
                .map(String::from)
                .collect::<Vec<_>>()
        };
        let before = cells(&sandbox.read(&format!("case/{table}.md")));
        assert!(
            before.len() > 3 && before.iter().all(|cell| cells(&now).contains(cell)),
            "{name}: {now}"
        );
    }
}
