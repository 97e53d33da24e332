//! Sets up a fit on the user's own network. The first guess is the demand that `estimate` finds in
//! the counts.

use std::collections::BTreeSet;

use tollflow_model::fitting::{DetectorStatus, Readings};
use tollflow_model::text::first_few;
use tollflow_model::validation::{Reading, Site};
use tollflow_model::{DemandRow, Duration, End, Length, Network, Problem, Scenario, StationId};

use super::fluid::{Controls, Graph};
use super::readings::{Grid, Layout, ObservedDay, SiteInfo, judge_count_share};
use super::road::{self, Traffic};
use super::scenario::FITTED_CAPACITY;
use super::setup::{Setup, check_size, withhold};
use crate::fit::choices::Choices;
use crate::observed::demand_grid::{DemandGrid, row};
use crate::observed::estimate::{Estimated, estimate};

/// The share of its mean rate that a pair of the prior has at any time, so that counts outside its
/// hours can be met.
const PRIOR_FLOOR: f64 = 0.01;

pub fn set_up(given: &Scenario, readings: &Readings, choices: &Choices) -> Result<Setup, Problem> {
    let mut base = given.clone();
    let mut parts = given.network().parts().clone();
    parts
        .incidents
        .retain(|incident| incident.name != FITTED_CAPACITY);
    let prior_rows: Vec<DemandRow<End>> = given
        .demand()
        .rows()
        .map(|old| row(old.origin, old.destination, old.span))
        .collect();

    let mut sites = sites_of(given.network(), readings);
    withhold(&mut sites, &choices.leave_out)?;
    let longest_trip = given
        .demand()
        .pairs()
        .iter()
        .map(|pair| pair.free_time)
        .max()
        .unwrap_or(Duration::MINUTE * 20);
    let warm_up = longest_trip + Duration::MINUTE * 10;
    let mut day = ObservedDay::new(
        Grid::new(readings, sites)?,
        readings,
        Layout::Network,
        choices.date,
        warm_up,
    )?;
    if day
        .sensors
        .iter()
        .all(|sensor| sensor.day.counts.iter().all(Option::is_none))
    {
        return Err(readings
            .source
            .problem("there are no counts to fit demand to; give a column `count_veh`"));
    }

    // Speeds decide routes, and routes decide which trips each count sees.
    road::set_free_speeds(&road::evidence_by_link(given.network(), &day), &mut parts);
    parts
        .detectors
        .iter_mut()
        .for_each(|detector| detector.count_share = 1.0);
    base.set_network(parts.clone(), prior_rows.clone());
    let mut estimated = estimate(&base, &counts_of(&day), day.steps, PRIOR_FLOOR)?;
    if judge_against_demand(&estimated, &mut day) {
        estimated = estimate(&base, &counts_of(&day), day.steps, PRIOR_FLOOR)?;
    }

    for (site, verdict) in &day.verdicts {
        if let Site::Detector(detector) = *site {
            parts.detectors[detector].count_share = verdict.count_share;
        }
    }

    let network = base.network().clone();
    let prior = estimated.grid;
    let graph = Graph::new(&network, &prior.demand);
    if graph.links.is_empty() {
        return Err(base.source.problem(
            "no station has a route to another; add stations, or the roads between them",
        ));
    }
    check_size(&graph, day.steps, &base.source)?;
    let (mut guess, mut flows) = load(&network, &graph, &prior);
    let evidence = road::evidence_by_link(&network, &day);
    for (link, sensor) in day
        .sensors
        .iter()
        .filter_map(|sensor| Some((graph.place_of(sensor.site.link(&network)?)?, sensor)))
    {
        flows[link]
            .iter_mut()
            .zip(&sensor.day.counts)
            .for_each(|(flow, count)| *flow = count.unwrap_or(*flow));
    }

    let traffic = Traffic {
        graph: &graph,
        steps: day.steps,
        flows: &flows,
        turns: &guess.turns,
    };
    let road = road::fit_road(
        &network,
        &evidence,
        &traffic,
        &mut parts,
        &mut base.settings,
    );
    base.set_network(parts, prior_rows);
    road::guess_capacities(base.network(), &graph, day.steps, &road.heads, &mut guess);

    let mut setup = Setup {
        inferred_stations: uncounted_stations(&network, &graph, &day),
        assumptions: assumptions(&base, &graph, &day),
        base,
        day,
        graph,
        road,
        prior,
        guess,
    };
    setup.describe();
    Ok(setup)
}

fn sites_of(network: &Network, readings: &Readings) -> Vec<SiteInfo> {
    let sites: BTreeSet<Site> = readings.rows.iter().map(|reading| reading.site).collect();
    let info = |site: Site| {
        let length = if let Site::Link(link) = site {
            network.links()[link].road.length
        } else {
            Length::default()
        };
        SiteInfo {
            site,
            name: site.label(network),
            length,
            is_withheld: false,
        }
    };
    sites.into_iter().map(info).collect()
}

/// The corrected counts. Before the readings start, traffic is taken to be as it is then.
fn counts_of(day: &ObservedDay) -> Vec<Reading> {
    let first = day
        .steps
        .touched_by(&(day.first_reading..day.steps.end()))
        .start;
    let of_sensor = day
        .sensors
        .iter()
        .flat_map(|sensor| (0..day.steps.count).map(move |step| (sensor, step)));
    let readings = of_sensor.map(|(sensor, step)| Reading {
        site: sensor.site,
        period: day.steps.period(step),
        count: sensor.day.counts[step.max(first)],
        speed: None,
        travel_time: None,
        is_estimated: false,
    });
    readings.collect()
}

/// Corrects or leaves out the sensors whose counts no demand can square with the others'. Says
/// whether there were any.
fn judge_against_demand(estimated: &Estimated, day: &mut ObservedDay) -> bool {
    let mut any = false;
    for (site, verdict) in &mut day.verdicts {
        // A site that no route passes is no fault of its detector.
        let Some(&ratio) = estimated
            .count_ratios
            .get(site)
            .filter(|&&ratio| ratio > 0.0 && ratio < 1e6)
        else {
            continue;
        };
        judge_count_share(verdict, ratio);
        let Some(place) = day.sensors.iter().position(|sensor| sensor.site == *site) else {
            continue;
        };
        match verdict.status {
            DetectorStatus::Used => continue,
            DetectorStatus::Corrected => day.sensors[place].correct(verdict.count_share),
            _ => _ = day.sensors.remove(place),
        }
        any = true;
    }
    any
}

/// The entries, turns and link flows of these trips at free speed.
fn load(network: &Network, graph: &Graph, grid: &DemandGrid) -> (Controls, Vec<Vec<f64>>) {
    let steps = grid.steps.count;
    let mut guess = Controls::zeros(graph, steps);
    for (source, entries) in graph.sources.iter().zip(&mut guess.entries) {
        // Each branch carries the trips of all the routes that it leads to.
        let mut carried = vec![vec![0.0; steps]; source.branches.len()];
        for (number, branch) in source.branches.iter().enumerate().rev() {
            if let Some(pair) = branch.pair {
                carried[number].clone_from(&grid.trips[pair]);
            }
            let (earlier, own) = carried.split_at_mut(number);
            let total = branch
                .parent
                .map_or(&mut *entries, |parent| &mut earlier[parent]);
            total
                .iter_mut()
                .zip(&own[0])
                .for_each(|(total, trips)| *total += trips);
        }

        let mut lags: Vec<f64> = Vec::new();
        for (branch, trips) in source.branches.iter().zip(&carried) {
            let link = &network.links()[graph.links[graph.turns[branch.turn].from]];
            let lag = branch.parent.map_or(0.0, |parent| lags[parent])
                + link.road.free_time() / grid.steps.length;
            lags.push(lag);
            for (step, turning) in guess.turns[branch.turn].iter_mut().enumerate() {
                let left_in = |back: usize| trips[step.saturating_sub(lag as usize + back)];
                *turning += (1.0 - lag.fract()) * left_in(0) + lag.fract() * left_in(1);
            }
        }
    }

    let on_link = |turns: &std::ops::Range<usize>| {
        (0..steps)
            .map(|step| {
                guess.turns[turns.clone()]
                    .iter()
                    .map(|turning| turning[step])
                    .sum()
            })
            .collect()
    };
    let flows = graph.turns_from.iter().map(on_link).collect();
    guess.normalise_turns(graph);
    (guess, flows)
}

/// The stations with trips that are counted neither there nor on a link that carries only them.
fn uncounted_stations(network: &Network, graph: &Graph, day: &ObservedDay) -> Vec<StationId> {
    let counting = || {
        day.sensors
            .iter()
            .filter(|sensor| sensor.day.counts.iter().any(Option::is_some))
    };
    let counts_site = |site: Site| counting().any(|sensor| sensor.site == site);
    let counts_link =
        |link: usize| counting().any(|sensor| sensor.site.link(network) == Some(graph.links[link]));
    let mut uncounted = BTreeSet::new();
    for source in &graph.sources {
        let is_own_link = graph.turns_into[source.link].is_empty();
        if !(counts_site(Site::Entry(source.station)) || (is_own_link && counts_link(source.link)))
        {
            uncounted.insert(source.station);
        }
    }

    for turn in graph.turns.iter().filter(|turn| turn.to.is_none()) {
        let node = network.links()[graph.links[turn.from]].to;
        let is_own_link = graph.turns_from[turn.from].len() == 1;
        let station = network
            .stations()
            .ids()
            .find(|&station| network.stations()[station].node == node);
        let is_counted = |station: StationId| {
            counts_site(Site::Exit(station)) || (is_own_link && counts_link(turn.from))
        };
        uncounted.extend(station.filter(|&station| !is_counted(station)));
    }
    uncounted.into_iter().collect()
}

fn assumptions(base: &Scenario, graph: &Graph, day: &ObservedDay) -> Vec<String> {
    let network = base.network();
    let basis = if base.demand().pairs().is_empty() {
        "an even spread"
    } else {
        "the network's own demand"
    };
    let mut notes = vec![format!(
        "counts do not settle who goes where, so {basis} decides what they leave open"
    )];
    let is_off_route = |site: &Site| {
        site.link(network)
            .is_some_and(|link| graph.place_of(link).is_none())
    };
    let off_route: Vec<String> = day
        .sensors
        .iter()
        .map(|sensor| sensor.site)
        .filter(is_off_route)
        .map(|site| site.label(network))
        .collect();
    if !off_route.is_empty() {
        notes.push(format!(
            "no quickest route passes {}, so no demand can match them",
            first_few(off_route.into_iter(), 8)
        ));
    }
    notes
}
