//! A regulator of your own: `cargo run --release --example own_regulator`.

use tollflow::{Decision, Observation, Regulator, RegulatorError, Scenario, Strategy};

/// Meters the two cities so that together they send no more than the shared road takes.
struct ShareTheRoad;

impl Regulator for ShareTheRoad {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        let capacity = seen
            .segment(seen.segments_named("Fork>Harbour")?[0])
            .capacity;
        for (city, share) in [("Northgate", 0.68), ("Southgate", 0.46)] {
            // The shares add up to more than one because some of each city's traffic turns off at
            // the fork.
            decision.meter(seen.station_named(city)?, capacity * share);
        }
        Ok(())
    }
}

fn main() -> Result<(), tollflow::Error> {
    let scenario = Scenario::load("two-cities")?;
    let strategies = [
        Strategy::named("none")?,
        Strategy::custom("share-the-road", || ShareTheRoad),
    ];
    let study = tollflow::compare(&scenario, &strategies, 5)?;
    for standing in &study.comparison().regulators {
        println!(
            "{}: {:.0} veh-h of delay ({:?})",
            standing.name, standing.mean["delay_veh_h"], standing.verdict
        );
    }
    study.write("results/own-regulator")?;
    Ok(())
}
