//! Importing TNTP.

use crate::support::*;

/// Zone 3 lies on a short cut from 1 to 2, which routes may not take. The connectors take no time.
pub const NET: &str = "<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 5\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 5\n<END OF METADATA>\n
~ init term capacity length free_flow_time b power speed toll type ;
1 4 49500 0.8 0 0.15 4 0 0 3 ;\n4 5 4000 10 10 0.15 4 0 0 1 ;\n5 2 49500 0.8 0 0.15 4 0 0 3 ;\n4 3 4000 1 1 0.15 4 0 0 1 ;\n3 5 4000 1 1 0.15 4 0 0 1 ;\n";
pub const TRIPS: &str = "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 150.0\n<END OF METADATA>\n~ a \
    comment\nOrigin 1\n1 : 20.0; 2 : 119.5;\n3 : 10.5;\n";

fn set(net: &str, trips: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/T_net.tntp", net);
    sandbox.write("in/T_trips.tntp", trips);
    sandbox
}

#[test]
fn routes_avoid_zones_and_connectors_take_no_time() {
    let sandbox = set(NET, TRIPS);
    for path in ["in", "in/T_net.tntp"] {
        let facts = sandbox.json(&format!(
            "import {path} -o s.ron --length-unit mi --time-unit min"
        ));
        assert_eq!(
            [
                &facts["nodes"],
                &facts["links"],
                &facts["zones"],
                &facts["trips"],
                &facts["intrazonal_trips"]
            ],
            [5, 5, 3, 150, 20]
        );
    }
    sandbox.run("s.ron");
    assert_eq!(
        sandbox
            .table("out/od.csv")
            .iter()
            .map(|row| cell(row, "free_flow_min"))
            .collect::<Vec<_>>(),
        [10.0, 1.0]
    );
}

#[test]
fn a_file_cut_short_or_impossible_units_are_refused() {
    let cut = |text: &'static str| text.trim_end().rsplit_once('\n').unwrap().0;
    assert_mentions(
        &set(cut(NET), TRIPS).refusal("import in -o s.ron"),
        &["T_net.tntp", "cut short"],
    );
    assert_mentions(
        &set(NET, cut(TRIPS)).refusal("import in -o s.ron"),
        &["T_trips.tntp", "139.50", "cut short"],
    );
    assert_mentions(
        &set(NET, TRIPS).refusal("import in -o s.ron --length-unit mi --time-unit s"),
        &["--time-unit min"],
    );
    assert_mentions(
        &set(NET, &TRIPS.replace("3 : 10", "9 : 10")).refusal("import in -o s.ron"),
        &["T_trips.tntp:7: destination"],
    );
}

/// A set of these links, with 500 trips between two zones.
fn of_links(links: &[&str], [origin, destination]: [u32; 2]) -> Sandbox {
    let head = format!(
        "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 4\n<NUMBER OF LINKS> {}\n",
        links.len()
    );
    set(
        &(head + &links.join(" ;\n")),
        &format!("Origin {origin}\n{destination} : 500;\n"),
    )
}

fn minutes_and_km(sandbox: &Sandbox, flags: &str) -> (f64, f64) {
    let facts = sandbox.json(&format!("import in -o s.ron {flags}"));
    assert_eq!(sandbox.run("s.ron")["completed"], 500);
    (
        cell(&sandbox.table("out/od.csv")[0], "free_flow_min"),
        number(&facts["link_km"]),
    )
}

#[test]
fn a_time_that_every_link_has_gives_way_to_length_and_speed() {
    let links = [
        "1 3 2000 1 0.5 0.15 4 60 0 1",
        "3 4 4000 20 0.5 0.15 4 120 0 1",
        "4 2 2000 2 0.5 0.15 4 60 0 1",
    ];
    assert_eq!(
        minutes_and_km(&of_links(&links, [1, 2]), ""),
        (1.0 + 10.0 + 2.0, 23.0)
    );
}

#[test]
fn links_that_would_take_hours_are_metres_and_seconds() {
    assert_eq!(
        minutes_and_km(
            &of_links(
                &["1 3 1800 300 10", "3 4 1800 450 15", "4 2 1800 150 5"],
                [1, 2]
            ),
            ""
        ),
        (0.5, 0.9)
    );
}

#[test]
fn zones_may_be_sparse_and_connectors_take_any_time() {
    let sandbox = of_links(
        &[
            "700 51 2000 0 inf",
            "51 52 2000 5 180",
            "52 51 0 5 0",
            "52 900 2000 0 99999",
        ],
        [700, 900],
    );
    assert_eq!(
        minutes_and_km(&sandbox, "--length-unit km --time-unit s"),
        (3.0, 5.0)
    );
}
