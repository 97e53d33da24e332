//! `tollflow check`.

use serde_json::{Value, json};
use tollflow_model::Length;
use tollflow_model::load::overloaded_links;
use tollflow_model::text::grouped;
use tollflow_study::Progress;

use super::answer::Answer;
use super::columns::table;
use super::options::{ScenarioChoice, warn};
use crate::Error;
use crate::output::loaded::LoadedScenario;

const MOST_LINKS_SHOWN: usize = 6;

/// Validates and describes a scenario, without simulating.
pub fn check(request: &ScenarioChoice, progress: &dyn Progress) -> Result<Answer, Error> {
    let loaded = LoadedScenario::new(&request.load(progress)?);
    let scenario = &loaded.scenario;
    warn(progress, scenario.unroutable_problem());
    warn(progress, tollflow_engine::check_memory(scenario).err());
    let (description, facts) = describe(&loaded);
    let heading = format!("{}\n{}", scenario.name, scenario.description);
    Answer::new(
        &description,
        vec![heading, facts, overload_paragraph(&loaded)],
    )
}

/// What a scenario holds, as JSON and as a table.
pub fn describe(loaded: &LoadedScenario) -> (Value, String) {
    let scenario = &loaded.scenario;
    let network = scenario.network();
    let demand = scenario.demand();
    // Rounding hides the dust that adding fractions leaves.
    let scaled = |trips: f64| (trips * scenario.settings.scale * 1e6).round() / 1e6;
    let intrazonal = scaled(demand.intrazonal_trips());
    let unroutable = scaled(demand.unroutable_trips());
    let trips =
        scaled(demand.routable_trips() + demand.intrazonal_trips() + demand.unroutable_trips());
    let length: Length = network.links().iter().map(|link| link.road.length).sum();
    let count = |trips: f64| {
        if trips.fract() == 0.0 {
            json!(trips as u64)
        } else {
            json!(trips)
        }
    };
    let description = json!({
        "name": scenario.name,
        "nodes": network.nodes().len(),
        "links": network.links().len(),
        "zones": network.cities().len(),
        "stations": network.stations().len(),
        "link_km": (length.km() * 1e3).round() / 1e3,
        "trips": count(trips),
        "intrazonal_trips": count(intrazonal),
        "unroutable_trips": count(unroutable),
        "overloaded_links": loaded.overloaded_names(),
        "assumptions": scenario.assumptions.iter().map(ToString::to_string).collect::<Vec<_>>(),
    });
    let period = demand.period();
    let facts = [
        ("Nodes", network.nodes().len() as f64),
        ("Links", network.links().len() as f64),
        ("  length (km)", length.km()),
        ("Cities", network.cities().len() as f64),
        ("  stations", network.stations().len() as f64),
        (
            &if period.is_empty() {
                "Trips".into()
            } else {
                format!("Trips, {} to {}", period.start, period.end)
            },
            trips,
        ),
        ("  inside cities", intrazonal),
        ("  without a route", unroutable),
    ];
    (
        description,
        table(
            &facts.map(|(label, value)| vec![label.to_owned(), grouped(value, 0)]),
            1,
        ),
    )
}

/// The links that demand overloads the most.
pub fn overload_paragraph(loaded: &LoadedScenario) -> String {
    let network = loaded.scenario.network();
    let links = overloaded_links(network, &loaded.loads);
    if links.is_empty() {
        return "No link is overloaded in its busiest hour.".into();
    }

    let header = [
        "Overloaded on free-flow routes",
        "hour from",
        "demand (veh/h)",
        "capacity",
        "ratio",
    ]
    .map(String::from)
    .to_vec();
    let rows = links.iter().take(MOST_LINKS_SHOWN).map(|&link| {
        let load = loaded.loads[network.segment_of(link)];
        let flows = [
            load.demand,
            network.segments()[network.segment_of(link)].capacity,
        ]
        .map(|flow| grouped(flow.veh_per_h(), 0));
        [network.link_label(link), load.start.to_string()]
            .into_iter()
            .chain(flows)
            .chain([grouped(load.ratio, 2)])
            .collect()
    });
    let more = links
        .len()
        .checked_sub(MOST_LINKS_SHOWN + 1)
        .map(|beyond| vec![format!("and {} more", beyond + 1)]);
    table(
        &std::iter::once(header)
            .chain(rows)
            .chain(more)
            .collect::<Vec<_>>(),
        1,
    )
}
