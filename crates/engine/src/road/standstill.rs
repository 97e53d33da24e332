//! What drivers do when their road has stopped: they take another turn, and as a last resort they
//! leave a locked ring by the highway.
//!
//! No one is moved any other way. Both happen at the junction that the driver has reached.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use tollflow_model::paths::{Cursor, Pathfinder, Routes};
use tollflow_model::{ById, Duration, Network, NodeId, Routing, Scenario, SegmentId, Time};

use crate::entities::ids::VehicleId;
use crate::entities::roads::Roads;

/// How long a road's first driver stands before looking for another way.
const PATIENCE: Duration = Duration::whole_seconds(300);
/// How much longer a road that takes no one in is expected to stay so.
const EXPECTED_STOP: Duration = Duration::whole_seconds(1800);
/// Drivers this far back in the queue can see the junction.
const IN_SIGHT: usize = 40;
/// They look for ways to so many destinations at a time, which bounds the work in a jammed city.
const MOST_SEARCHES: usize = 4;

#[derive(Clone, Debug)]
pub struct Standstills {
    pub has_last_resort: bool,
    /// `None` if drivers keep to their turns.
    pathfinder: Option<Pathfinder>,
    /// For each segment that is held up, how many had left it, and since when no one more has.
    stopped: BTreeMap<SegmentId, (u32, Time)>,
    /// Every new way so far, so that each is stored once.
    stored: HashMap<Vec<SegmentId>, Cursor>,
    given_up: BTreeSet<SegmentId>,
}

impl Standstills {
    /// `None` if drivers only wait.
    pub fn of(scenario: &Scenario) -> Option<Self> {
        let by_default = scenario.settings.routing == Routing::Equilibrium;
        let turns_away = scenario.settings.response.turn_away.unwrap_or(by_default);
        let has_last_resort = scenario.settings.response.last_resort.unwrap_or(by_default);
        (turns_away || has_last_resort).then(|| Self {
            has_last_resort,
            pathfinder: turns_away.then(|| Pathfinder::new(scenario.network())),
            stopped: BTreeMap::new(),
            stored: HashMap::new(),
            given_up: BTreeSet::new(),
        })
    }

    /// Takes the segments whose first vehicle finds no room, and returns those that have now stood
    /// for long.
    pub fn update(&mut self, blocked: &[SegmentId], roads: &Roads, now: Time) -> Vec<SegmentId> {
        let since = |&segment: &SegmentId| {
            let left = roads.exit(segment).left;
            let unchanged = self
                .stopped
                .get(&segment)
                .filter(|earlier| earlier.0 == left);
            (segment, unchanged.copied().unwrap_or((left, now)))
        };
        self.stopped = blocked.iter().map(since).collect();
        // Those who have found no way look again after twice as long.
        let is_due = |since: Time| {
            let stood = (now - since) / PATIENCE;
            stood.fract() == 0.0 && (stood as u64).is_power_of_two()
        };
        self.stopped
            .iter()
            .filter(|(_, stop)| is_due(stop.1))
            .map(|(&segment, _)| segment)
            .collect()
    }

    /// Whether drivers give a locked ring up: they have stood in it for long, or have seen others
    /// leave it today.
    pub fn give_up(&mut self, ring: &[SegmentId], now: Time) -> bool {
        let has_stood = |segment| {
            self.stopped
                .get(segment)
                .is_some_and(|&(_, since)| since + PATIENCE <= now)
        };
        let is_hopeless = ring
            .iter()
            .any(|segment| has_stood(segment) || self.given_up.contains(segment));
        self.given_up.extend(ring.iter().filter(|_| is_hopeless));
        is_hopeless
    }

    /// On each of these segments, sends those who wait for the same road as its first driver
    /// another way, where there is a better one.
    pub fn turn_away(
        &mut self,
        segments: &[SegmentId],
        roads: &mut Roads,
        network: &Network,
        routes: &mut Routes,
        mut times: ById<SegmentId, Duration>,
    ) {
        let Some(pathfinder) = &mut self.pathfinder else {
            return;
        };
        self.stopped
            .keys()
            .for_each(|&stopped| times[stopped] += EXPECTED_STOP);
        for &segment in segments {
            let Some(full) = roads.wanted_from(segment) else {
                continue;
            };
            let time_of = |other| times[other] + EXPECTED_STOP * i64::from(other == full);
            let mut ways: HashMap<NodeId, Option<Cursor>> = HashMap::new();
            let row = roads.row(segment);
            for queued in roads.traffic[row].vehicles.iter_mut().take(IN_SIGHT) {
                let rest = queued.cursor;
                let Some(last) = routes
                    .segments(rest)
                    .last()
                    .filter(|_| routes.hop(rest).segment() == Some(full))
                else {
                    continue;
                };
                let ends = (network.segments()[segment].to, network.segments()[last].to);
                if ways.len() < MOST_SEARCHES && !ways.contains_key(&ends.1) {
                    let path = pathfinder
                        .quicker_than(network, ends, routes.time(rest, time_of), time_of)
                        .filter(|path| path.first() != Some(&full));
                    let store = |path| {
                        *self
                            .stored
                            .entry(path)
                            .or_insert_with_key(|path| routes.add(path.iter().copied()))
                    };
                    ways.insert(ends.1, path.map(store));
                }
                if let Some(&Some(way)) = ways.get(&ends.1) {
                    queued.follow(way, routes, roads.layout);
                }
            }
        }
    }
}

/// Takes off a locked segment the first drivers who wait for the next one, as many as the highway
/// takes in a minute. Returns each with the rest of its route.
pub fn leave_by_highway(
    segment: SegmentId,
    roads: &mut Roads,
    network: &Network,
    now: Time,
) -> Vec<(VehicleId, Cursor)> {
    let Some(full) = roads.wanted_from(segment) else {
        return Vec::new();
    };
    let highway = network.links()[network.segments()[full].pieces[0].link].highway;
    let most = highway.capacity.vehicles_in(Duration::MINUTE).ceil() as usize;
    let row = roads.row(segment);
    let layout = roads.layout;
    let turn = Some(layout.inlet_of[full]);
    let traffic = &mut roads.traffic[row];
    let exit = &mut roads.exits[row];

    let mut left = Vec::new();
    let mut place = 0;
    while left.len() < most
        && place < IN_SIGHT
        && let Some(&queued) = traffic
            .vehicles
            .get(place)
            .filter(|queued| queued.ready < now)
    {
        if layout.outlet(layout.inlet_of[segment], queued.turns) != turn {
            place += 1;
            continue;
        }
        traffic.vehicles.remove(place);
        exit.left += 1;
        exit.lost += (now - queued.ready).micros();
        exit.leaving_times += now.elapsed().micros();
        (0..queued.driver.room).for_each(|_| traffic.freed.push_back(now + exit.wave_time));
        left.push((queued.vehicle, queued.cursor));
    }
    exit.first_ready = traffic
        .vehicles
        .front()
        .map_or(Time::NEVER, |first| first.ready);
    left
}
