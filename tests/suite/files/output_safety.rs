//! Writing results loses nothing, and users' text stays text.

use crate::support::*;

#[test]
fn results_never_replace_an_input_or_a_strangers_file() {
    let sandbox = Sandbox::with_scenario(
        r#"(version: 1, cities: [(name: "A"), (name: "B")], roads: "links.csv")"#,
    );
    sandbox.write("links.csv", "from,to,length_km\nA,B,5\n");
    sandbox.write("other/od.csv", "mine");
    let before = sandbox.files(".");
    assert_mentions(
        &sandbox.refusal("run s.ron --out ."),
        &["links.csv", "was not written by Tollflow"],
    );
    assert_mentions(&sandbox.refusal("run s.ron --out other"), &["od.csv"]);
    assert!(sandbox.files(".") == before);
}

#[test]
fn a_new_run_replaces_the_last_and_leaves_other_files() {
    let sandbox = Sandbox::with_case("merge");
    sandbox.json("run case --trips --out out");
    sandbox.write("out/notes.txt", "mine");
    sandbox.run("case");
    let files = sandbox.files("out");
    assert!(
        files.contains_key("notes.txt")
            && !files.contains_key("trips.csv")
            && !files.contains_key("report.html")
    );
    sandbox.refusal("run case --out out --scale -1");
    assert!(sandbox.files("out") == files);
}

#[test]
fn a_folder_that_cannot_be_made_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "");
    let outcome = sandbox.tollflow("run two-cities --out file/results");
    assert_eq!(outcome.status, 1);
    assert_mentions(&outcome.stderr, &["file/results", "--out"]);
}

#[test]
fn hostile_names_stay_text() {
    let roads = [("<script>", "=1+1", 10.0, 3), ("=1+1", "长春", 5.0, 1)];
    let trips = [
        ("<script>", "长春", 0.0, 1.0, 3000.0),
        ("=1+1", "长春", 0.0, 1.0, 500.0),
    ];
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &roads,
        &trips,
        r#"name: "../x</title>", description: "<img src=x>\u{1b}[2J""#,
    ));
    sandbox.json("compare s.ron --seeds 1");
    let files = sandbox.files("results/x-title");
    for (name, bytes) in files
        .iter()
        .filter(|(name, _)| name.ends_with(".html") || name.ends_with(".svg"))
    {
        let text = String::from_utf8_lossy(bytes);
        assert!(
            !text.contains("<script>")
                && !text.contains("<img")
                && !text.contains("x</title>")
                && !text.contains('\u{1b}'),
            "{name}"
        );
    }
    assert!(files.keys().all(|name| !name.contains("..")));
    assert_mentions(
        &sandbox.read("results/x-title/report.html"),
        &["&lt;script&gt;", "长春"],
    );
    for (name, bytes) in files.iter().filter(|(name, _)| name.ends_with(".csv")) {
        assert!(
            !String::from_utf8_lossy(bytes)
                .split([',', '\n'])
                .any(|cell| cell.trim_start_matches('"').starts_with('=')),
            "{name}"
        );
    }
    assert_eq!(
        sandbox.table("results/x-title/none/stations.csv")[1]["station"],
        "'=1+1"
    );
}
