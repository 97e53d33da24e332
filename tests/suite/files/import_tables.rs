//! Importing GMNS and plain tables.

use crate::support::*;

/// Two cities 0.2 degrees of latitude apart, which is 22.2 km.
const NODES: &str = "node_id,x_coord,y_coord,zone_id\n1,10,50,1\n2,10,50.2,2\n";
const DEMAND: &str = "o_zone_id,d_zone_id,volume\n1,2,100.5\n1,2,99.5\n2,2,7\n";

fn gmns(config: &str, links: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in [
        ("node", NODES),
        ("demand", DEMAND),
        ("link", links),
        ("config", config),
    ] {
        if !text.is_empty() {
            sandbox.write(&format!("in/{name}.csv"), text);
        }
    }
    sandbox
}

fn link(length: f64, speed: f64) -> String {
    format!(
        "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity\n\
         x,1,2,false,{length},{speed},3,1800\n"
    )
}

fn first_link(sandbox: &Sandbox, flags: &str) -> Row {
    sandbox.json(&format!("import in -o s.ron {flags}"));
    sandbox.run("s.ron --arrivals even");
    sandbox.table("out/links.csv").remove(0)
}

#[test]
fn gmns_follows_its_specification() {
    let sandbox = gmns("long_length,speed,crs\nmile,mph,4326\n", &link(15.0, 60.0));
    let row = first_link(&sandbox, "--period 06:00-07:00");
    assert_eq!(
        [
            &row["length_km"],
            &row["capacity_veh_per_h"],
            &row["mean_speed_kmh"],
            &row["exits_veh"]
        ],
        ["24.14016", "5400", "96.56", "200"]
    );
    let facts = sandbox.json("check s.ron");
    assert_eq!(
        [&facts["links"], &facts["trips"], &facts["intrazonal_trips"]],
        [2, 207, 7]
    );
}

#[test]
fn wrong_units_are_caught_with_the_flag_that_mends_them() {
    let cases = [
        ("mile,mph", 79_200.0, 60.0, "--length-unit ft"),
        ("km,kph", 24_140.0, 96.56, "--length-unit m"),
        ("km,kph", 15.0, 96.56, "--length-unit mi"),
        ("km,kph", 24.14, 26.822, "--speed-unit m/s"),
    ];
    for (units, length, speed, flag) in cases {
        let sandbox = gmns(
            &format!("long_length,speed\n{units}\n"),
            &link(length, speed),
        );
        assert_mentions(&sandbox.refusal("import in -o s.ron"), &["link.csv", flag]);
        let row = first_link(&sandbox, flag);
        assert_within(cell(&row, "length_km"), 24.14, 0.001);
        assert_within(cell(&row, "mean_speed_kmh"), 96.56, 0.01);
    }
}

#[test]
fn every_default_is_listed() {
    let sandbox = gmns("", "link_id,from_node_id,to_node_id,length\n1,1,2,23000\n");
    let notes = sandbox.json("import in -o s.ron")["assumptions"].to_string();
    let expected = [
        "read as m, which fits",
        "no direction",
        "no speed",
        "no lanes",
        "no capacity",
        "no jam density",
        "07:00 to 08:00",
    ];
    assert_mentions(&notes, &expected);
    assert_mentions(&sandbox.read("s.ron"), &expected);
}

#[test]
fn link_tod_holds_on_its_weekdays_and_hours() {
    let sandbox = gmns("long_length,speed\nkm,kph\n", &link(24.0, 100.0));
    sandbox.write(
        "in/link_tod.csv",
        "link_tod_id,link_id,time_day,timeday_id,lanes,capacity\n\
         1,x,01111100_0700_0730,,0,\n2,x,10000010_0000_2400,,0,\n3,x,,late,1,100\n",
    );
    sandbox.write(
        "in/time_set_definitions.csv",
        "timeday_id,monday,wednesday,start_time,end_time\nlate,1,1,07:30,12:00\n",
    );
    first_link(&sandbox, "");
    assert_eq!(sandbox.admissions("1", 7.0, 7.5), 0.0);
    assert_within(sandbox.admissions("1", 7.5, 8.5), 100.0, 3.0);
}

#[test]
fn a_zone_may_have_several_nodes_and_unroutable_trips_are_named() {
    let sandbox = gmns(
        "long_length,speed\nkm,kph\n",
        "link_id,from_node_id,to_node_id,length\n1,1,2,9\n2,3,2,5\n3,3,2,6\n",
    );
    sandbox.write("in/node.csv", "node_id,zone_id\n1,1\n2,2\n3,1\n4,-1\n");
    sandbox.write("in/demand.csv", format!("{DEMAND}2,1,3\n"));
    assert_eq!(sandbox.json("import in -o s.ron")["zones"], 2);
    assert_mentions(
        &sandbox.refusal("run s.ron"),
        &["3 trips have no route: 2 > 1", "--skip-unroutable"],
    );
    let summary = sandbox.run("s.ron --skip-unroutable");
    assert_eq!(
        [
            number(&summary["unroutable_trips"]),
            number(&summary["vehicle_km"])
        ],
        [3.0, 200.0 * 5.0]
    );
}

#[test]
fn plain_tables_are_found_by_their_headers_and_any_column_can_be_mapped() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in/a.csv",
        "Von;Nach;Länge (mi);Capacity (veh/hr)\nAlt;Neu;10,5;6000\n",
    );
    sandbox.write(
        "in/b.csv",
        "Trips a day\n;Alt;Neu\nAlt;;1.200,5\nNeu;799,5;\n",
    );
    assert_mentions(&sandbox.refusal("import in -o s.ron"), &["--column from"]);
    let mapped = "--column from=Von --column to=Nach --column length=Länge(mi)";
    let row = first_link(&sandbox, mapped);
    assert_eq!(
        [
            &row["link"],
            &row["length_km"],
            &row["lanes"],
            &row["capacity_veh_per_h"]
        ],
        ["Alt>Neu", "16.898112", "3", "6000"]
    );
    assert_eq!(sandbox.json("check s.ron")["trips"], 2000);
    assert_mentions(
        &sandbox.refusal(&format!(
            "import in -o s.ron {mapped} --column lanes=Spuren"
        )),
        &["Spuren"],
    );
}

#[test]
fn gravity_goes_by_size_and_time() {
    let sandbox = Sandbox::new();
    sandbox.write("in/cities.csv", "name,population\nA,1000\nB,1000\nC,3000\n");
    sandbox.write("in/roads.csv", "from,to,length_km\nA,B,150\nB,C,150\n");
    first_link(&sandbox, "--gravity 10000 --profile flat");
    // Each road takes the 90 minutes of the decay, so the pulls are 1/e for A-B, 3/e for B-C and
    // 3/e^2 for A-C.
    let a_to_b = 5000.0 / (4.0 + 3.0 / std::f64::consts::E);
    assert_within(cell(&sandbox.table("out/od.csv")[0], "trips"), a_to_b, 1.0);
}
