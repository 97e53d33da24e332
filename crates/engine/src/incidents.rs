//! The systems that start and end incidents, and that turn informed drivers away from them.

use tollflow_model::{ById, Duration, Incident, Network, Restriction, Scenario, SegmentId, Time};

use crate::agenda::Agenda;
use crate::bucket::{Bucket, headway};
use crate::gate::Gate;
use crate::mixed::Mixed;
use crate::routing::Router;
use crate::world::Roads;

/// What holds on one segment now.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Hindrance {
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
    hindrances: ById<SegmentId, Option<Hindrance>>,
    pub any_holds: bool,
}

impl Incidents {
    pub fn new(network: &Network) -> Self {
        let mut changes: Vec<Time> =
            network.incidents().iter().flat_map(|incident| [incident.period.start, incident.period.end]).collect();
        changes.sort_unstable_by(|a, b| b.cmp(a));
        changes.dedup();
        let touched =
            network.segments().entries().filter(|(_, segment)| !segment.incidents.is_empty()).map(|(id, _)| id);
        let segments = if changes.is_empty() { 0 } else { network.segments().len() };
        Self { changes, touched: touched.collect(), hindrances: ById::filled(segments, None), any_holds: false }
    }

    pub fn next_change(&self) -> Time {
        self.changes.last().copied().unwrap_or(Time::NEVER)
    }

    #[inline]
    pub fn restriction(&self, segment: SegmentId) -> Option<&Restriction> {
        self.hindrances.get(segment.index())?.as_ref().map(|hindrance| &hindrance.restriction)
    }

    /// The time that drivers expect on a segment that was `measured`. They are told when a closed road will open.
    pub fn travel_time(&self, network: &Network, segment: SegmentId, measured: Duration, now: Time) -> Duration {
        let Some(Some(hindrance)) = self.hindrances.get(segment.index()) else { return measured };
        measured.max(
            network.drive_time(segment, &hindrance.restriction, None) + (hindrance.reopens - now).max(Duration::ZERO),
        )
    }

    /// Sets roads and gates to what holds from the next change on, and returns the segments that differ.
    pub fn advance(
        &mut self,
        scenario: &Scenario,
        roads: &mut Roads,
        gates: &mut [Gate],
        mixed: &mut Mixed,
    ) -> Vec<SegmentId> {
        let (network, now) = (scenario.network(), self.changes.pop().unwrap_or(Time::NEVER));
        let holding = || network.incidents().iter().filter(|incident| incident.period.contains(&now));
        self.any_holds = holding().next().is_some();
        gates.iter_mut().for_each(|gate| gate.is_closed = false);
        holding().flat_map(|incident| &incident.stations).for_each(|station| gates[station.index()].is_closed = true);

        let mut changed = Vec::new();
        for &id in &self.touched {
            let (segment, restriction) = (&network.segments()[id], network.restriction(id, now));
            let shares = [restriction.entrance_share(), restriction.exit_share(segment.lanes)];
            let stops = |incident: &&Incident| {
                incident.effect.is_closed || (incident.effect.lanes_closed > 0.0 && shares[1] == 0.0)
            };
            let reopens =
                network.incidents_on(id, now).filter(stops).map(|incident| incident.period.end).max().unwrap_or(now);
            let hindrance = network.incidents_on(id, now).next().map(|_| Hindrance { restriction, reopens });
            if std::mem::replace(&mut self.hindrances[id], hindrance).is_none() && hindrance.is_none() {
                continue;
            }
            let capacity = |share: f64| segment.capacity * (network.mean_pce() * if share > 0.0 { share } else { 1.0 });
            let row = roads.row(id);
            let (entrance, exit) = (&mut roads.entrances[row], &mut roads.exits[row]);
            entrance.headway = headway(capacity(shares[0]));
            roads.contests[row].dropped =
                headway(capacity(shares[0]) * segment.dropped_share(scenario.settings.capacity_drop));
            exit.headway = headway(capacity(shares[1]));
            // Nothing can change before the next change, when this is looked at again.
            let next_change = self.changes.last().copied().unwrap_or(now);
            let adjust = |bucket: &mut Bucket, share: f64, headway: Duration| {
                bucket.open_at(if share > 0.0 { bucket.opens().min(now + headway) } else { next_change });
            };
            adjust(&mut entrance.bucket, shares[0], entrance.headway);
            adjust(&mut exit.bucket, shares[1], exit.headway);
            mixed.restrict(network, roads.layout, id, &restriction);
            changed.push(id);
        }
        changed
    }

    /// Gives each informed driver on the road a way round the incidents ahead, and returns the segments whose first
    /// vehicle now turns another way.
    pub fn reroute(roads: &mut Roads, router: &mut Router) -> Vec<SegmentId> {
        let mut changed = Vec::new();
        let layout = roads.layout;
        for (&id, traffic) in layout.segment_at.iter().zip(roads.traffic.iter_mut()) {
            let first_turn = traffic.slots.front().map(|first| first.next);
            for slot in traffic.slots.iter_mut().filter(|slot| slot.driver.is_informed()) {
                slot.cursor = router.detour(slot.cursor);
                slot.next = layout.turn(router.routes().hop(slot.cursor));
            }
            changed.extend(id.filter(|_| traffic.slots.front().map(|first| first.next) != first_turn));
        }
        changed
    }
}

/// Makes the first vehicles on these segments, and on those that feed them, look again at whether they can move.
pub fn reawaken(segments: &[SegmentId], network: &Network, roads: &Roads, agenda: &mut Agenda, now: Time) {
    for &segment in segments {
        for id in network.entering(network.segments()[segment].from).map(|(feeder, _)| feeder).chain([segment]) {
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
