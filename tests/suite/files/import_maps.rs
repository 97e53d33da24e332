//! Importing OpenStreetMap.

use std::io::Write;

use crate::support::*;

/// A motorway due north in two alike ways and one with more lanes, an exit, and a way that runs off
/// the map.
pub const MAP: &str = r#"<?xml version="1.0"?><osm version="0.6">
<node id="1" lat="50.00" lon="10"/><node id="2" lat="50.05" lon="10"/>
<node id="3" lat="50.10" lon="10"><tag k="highway" v="motorway_junction"/><tag k="name" v="Ost &amp; West"/></node>
<node id="4" lat="50.20" lon="10"/><node id="5" lat="50.10" lon="10.005"/><node id="6" lat="50.11" lon="10.005"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="motorway"/><tag k="ref" v="7;15"/></way>
<way id="2"><nd ref="3"/><nd ref="2"/><tag k="highway" v="motorway"/><tag k="ref" v="7;15"/><tag k="oneway" v="-1"/></way>
<way id="3"><nd ref="3"/><nd ref="4"/><nd ref="99"/><tag k="highway" v="motorway"/><tag k="lanes" v="3"/><tag k="maxspeed" v="70 mph"/></way>
<way id="4"><nd ref="3"/><nd ref="5"/><tag k="highway" v="motorway_link"/></way>
<way id="5"><nd ref="5"/><nd ref="6"/><tag k="highway" v="primary"/></way>
</osm>"#;

#[test]
fn chains_are_merged_and_stations_stand_at_entries_and_exits() {
    let sandbox = Sandbox::new();
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipped.write_all(MAP.as_bytes()).unwrap();
    sandbox.write("m.osm", MAP);
    sandbox.write("m.osm.gz", zipped.finish().unwrap());
    for file in ["m.osm", "m.osm.gz"] {
        let facts = sandbox.json(&format!("import {file} --gravity 1000 -o s.ron"));
        assert_eq!([&facts["links"], &facts["stations"]], [3, 3]);
        assert_mentions(
            &facts["assumptions"].to_string(),
            &["no `lanes`", "no `maxspeed`", "1 ways are cut"],
        );
        assert_eq!(sandbox.run("s.ron")["completed"], 1000);
        let links = sandbox.table("out/links.csv");
        // A tenth of a degree of latitude is 6,371 km x pi / 1,800.
        assert_eq!(
            [
                &links[0]["road"],
                &links[0]["length_km"],
                &links[1]["lanes"],
                &links[1]["mean_speed_kmh"]
            ],
            ["7/15", "11.1195", "3", "112.65"]
        );
        assert_mentions(&sandbox.read("out/od.csv"), &["Ost & West"]);
        assert_mentions(&sandbox.read("s.ron"), &["OpenStreetMap contributors"]);
    }
}

#[test]
fn a_broken_or_empty_map_explains_itself() {
    let sandbox = Sandbox::new();
    let cases = [
        (&MAP[..MAP.len() - 9], "cannot be read"),
        ("<osm></osm>", "no way tagged"),
        (&"<a>".repeat(99), "nested past the limit"),
        ("\0\0\0\rnot a map", "cannot be read"),
    ];
    for (text, part) in cases {
        sandbox.write("m.osm", text);
        assert_mentions(&sandbox.refusal("import m.osm -o s.ron"), &["m.osm", part]);
    }
}

/// The example map with more tags on way 3, which is its northern half, or on node 2. Returns what
/// was assumed.
fn with_tags(on_way: &[(&str, &str)], on_node: &[(&str, &str)]) -> (Sandbox, String) {
    let xml = |tags: &[(&str, &str)]| -> String {
        tags.iter()
            .map(|(key, value)| format!(r#"<tag k="{key}" v="{value}"/>"#))
            .collect()
    };
    let map = MAP.replace(r#"<nd ref="99"/>"#, &xml(on_way)).replace(
        r#"lat="50.05" lon="10"/>"#,
        &format!(r#"lat="50.05" lon="10">{}</node>"#, xml(on_node)),
    );
    let sandbox = Sandbox::new();
    sandbox.write("m.osm", map);
    let assumed = sandbox.json("import m.osm --gravity 1000 -o s.ron")["assumptions"].to_string();
    (sandbox, assumed)
}

#[test]
fn ways_that_cars_cannot_count_on_are_left_out() {
    for (key, value) in [
        ("access", "no"),
        ("motor_vehicle", "private"),
        ("hov", "designated"),
        ("oneway", "reversible"),
    ] {
        let (sandbox, assumed) = with_tags(&[(key, value), ("emergency", "yes")], &[]);
        assert_eq!(sandbox.json("check s.ron")["links"], 2);
        assert_mentions(
            &assumed,
            &["1 way(s) are left out", &format!("{key}={value}")],
        );
    }

    let (sandbox, assumed) = with_tags(
        &[
            ("access", "no"),
            ("motorcar", "yes"),
            ("surface", "asphalt"),
        ],
        &[],
    );
    assert_eq!(sandbox.json("check s.ron")["links"], 3);
    assert_mentions(&assumed, &["tags are not used: surface"]);
}

#[test]
fn lanes_and_speeds_are_those_of_an_ordinary_car() {
    let cases = [
        (
            "maxspeed",
            "none",
            "lanes: 3, speed_kmh: 130",
            "maxspeed=none",
        ),
        (
            "maxspeed",
            "signals",
            "lanes: 3, speed_kmh: 100",
            "maxspeed=signals",
        ),
        (
            "hov:lanes",
            "designated|yes|yes",
            "lanes: 2, speed_kmh: 112.6",
            "set aside",
        ),
    ];
    for (key, value, road, note) in cases {
        let (sandbox, assumed) = with_tags(&[(key, value)], &[]);
        assert_mentions(&sandbox.read("s.ron"), &[road]);
        assert_mentions(&assumed, &[note]);
    }
}

#[test]
fn a_toll_booth_can_be_metered() {
    let (sandbox, assumed) = with_tags(&[], &[("barrier", "toll_booth"), ("name", "Southgate")]);
    assert_mentions(&assumed, &["1 toll booth(s)"]);
    sandbox.run("s.ron --regulator fixed --set fixed.rate_veh_per_h.Southgate=20");
    assert_within(sandbox.admissions("Southgate", 12.0, 20.0), 20.0, 0.5);
}
