//! The system that books admissions and arrivals.

use std::sync::Arc;

use hecs::Entity;
use tollflow_model::paths::Routes;
use tollflow_model::results::Outcome;
use tollflow_model::{Duration, Plans, Scenario, Time};

use crate::entities::vehicles::{Trip, Vehicles};
use crate::measure::day_log::GateLog;
use crate::measure::ledger::{Ending, Ledger};
use crate::road::highway::Highways;
use crate::schedule::agenda::Moves;
use crate::station::gate::Gate;

/// A pair's totals are fetched into cache this many trips ahead.
const FETCH_AHEAD: usize = 12;

#[derive(Clone, Debug)]
pub struct Accounts {
    pub ledger: Ledger,
    pub highways: Highways,
    /// The vehicles in exit plazas, and when they will be through.
    pub paying: Vec<(Entity, Time)>,
    /// `None` unless drivers are to learn from the day.
    pub log: Option<GateLog>,
    /// The trips in hand. Copying them all out first lets their cache misses overlap.
    batch: Vec<Trip>,
}

impl Accounts {
    pub fn new(scenario: &Scenario, plans: Option<Arc<Plans>>) -> Self {
        Self {
            ledger: Ledger::new(scenario, plans),
            log: None,
            highways: Highways::new(scenario.network()),
            paying: Vec::new(),
            batch: Vec::new(),
        }
    }

    /// Whether any vehicle is on a highway or in an exit plaza.
    pub fn any_under_way(&self) -> bool {
        self.highways.vehicles() + self.paying.len() > 0
    }

    /// Only a run with tolls or plans has any of this to do.
    fn charge_and_log(&mut self, moves: &mut Moves, vehicles: &Vehicles) {
        if self.ledger.costs.is_none() {
            return;
        }

        let trips = vehicles.world.view::<&Trip>();
        let trip_of = |vehicle| trips.get(vehicle).expect("a vehicle on the road exists");
        if let Some(log) = &mut self.log {
            for &(vehicle, time) in &moves.admissions {
                let trip = trip_of(vehicle);
                log.admit(trip, self.ledger.origin(trip), time);
            }
        }
        if let Some(costs) = &mut self.ledger.costs {
            for &(vehicle, time) in &moves.admissions {
                costs.charge_entry(trip_of(vehicle), time);
            }
            for (vehicle, segment, time) in moves.tolled_entries.drain(..) {
                costs.charge_segment(trip_of(vehicle), segment, time);
            }
        }
    }

    pub fn settle(
        &mut self,
        now: Time,
        moves: &mut Moves,
        vehicles: &mut Vehicles,
        gates: &mut [Gate],
        routes: &Routes,
    ) {
        self.charge_and_log(moves, vehicles);
        let mut trips = vehicles.world.view_mut::<&mut Trip>();
        self.batch.clear();
        for (vehicle, time) in moves.admissions.drain(..) {
            let trip = trips.get_mut(vehicle).expect("an admitted vehicle exists");
            self.batch.push(*trip);
            self.ledger.fetch_heading(trip.pair);
            trip.entered = time;
        }
        self.batch
            .iter()
            .for_each(|trip| gates[self.ledger.admit(trip).index()].tally.admitted += 1);

        moves.arrivals.append(&mut self.paying);
        self.paying
            .extend(moves.arrivals.extract_if(.., |arrival| arrival.1 >= now));
        let off_highways = self.highways.run_until(now, routes);
        for (arrivals, outcome) in [
            (&moves.arrivals, Outcome::Completed),
            (&off_highways, Outcome::Diverted),
        ] {
            self.batch.clear();
            self.batch.extend(
                arrivals.iter().map(|&(vehicle, _)| {
                    *trips.get_mut(vehicle).expect("an arriving vehicle exists")
                }),
            );
            for (place, (trip, &(_, arrived))) in self.batch.iter().zip(arrivals).enumerate() {
                if let Some(later) = self.batch.get(place + FETCH_AHEAD) {
                    self.ledger.fetch(later.pair);
                }
                let by_highway = outcome == Outcome::Diverted;
                gates[self.ledger.destination(trip).index()].tally.arrived +=
                    u32::from(!by_highway);
                self.ledger.close(
                    trip,
                    Ending {
                        outcome,
                        by_highway,
                        entered: trip.entered,
                        arrived,
                    },
                );
            }
        }
        vehicles.spare.extend(
            moves
                .arrivals
                .drain(..)
                .chain(off_highways)
                .map(|(vehicle, _)| vehicle),
        );
        if now.is_multiple_of(Duration::MINUTE) {
            self.ledger.end_minute();
        }
        if now.is_multiple_of(Duration::HOUR) {
            self.ledger.end_hour(now);
        }
    }
}
