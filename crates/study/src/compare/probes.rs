//! The further days by which a comparison finds what its verdict hinges on.

use tollflow_model::Scenario;

/// Demand, as multiples of the scenario's. The scenario's own drop is tried at the usual demand.
const SCALES: [f64; 5] = [0.8, 0.9, 1.0, 1.1, 1.25];
/// The capacity drop, as multiples of the scenario's.
const DROPS: [f64; 2] = [0.0, 0.4];

/// Each probe's setting and value, with the usual day so changed. Where drivers learn, each would
/// take as long as a whole comparison, so there are none.
pub fn probes(scenario: &Scenario) -> Vec<((&'static str, f64), Scenario)> {
    let settings = &scenario.settings;
    let mut probes = Vec::new();
    if !settings.probes || settings.drivers_learn() {
        return probes;
    }

    let mut add = |setting: &'static str, value: f64, change: &dyn Fn(&mut Scenario)| {
        let mut day = scenario.clone();
        day.settings.uncertainty.is_on = false;
        change(&mut day);
        probes.push(((setting, value), day));
    };
    if settings.uncertainty.is_on {
        for scale in SCALES.map(|factor| factor * settings.scale) {
            add("scale", scale, &|day| day.settings.scale = scale);
        }

        for drop in DROPS
            .map(|factor| factor * settings.capacity_drop)
            .into_iter()
            .filter(|_| settings.capacity_drop > 0.0)
        {
            add("capacity_drop", drop, &|day| {
                day.settings.capacity_drop = drop
            });
        }
    }
    if scenario
        .network()
        .stations()
        .ids()
        .any(|station| scenario.queue_limit(station).is_some())
    {
        for has_limits in [true, false] {
            add("queue_limits", has_limits.into(), &|day| {
                day.settings.has_queue_limits = has_limits
            });
        }
    }
    probes
}
