//! Exporting to GMNS and importing again gives the same run.

use crate::support::*;

/// Runs a scenario as it is, as an exported folder, and imported again.
pub fn assert_round_trip(sandbox: &Sandbox, scenario: &str, flags: &str) {
    sandbox.json(&format!("export {scenario} -o gmns"));
    sandbox.json("import gmns -o again.ron");
    let results = |scenario: &str| {
        let status = sandbox
            .tollflow(&format!("run {scenario} {flags} --no-plots --out out"))
            .status;
        assert!([0, 3].contains(&status), "{scenario}");
        let mut files = sandbox.files("out");
        files.retain(|name, _| name.ends_with(".csv") || name.ends_with(".json"));
        files
    };
    let original = results(scenario);
    for copy in ["gmns", "again.ron"] {
        let copied = results(copy);
        let differing: Vec<_> = original
            .keys()
            .filter(|name| original.get(*name) != copied.get(*name))
            .collect();
        assert!(differing.is_empty(), "{scenario} as {copy}: {differing:?}");
    }
}

#[test]
fn built_in_scenarios_survive_the_trip() {
    for (name, flags) in [
        ("two-cities", "--regulator two-layer --set patience_min=5"),
        ("ramp-merge", "--regulator alinea"),
        ("jilin-incident", ""),
    ] {
        assert_round_trip(&Sandbox::new(), name, flags);
    }
}

#[test]
fn odd_names_stations_records_and_observations_survive_the_trip() {
    let sandbox = Sandbox::with_scenario(
        r#"(version: 1, name: "a \"day\"",
        stations: [(name: "=1+1", city: "长春", share: 2, x_km: 0, y_km: 0), (name: "<b>, \"x\"", city: "长春", share: 1), (name: "../x", at: "0")],
        junctions: [(name: "0", through: false, x_km: 9, y_km: 0)],
        roads: [(from: "=1+1", to: "0", shape: "3 1, 6 1.5"), (from: "=1+1", to: "0", length_km: 9.5), (from: "<b>, \"x\"", to: "0", length_km: 4, id: "-1")],
        demand: (records: "records.csv", rows: [(from: "长春", to: "../x", start: "7:00", end: "8:00", trips: 9000.5)]),
        observed: "counts.csv")"#,
    );
    sandbox.write(
        "records.csv",
        "entry_station,exit_station,entry_time,exit_time\n../x,=1+1,07:10:03,07:20:00\n\
         ../x,=1+1,07:11:00,\n",
    );
    sandbox.write("counts.csv", "link,start,end,count\n-1,7:00,8:00,2500\n");
    assert_round_trip(&sandbox, "s.ron", "");
}

#[test]
fn import_replaces_only_its_own_unedited_files() {
    let sandbox = Sandbox::with_case("corridor");
    (0..2).for_each(|_| _ = sandbox.json("import case -o s.ron"));
    let edited = sandbox.read("s.ron").replace("lanes: 3", "lanes: 4");
    sandbox.write("s.ron", &edited);
    assert_mentions(
        &sandbox.refusal("import case -o s.ron"),
        &["s.ron", "edited"],
    );
    assert_eq!(sandbox.read("s.ron"), edited);
    assert_mentions(&sandbox.refusal("export case -o case"), &["is an input"]);
}
