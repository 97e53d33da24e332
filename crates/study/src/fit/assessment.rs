//! Sets a run of the fitted scenario against the readings, and sums up what was found.

use std::ops::Range;

use tollflow_model::fitting::{Bottleneck, CapacityPeriod, Contours, FitSummary, Gapped, Trace};
use tollflow_model::results::RunResults;
use tollflow_model::validation::{Criterion, GOOD_ERROR, Site};
use tollflow_model::{Duration, Flow, LinkId, Time};

use super::fluid::Measured;
use super::road::Head;
use super::scenario::{Candidate, periods};
use super::search::read_sensors;
use super::setup::Setup;
use crate::statistics::{average, median};

/// Travel times along the route are compared over periods this long.
const TRAVEL_TIME_PERIOD: Duration = Duration::whole_seconds(900);

pub fn assess(setup: &Setup, best: &Candidate, results: &RunResults) -> (FitSummary, Contours) {
    let measured = read_sensors(setup, results);
    let contours = contours(setup, &measured);
    let network = setup.base.network();
    let speed_errors = setup
        .day
        .sensors
        .iter()
        .zip(&measured)
        .flat_map(|(sensor, measured)| {
            sensor
                .day
                .speeds
                .iter()
                .zip(&measured.speeds)
                .filter_map(|(seen, simulated)| Some((simulated - (*seen)?).abs()))
        });
    let held_up = results
        .series
        .network
        .iter()
        .map(|sample| sample.queued_on_road + sample.waiting);

    let mut summary = FitSummary::default();
    summary.day = setup.day.name.clone();
    summary.period = in_words(&(setup.day.first_reading..setup.day.steps.end()));
    summary.validation = results.summary.validation.clone().unwrap_or_default();
    summary.criteria = summary.validation.criteria();
    summary.criteria.extend(travel_time_criterion(&contours));
    summary.is_good = summary.criteria.iter().all(|criterion| criterion.is_met);
    summary.speed_error_kmh = average(speed_errors).map(|error| (error * 10.0).round() / 10.0);
    summary.trips = results.summary.measures.trips;
    summary.held_back_veh = held_up.max().unwrap_or(0).into();
    summary.bottlenecks = setup
        .road
        .heads
        .iter()
        .zip(&best.capacity_shares)
        .map(|(head, shares)| bottleneck(setup, head, shares, results))
        .collect();
    summary.detectors = setup
        .day
        .verdicts
        .iter()
        .map(|(_, verdict)| verdict.clone())
        .collect();
    summary.stretches = setup.road.stretches.clone();
    summary.inferred_stations = setup
        .inferred_stations
        .iter()
        .map(|&station| network.stations()[station].name.clone())
        .collect();
    summary.assumptions = [&setup.assumptions[..], &setup.road.assumptions].concat();
    (summary, contours)
}

fn in_words(period: &Range<Time>) -> String {
    format!("{}-{}", period.start, period.end)
}

fn bottleneck(setup: &Setup, head: &Head, shares: &[f64], results: &RunResults) -> Bottleneck {
    let network = setup.base.network();
    let steps = setup.day.steps;
    let link = setup.graph.links[head.link];
    let capacity = network.segments()[network.segment_of(link)]
        .capacity
        .veh_per_h();
    let active = || head.episodes.iter().cloned().flatten();
    let passed = |step: usize| {
        crate::observed::validate::measure(results, network, Site::Link(link), &steps.period(step))
            .0
    };

    let mut found = Bottleneck::default();
    found.link = network.links()[link].name.clone();
    found.upstream_detector = head.upstream_sensor.clone();
    found.downstream_detector = head.downstream_sensor.clone();
    found.active = head
        .episodes
        .iter()
        .map(|episode| {
            in_words(&(steps.period(episode.start).start..steps.period(episode.end).start))
        })
        .collect();
    found.capacity_veh_per_h = median(active().map(|step| capacity * shares[step]))
        .unwrap_or(capacity)
        .round();
    found.discharge_veh_per_h = Flow::of(median(active().map(passed)).unwrap_or(0.0), steps.length)
        .veh_per_h()
        .round();
    found.capacity_drop = head.drop;
    found.breakdowns = head.breakdowns;
    for (period, share) in periods(steps, shares) {
        let mut listed = CapacityPeriod::default();
        listed.start = period.start.to_string();
        listed.end = period.end.to_string();
        listed.capacity_veh_per_h = (capacity * share).round();
        found.capacities.push(listed);
    }
    found
}

/// The links of the busiest way on from a source that passes the most sensors with speeds.
fn main_route(setup: &Setup) -> Vec<usize> {
    let network = setup.base.network();
    let with_speeds = setup
        .day
        .sensors
        .iter()
        .filter(|sensor| sensor.day.speeds.iter().any(Option::is_some));
    let measured: Vec<LinkId> = with_speeds
        .filter_map(|sensor| sensor.site.link(network))
        .collect();
    let route_from = |first: usize| {
        let mut route = vec![first];
        while let Some(next) =
            setup.road.onward[route[route.len() - 1]].filter(|next| !route.contains(next))
        {
            route.push(next);
        }
        route
    };
    let sensors_on = |route: &Vec<usize>| {
        route
            .iter()
            .filter(|&&link| measured.contains(&setup.graph.links[link]))
            .count()
    };
    setup
        .graph
        .sources
        .iter()
        .rev()
        .map(|source| route_from(source.link))
        .max_by_key(sensors_on)
        .unwrap_or_default()
}

fn contours(setup: &Setup, measured: &[Measured]) -> Contours {
    let network = setup.base.network();
    let steps = setup.day.steps;
    let shown = steps.touched_by(&(setup.day.first_reading..steps.end()));
    let mut contours = Contours {
        start: setup.day.first_reading,
        interval: steps.length,
        ..Contours::default()
    };
    let mut km = 0.0;
    for place in main_route(setup) {
        let link = setup.graph.links[place];
        contours.bottlenecks.extend(
            setup
                .road
                .heads
                .iter()
                .position(|head| head.link == place)
                .map(|head| (head, km)),
        );
        let length = network.links()[link].road.length.km();
        let along = |site: Site| {
            if let Site::Detector(detector) = site {
                network.share_of_link(detector)
            } else {
                0.5
            }
        };
        let mut on_link: Vec<_> = setup
            .day
            .sensors
            .iter()
            .zip(measured)
            .filter(|(sensor, _)| sensor.site.link(network) == Some(link))
            .collect();
        on_link.retain(|(sensor, _)| length > 0.0 && sensor.day.speeds.iter().any(Option::is_some));
        on_link.sort_by(|a, b| along(a.0.site).total_cmp(&along(b.0.site)));
        let each = length / on_link.len() as f64;
        for (number, (sensor, measured)) in on_link.into_iter().enumerate() {
            let hourly = |count: f64| Flow::of(count, steps.length).veh_per_h();
            let both = |seen: &Gapped, simulated: &[f64]| {
                [
                    seen[shown.clone()].to_vec(),
                    simulated[shown.clone()].iter().copied().map(Some).collect(),
                ]
            };
            contours.traces.push(Trace {
                name: sensor.site.label(network),
                stretch_km: km + each * number as f64..km + each * (number + 1) as f64,
                flows: both(&sensor.day.counts, &measured.counts)
                    .map(|counts| counts.into_iter().map(|count| count.map(hourly)).collect()),
                speeds: both(&sensor.day.speeds, &measured.speeds),
            });
        }
        km += length;
    }
    contours.travel_times = [0, 1].map(|side| {
        (0..shown.len())
            .map(|step| travel_time(&contours.traces, side, step))
            .collect()
    });
    contours
}

/// The minutes to drive every trace's stretch at one step's speeds. Those with a gap are taken to
/// be like the rest.
fn travel_time(traces: &[Trace], side: usize, step: usize) -> Option<f64> {
    let length = |trace: &Trace| trace.stretch_km.end - trace.stretch_km.start;
    let all_km: f64 = traces.iter().map(length).sum();
    let seen = traces
        .iter()
        .filter(|trace| trace.speeds[0][step].is_some());
    let timed = seen.filter_map(|trace| {
        Some((
            length(trace),
            length(trace) / trace.speeds[side][step]?.max(3.0),
        ))
    });
    let (km, hours) = timed.fold((0.0, 0.0), |sums, (km, hours)| {
        (sums.0 + km, sums.1 + hours)
    });
    (2.0 * km > all_km).then(|| 60.0 * hours * all_km / km)
}

fn travel_time_criterion(contours: &Contours) -> Option<Criterion> {
    let steps = (TRAVEL_TIME_PERIOD / contours.interval).round().max(1.0) as usize;
    let [seen, simulated] = &contours.travel_times;
    let is_good = |(seen, simulated): (&[Option<f64>], &[Option<f64>])| {
        let error = average(simulated.iter().flatten().copied())?
            / average(seen.iter().flatten().copied())?
            - 1.0;
        Some(f64::from(error.abs() <= GOOD_ERROR))
    };
    let good_share = average(
        seen.chunks(steps)
            .zip(simulated.chunks(steps))
            .filter_map(is_good),
    )?;
    Some(Criterion::on_share(
        "travel times along the route are within 15%",
        good_share,
    ))
}
