//! The scenario's own detectors, and tables of readings as agencies write them.

use crate::support::*;

const DETECTORS: &str = r#"detectors: [(name: "far", link: "A>j", at_km: 1), (name: "near", link: "A>j", at_km: 9),
    (name: "past", link: "j>B", count_share: 0.5)]"#;

fn steady_day(more: &str) -> Sandbox {
    Sandbox::with_scenario(&scenario_text(
        &[("A", "B", 1.0, 3)],
        &[("A", "B", 7.0, 10.0, 3000.0)],
        more,
    ))
}

fn observed(sandbox: &Sandbox, measure: &str) -> Vec<f64> {
    let checks = sandbox.table("out/validation.csv");
    checks
        .iter()
        .filter(|row| row["measure"] == measure)
        .map(|row| cell(row, "observed"))
        .collect()
}

#[test]
fn a_detector_reads_the_state_of_the_diagram_at_its_point() {
    let roads = [("A", "j", 10.0, 2), ("j", "B", 2.0, 1)];
    let sandbox = Sandbox::with_scenario(&scenario_text(
        &roads,
        &[("A", "B", 7.0, 8.0, 2400.0)],
        DETECTORS,
    ));
    sandbox.run(&format!("s.ron {FLUID}"));
    let rows = sandbox.table("out/detectors.csv");
    let at = |name: &str| {
        rows.iter()
            .find(|row| row["detector"] == name && row["start"] == "07:45")
            .unwrap()
    };
    // The queue passes 2,000 veh/h, or 167 in five minutes, at a density of 240 - 2,000 / 20 = 140
    // veh/km: 14.3 km/h. Its tail moves back at 400 / (140 - 24) = 3.4 km/h, so by 07:45 it covers
    // `near` and not `far`.
    for (name, count, speed) in [
        ("far", 200.0, 100.0),
        ("near", 166.7, 14.3),
        ("past", 83.3, 100.0),
    ] {
        assert_within(cell(at(name), "count_veh"), count, 1.0);
        assert_within(cell(at(name), "speed_kmh"), speed, 0.2);
    }

    let counted = rows
        .iter()
        .filter(|row| row["detector"] == "near")
        .map(|row| cell(row, "count_veh"));
    assert_eq!(counted.sum::<f64>(), 2400.0);
}

#[test]
fn a_road_can_have_its_own_capacity_drop() {
    let text = scenario_text(
        &[("A", "j", 20.0, 2), ("j", "B", 2.0, 1)],
        &[("A", "B", 0.0, 2.0, 2400.0)],
        "",
    );
    let sandbox = Sandbox::with_scenario(&text.replace("lanes: 1", "lanes: 1, drop_factor: 2"));
    sandbox.run("s.ron --arrivals even");
    // Twice the setting's 10% leaves 1,600 of 2,000 veh/h.
    assert_close(sandbox.outflow("j>B", 1.0, 2.0), 1600.0, 0.005);
    crate::files::export::assert_round_trip(&sandbox, "s.ron", "");
}

#[test]
fn lanes_add_up_and_their_speeds_are_averaged_by_count() {
    let sandbox = steady_day("");
    let rows = [(1, 1500, 120), (2, 1000, 100), (3, 500, 80)].map(|(lane, count, speed)| {
        format!("A>B,{lane},8:00,9:00,{count},{speed}\nA>B,{lane},9:00,10:00,{count},{speed}\n")
    });
    sandbox.write(
        "seen.csv",
        "link,lane,start,end,count,speed_kmh\n".to_owned() + &rows.concat(),
    );
    sandbox.run("s.ron --arrivals even --observed seen.csv");
    assert_eq!(observed(&sandbox, "flow_veh_per_h"), [3000.0; 2]);
    // 3,000 / (1,500 / 120 + 1,000 / 100 + 500 / 80) = 104.35 km/h.
    assert_within(observed(&sandbox, "speed_kmh")[0], 104.35, 0.01);

    sandbox.write("seen.csv", sandbox.read("seen.csv").replace("lane", "site"));
    assert_mentions(
        &sandbox.refusal("run s.ron --observed seen.csv"),
        &["lines 2 and 4", "`lane`"],
    );
}

#[test]
fn one_date_is_one_day_in_every_table() {
    let sandbox = steady_day("");
    sandbox.write(
        "records.csv",
        "from,to,entry_time\nA,B,2026-04-13 23:00\n".to_owned()
            + &"A,B,2026-04-14 08:10\n".repeat(50),
    );
    sandbox.write(
        "seen.csv",
        "link,date,start,end,count\nA>B,2026-04-12,8:00,9:00,7\n\
         A>B,2026-04-14,8:00,9:00,50\nA>B,2026-04-15,8:00,9:00,9\n",
    );
    let run =
        sandbox.tollflow("run s.ron --replay records.csv --observed seen.csv --no-plots --out out");
    assert_mentions(
        &run.stderr,
        &["1 reading(s) are before", "1 reading(s) are after"],
    );
    let checks = sandbox.table("out/validation.csv");
    assert_eq!(checks.len(), 1);
    assert_eq!(
        ["start", "observed", "simulated"].map(|column| &*checks[0][column]),
        ["32:00", "50", "50"]
    );
}

#[test]
fn a_poor_fit_is_said_first() {
    let sandbox = steady_day("");
    for (count, is_poor) in [(3000, false), (1000, true)] {
        sandbox.write(
            "seen.csv",
            format!("link,start,end,count\nA>B,8:00,9:00,{count}\n"),
        );
        for command in [
            "run s.ron",
            "compare s.ron --regulators none,alinea --seeds 1",
        ] {
            let printed = sandbox
                .tollflow(&format!(
                    "{command} --observed seen.csv --no-plots --out out"
                ))
                .stdout;
            assert_eq!(
                printed.starts_with("The fit to the observations is poor"),
                is_poor,
                "{printed}"
            );
        }
        assert_eq!(
            sandbox
                .read("out/report.html")
                .contains("<div class=\"finding\">\n<p>The fit to the obs"),
            is_poor
        );
    }
}
