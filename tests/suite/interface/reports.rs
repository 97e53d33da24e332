//! What figures show, and drawing them again from stored results.

use crate::support::*;

#[test]
fn the_time_space_diagram_puts_the_queues_tail_where_theory_does() {
    // Three lanes narrow to two at km 15. From 0.65 h, 5,000 veh/h at 50 veh/km meet a queue that
    // moves 4,000 veh/h at 360 - 4000 / 20 = 160 veh/km, so its tail goes back at 1000 / 110 = 9.09
    // km/h. Demand falls to 3,000 veh/h at 30 veh/km at 1.5 h, which meets the tail at km 6.67 and
    // 1.567 h. The tail then returns at 1000 / 130 = 7.69 km/h.
    let tail_km = |hours: f64| {
        (15.0 - (hours - 0.65) * 1000.0 / 110.0)
            .max(20.0 / 3.0 + (hours - 47.0 / 30.0) * 1000.0 / 130.0)
    };
    let sandbox = Sandbox::with_case("bottleneck");
    sandbox.json(&format!("run case {FLUID} --out out"));
    let rows = sandbox.table("out/figures/time-space.csv");
    for hours in [0.4, 0.9, 1.2, 1.5, 1.8, 2.1, 2.4, 2.9] {
        let gap = |row: &Row| (cell(row, "time_h") - hours).abs();
        let time = cell(
            rows.iter()
                .min_by(|a, b| gap(a).total_cmp(&gap(b)))
                .unwrap(),
            "time_h",
        );
        let slow = rows.iter().filter(|row| {
            cell(row, "time_h") == time && row["speed_kmh"].parse().is_ok_and(|kmh: f64| kmh < 60.0)
        });
        let (places, speeds): (Vec<f64>, Vec<f64>) = slow
            .map(|row| (cell(row, "distance_km"), cell(row, "speed_kmh")))
            .unzip();
        if tail_km(time) > 15.0 {
            assert!(places.is_empty(), "{places:?} at {time} h");
            continue;
        }
        assert_within(
            places.iter().copied().fold(f64::MAX, f64::min),
            tail_km(time),
            0.3,
        );
        assert_within(places.iter().copied().fold(0.0, f64::max), 15.0, 0.3);
        assert_within(speeds[speeds.len() / 2], 4000.0 / 160.0, 1.5);
    }
}

#[test]
fn a_report_is_drawn_again_from_the_archive_alone() {
    let sandbox = Sandbox::new();
    sandbox.json("compare ramp-merge --regulators none,alinea --seeds 2 --out first");
    let first = sandbox.files("first");
    sandbox.write("kept/results.tollflow", &first["results.tollflow"]);
    sandbox.json("report kept --out again");
    let again = sandbox.files("again");
    for name in [
        "report.html",
        "figures/map.png",
        "figures/congestion.pdf",
        "figures/replay.gif",
        "none/links.geojson",
    ] {
        assert!(again[name] == first[name], "{name}");
    }

    sandbox.json("report first --size 1200x700 --title map=Eight --at 08:00");
    assert_mentions(
        &sandbox.read("first/figures/map.svg"),
        &["width=\"1200\"", "Eight"],
    );
    assert!(sandbox.files("first")["none/links.csv"] == first["none/links.csv"]);
    assert_mentions(
        &sandbox.refusal("report first --station Ramptwon"),
        &["Ramptown"],
    );

    sandbox.write("kept/results.tollflow", &first["results.tollflow"][..1000]);
    assert_mentions(
        &sandbox.refusal("report kept"),
        &["results.tollflow", "damaged"],
    );
}

#[test]
fn the_report_opens_with_what_was_found_whether_good_or_bad() {
    let sandbox = Sandbox::new();
    let finding = |flags: &str| {
        sandbox.json(&format!("compare ramp-merge --no-plots --out out {flags}"));
        sandbox
            .read("out/report.html")
            .split("class=\"finding\"")
            .nth(1)
            .unwrap()
            .split("</div>")
            .next()
            .unwrap()
            .to_owned()
    };
    assert_mentions(&finding("--regulators alinea,none"), &["worse"]);
    assert_mentions(&finding("--regulators none,alinea"), &["alinea pays"]);
    assert_mentions(
        &finding("--regulators none,alinea --scale 0.5"),
        &["makes no difference"],
    );
    // Two seeds give an interval of 12.7 standard errors either way.
    assert_mentions(
        &finding("--regulators none,alinea --seeds 2"),
        &["no measurable difference"],
    );
}
