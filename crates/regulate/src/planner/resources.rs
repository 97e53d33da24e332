//! The things whose time slots have prices: every segment, and each way in or out of a station that
//! has a limit.

use tollflow_engine::Observation;
use tollflow_model::{ById, Flow, Id, Network, SegmentId, StationId};

/// An entry is planned above its capacity, since a queue before the booths harms no one and keeps
/// them busy.
const ENTRY_FILL: f64 = 1.05;

/// Segments come first, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resource(u32);

impl Id for Resource {
    #[inline]
    fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    fn position(self) -> usize {
        self.0 as usize
    }
}

impl From<SegmentId> for Resource {
    #[inline]
    fn from(segment: SegmentId) -> Self {
        Self::at(segment.index())
    }
}

#[derive(Clone, Debug)]
pub struct Resources {
    pub count: usize,
    pub entries: ById<StationId, Option<Resource>>,
    exits: ById<StationId, Option<Resource>>,
    /// The exit that a trip meets if it ends with each segment.
    pub exit_after: ById<SegmentId, Option<Resource>>,
}

impl Resources {
    pub fn of(network: &Network) -> Self {
        let mut count = network.segments().len();
        let mut add = |is_limited: bool| {
            count += usize::from(is_limited);
            is_limited.then(|| Resource::at(count - 1))
        };
        let mut may_close = ById::filled(network.stations().len(), false);
        network
            .incidents()
            .iter()
            .flat_map(|incident| &incident.stations)
            .for_each(|&station| may_close[station] = true);
        let entries = network
            .stations()
            .entries()
            .map(|(id, station)| add(station.entry_plaza.is_some() || may_close[id]))
            .collect();
        let exits: ById<StationId, _> = network
            .stations()
            .iter()
            .map(|station| add(station.exit_plaza.is_some()))
            .collect();
        let mut exit_after = ById::filled(network.segments().len(), None);
        for (station, &exit) in network.stations().iter().zip(exits.iter()) {
            network
                .entering(station.node)
                .for_each(|(segment, _)| exit_after[segment] = exit);
        }
        Self {
            count,
            entries,
            exits,
            exit_after,
        }
    }

    /// Each way in or out with the flow to plan for now, if that is limited.
    pub fn station_flows(
        &self,
        seen: &Observation,
        fill: f64,
    ) -> impl Iterator<Item = (Resource, Option<Flow>)> {
        let limited = seen
            .stations()
            .filter(|&station| self.entries[station].or(self.exits[station]).is_some());
        limited.flat_map(move |station| {
            let state = seen.station(station);
            let entry = self.entries[station]
                .map(|entry| (entry, state.entry_capacity.map(|flow| flow * ENTRY_FILL)));
            entry.into_iter().chain(
                self.exits[station].map(|exit| (exit, state.exit_capacity.map(|flow| flow * fill))),
            )
        })
    }
}
