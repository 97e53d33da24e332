//! Who pays which toll.

use crate::support::*;

const CLASSES: &str = r#"classes: [(name: "car", share: 1, value_of_time_per_h: 20), (name: "lorry", share: 0, value_of_time_per_h: 60)]"#;

/// From 06:00 to 08:00, 200 cars an hour go to C and 100 lorries an hour to B.
fn tolled(tolls: &str) -> Sandbox {
    let text = scenario_text(
        &[("A", "B", 50.0, 2), ("B", "C", 30.0, 2)],
        &[("A", "C", 6.0, 8.0, 200.0), ("A", "B", 6.0, 8.0, 100.0)],
        &format!("{CLASSES}, tolls: [{tolls}], settings: (arrivals: even)"),
    );
    Sandbox::with_scenario(&text.replace("trips: 200", r#"trips: 200, class: "lorry""#))
}

#[test]
fn each_kind_of_toll_is_charged_and_survives_an_export() {
    for (tolls, revenue) in [
        (r#"(roads: "B>C", amount: 3)"#, 400.0 * 3.0),
        (r#"(roads: "all", per_km: 0.1)"#, 400.0 * 8.0 + 200.0 * 5.0),
        (
            r#"(roads: "all", per_km: 0.1, classes: ["lorry"]), (from: "A", to: "C", amount: 1)"#,
            200.0 * 5.0 + 400.0,
        ),
        (
            r#"(from: "A", amount: 2, start: "07:30", end: "09:00")"#,
            150.0 * 2.0,
        ),
        // Cars reach B half an hour after they leave.
        (r#"(roads: "B>C", amount: 1, end: "07:00")"#, 100.0),
    ] {
        let sandbox = tolled(tolls);
        assert_within(number(&sandbox.run("s.ron")["toll_revenue"]), revenue, 1e-6);
        assert_within(
            sandbox
                .table("out/classes.csv")
                .iter()
                .map(|class| cell(class, "tolls_paid"))
                .sum(),
            revenue,
            1e-3,
        );
        sandbox.json("export s.ron -o gmns");
        assert_within(number(&sandbox.run("gmns")["toll_revenue"]), revenue, 1e-6);
    }
}

#[test]
fn tolls_that_steer_no_one_are_warned_of() {
    assert_mentions(
        &tolled(r#"(roads: "all", amount: 1)"#)
            .tollflow("run s.ron --no-plots")
            .stderr,
        &["steer no one", "--routing equilibrium"],
    );
}

#[test]
fn a_toll_that_makes_no_sense_is_refused() {
    for (tolls, words) in [
        (r#"(amount: 1)"#, "is for nothing"),
        (r#"(roads: "A>B")"#, "has no price"),
        (r#"(from: "A", per_km: 1)"#, "is for `roads`"),
        (r#"(roads: "A>B", amount: -1)"#, "amount"),
        (r#"(to: "D", amount: 1)"#, "no city or zone `D`"),
    ] {
        assert_mentions(&tolled(tolls).refusal("check s.ron"), &["s.ron:", words]);
    }
}

#[test]
fn a_gmns_toll_holds_unless_the_time_of_day_replaces_it() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "case/node.csv",
        "node_id,x_coord,y_coord,zone_id\n1,0,0,1\n2,10,0,2\n",
    );
    sandbox.write("case/link.csv", "link_id,from_node_id,to_node_id,length,lanes,free_speed,capacity,toll\n1,1,2,10,2,100,2000,2\n");
    sandbox.write("case/config.csv", "long_length,speed\nkm,kph\n");
    sandbox.write(
        "case/demand.csv",
        "o_zone_id,d_zone_id,start,end,volume\n1,2,06:00,09:00,300\n",
    );
    assert_eq!(sandbox.run("case --arrivals even")["toll_revenue"], 600.0);
    sandbox.write(
        "case/link_tod.csv",
        "link_id,time_day,toll\n1,11111111_0700_0800,5\n",
    );
    assert_eq!(sandbox.run("case --arrivals even")["toll_revenue"], 900.0);
}
