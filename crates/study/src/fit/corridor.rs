//! Builds a road from nothing but its detectors' positions.
//!
//! Each detector that is used stands for the road up to halfway to its neighbours. Between two such
//! links is a station, which takes up the difference between their flows. It is a net flow, since
//! what both enters and leaves cannot be seen.

use tollflow_model::fitting::{Direction, Milepost, Readings};
use tollflow_model::validation::Site;
use tollflow_model::{
    DetectorId, DetectorSite, Duration, Flow, Highway, Id, Length, Link, LinkId, Network,
    NetworkParts, Node, NodeId, Position, Problem, Road, Scenario, ScenarioParts, Speed, StationId,
    limits,
};

use super::fluid::{Controls, Graph};
use super::readings::{Grid, Layout, ObservedDay, SiteInfo, direction_shown};
use super::road::{self, Evidence, Traffic};
use super::setup::{Setup, check_size, withhold};
use crate::fit::choices::Choices;
use crate::observed::demand_grid::DemandGrid;
use crate::observed::estimate::even_demand;
use crate::statistics::average;

const MOST_DETECTORS: usize = 400;
/// The road goes on for this far before the first detector and after the last.
const MARGIN_KM: f64 = 0.5;
/// Detectors closer together than this share a link.
const SAME_PLACE_KM: f64 = 0.15;
/// A given number of lanes is believed if it makes a lane's capacity lie in this range.
const LANE_CAPACITIES: std::ops::Range<f64> = 1100.0..2700.0;
/// Otherwise a link has the fewest lanes that would carry its highest flow at this rate.
const BUSIEST_LANE: Flow = Flow::from_veh_per_h(2200.0);
/// A ramp's first guess is smoothed over this long on either side, since the difference of two
/// counts is mostly chance.
const RAMP_SMOOTHING: Duration = Duration::whole_seconds(900);
/// The most of a link's traffic that a ramp is first guessed to take.
const MOST_LEAVING: f64 = 0.8;

pub fn set_up(
    mileposts: &[Milepost],
    readings: &Readings,
    choices: &Choices,
) -> Result<Setup, Problem> {
    let source = &readings.source;
    limits::check_count(mileposts.len(), MOST_DETECTORS, "detectors in a corridor")
        .map_err(|fault| source.problem(fault))?;
    let info = |(place, post): (usize, &Milepost)| SiteInfo {
        site: Site::Detector(DetectorId::at(place)),
        name: post.name.clone(),
        length: Length::default(),
        is_withheld: false,
    };
    let mut sites: Vec<SiteInfo> = mileposts.iter().enumerate().map(info).collect();
    withhold(&mut sites, &choices.leave_out)?;
    let grid = Grid::new(readings, sites)?;
    let (km, direction_note) = distances(mileposts, choices.direction, &grid);
    let length = Length::from_km(km.iter().copied().fold(0.0, f64::max));
    let warm_up = length / Speed::from_kmh(60.0) + Duration::MINUTE * 10;
    let day = ObservedDay::new(grid, readings, Layout::Corridor, choices.date, warm_up)?;

    let mut parts = lay_out(mileposts, &km, &day);
    let evidence = road::evidence_by_link(&Network::new(parts.clone()), &day);
    if evidence.is_empty()
        || day
            .sensors
            .iter()
            .all(|sensor| sensor.day.counts.iter().all(Option::is_none))
    {
        let remedy = "give `count_veh` or `flow_veh_per_h`, and `speed_kmh` or `speed_mph`";
        return Err(source.problem(format!("a corridor needs both counts and speeds; {remedy}")));
    }
    road::set_free_speeds(&evidence, &mut parts);
    let flows = flows_by_link(&parts, &day);
    fill_in_links(mileposts, &evidence, &flows, &day, &mut parts);

    let network = Network::new(parts.clone());
    let demand = even_demand(&network, day.steps);
    let graph = Graph::new(&network, &demand);
    check_size(&graph, day.steps, source)?;
    let mut guess = guess_demand(&network, &graph, &evidence, &flows, &day);
    let name = "corridor".to_owned();
    let mut base = Scenario::new(ScenarioParts {
        name,
        description: String::new(),
        source: source.clone(),
        network,
        rows: Vec::new(),
    });
    let traffic = Traffic {
        graph: &graph,
        steps: day.steps,
        flows: &flows,
        turns: &guess.turns,
    };
    let road = road::fit_road(
        &base.network().clone(),
        &evidence,
        &traffic,
        &mut parts,
        &mut base.settings,
    );
    let last = LinkId::at(parts.links.len() - 1);
    parts.links[last].road.drop_factor = 0.0;
    parts
        .links
        .iter_mut()
        .for_each(|link| link.highway = Highway::beside(&link.road));
    base.set_network(parts, Vec::new());
    road::guess_capacities(base.network(), &graph, day.steps, &road.heads, &mut guess);

    let beyond = "a queue that reaches back past the first detector cannot be seen, so the \
        demand there is a lower bound";
    let mut setup = Setup {
        inferred_stations: (1..base.network().stations().len() - 1)
            .map(StationId::at)
            .collect(),
        prior: DemandGrid {
            steps: day.steps,
            demand,
            trips: Vec::new(),
        },
        assumptions: direction_note
            .into_iter()
            .chain([beyond.to_owned()])
            .collect(),
        base,
        day,
        graph,
        road,
        guess,
    };
    setup.describe();
    Ok(setup)
}

/// Each detector's distance from the first that traffic passes, and a note unless the user gave the
/// direction.
fn distances(
    mileposts: &[Milepost],
    given: Option<Direction>,
    grid: &Grid,
) -> (Vec<f64>, Option<String>) {
    let shown = direction_shown(grid, mileposts);
    let direction = given.or(shown).unwrap_or(Direction::Increasing);
    let (start, towards, other) = match direction {
        Direction::Decreasing => (&mileposts[mileposts.len() - 1], "lower", "increasing"),
        _ => (&mileposts[0], "higher", "decreasing"),
    };
    let note = match (given, shown) {
        (Some(given), Some(shown)) if given != shown => Some(format!(
            "the readings say that traffic does not run towards {towards} positions; check \
             --direction"
        )),
        (Some(_), _) => None,
        (None, Some(_)) => Some(format!(
            "traffic runs towards {towards} positions, as the readings' waves show"
        )),
        (None, None) => Some(format!(
            "traffic is taken to run towards {towards} positions, which the readings do not \
             show; if that is wrong, use --direction {other}"
        )),
    };
    (
        mileposts
            .iter()
            .map(|post| (post.position - start.position).km().abs())
            .collect(),
        note,
    )
}

fn to_the_metre(km: f64) -> f64 {
    (km * 1e3).round() / 1e3
}

/// The nodes, stations, links and detectors. One more link lies beyond the last detector's, for
/// queues from there.
fn lay_out(mileposts: &[Milepost], km: &[f64], day: &ObservedDay) -> NetworkParts {
    let detector = |site: Site| {
        if let Site::Detector(detector) = site {
            Some(detector.index())
        } else {
            None
        }
    };
    let mut used: Vec<usize> = day
        .sensors
        .iter()
        .filter_map(|sensor| detector(sensor.site))
        .collect();
    used.sort_by(|&a, &b| km[a].total_cmp(&km[b]));
    let places: Vec<&[usize]> = used
        .chunk_by(|&a, &b| km[b] - km[a] < SAME_PLACE_KM)
        .collect();
    let end = km.iter().copied().fold(0.0, f64::max) + MARGIN_KM;
    let halfway = places
        .windows(2)
        .map(|two| (km[two[0][two[0].len() - 1]] + km[two[1][0]]) / 2.0);
    let bounds: Vec<f64> = [-MARGIN_KM]
        .into_iter()
        .chain(halfway)
        .chain([end, end + MARGIN_KM])
        .map(to_the_metre)
        .collect();

    let mut parts = NetworkParts::default();
    for (number, &x) in bounds.iter().enumerate() {
        let name = match number {
            0 => "start".to_owned(),
            _ if number == places.len() => "past the last detector".to_owned(),
            _ if number > places.len() => "end".to_owned(),
            _ => format!("ramp {number} (inferred)"),
        };
        let node = parts
            .nodes
            .push(Node::new(&name, Some(Position::Plane(x, 0.0))));
        if number != places.len() {
            parts.add_station(&name, None, node);
        }
    }
    // The first station stands for the main line, where no regulator can hold anyone.
    parts.stations[StationId::at(0)].max_queue_veh = Some(0.0);

    for (number, ends) in bounds.windows(2).enumerate() {
        let road = Road {
            length: Length::from_km(to_the_metre(ends[1] - ends[0])),
            ..Road::USUAL
        };
        let name = places.get(number).map_or("beyond".to_owned(), |place| {
            format!("at {}", mileposts[place[0]].name)
        });
        let from = NodeId::at(number);
        let to = NodeId::at(number + 1);
        parts.links.push(Link {
            name,
            road_name: String::new(),
            from,
            to,
            road,
            highway: Highway::beside(&road),
            shape: Vec::new(),
        });
    }

    for ((post, &km), (_, verdict)) in mileposts.iter().zip(km).zip(&day.verdicts) {
        let link = bounds.partition_point(|&bound| bound <= km) - 1;
        let offset = Length::from_km(to_the_metre(km - bounds[link]))
            .min(parts.links[LinkId::at(link)].road.length);
        parts.detectors.push(DetectorSite {
            name: post.name.clone(),
            link: LinkId::at(link),
            offset,
            count_share: verdict.count_share,
        });
    }
    parts
}

/// The vehicles on each link in each step. A gap follows the nearest link that has a count, or else
/// the nearest step.
fn flows_by_link(parts: &NetworkParts, day: &ObservedDay) -> Vec<Vec<f64>> {
    let steps = day.steps.count;
    let counted_on = |link: LinkId| -> Vec<Option<f64>> {
        let is_on = |site: Site| matches!(site, Site::Detector(detector) if parts.detectors[detector].link == link);
        let sensors: Vec<_> = day
            .sensors
            .iter()
            .filter(|sensor| is_on(sensor.site))
            .collect();
        (0..steps)
            .map(|step| average(sensors.iter().filter_map(|sensor| sensor.day.counts[step])))
            .collect()
    };
    let counted: Vec<Vec<Option<f64>>> = parts.links.ids().map(counted_on).collect();
    let filled = |link: usize| {
        let by_neighbour = |step: usize| {
            let other =
                &counted[nearest(link, counted.len(), |other| counted[other][step].is_some())?];
            let both = counted[link]
                .iter()
                .zip(other)
                .filter_map(|(own, other)| own.zip(*other));
            let (own, theirs) = both.fold((1.0, 1.0), |sums, (own, other)| {
                (sums.0 + own, sums.1 + other)
            });
            Some(other[step]? * own / theirs)
        };
        let known: Vec<Option<f64>> = (0..steps)
            .map(|step| counted[link][step].or_else(|| by_neighbour(step)))
            .collect();
        let in_time = |step| {
            nearest(step, steps, |other| known[other].is_some()).and_then(|other| known[other])
        };
        (0..steps)
            .map(|step| in_time(step).unwrap_or(0.0))
            .collect()
    };
    (0..counted.len()).map(filled).collect()
}

/// The place below `count` that is nearest to `from` and passes the test.
fn nearest(from: usize, count: usize, test: impl Fn(usize) -> bool) -> Option<usize> {
    let outwards = (0..count)
        .flat_map(|distance| [from.checked_sub(distance), Some(from + distance)])
        .flatten();
    outwards
        .filter(|&place| place < count)
        .find(|&place| test(place))
}

/// Gives each link its lanes and a capacity to start from, and one without speeds its nearest
/// neighbour's free speed.
fn fill_in_links(
    mileposts: &[Milepost],
    evidence: &[Evidence],
    flows: &[Vec<f64>],
    day: &ObservedDay,
    parts: &mut NetworkParts,
) {
    for link in parts.links.ids() {
        let has_speeds = |other: usize| evidence.iter().any(|found| found.link.index() == other);
        let measured = nearest(link.index(), flows.len(), has_speeds).map_or(link, LinkId::at);
        let highest = Flow::of(
            flows[link.index()].iter().copied().fold(1.0, f64::max),
            day.steps.length,
        );
        let on_link = mileposts
            .iter()
            .zip(parts.detectors.iter())
            .filter(|(_, site)| site.link == link);
        let is_likely = |lanes: &f64| LANE_CAPACITIES.contains(&(highest.veh_per_h() / lanes));
        let given = on_link.filter_map(|(post, _)| post.lanes).find(is_likely);
        let free_speed = parts.links[measured].road.free_speed;
        let road = &mut parts.links[link].road;
        road.lanes = given.unwrap_or((highest / BUSIEST_LANE).ceil().max(1.0));
        road.free_speed = free_speed;
        let capacity = if measured == link {
            highest * 0.9
        } else {
            highest * 1.15
        };
        road::set_triangle(road, capacity, Road::USUAL.wave_speed());
    }
}

/// The entries and turns that the counts imply, once what queues store is allowed for.
fn guess_demand(
    network: &Network,
    graph: &Graph,
    evidence: &[Evidence],
    flows: &[Vec<f64>],
    day: &ObservedDay,
) -> Controls {
    let steps = day.steps.count;
    // Half of what a link gains lies before its detector, and half after.
    let half_gain = |link: usize| -> Vec<f64> {
        let road = &network.links()[LinkId::at(link)].road;
        let speeds = evidence
            .iter()
            .find(|found| found.link.index() == link)
            .map(|found| &found.day.speeds);
        let stored = |step: usize| {
            let speed = speeds
                .and_then(|speeds| speeds[step])
                .unwrap_or(road.free_speed.kmh());
            flows[link][step] / day.steps.length.hours() / speed.max(5.0) * road.length.km()
        };
        (0..steps)
            .map(|step| (stored((step + 1).min(steps - 1)) - stored(step.saturating_sub(1))) / 4.0)
            .collect()
    };
    let gains: Vec<Vec<f64>> = (0..flows.len()).map(half_gain).collect();
    let reach = (RAMP_SMOOTHING / day.steps.length) as usize;

    let mut guess = Controls::zeros(graph, steps);
    guess
        .turns
        .iter_mut()
        .zip(&graph.turns)
        .filter(|(_, turn)| turn.to.is_some())
        .for_each(|(shares, _)| shares.fill(1.0));
    for (entries, source) in guess.entries.iter_mut().zip(&graph.sources) {
        let link = source.link;
        let inflow = (0..steps).map(|step| flows[link][step] + gains[link][step]);
        let Some(before) = link.checked_sub(1) else {
            *entries = inflow.map(|vehicles| vehicles.max(0.0)).collect();
            continue;
        };
        let net: Vec<f64> = inflow
            .enumerate()
            .map(|(step, inflow)| inflow - flows[before][step] + gains[before][step])
            .collect();
        let arriving = smoothed(&flows[before], reach);
        for (step, net) in smoothed(&net, reach).into_iter().enumerate() {
            entries[step] = net.max(0.0);
            let leaving = (-net / arriving[step].max(1.0)).clamp(0.0, MOST_LEAVING);
            for turn in graph.turns_from[before].clone() {
                guess.turns[turn][step] = if graph.turns[turn].to.is_some() {
                    1.0 - leaving
                } else {
                    leaving
                };
            }
        }
    }
    guess.normalise_turns(graph);
    guess
}

/// A moving mean whose weights fall to nothing just beyond `reach` steps.
fn smoothed(values: &[f64], reach: usize) -> Vec<f64> {
    let at = |step: usize| {
        let near = step.saturating_sub(reach)..(step + reach + 1).min(values.len());
        let weight = |other: usize| (reach + 1 - step.abs_diff(other)) as f64;
        near.clone()
            .map(|other| weight(other) * values[other])
            .sum::<f64>()
            / near.map(weight).sum::<f64>()
    };
    (0..values.len()).map(at).collect()
}
