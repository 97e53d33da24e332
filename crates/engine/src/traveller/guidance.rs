//! Drivers who follow a regulator's routes, stations and advice, and the account of where that sent
//! them.

use std::collections::HashMap;

use tollflow_model::paths::{Cursor, Routes};
use tollflow_model::random::{self, Purpose};
use tollflow_model::{
    ById, ClassId, Duration, Length, Network, NodeId, PairId, Scenario, SegmentId,
};

use crate::control::decision::Guidance;

/// A way that a regulator gave, and what it adds to the one that it replaces.
#[derive(Clone, Copy, Debug)]
pub struct Given {
    pub pair: PairId,
    pub added_km: f32,
    pub added_min: f32,
}

#[derive(Clone, Debug)]
pub struct Guide {
    seed: u64,
    /// Each pair's routes in this period, with their shares.
    routes: ById<PairId, Vec<(Cursor, f64)>>,
    guided_pairs: Vec<PairId>,
    /// Every route so far, so that each is stored once.
    stored: HashMap<Vec<SegmentId>, Cursor>,
    /// By the trip's number.
    pub given: Vec<Option<Given>>,
}

pub fn check_share(share: f64) -> Result<(), String> {
    if (0.0..=1.0 + 1e-6).contains(&share) {
        return Ok(());
    }
    Err(format!(
        "it guided a share of {share}; shares must be from 0 to 1, and a pair's may add up to 1 \
         at most"
    ))
}

impl Guide {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            seed: scenario.settings.seed,
            routes: ById::filled(scenario.demand().pairs().len(), Vec::new()),
            guided_pairs: Vec::new(),
            stored: HashMap::new(),
            given: Vec::new(),
        }
    }

    /// A driver's place among those who get the same guidance.
    pub fn rank(&self, trip: u32, kind: u64) -> f64 {
        random::draw(self.seed, Purpose::Advice, kind << 32 | u64::from(trip))
    }

    pub fn store(
        &mut self,
        route: &[SegmentId],
        ends: (NodeId, NodeId),
        network: &Network,
        routes: &mut Routes,
    ) -> Result<Cursor, String> {
        let name = |node: NodeId| &network.nodes()[node].name;
        network
            .check_route(ends.0, ends.1, route)
            .map_err(|fault| {
                format!(
                    "it gave a route from {} to {} that cannot be driven: {fault}",
                    name(ends.0),
                    name(ends.1)
                )
            })?;
        Ok(match self.stored.get(route) {
            Some(&known) => known,
            None => *self
                .stored
                .entry(route.to_vec())
                .or_insert(routes.add(route.iter().copied())),
        })
    }

    /// Replaces the last period's routes, or says what is wrong with the new ones.
    pub fn set_routes(
        &mut self,
        guidance: &Guidance,
        scenario: &Scenario,
        routes: &mut Routes,
    ) -> Result<(), String> {
        self.guided_pairs
            .drain(..)
            .for_each(|pair| self.routes[pair].clear());
        let network = scenario.network();
        for (id, share, part) in &guidance.routes {
            let pair = scenario
                .demand()
                .pairs()
                .get(id.index())
                .ok_or("it gave a route to a pair of another scenario")?;
            let ends = (
                network.stations()[pair.origin].node,
                network.stations()[pair.destination].node,
            );
            let route = self.store(&guidance.segments[part.clone()], ends, network, routes)?;
            self.routes[*id].push((route, *share));
            self.guided_pairs.push(*id);
            check_share(*share).and(check_share(
                self.routes[*id].iter().map(|given| given.1).sum(),
            ))?;
        }
        Ok(())
    }

    /// The route of a driver who complies and is admitted now, if the regulator gives one.
    pub fn route_for(
        &mut self,
        pair: PairId,
        class: ClassId,
        trip: u32,
        scenario: &Scenario,
        routes: &Routes,
    ) -> Option<Cursor> {
        let mut rank = self.rank(trip, 0);
        let route = self.routes[pair]
            .iter()
            .find(|(_, share)| {
                rank -= share;
                rank < 0.0
            })
            .map(|given| given.0);
        // A vehicle that is called back from its on-ramp chooses again.
        if let Some(earlier) = self.given.get_mut(trip as usize) {
            *earlier = None;
        }

        let quickest = scenario.demand().route_for(pair, class).0;
        route.inspect(|&route| {
            self.note(
                trip,
                pair,
                class,
                [quickest, route],
                scenario.network(),
                routes,
            )
        })
    }

    /// Notes that a trip takes the second of two ways in place of the first.
    pub fn note(
        &mut self,
        trip: u32,
        pair: PairId,
        class: ClassId,
        ways: [Cursor; 2],
        network: &Network,
        routes: &Routes,
    ) {
        let [old_length, new_length] = ways.map(|way| {
            routes
                .segments(way)
                .map(|segment| network.segments()[segment].length)
                .sum::<Length>()
        });
        let [old_time, new_time]: [Duration; 2] =
            ways.map(|way| routes.time(way, |segment| network.free_time_for(segment, class)));
        self.given
            .resize(self.given.len().max(trip as usize + 1), None);
        let given = self.given[trip as usize].get_or_insert(Given {
            pair,
            added_km: 0.0,
            added_min: 0.0,
        });
        given.added_km += (new_length - old_length).km() as f32;
        given.added_min += (new_time - old_time).minutes() as f32;
    }
}
