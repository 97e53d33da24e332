//! The ways round the incidents that hold now.
//!
//! Informed drivers know every incident and every queue. The others know only which roads are
//! closed, and until when: they hear that at the station, or else see it at the barrier.

use std::collections::HashMap;

use tollflow_model::paths::{Cursor, Pathfinder, Routes};
use tollflow_model::{ById, ClassId, Duration, Network, SegmentId, Time};

/// A smaller saving than this turns no one off their route.
const WORTHWHILE: Duration = Duration::MINUTE;

/// What a driver goes by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Knowledge {
    /// Every incident and queue.
    Incidents,
    /// Every closed road.
    Closures,
    /// A closed road, on reaching it.
    Barrier,
}

/// What can be known of one segment.
#[derive(Clone, Copy, Debug)]
pub struct RoadNews {
    /// With any wait for it to open.
    pub travel_time: Duration,
    pub has_incident: bool,
    /// Now, unless it is closed.
    pub reopens: Time,
}

/// A driver who thinks of leaving the route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RouteQuery {
    /// The rest of the route.
    pub rest: Cursor,
    pub class: ClassId,
    pub knowledge: Knowledge,
}

#[derive(Clone, Debug)]
pub struct Detours {
    /// Empty while no incident holds.
    news: ById<SegmentId, RoadNews>,
    is_any_closed: bool,
    now: Time,
    /// The way that was chosen on this news, given how many segments of the route are kept.
    chosen: HashMap<(RouteQuery, usize), Cursor>,
    /// Every detour so far, so that each is stored once.
    stored: HashMap<Vec<SegmentId>, Cursor>,
    pathfinder: Pathfinder,
}

impl Detours {
    pub fn new(network: &Network) -> Self {
        Self {
            news: ById::default(),
            is_any_closed: false,
            now: Time::START,
            chosen: HashMap::new(),
            stored: HashMap::new(),
            pathfinder: Pathfinder::new(network),
        }
    }

    pub fn refresh(&mut self, news: ById<SegmentId, RoadNews>, now: Time) {
        self.is_any_closed = news.iter().any(|segment| segment.reopens > now);
        self.news = news;
        self.now = now;
        self.chosen.clear();
    }

    /// The way that a driver takes in place of the rest of a route, which starts at `time`.
    pub fn instead_of(
        &mut self,
        query: RouteQuery,
        time: Time,
        network: &Network,
        routes: &mut Routes,
    ) -> Cursor {
        let Some(kept) = self.segments_kept(query, time, network, routes) else {
            return query.rest;
        };
        if let Some(&chosen) = self.chosen.get(&(query, kept)) {
            return chosen;
        }

        let chosen = match self.way_round(query, kept, network, routes) {
            Some(path) => *self
                .stored
                .entry(path)
                .or_insert_with_key(|path| routes.add(path.iter().copied())),
            None => query.rest,
        };
        self.chosen.insert((query, kept), chosen);
        chosen
    }

    /// How many segments the driver goes on for before looking for another way, if there is any
    /// cause to.
    fn segments_kept(
        &self,
        query: RouteQuery,
        time: Time,
        network: &Network,
        routes: &Routes,
    ) -> Option<usize> {
        let mut ahead = routes.segments(query.rest);
        if query.knowledge == Knowledge::Incidents {
            return (!self.news.is_empty() && ahead.any(|segment| self.news[segment].has_incident))
                .then_some(0);
        }
        if !self.is_any_closed {
            return None;
        }

        let mut reached = time.max(self.now);
        let barrier = ahead.position(|segment| {
            let is_closed_then = self.news[segment].reopens > reached;
            reached = reached + network.free_time_for(segment, query.class);
            is_closed_then
        })?;
        Some(if query.knowledge == Knowledge::Barrier {
            barrier
        } else {
            0
        })
    }

    /// The kept segments and then the quickest way on, if that is quicker than the route.
    fn way_round(
        &mut self,
        query: RouteQuery,
        kept: usize,
        network: &Network,
        routes: &Routes,
    ) -> Option<Vec<SegmentId>> {
        let time_of = |segment: SegmentId| {
            let free_time = network.free_time_for(segment, query.class);
            match query.knowledge {
                Knowledge::Incidents => self.news[segment].travel_time.max(free_time),
                _ => free_time + (self.news[segment].reopens - self.now),
            }
        };
        let mut path: Vec<SegmentId> = routes.segments(query.rest).collect();
        let given_up = path.split_off(kept);
        let ends = (
            network.segments()[*given_up.first()?].from,
            network.segments()[*given_up.last()?].to,
        );
        let to_beat = given_up
            .iter()
            .map(|&segment| time_of(segment))
            .sum::<Duration>()
            - WORTHWHILE;
        path.extend(
            self.pathfinder
                .quicker_than(network, ends, to_beat, time_of)?,
        );
        Some(path)
    }
}
