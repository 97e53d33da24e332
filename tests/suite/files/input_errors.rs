//! Bad input gets an error that names the place, the cause and the remedy.

use crate::support::*;

#[test]
fn every_fault_comes_at_once_with_its_line_and_the_nearest_name() {
    let sandbox = Sandbox::with_scenario(
        r#"Scenario(
    version: 1,
    cities: [(name: "Changchun"), (name: "Jilin")],
    roads: [
        (from: "Changchn", to: "Jilin", length_km: 118),
        (from: "Jilin", to: "Changchun", length_km: 118,
            lane: 3),
        (from: "Jilin", to: "Changchun", length_km: -5),
    ],
    demand: (rows: [(from: "Jilin", to: "Changchun", start: "22:00", end: "02:00", trips: 5)]),
    settings: (capacity_dorp: 0.1, routing: dinamic),
)"#,
    );
    assert_mentions(
        &sandbox.refusal("check s.ron"),
        &[
            "6 problems",
            "s.ron:5: from: there is no city or junction `Changchn`; did you mean `Changchun`?",
            "s.ron:7: there is no field `lane`; did you mean `lanes`?",
            "s.ron:8: length_km: -5 is out of range",
            "s.ron:10: the end, 02:00, is not after the start, 22:00; if it is on the next day, \
             write 26:00",
            "s.ron:11: there is no setting `capacity_dorp`; did you mean `capacity_drop`?",
            "did you mean `dynamic`?",
        ],
    );
}

#[test]
fn a_regulators_faults_come_with_the_others() {
    let text = "(version: 1, cities: [], roads: [(from: \"A\")],\nregulator: \"segmnt\",\n\
                parameters: {\"segment\": (max_congestion: 7)})";
    let message = Sandbox::with_scenario(text).refusal("check s.ron");
    assert_mentions(
        &message,
        &[
            "s.ron:1: no value for `to`",
            "s.ron:2: there is no regulator `segmnt`",
            "s.ron:3: segment.max_congestion: 7",
        ],
    );
}

#[test]
fn broken_files_explain_themselves() {
    let deep = format!("(version: 1, cities: {})", "[".repeat(100_000));
    let cases = [
        (
            "(version: 1,\n cities: [(name: \"A\")\n (name: \"B\")])",
            "s.ron:3",
        ),
        ("(version: 1, cities: [(name: “A”)])", "curly quotes"),
        ("(version: 2, lorries: true)", "version 2"),
        ("(cities: [], roads: [])", "add `version: 1,`"),
        ("", "not valid RON"),
        ("\0\0\0\0\0", "not a text file"),
        (&deep, "nested past the limit"),
        (
            "(version: 1, cities: \"none.csv\", roads: [])",
            "there is no file none.csv",
        ),
        (
            "(version: 1, cities: [(name: \"A\"), (name: \"A\")], roads: [])",
            "already a city",
        ),
        (
            "(version: 1, cities: [], roads: [], demand: (daily: {}, profile: [1, 1, 1, 1, 1, \
             1, 1]))",
            "7 weights",
        ),
    ];
    for (text, part) in cases {
        assert_mentions(&Sandbox::with_scenario(text).refusal("run s.ron"), &[part]);
    }
}

#[test]
fn bad_flags_explain_themselves() {
    let sandbox = Sandbox::new();
    let cases = [
        ("run jilim", "did you mean `jilin`?"),
        ("run jilin --regulator segmnet", "did you mean `segment`?"),
        ("run jilin --scale NaN", "--scale"),
        ("run jilin --scale 1e6", "past the limit"),
        ("run jilin --capacity-drop -0.1", "out of range"),
        ("run jilin --until 7", "HH:MM"),
        (
            "run jilin --set control_period_s=0.000001",
            "from 1 to 86400",
        ),
        (
            "run jilin --set segment.max_congestion.G13=0.5",
            "did you mean `G1",
        ),
        (
            "run jilin --set segment.max=0.5",
            "did you mean `max_congestion`?",
        ),
        (
            "run jilin --set divert_share=0.6 --set defer_share=0.6",
            "add up to 1 or less",
        ),
        ("compare jilin --regulators none,none", "listed twice"),
    ];
    for (arguments, part) in cases {
        assert_mentions(&sandbox.refusal(arguments), &[part]);
    }
}

#[test]
fn faults_in_a_gmns_folder_name_the_file_and_line() {
    let sandbox = Sandbox::with_case("bottleneck");
    sandbox.write(
        "case/link.csv",
        sandbox
            .read("case/link.csv")
            .replace("2,2,3,true,5,2,100,2000", "\n2,2,9,true,5,2,100,2000")
            .replace("15,3,100", "15,3,10"),
    );
    sandbox.write(
        "case/demand.csv",
        sandbox.read("case/demand.csv").replace("5000", "NaN") + "1,2,03:0",
    );
    assert_mentions(
        &sandbox.refusal("check case"),
        &[
            "link.csv:4: to_node_id: there is no node `9`",
            "link.csv:2: 2000 veh/h a lane at 10 km/h",
            "demand.csv:3: trips: NaN is out of range",
            "demand.csv:5: the file ends in the middle of this row",
        ],
    );
}

#[test]
fn brackets_in_comments_and_raw_strings_are_not_counted() {
    let deep = "(".repeat(20);
    let more =
        format!("/* see https://example.org {deep} /* \" */ */ description: r#\"a \" {deep}\"#,");
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &[("A", "B", 5.0, 2)],
        &[("A", "B", 0.0, 1.0, 100.0)],
        &more,
    ));
    assert_eq!(sandbox.run("s.ron")["completed"], 100);
}

#[test]
fn sizes_that_look_like_another_unit_are_warned_of() {
    let cases = [
        ("length_km: 8000", "write 8"),
        ("length_km: 8, speed_kmh: 33.3", "write 120"),
        (
            "length_km: 8, lanes: 3, lane_capacity_veh_per_h: 6000",
            "write 2000",
        ),
    ];
    let check = |road: &str| {
        let cities = r#"[(name: "A", x_km: 0, y_km: 0), (name: "B", x_km: 7, y_km: 0)]"#;
        Sandbox::with_scenario(&format!(
            "(version: 1, cities: {cities},\nroads: [(from: \"A\", to: \"B\", {road})])"
        ))
        .tollflow("check s.ron")
        .stderr
    };
    cases
        .into_iter()
        .for_each(|(road, remedy)| assert_mentions(&check(road), &["s.ron:2", remedy]));
    assert_eq!(check("length_km: 8"), "");
}

#[test]
fn trips_without_a_route_are_pointed_at() {
    let trips = [("A", "B", 0.0, 1.0, 10.0), ("B", "A", 0.0, 1.0, 10.0)];
    let sandbox = Sandbox::with_scenario(&scenario_text(&[("A", "B", 5.0, 2)], &trips, ""));
    assert_mentions(&sandbox.refusal("run s.ron"), &["B > A", "s.ron:7"]);
    assert_mentions(
        &sandbox.tollflow("check s.ron").stderr,
        &["B > A", "s.ron:7"],
    );
}

#[test]
fn a_file_that_is_no_table_is_told_from_one_without_a_header() {
    let sandbox = Sandbox::new();
    for (text, kind) in [
        ("<?xml version=\"1.0\"?>\n<net><link/></net>", "XML"),
        ("{\n \"links\": []}", "JSON"),
    ] {
        sandbox.write("net.dat", text);
        assert_mentions(
            &sandbox.refusal("import net.dat -o s.ron"),
            &[kind, "GMNS", "TNTP"],
        );
    }
}
