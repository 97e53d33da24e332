//! The system that carries out a decision's routes, stations and advice.

use std::collections::BTreeMap;

use tollflow_model::{PairId, Time};

use super::Simulation;
use crate::control::decision::Guidance;
use crate::entities::roads::Roads;
use crate::measure::costs::CostAccount;
use crate::road::incidents::reawaken;
use crate::station::departures::{Departure, Departures};
use crate::traveller::guidance::check_share;

impl Simulation {
    pub(super) fn guide(&mut self, guidance: &Guidance, period_end: Time) -> Result<(), String> {
        if guidance.is_empty() && self.router.guide.is_none() {
            return Ok(());
        }

        let (guide, routes) = self.router.guide_mut();
        guide.set_routes(guidance, &self.scenario, routes)?;
        self.send_to_other_stations(guidance, period_end)?;
        self.advise_at_forks(guidance)
    }

    fn send_to_other_stations(
        &mut self,
        guidance: &Guidance,
        period_end: Time,
    ) -> Result<(), String> {
        let demand = self.scenario.demand();
        let mut by_pair: BTreeMap<PairId, Vec<(f64, PairId)>> = BTreeMap::new();
        for &(pair, share, to) in &guidance.stations {
            if !demand.alternatives(pair).contains(&to) {
                return Err(
                    "it sent trips to stations that are not among their alternatives".into(),
                );
            }
            let shares = by_pair.entry(pair).or_default();
            shares.push((share, to));
            check_share(share).and(check_share(shares.iter().map(|sent| sent.0).sum()))?;
        }

        let (guide, _) = self.router.guide_mut();
        let mut stations = self.worlds.network.column::<Departures>();
        let mut sent = Vec::new();
        for (&pair, shares) in &by_pair {
            let upcoming = &mut stations[demand.pairs()[pair].origin.index()].upcoming;
            let coming = upcoming.partition_point(|trip| trip.time < period_end);
            for place in (0..coming).rev() {
                let trip = upcoming[place];
                let mut rank = guide.rank(trip.id, 1);
                let to = shares.iter().find(|(share, _)| {
                    rank -= share;
                    rank < 0.0
                });
                let is_open = trip.pair == pair
                    && trip.vehicle.is_none()
                    && !self.stations.driver(&trip).is_defiant();
                if let Some(&(_, to)) = to.filter(|_| is_open) {
                    upcoming.remove(place);
                    sent.push((pair, Departure { pair: to, ..trip }));
                }
            }
        }

        for (from, trip) in sent {
            let costs = self
                .accounts
                .ledger
                .costs
                .get_or_insert_with(|| CostAccount::new(&self.scenario, None).into());
            costs.sent_from.insert(trip.id, from);
            stations[demand.pairs()[trip.pair].origin.index()].insert(trip);
        }
        Ok(())
    }

    fn advise_at_forks(&mut self, guidance: &Guidance) -> Result<(), String> {
        let network = self.scenario.network();
        let (guide, routes) = self.router.guide_mut();
        let mut roads = Roads::of(&self.worlds.network, &self.layout);
        let trips = self.worlds.vehicles.trips();
        let segment = |id: &tollflow_model::SegmentId| {
            network
                .segments()
                .get(id.index())
                .ok_or("it gave advice on a segment of another scenario")
        };
        for (on, share, part) in &guidance.forks {
            check_share(*share)?;
            let onward = &guidance.segments[part.clone()];
            let ends = (
                segment(on)?.to,
                segment(
                    onward
                        .last()
                        .ok_or("it advised a route without a segment")?,
                )?
                .to,
            );
            let way = guide.store(onward, ends, network, routes)?;
            let row = roads.row(*on);
            for queued in roads.traffic[row]
                .vehicles
                .iter_mut()
                .filter(|queued| !queued.driver.is_defiant())
            {
                let trip = trips[queued.vehicle];
                let is_bound_there = routes
                    .segments(queued.cursor)
                    .last()
                    .is_some_and(|last| network.segments()[last].to == ends.1);
                if is_bound_there
                    && queued.cursor != way
                    && guide.rank(trip.id, 2 + on.index() as u64) < *share
                {
                    guide.note(
                        trip.id,
                        trip.pair,
                        queued.driver.class(),
                        [queued.cursor, way],
                        network,
                        routes,
                    );
                    queued.follow(way, routes, &self.layout);
                }
            }
            reawaken(&[*on], network, &roads, &mut self.agenda, self.now);
        }
        Ok(())
    }
}
