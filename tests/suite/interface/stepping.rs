//! Stepping through a day, and forking it.

use tollflow::{Flow, Run, Scenario, Simulation, Strategy, Time};

use crate::support::*;

fn written(run: &Run) -> std::collections::BTreeMap<String, Vec<u8>> {
    let sandbox = Sandbox::new();
    run.write(sandbox.path("out")).unwrap();
    sandbox.files("out")
}

#[test]
fn a_fork_goes_on_as_the_original_under_every_regulator() {
    let mut scenario = Scenario::load("jilin-incident").unwrap();
    for (key, value) in [
        ("until", "11:00"),
        ("divert_share", "0.2"),
        ("defer_share", "0.2"),
        ("compliance", "0.9"),
    ] {
        scenario.set(key, value).unwrap();
    }

    let listed = Sandbox::new().json("list");
    for name in listed["regulators"]
        .as_array()
        .unwrap()
        .iter()
        .map(|regulator| regulator["name"].as_str().unwrap())
    {
        let strategy = Strategy::named(name).unwrap();
        let mut day = Simulation::new(&scenario, &strategy).unwrap();
        day.advance_to(Time::from_hours(9.0)).unwrap();
        assert!(day.observe(|seen| {
            seen.segments()
                .any(|segment| seen.segment(segment).vehicles > 0)
        }));
        let twin = day.fork().unwrap();
        let mut closed = day.fork().unwrap();
        while !closed.is_over() {
            closed
                .step(|seen, decision| {
                    seen.stations()
                        .for_each(|station| decision.meter(station, Flow::default()))
                })
                .unwrap();
        }

        let whole = summary(&scenario, &strategy);
        assert!(
            closed.stop().summary().measures.completed < whole.measures.completed,
            "{name}"
        );
        assert_eq!(
            [
                twin.finish().unwrap().summary(),
                day.finish().unwrap().summary()
            ],
            [&whole; 2],
            "{name}"
        );
    }
}

#[test]
fn stopping_is_the_same_as_an_end_time() {
    let mut scenario = Scenario::load("ramp-merge").unwrap();
    let strategy = Strategy::named("alinea").unwrap();
    let mut day = Simulation::new(&scenario, &strategy).unwrap();
    day.advance_to(Time::from_hours(8.0)).unwrap();
    let so_far = day.delay_veh_h();
    let stopped = day.stop();
    scenario.set("until", "08:00").unwrap();
    let timed = tollflow::run(&scenario, &strategy).unwrap();
    assert!(so_far > 50.0 && so_far == timed.summary().measures.delay_veh_h);
    assert!(written(&stopped)["link_series.csv"] == written(&timed)["link_series.csv"]);
}

#[test]
fn a_regulator_that_cannot_be_copied_says_so() {
    let day = Simulation::new(
        &Scenario::load("ramp-merge").unwrap(),
        &strategy("mine", |_, _| ()),
    )
    .unwrap();
    assert_mentions(&day.fork().unwrap_err().to_string(), &["Regulator::fork"]);
}
