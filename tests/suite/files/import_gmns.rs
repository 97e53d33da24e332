//! GMNS field by field: uses, missing values, zeros, movements, segments and times of day.

use crate::support::*;

/// From node 1 to 3 by `b`, or the longer way by `c` and `d`.
const LINKS: &str = "link_id,from_node_id,to_node_id,directed,length,lanes,free_speed,capacity,allowed_uses
a,1,2,true,6,2,100,2000,auto\nb,2,3,true,4,2,100,2000,\nc,2,4,true,3,2,100,2000,all\nd,4,3,true,3,2,100,2000,\"bus, sov\"\n";

fn folder(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    let usual = [
        ("config", "short_length,long_length,speed\nm,km,kph\n"),
        ("node", "node_id,zone_id\n1,1\n2,\n3,2\n4,NaN\n"),
        ("link", LINKS),
        (
            "demand",
            "o_zone_id,d_zone_id,start,end,volume\n1,2,7:00,8:00,3000\n",
        ),
    ];
    usual
        .iter()
        .chain(files)
        .for_each(|(name, text)| sandbox.write(&format!("in/{name}.csv"), text));
    sandbox
}

/// The run of the folder itself, which its import must equal, and its warnings.
fn run(sandbox: &Sandbox) -> (serde_json::Value, String) {
    sandbox.json("import in -o s.ron");
    let [imported, direct] =
        ["s.ron", "in"].map(|source| sandbox.run(&format!("{source} {FLUID}")));
    assert_eq!(
        (delay(&imported), &imported["vehicle_km"]),
        (delay(&direct), &direct["vehicle_km"])
    );
    (direct, sandbox.tollflow("check in").stderr)
}

#[test]
fn links_that_carry_no_cars_are_left_out() {
    for closed in [
        "2,100,2000,bus",
        "0,,,walk",
        "0,100,2000,",
        "2,100,0,",
        "2,100,2000,heavy",
    ] {
        let links = LINKS.replace("4,2,100,2000,\n", &format!("4,{closed}\n"));
        let (summary, warnings) = run(&folder(&[
            ("link", &links),
            ("use_group", "use_group,uses\nheavy,\"bus,truck\"\n"),
        ]));
        assert_eq!(summary["vehicle_km"], 3000.0 * 12.0, "{closed}");
        assert_mentions(&warnings, &["1 link(s)", "left out"]);
    }
}

#[test]
fn nan_is_a_missing_value() {
    let (summary, warnings) = run(&folder(&[(
        "link",
        &LINKS.replace("4,2,100,2000,", "4,NaN,NaN,NaN,NaN"),
    )]));
    assert_eq!(summary["vehicle_km"], 3000.0 * 10.0);
    assert_mentions(&warnings, &["no lanes", "no speed", "no capacity"]);
}

#[test]
fn both_directions_may_share_an_id() {
    let sandbox = folder(&[(
        "link",
        &format!("{LINKS}a,2,1,true,6,2,100,2000,\na,4,1,true,6,2,100,2000,\n"),
    )]);
    assert_mentions(&run(&sandbox).1, &["2 link(s) repeat"]);
    assert_mentions(&sandbox.read("out/links.csv"), &["a back", "a #2"]);
}

#[test]
fn a_line_drawn_beside_its_nodes_is_no_longer_for_that() {
    let sandbox = Sandbox::new();
    // 0.0045 degrees of latitude are 500 m. In Colorado, signs show miles an hour.
    sandbox.write(
        "in/node.csv",
        "node_id,x_coord,y_coord\n1,-105.0013,40\n2,-105.0013,40.0045\n",
    );
    sandbox.write(
        "in/link.csv",
        "from_node_id,to_node_id,length,free_speed,geometry\n\
         1,2,500,65,\"LINESTRING (-104.9995 40, -104.9995 40.0045)\"\n",
    );
    assert_eq!(sandbox.json("import in -o s.ron")["link_km"], 0.5);
    assert_mentions(&sandbox.read("s.ron"), &["lon:", "speed_kmh: 104.6"]);
}

#[test]
fn speeds_that_could_be_in_either_unit_stop_an_import() {
    let sandbox = folder(&[
        ("config", "long_length\nkm\n"),
        ("link", &LINKS.replace(",100,", ",65,")),
    ]);
    assert_mentions(
        &sandbox.refusal("import in -o s.ron"),
        &["link.csv", "--speed-unit mph", "--speed-unit km/h"],
    );
}

#[test]
fn only_listed_movements_are_made() {
    let (summary, _) = run(&folder(&[(
        "movement",
        "mvmt_id,node_id,ib_link_id,ob_link_id\n1,2,a,c\n",
    )]));
    assert_eq!(summary["vehicle_km"], 3000.0 * 12.0);
    assert_within(delay(&summary), 0.0, 0.01);
}

#[test]
fn a_segment_narrows_its_link() {
    let header = "segment_id,link_id,ref_node_id,start_lr,end_lr,lanes,r_lanes_added\n";
    // 3,000 vehicles in an hour meet 2,000 veh/h: the queue peaks at 1,000 and lasts 1.5 h.
    for rows in [
        "1,b,2,1000,2000,1,\n",
        "1,b,3,2000,3000,,-1\n",
        "1,b,2,0,4000,3,\n2,b,2,500,900,1,\n",
    ] {
        let (summary, _) = run(&folder(&[("segment", &format!("{header}{rows}"))]));
        assert_close(delay(&summary), 750.0, 0.01);
        assert_close(number(&summary["vehicle_km"]), 30_000.0, 1e-9);
    }

    let (summary, warnings) = run(&folder(&[(
        "segment",
        &format!("{header}1,b,2,3000,4000,3,\n"),
    )]));
    assert_eq!(summary["link_traversals"], 6000);
    assert_mentions(&warnings, &["give room and no capacity"]);
}

#[test]
fn a_lane_added_by_the_clock_carries_traffic_on_its_own_days() {
    let one_lane = LINKS.replace(",2,100,", ",1,100,");
    let on_weekdays = "link_id,time_day,lanes\na,01111100_0600_1000,2\nb,01111100_0600_1000,2\n";
    // 19 December 2026 is a Saturday.
    for (date, expected) in [("2026-12-18", 0.0), ("2026-12-19", 750.0)] {
        let demand =
            format!("o_zone_id,d_zone_id,date,start,end,volume\n1,2,{date},7:00,8:00,3000\n");
        let (summary, _) = run(&folder(&[
            ("link", &one_lane),
            ("link_tod", on_weekdays),
            ("demand", &demand),
        ]));
        assert_within(delay(&summary), expected, 5.0);
    }
}

#[test]
fn whatever_is_not_used_is_named_by_check_as_by_import() {
    let links = LINKS.replace("allowed_uses", "grade");
    let sandbox = folder(&[
        ("link", &links),
        ("lane", "lane_id,link_id\n1,a\n"),
        ("signal_controller", "controller_id\n1\n"),
    ]);
    for command in ["check in", "run in --no-plots", "import in -o s.ron"] {
        let outcome = sandbox.tollflow(command);
        assert_mentions(
            &(outcome.stderr + &outcome.stdout),
            &["`grade`", "lane.csv", "signal_controller.csv"],
        );
    }
}
