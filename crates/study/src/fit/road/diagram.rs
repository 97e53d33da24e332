//! Each link's triangular diagram.
//!
//! The free speed is that of the day's unqueued vehicles. The highest flow seen is only a lower
//! bound on capacity, so capacity and wave speed are chosen together, to give the speeds that were
//! seen in queues at the flows seen there.

use tollflow_model::fitting::Stretch;
use tollflow_model::{Density, Flow, Network, NetworkParts, Road, Speed};

use super::bottlenecks::Head;
use super::evidence::Evidence;
use crate::fit::road::traffic::Traffic;
use crate::statistics::{average, quantile};

/// The wave speed of a link that never queued, and the ones that a fit may choose from, in km/h.
const USUAL_WAVE_KMH: f64 = 20.0;
const WAVE_KMH: std::ops::RangeInclusive<u32> = 10..=35;
/// A link needs this many steps in a queue to show its wave speed.
const LEAST_QUEUED_STEPS: usize = 4;
/// A link that is no bottleneck has this much more capacity than it was seen to use, so that chance
/// jams none.
const HEADROOM: f64 = 1.1;

/// Sets each measured link's free speed to the median, over vehicles, of the speeds outside queues.
pub fn set_free_speeds(evidence: &[Evidence], parts: &mut NetworkParts) {
    for found in evidence {
        let weighted = found.day.speeds.iter().zip(&found.day.counts);
        let mut unqueued: Vec<(f64, f64)> = weighted
            .filter_map(|(speed, count)| {
                Some((
                    speed.filter(|&speed| !found.is_slow(speed))?,
                    count.unwrap_or(1.0),
                ))
            })
            .collect();
        unqueued.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut to_go = unqueued.iter().map(|&(_, vehicles)| vehicles).sum::<f64>() / 2.0;
        let middle = unqueued.iter().find(|&&(_, vehicles)| {
            to_go -= vehicles;
            to_go <= 0.0
        });
        let seen = middle
            .map_or(found.light_speed, |&(speed, _)| speed)
            .max(5.0);

        // Slow classes keep the mean below the road's own speed.
        let wave_speed = parts.links[found.link].road.wave_speed();
        let mut speed = seen;
        for _ in 0..8 {
            parts.links[found.link].road.free_speed =
                Speed::from_kmh((speed * 10.0).round() / 10.0);
            speed = (speed * seen / parts.mean_free_speed(found.link).kmh()).min(1.5 * seen);
        }

        let road = &mut parts.links[found.link].road;
        set_triangle(road, road.capacity(), wave_speed);
    }
}

pub fn set_triangle(road: &mut Road, capacity: Flow, wave_speed: Speed) {
    road.lane_capacity = Flow::from_veh_per_h((capacity.veh_per_h() / road.lanes).round().max(1.0));
    let jam_density = road.lane_capacity / road.free_speed + road.lane_capacity / wave_speed;
    road.lane_jam_density =
        Density::from_veh_per_km(((jam_density.veh_per_km() * 10.0).ceil() / 10.0).max(1.0));
}

/// The highest mean of three steps in a row. One step alone may owe its count to chance.
fn highest_sustained(counts: impl Iterator<Item = Option<f64>>) -> f64 {
    let counts: Vec<Option<f64>> = counts.collect();
    let means = counts
        .windows(3.min(counts.len()))
        .filter_map(|three| average(three.iter().flatten().copied()));
    means.fold(0.0, f64::max)
}

/// Sets capacities and wave speeds. Returns the measured links, and how many others had their
/// capacity raised.
pub fn set_diagrams(
    network: &Network,
    evidence: &[Evidence],
    traffic: &Traffic,
    heads: &[Head],
    parts: &mut NetworkParts,
) -> (Vec<Stretch>, usize) {
    let hourly = |vehicles: f64| Flow::of(vehicles, traffic.steps.length).veh_per_h();
    let in_cars = |veh_per_h: f64| Flow::from_veh_per_h(veh_per_h * network.mean_pce());
    let mut stretches = Vec::new();
    let mut raised = 0;
    for (place, &link) in traffic.graph.links.iter().enumerate() {
        let flows = &traffic.flows[place];
        let head = heads.iter().find(|head| head.link == place);
        let carried = hourly(highest_sustained(flows.iter().copied().map(Some)));
        let least = carried.max(head.map_or(0.0, |head| hourly(head.needed_capacity())));
        let road = &mut parts.links[link].road;
        let Some(found) = evidence.iter().find(|found| found.link == link) else {
            let needed = in_cars(if head.is_some() {
                least
            } else {
                HEADROOM * least
            });
            if in_cars(least) > road.capacity() {
                set_triangle(road, needed, road.wave_speed());
                raised += 1;
            }
            continue;
        };

        let in_queue = |(step, speed): (usize, &Option<f64>)| {
            Some((
                hourly(flows[step]),
                speed.filter(|&speed| found.is_slow(speed))?,
            ))
        };
        let queued: Vec<(f64, f64)> = found
            .day
            .speeds
            .iter()
            .enumerate()
            .filter_map(in_queue)
            .collect();
        let has_queued = queued.len() >= LEAST_QUEUED_STEPS && !found.is_timed;
        let free_speed = network.mean_free_speed(link).kmh();
        let (capacity, wave_speed) = if has_queued {
            best_congested_branch(&queued, free_speed, least.max(1.0))
        } else {
            let daily = found
                .history
                .iter()
                .map(|series| hourly(highest_sustained(series.counts.iter().copied())));
            let ever = quantile(daily, 0.9).unwrap_or(0.0).max(least);
            let own = road.capacity().veh_per_h() / network.mean_pce();
            let is_measured = head.is_some_and(|head| head.breakdowns > 0);
            (
                if is_measured {
                    ever
                } else if own > ever {
                    own
                } else {
                    HEADROOM * ever
                },
                USUAL_WAVE_KMH,
            )
        };
        set_triangle(road, in_cars(capacity), Speed::from_kmh(wave_speed));

        let mut stretch = Stretch::default();
        stretch.link = network.links()[link].name.clone();
        stretch.length_km = road.length.km();
        stretch.free_speed_kmh = road.free_speed.kmh();
        stretch.capacity_veh_per_h = (road.capacity().veh_per_h() / network.mean_pce()).round();
        stretch.wave_speed_kmh = wave_speed;
        stretch.has_queued = has_queued;
        stretches.push(stretch);
    }
    (stretches, raised)
}

/// The capacity and wave speed that best give these speeds at these flows.
fn best_congested_branch(
    queued: &[(f64, f64)],
    free_speed: f64,
    least_capacity: f64,
) -> (f64, f64) {
    let misfit = |&(capacity, wave_speed): &(f64, f64)| {
        let error = |&(flow, speed): &(f64, f64)| {
            let flow = flow.min(capacity);
            (flow / (capacity / free_speed + (capacity - flow) / wave_speed) - speed).abs()
        };
        // Of diagrams that fit alike, the more usual wins.
        let oddness =
            0.1 * (wave_speed - USUAL_WAVE_KMH).abs() + 5.0 * (capacity / least_capacity - 1.0);
        queued.iter().map(error).sum::<f64>() / queued.len() as f64 + oddness
    };
    let capacities = (0..=30).map(|percent| least_capacity * (1.0 + f64::from(percent) / 100.0));
    let diagrams = capacities
        .flat_map(|capacity| WAVE_KMH.map(move |wave_speed| (capacity, f64::from(wave_speed))));
    let scored = diagrams.map(|diagram| (misfit(&diagram), diagram));
    scored
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or((least_capacity, USUAL_WAVE_KMH), |(_, diagram)| diagram)
}
