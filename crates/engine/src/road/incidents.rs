//! The systems that start and end incidents, and that turn drivers away from them.

use std::ops::Range;

use tollflow_model::{
    ById, Duration, Id, Incident, Network, Restriction, Scenario, SegmentId, Time,
};

use crate::entities::roads::Roads;
use crate::road::bucket::{Bucket, headway};
use crate::road::drive_times::DriveTimes;
use crate::road::link::{QueuedVehicle, room_for};
use crate::schedule::agenda::Agenda;
use crate::station::gate::Gate;
use crate::traveller::detours::{Knowledge, RoadNews};
use crate::traveller::routing::Router;

/// What holds on one segment now.
#[derive(Clone, Copy, Debug, PartialEq)]
struct RoadIncident {
    restriction: Restriction,
    /// When the last incident that stops all traffic ends.
    reopens: Time,
}

#[derive(Clone, Debug)]
pub struct Incidents {
    /// The times at which one starts or ends, latest first.
    changes: Vec<Time>,
    /// The segments that any incident touches.
    touched: Vec<SegmentId>,
    on_roads: ById<SegmentId, Option<RoadIncident>>,
    pub any_holds: bool,
}

impl Incidents {
    pub fn new(network: &Network) -> Self {
        let mut changes: Vec<Time> = network
            .incidents()
            .iter()
            .flat_map(|incident| [incident.period.start, incident.period.end])
            .collect();
        changes.sort_unstable_by(|a, b| b.cmp(a));
        changes.dedup();
        let touched = network
            .segments()
            .entries()
            .filter(|(_, segment)| !segment.incidents.is_empty())
            .map(|(id, _)| id);
        let segments = if changes.is_empty() {
            0
        } else {
            network.segments().len()
        };
        Self {
            changes,
            touched: touched.collect(),
            on_roads: ById::filled(segments, None),
            any_holds: false,
        }
    }

    pub fn next_change(&self) -> Time {
        self.changes.last().copied().unwrap_or(Time::NEVER)
    }

    #[inline]
    pub fn restriction(&self, segment: SegmentId) -> Option<&Restriction> {
        self.on_roads
            .get(segment.index())?
            .as_ref()
            .map(|incident| &incident.restriction)
    }

    /// The time that drivers expect on a segment that was `measured`. They are told when a closed
    /// road will open.
    pub fn travel_time(
        &self,
        network: &Network,
        segment: SegmentId,
        measured: Duration,
        now: Time,
    ) -> Duration {
        let Some(Some(incident)) = self.on_roads.get(segment.index()) else {
            return measured;
        };
        measured.max(
            network.drive_time(segment, &incident.restriction, None)
                + (incident.reopens - now).max(Duration::ZERO),
        )
    }

    /// What drivers can learn of a segment whose travel time was `measured`.
    pub fn news(
        &self,
        network: &Network,
        segment: SegmentId,
        measured: Duration,
        now: Time,
    ) -> RoadNews {
        let incident = self.on_roads[segment];
        RoadNews {
            travel_time: self.travel_time(network, segment, measured, now),
            has_incident: incident.is_some(),
            reopens: incident.map_or(now, |incident| incident.reopens.max(now)),
        }
    }

    /// Sets roads and gates to what holds from the next change on, and returns the segments that
    /// differ.
    pub fn advance(
        &mut self,
        scenario: &Scenario,
        roads: &mut Roads,
        gates: &mut [Gate],
        drive_times: &mut DriveTimes,
    ) -> Vec<SegmentId> {
        let network = scenario.network();
        let now = self.changes.pop().unwrap_or(Time::NEVER);
        let holding = || {
            network
                .incidents()
                .iter()
                .filter(|incident| incident.period.contains(&now))
        };
        self.any_holds = holding().next().is_some();
        gates.iter_mut().for_each(|gate| gate.is_closed = false);
        holding()
            .flat_map(|incident| &incident.stations)
            .for_each(|station| gates[station.index()].is_closed = true);

        let mut changed = Vec::new();
        for &id in &self.touched {
            let segment = &network.segments()[id];
            let restriction = network.restriction(id, now);
            let is_blocked = restriction.exit_share(segment.lanes) == 0.0;
            let stops = |incident: &&Incident| {
                incident.effect.is_closed || (incident.effect.lanes_closed > 0.0 && is_blocked)
            };
            let reopens = network
                .incidents_on(id, now)
                .filter(stops)
                .map(|incident| incident.period.end)
                .max()
                .unwrap_or(now);
            let incident = network.incidents_on(id, now).next().map(|_| RoadIncident {
                restriction,
                reopens,
            });
            if std::mem::replace(&mut self.on_roads[id], incident).is_none() && incident.is_none() {
                continue;
            }
            // Nothing can change before the next change, when this is looked at again.
            let next_change = self.changes.last().copied().unwrap_or(now);
            set_capacity_and_room(scenario, roads, id, &restriction, now..next_change);
            drive_times.change_speeds(network, roads, id, &restriction, now);
            changed.push(id);
        }
        changed
    }

    /// Gives each driver on the road a way round the incidents ahead, and returns the segments
    /// whose first vehicle now turns another way.
    pub fn reroute(roads: &mut Roads, router: &mut Router) -> Vec<SegmentId> {
        let mut changed = Vec::new();
        let layout = roads.layout;
        for ((inlet, &id), traffic) in layout.segment_at.entries().zip(roads.traffic.iter_mut()) {
            let turn_of = |first: &QueuedVehicle| layout.outlet(inlet, first.turns);
            let first_turn = traffic.vehicles.front().map(turn_of);
            for queued in &mut traffic.vehicles {
                let knowledge = if queued.driver.is_informed() {
                    Knowledge::Incidents
                } else {
                    Knowledge::Barrier
                };
                let rest = router.detour(
                    queued.cursor,
                    queued.ready,
                    queued.driver.class(),
                    knowledge,
                );
                queued.follow(rest, router.routes(), layout);
            }
            changed.extend(id.filter(|_| traffic.vehicles.front().map(turn_of) != first_turn));
        }
        changed
    }
}

/// Sets what a segment takes in, holds and lets out during `period`.
fn set_capacity_and_room(
    scenario: &Scenario,
    roads: &mut Roads,
    id: SegmentId,
    restriction: &Restriction,
    period: Range<Time>,
) {
    let network = scenario.network();
    let segment = &network.segments()[id];
    let entrance_share = restriction.entrance_share();
    let exit_share = restriction.exit_share(segment.lanes);
    let dropped_share = segment.dropped_share(scenario.settings.capacity_drop);
    // A closed end keeps its usual headway, and its bucket is shut.
    let capacity = |share: f64| {
        segment.capacity * (network.mean_pce() * if share > 0.0 { share } else { 1.0 })
    };
    let adjust = |bucket: &mut Bucket, share: f64| {
        let soonest = bucket.opens().min(period.start + headway(capacity(share)));
        bucket.open_at(if share > 0.0 { soonest } else { period.end });
    };

    let row = roads.row(id);
    let merge_state = &mut roads.merge_states[row];
    let entrance = &mut roads.entrances[row];
    entrance.headway = headway(capacity(entrance_share));
    merge_state.dropped = headway(capacity(entrance_share) * dropped_share);
    adjust(&mut entrance.bucket, entrance_share);

    let room = |share: f64| room_for(segment.storage * network.mean_pce() * share);
    entrance.room += room(restriction.room_share()) - room(merge_state.room_share);
    merge_state.room_share = restriction.room_share();

    let exit = &mut roads.exits[row];
    exit.headway = headway(capacity(exit_share));
    adjust(&mut exit.bucket, exit_share);
    merge_state.is_exit_held = exit_share < 1.0 || restriction.lanes_closed > 0.0;
    let may_drop = merge_state.is_exit_held || (exit.jammed && merge_state.dropped_exit.is_some());
    // Vehicles that stood at a blocked exit count as a jam only once the first of them has left.
    let has_stood = merge_state.dropped_exit.is_some() && exit.first_ready < period.start;
    merge_state.dropped_exit =
        (may_drop || has_stood).then(|| headway(capacity(exit_share) * dropped_share));

    // A station's way in is as wide as the road that it feeds.
    if let Some(lane) = roads.layout.ramp_into[id] {
        roads.exits[lane.position()].headway = headway(capacity(entrance_share.max(1.0)));
    }
}

/// Makes the first vehicles on these segments, and on those that feed them, look again at whether
/// they can move.
pub fn reawaken(
    segments: &[SegmentId],
    network: &Network,
    roads: &Roads,
    agenda: &mut Agenda,
    now: Time,
) {
    for &segment in segments {
        for id in network
            .entering(network.segments()[segment].from)
            .map(|(feeder, _)| feeder)
            .chain([segment])
        {
            if let Some(first) = roads.head(id) {
                agenda.schedule(
                    roads.layout,
                    roads.layout.inlet_of[id],
                    first.ready.max(roads.exit(id).bucket.opens()).max(now),
                );
            }
        }
    }
}
