//! However a file is damaged, a reader gives a scenario or a message, and never panics.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;
use tollflow_formats::{ImportOptions, import, save_scenario};

use crate::files::{import_maps, import_tntp};
use crate::support::*;

const TOKENS: &[&str] = &[
    "NaN",
    "inf",
    "-1",
    "0",
    "1e18",
    "1e-300",
    "\"",
    ",",
    ";",
    "\n",
    ":",
    "长",
    "<",
    "(",
    "99:99",
    "1000000000:00",
    "\t",
    "~",
    "",
];

fn damaged(text: &str, random: &mut Pcg64Mcg) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.random_range(1..3) {
        let start = random.random_range(0..=bytes.len());
        let end = if random.random_bool(0.05) {
            bytes.len()
        } else {
            bytes.len().min(start + random.random_range(0..5))
        };
        bytes.splice(start..end, TOKENS.choose(random).unwrap().bytes());
    }
    bytes
}

#[test]
fn whatever_imports_also_saves_and_loads() {
    let sets: [&[(&str, &str)]; 3] = [
        &[
            ("T_net.tntp", import_tntp::NET),
            ("T_trips.tntp", import_tntp::TRIPS),
        ],
        &[("m.osm", import_maps::MAP)],
        &[
            (
                "nodes.csv",
                "id,name,lon,lat,population\n1,Alt,10.01,50.0,900\n2,Neu,10.01,50.2,70\n",
            ),
            (
                "roads.csv",
                "from,to,Length (km),lanes,speed,capacity,geometry\n\
                 1,2,24.5,2,110,1900,\"LINESTRING (10 50, 10.1 50.1)\"\n",
            ),
            (
                "demand.csv",
                "from,to,start,end,trips\nAlt,Neu,07:00,08:30,120.5\n",
            ),
            (
                "counts.csv",
                "link,start,end,count\nAlt>Neu,2026-04-13 07:00,2026-04-13 08:00,90\n",
            ),
            (
                "records.csv",
                "entry,exit,entry_time,exit_time\nNeu,Alt,13.04.2026 07:00:03,13.04.2026 07:20\n",
            ),
        ],
    ];
    let random = &mut Pcg64Mcg::new(7);
    for files in sets {
        let sandbox = Sandbox::new();
        let mut accepted = 0;
        for round in 0..400 {
            let victim = round % files.len();
            for (place, (name, text)) in files.iter().enumerate() {
                sandbox.write(
                    &format!("in/{name}"),
                    if place == victim {
                        damaged(text, random)
                    } else {
                        text.as_bytes().into()
                    },
                );
            }
            match import(&sandbox.path("in"), &ImportOptions::default()) {
                Ok((draft, inputs)) => {
                    let saved =
                        save_scenario(&draft, &sandbox.path(&format!("{round}.ron")), &inputs);
                    assert!(
                        saved.is_ok(),
                        "{}: {}",
                        saved.unwrap_err(),
                        String::from_utf8_lossy(&sandbox.files("in")[files[victim].0])
                    );
                    accepted += 1;
                }
                Err(problems) => assert_mentions(
                    &problems.to_string(),
                    &[&sandbox.path("in").display().to_string(), "; "],
                ),
            }
        }
        assert!(
            (10..390).contains(&accepted),
            "{accepted} of the damaged sets were accepted"
        );
    }
}

#[test]
fn a_damaged_scenario_is_refused_with_its_place_or_runs() {
    let more = r#"classes: [(name: "car", share: 1, pce: 1.5)], plazas: [(station: "A", manual_lanes: 2)],
        incidents: [(start: "0:10", end: "0:20", roads: "all", lanes_closed: 1)], settings: (until: "2:00", seed: 3)"#;
    let text = scenario_text(&[("A", "B", 5.0, 2)], &[("A", "B", 0.0, 0.5, 90.0)], more);
    let random = &mut Pcg64Mcg::new(7);
    for _ in 0..1500 {
        match tollflow::Scenario::from_ron(&String::from_utf8_lossy(&damaged(&text, random))) {
            Ok(scenario) => {
                let run = tollflow::run(&scenario, &tollflow::Strategy::named("none").unwrap());
                assert!(run.map_or_else(
                    |error| error.is_bad_input(),
                    |run| run.summary().measures.delay_veh_h.is_finite()
                ));
            }
            Err(error) => assert_mentions(&error.to_string(), &["scenario"]),
        }
    }
}

#[test]
fn impossible_numbers_are_refused_where_they_stand() {
    let cases = [
        ("demand", ",5000", ",1e18", "demand.csv:3: trips"),
        ("demand", ",5000", ",-5", "demand.csv:3: trips"),
        (
            "demand",
            "03:00",
            "1000000000:00",
            "past the limit of 400 days",
        ),
        ("link", ",15,", ",-15,", "link.csv:2: length"),
        ("link", ",15,3,", ",15,-1,", "link.csv:2: lanes"),
        ("link", ",100,", ",-9,", "link.csv:2: speed"),
        ("link", ",2000,", ",-1,", "link.csv:2: capacity"),
        ("link", ",15,", ",NaN,", "link.csv:2: there is no length"),
        ("link", ",2000,", ",inf,", "link.csv:2: capacity"),
    ];
    for (file, good, bad, part) in cases {
        let sandbox = Sandbox::with_case("bottleneck");
        let name = format!("case/{file}.csv");
        sandbox.write(&name, sandbox.read(&name).replacen(good, bad, 1));
        for command in ["run case", "import case -o s.ron"] {
            assert_mentions(&sandbox.refusal(command), &[part]);
        }
    }
}

#[test]
fn nan_never_stands_for_a_default_and_a_missing_length_never_drops_a_road() {
    let with = |road: &str| {
        Sandbox::with_scenario(&format!(
            r#"(version: 1, cities: [(name: "A", x_km: 0, y_km: 0), (name: "B", x_km: 3, y_km: 4)],
            roads: [(from: "A", to: "B", {road})])"#
        ))
    };
    for field in ["length_km", "lanes", "speed_kmh", "lane_capacity_veh_per_h"] {
        assert_mentions(
            &with(&format!("{field}: NaN")).refusal("check s.ron"),
            &[&format!("s.ron:2: {field}: NaN")],
        );
    }

    for missing in ["None", "\"n/a\""] {
        let sandbox = with(&format!("length_km: {missing}"));
        sandbox.run("s.ron");
        assert_eq!(sandbox.table("out/links.csv")[0]["length_km"], "5");
    }
}
