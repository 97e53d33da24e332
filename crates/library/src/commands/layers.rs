//! `tollflow layers`.

use serde::Deserialize;
use serde_json::{Value, json};
use tollflow_formats::two_layer::outputs::{write_layers, write_structure};
use tollflow_model::results::RESULTS_VERSION;
use tollflow_model::text::grouped;
use tollflow_model::{Scenario, clock};
use tollflow_report::{finding, layer_figures, shape_figure};
use tollflow_study::Progress;
use tollflow_two_layer::network;
use tollflow_two_layer::network::Layers;

use super::answer::Answer;
use super::columns::table;
use super::options::{Output, ScenarioChoice, commit, on_threads, one_strategy, parsed, warn};
use crate::output::publish::write_figures;
use crate::{Error, run_with};

const MOST_CITIES_SHOWN: usize = 12;

/// What [`layers`] is to describe.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LayersRequest {
    /// The scenario.
    pub scenario: ScenarioChoice,
    /// The run's regulator; by default the scenario's, or none.
    pub regulator: Option<String>,
    /// The time whose travel times the run's fastest routes go by; by default the most congested.
    pub at: Option<String>,
    /// Whether to describe only the demand, without simulating.
    pub demand_only: bool,
    /// Where the results go.
    pub output: Output,
}

/// Writes and draws the two-layer network, for the demand and for what a run carries.
pub fn layers(request: &LayersRequest, progress: &dyn Progress) -> Result<Answer, Error> {
    let at = parsed("--at", &request.at, clock::parse)?;
    let chosen = request.scenario.load(progress)?;
    let strategy = one_strategy(request.regulator.as_deref(), &chosen)?;
    let scenario = &chosen.model;
    scenario.check_runnable()?;
    let mut folder = request
        .output
        .open(&[&scenario.name, "layers"], &scenario.files)?;

    let mut sets = vec![("demand", network::of_demand(scenario)?)];
    on_threads(request.output.threads, || {
        if !request.demand_only {
            let run = run_with(&chosen, &strategy, progress)?;
            warn(progress, finding::trouble(run.summary()));
            sets.push((
                "carried",
                network::of_run(&sets[0].1, scenario, &run.day.runs[0], at),
            ));
        }
        warn(
            progress,
            write_structure(&mut folder, scenario.network(), &sets[0].1)?,
        );
        for (name, layers) in &sets {
            write_layers(&mut folder, &format!("{name}/"), scenario.network(), layers)?;
        }
        if !request.output.no_plots {
            let mut warnings =
                write_figures(&mut folder, "", &[shape_figure(scenario, &sets[0].1)?])?;
            for (name, layers) in &sets {
                warnings.extend(write_figures(
                    &mut folder,
                    &format!("{name}/"),
                    &layer_figures(scenario, layers)?,
                )?);
            }
            warn(progress, warnings.first());
        }
        Ok(())
    })?;

    let of_demand = &sets[0].1;
    let mut description = json!({
        "version": RESULTS_VERSION,
        "scenario": scenario.name,
        "lower_layer": of_demand.small_world,
    });
    for (name, layers) in &sets {
        description[name] = upper_layer_json(scenario, layers);
    }
    folder.write_json("layers.json", &description)?;
    let written = format!("Results are in {}", commit(folder, progress)?.display());
    Answer::new(
        &description,
        vec![
            scenario.name.clone(),
            upper_layer_table(scenario, &sets),
            shape_table(of_demand),
            written,
        ],
    )
}

fn upper_layer_json(scenario: &Scenario, layers: &Layers) -> Value {
    let cities = scenario
        .network()
        .cities()
        .iter()
        .zip(layers.cities.iter())
        .map(|(named, city)| {
            json!({
                "name": named.name,
                "outbound_veh": city.outbound,
                "inbound_veh": city.inbound,
                "intensity": city.intensity,
            })
        });
    json!({
        "total_veh": layers.total,
        "objective": layers.objective,
        "cities": cities.collect::<Value>(),
    })
}

fn upper_layer_table(scenario: &Scenario, sets: &[(&str, Layers)]) -> String {
    let row = |label: &str, cell: &dyn Fn(&Layers) -> String| {
        std::iter::once(label.to_owned())
            .chain(sets.iter().map(|(_, layers)| cell(layers)))
            .collect()
    };
    let mut rows: Vec<Vec<String>> = vec![
        row("Upper layer", &|layers| layers.basis.clone()),
        row("Volume (veh)", &|layers| grouped(layers.total, 0)),
        row("Variance of intensities", &|layers| {
            grouped(layers.objective, 5)
        }),
    ];
    for (city, named) in scenario
        .network()
        .cities()
        .entries()
        .take(MOST_CITIES_SHOWN)
    {
        rows.push(row(&format!("Intensity of {}", named.name), &|layers| {
            grouped(layers.cities[city].intensity, 4)
        }));
    }
    table(&rows, 1)
}

fn shape_table(layers: &Layers) -> String {
    let shape = &layers.small_world;
    let row = |label: &str, values: [Option<f64>; 2], decimals: usize| {
        std::iter::once(label.to_owned())
            .chain(
                values.map(|value| value.map_or(String::new(), |value| grouped(value, decimals))),
            )
            .collect()
    };
    let rows = [
        ["Lower layer", "this network", "a random one"]
            .map(String::from)
            .to_vec(),
        row("Nodes", [Some(shape.nodes as f64), None], 0),
        row("Mean degree", [Some(shape.mean_degree), None], 2),
        row(
            "Mean path length",
            [Some(shape.mean_path_length), shape.random_path_length],
            2,
        ),
        row(
            "Clustering",
            [Some(shape.clustering), Some(shape.random_clustering)],
            3,
        ),
        row("Small-world index", [shape.small_world_index, Some(1.0)], 2),
    ];
    table(&rows, 1)
}
