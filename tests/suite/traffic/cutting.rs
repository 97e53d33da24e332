//! Cutting a road into pieces changes nothing.

use serde_json::Value;

use crate::support::*;

const TRIPS: [Trips; 2] = [("A", "B", 0.0, 1.0, 5000.0), ("A", "B", 1.0, 2.0, 3000.0)];

/// 200 lengths that add up to 15 km: a quarter of 3 m, a quarter of none, and the rest of 148.5 m.
fn pieces() -> Vec<f64> {
    (0..200)
        .map(|piece| [0.1485, 0.003, 0.1485, 0.0][piece % 4])
        .collect()
}

/// Three lanes in the given pieces, and then two lanes.
fn road(lengths: &[f64]) -> String {
    let mut places: Vec<String> = (0..=lengths.len())
        .map(|place| format!("p{place}"))
        .collect();
    places[0] = "A".into();
    let mut roads: Vec<Road> = lengths
        .iter()
        .zip(places.windows(2))
        .map(|(&km, ends)| (&*ends[0], &*ends[1], km, 3))
        .collect();
    roads.push((&places[lengths.len()], "B", 5.0, 2));
    scenario_text(&roads, &TRIPS, "")
}

fn run(text: &str, flags: &str) -> (Sandbox, Value) {
    let sandbox = Sandbox::with_scenario(text);
    let summary = sandbox.run(&format!("s.ron {flags}"));
    (sandbox, summary)
}

#[test]
fn every_trip_takes_the_same_time_on_a_road_in_200_pieces() {
    for flags in [
        "--arrivals even --capacity-drop 0",
        "--arrivals even",
        "--seed 7",
    ] {
        for is_two_way in [false, true] {
            let trips = |lengths: &[f64]| {
                let text =
                    road(lengths).replace("one_way: true", &format!("one_way: {}", !is_two_way));
                run(&text, &format!("{flags} --trips"))
                    .0
                    .read("out/trips.csv")
            };
            assert!(trips(&[15.0]) == trips(&pieces()), "{flags}");
        }
    }
}

#[test]
fn a_jam_climbs_the_pieces_at_the_speed_of_its_shock_wave() {
    // From 00:09 the tail moves upstream at (5,000 - 4,000) / (160 - 50) = 9.09 km/h. Pieces 176
    // and 120 have their middles 1.726 and 5.926 km before the lane drop.
    let (sandbox, summary) = run(
        &road(&pieces()),
        &format!("{FLUID} --set sample_interval_s=30"),
    );
    for (link, km) in [("p176>p177", 1.726), ("p120>p121", 5.926)] {
        let halfway = 0.1485 * (50.0 + 160.0) / 2.0;
        let (reached, _) = sandbox
            .link_series(link, "on_link_veh")
            .into_iter()
            .find(|&(_, vehicles)| vehicles > halfway)
            .unwrap();
        assert_within(reached, 0.15 + km * 110.0 / 1000.0, 1.0 / 60.0);
    }

    let links = sandbox.table("out/links.csv");
    assert!(links.iter().all(|link| cell(link, "exits_veh") == 8000.0));
    assert_close(
        links.iter().map(|link| cell(link, "delay_veh_h")).sum(),
        number(&summary["road_delay_veh_h"]),
        1e-4,
    );
    assert_eq!(summary["link_traversals"], 201 * 8000);
}

#[test]
fn pieces_that_differ_and_so_stay_apart_keep_the_travel_time_discharge_and_drop() {
    // A hair's difference in capacity makes every piece a segment of its own.
    let lines = road(&pieces())
        .lines()
        .enumerate()
        .map(|(line, text)| {
            text.replace(
                "lanes: 3)",
                &format!(
                    "lanes: 3, lane_capacity_veh_per_h: {})",
                    2000.0 + 0.001 * (line % 2) as f64
                ),
            ) + "\n"
        })
        .collect::<String>();
    for (flags, discharge) in [(FLUID, 4000.0), ("--arrivals even", 3600.0)] {
        let (apart, summary) = run(&lines, flags);
        let (_, whole) = run(&road(&[15.0]), flags);
        assert_close(
            number(&summary["total_time_veh_h"]),
            number(&whole["total_time_veh_h"]),
            0.002,
        );
        assert_within(apart.outflow("p200>B", 0.5, 1.5), discharge, 2.0);
    }
}
