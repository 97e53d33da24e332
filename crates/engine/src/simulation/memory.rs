//! Ends a run that cannot fit in memory with a message, before the system ends it without one.
//!
//! Only trips under way take memory, and only a queue at a station can hold any number of them.

use std::fs;

use tollflow_model::text::grouped;
use tollflow_model::{Flow, Problem, Scenario};

use crate::station::departures::STRIDE as DRAWN_AHEAD;
use crate::station::queues::Waiting;

/// A line doubles its room as it grows.
const BYTES_OF_A_TRIP: f64 = 2.0 * size_of::<Waiting>() as f64;
/// Fewer trips than this fit in any machine.
const FEW_TRIPS: u64 = 2_000_000;
const REMEDY: &str = "check the demand's unit and period, or lower it with --scale";

/// Refuses a scenario whose trips under way are sure not to fit.
pub fn check_in_advance(scenario: &Scenario) -> Result<(), Problem> {
    let network = scenario.network();
    let demand = scenario.demand();
    let settings = &scenario.settings;
    if demand.routable_trips() * settings.scale < FEW_TRIPS as f64 {
        return Ok(());
    }

    let mut period = demand.period();
    period.end = settings
        .until
        .map_or(period.end, |until| until.clamp(period.start, period.end));
    let surplus = network.stations().entries().map(|(id, station)| {
        let capacity: Flow = network
            .leaving(station.node)
            .map(|(road, _)| network.segments()[road].capacity)
            .sum();
        let spans = demand.pairs_from(id).flat_map(|pair| demand.spans(pair));
        let trips = spans.map(|span| span.trips_in(&period)).sum::<f64>() * settings.scale;
        (trips - capacity.vehicles_in(period.end - period.start)).max(0.0)
    });
    let waiting: f64 = surplus.sum();
    // Trips are drawn a little ahead, and each has a vehicle for as long as it drives.
    let at_once = (DRAWN_AHEAD / (period.end - period.start).max(DRAWN_AHEAD))
        * demand.routable_trips()
        * settings.scale;
    let bytes = (waiting + 2.0 * at_once) * BYTES_OF_A_TRIP;
    if can_have(bytes) {
        return Ok(());
    }
    Err(scenario.source.problem(format!(
        "{} trips, of which at least {} would wait for roads that cannot take them, need {:.1} \
         GB of memory, more than is free; {REMEDY}",
        grouped(demand.routable_trips() * settings.scale, 0),
        grouped(waiting, 0),
        bytes / 1e9
    )))
}

/// Looks at the memory each time that the trips under way have grown by a quarter.
#[derive(Clone, Debug, Default)]
pub struct MemoryGuard {
    checked_trips: u64,
}

impl MemoryGuard {
    pub fn check(&mut self, under_way: u64) -> Result<(), String> {
        if under_way < FEW_TRIPS.max(self.checked_trips + self.checked_trips / 4) {
            return Ok(());
        }
        self.checked_trips = under_way;
        if can_have(1.25 * under_way as f64 * BYTES_OF_A_TRIP) {
            return Ok(());
        }
        Err(format!(
            "{} trips are under way, and their queues still grow; {REMEDY}",
            grouped(under_way as f64, 0)
        ))
    }
}

fn can_have(bytes: f64) -> bool {
    // Asking for it tests the process's own limit. Linux promises more than it has, so its own
    // count is read too.
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(&trial);
    is_granted
        && [free_in_system(), free_in_container()]
            .into_iter()
            .flatten()
            .all(|free| bytes < free)
}

fn free_in_system() -> Option<f64> {
    Some(1024.0 * number_after("/proc/meminfo", "MemAvailable:")?)
}

fn free_in_container() -> Option<f64> {
    Some(
        number_after("/sys/fs/cgroup/memory.max", "")?
            - number_after("/sys/fs/cgroup/memory.stat", "anon ")?,
    )
}

fn number_after(file: &str, key: &str) -> Option<f64> {
    let text = fs::read_to_string(file).ok()?;
    text.lines()
        .find_map(|line| line.strip_prefix(key))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}
