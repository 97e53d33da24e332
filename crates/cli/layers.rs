//! `tollflow layers`.

use serde_json::{Value, json};
use tollflow_formats::two_layer::outputs::{write_layers, write_structure};
use tollflow_model::results::RESULTS_VERSION;
use tollflow_model::text::grouped;
use tollflow_model::{Scenario, Time, clock};
use tollflow_report::{finding, layer_figures, shape_figure};
use tollflow_two_layer::network as layers;
use tollflow_two_layer::network::Layers;

use super::DONE;
use super::options::{OutputArgs, ScenarioArgs, one_strategy};
use super::progress::Progress;
use super::terminal::{Terminal, table, warn};
use crate::publish::write_figures;
use crate::{Error, Run};

const MOST_CITIES_SHOWN: usize = 12;

/// Write and draw the two-layer network, for the demand and for what a run carries
#[derive(clap::Args)]
#[command(after_help = "Example: tollflow layers jilin --regulator two-layer --at 10:00")]
pub struct Args {
    /// The run's regulator [default: the scenario's, or none]
    #[arg(long, value_name = "NAME")]
    regulator: Option<String>,
    /// The time whose travel times the run's fastest routes go by [default: the most congested]
    #[arg(long, value_name = "HH:MM", value_parser = clock::parse)]
    at: Option<Time>,
    /// Describe only the demand, without simulating
    #[arg(long, conflicts_with_all = ["regulator", "at"])]
    demand_only: bool,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<u8, Error> {
    let loaded = args.scenario.load()?;
    let (scenario, strategy) = (&loaded.0, one_strategy(args.regulator.as_deref(), &loaded)?);
    scenario.check_runnable()?;
    let mut folder = args.output.open(&[&scenario.name, "layers"], &scenario.files)?;
    let mut sets = vec![("demand", layers::of_demand(scenario)?)];
    args.output.on_threads(|| {
        if !args.demand_only {
            let run = Run::simulate(&loaded, &strategy, &Progress::of_runs(1), &mut ())?;
            warn(finding::trouble(run.summary()));
            sets.push(("carried", layers::of_run(&sets[0].1, scenario, &run.day.runs[0], args.at)));
        }
        warn(write_structure(&mut folder, scenario.network(), &sets[0].1)?);
        sets.iter().try_for_each(|(name, layers)| {
            write_layers(&mut folder, &format!("{name}/"), scenario.network(), layers)
        })?;
        if !args.output.no_plots {
            let mut warnings = write_figures(&mut folder, "", &[shape_figure(scenario, &sets[0].1)?])?;
            for (name, layers) in &sets {
                warnings.extend(write_figures(&mut folder, &format!("{name}/"), &layer_figures(scenario, layers)?)?);
            }
            warn(warnings.first());
        }
        Ok(())
    })?;

    let mut description =
        json!({ "version": RESULTS_VERSION, "scenario": scenario.name, "lower_layer": sets[0].1.small_world });
    sets.iter().for_each(|(name, layers)| description[name] = upper_layer_json(scenario, layers));
    folder.write_json("layers.json", &description)?;
    let written = format!("Results are in {}", folder.path().display());
    folder.commit()?;
    terminal.result(&description, || {
        vec![scenario.name.clone(), upper_layer_table(scenario, &sets), shape_table(&sets[0].1), written]
    })?;
    Ok(DONE)
}

fn upper_layer_json(scenario: &Scenario, layers: &Layers) -> Value {
    let cities = scenario.network().cities().iter().zip(layers.cities.iter()).map(|(named, city)| {
        json!({ "name": named.name, "outbound_veh": city.outbound, "inbound_veh": city.inbound, "intensity": city.intensity })
    });
    json!({ "total_veh": layers.total, "objective": layers.objective, "cities": cities.collect::<Value>() })
}

fn upper_layer_table(scenario: &Scenario, sets: &[(&str, Layers)]) -> String {
    let row = |label: &str, cell: &dyn Fn(&Layers) -> String| {
        std::iter::once(label.to_owned()).chain(sets.iter().map(|(_, layers)| cell(layers))).collect()
    };
    let mut rows: Vec<Vec<String>> = vec![
        row("Upper layer", &|layers| layers.basis.clone()),
        row("Volume (veh)", &|layers| grouped(layers.total, 0)),
        row("Variance of intensities", &|layers| grouped(layers.objective, 5)),
    ];
    for (city, named) in scenario.network().cities().entries().take(MOST_CITIES_SHOWN) {
        rows.push(row(&format!("Intensity of {}", named.name), &|layers| grouped(layers.cities[city].intensity, 4)));
    }
    table(&rows, 1)
}

fn shape_table(layers: &Layers) -> String {
    let shape = &layers.small_world;
    let row = |label: &str, values: [Option<f64>; 2], decimals: usize| {
        std::iter::once(label.to_owned())
            .chain(values.map(|value| value.map_or(String::new(), |value| grouped(value, decimals))))
            .collect()
    };
    let rows = [
        ["Lower layer", "this network", "a random one"].map(String::from).to_vec(),
        row("Nodes", [Some(shape.nodes as f64), None], 0),
        row("Mean degree", [Some(shape.mean_degree), None], 2),
        row("Mean path length", [Some(shape.mean_path_length), shape.random_path_length], 2),
        row("Clustering", [Some(shape.clustering), Some(shape.random_clustering)], 3),
        row("Small-world index", [shape.small_world_index, Some(1.0)], 2),
    ];
    table(&rows, 1)
}
