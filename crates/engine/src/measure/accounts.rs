//! The system that books admissions and arrivals.

use std::sync::Arc;

use tollflow_model::paths::Routes;
use tollflow_model::results::Outcome;
use tollflow_model::{Duration, Plans, Scenario, Time};

use crate::entities::ids::VehicleId;
use crate::entities::vehicles::{Trips, Vehicles};
use crate::measure::day_log::GateLog;
use crate::measure::ledger::{Ending, Ledger};
use crate::road::highway::Highways;
use crate::schedule::agenda::Moves;

/// A pair's account is fetched into cache this many trips ahead, and the trip itself twice as many.
const FETCH_AHEAD: usize = 12;

#[derive(Clone, Debug)]
pub struct Accounts {
    pub ledger: Ledger,
    pub highways: Highways,
    /// The vehicles in exit plazas, and when they will be through.
    pub paying: Vec<(VehicleId, Time)>,
    /// `None` unless drivers are to learn from the day.
    pub log: Option<GateLog>,
}

impl Accounts {
    pub fn new(scenario: &Scenario, plans: Option<Arc<Plans>>) -> Self {
        Self {
            ledger: Ledger::new(scenario, plans),
            log: None,
            highways: Highways::new(scenario.network()),
            paying: Vec::new(),
        }
    }

    /// Whether any vehicle is on a highway or in an exit plaza.
    pub fn any_under_way(&self) -> bool {
        self.highways.vehicles() + self.paying.len() > 0
    }

    /// Only a run with tolls or plans has any of this to do.
    fn charge_and_log(&mut self, moves: &Moves, trips: &Trips) {
        if let Some(log) = &mut self.log {
            for &(vehicle, time) in &moves.admissions {
                let trip = &trips[vehicle];
                let origin = self.ledger.pairs[trip.pair].origin;
                log.admit(trip, origin, trips.asked(vehicle), time);
            }
        }
        if let Some(costs) = &mut self.ledger.costs {
            for &(vehicle, time) in &moves.admissions {
                costs.charge_entry(&trips[vehicle], time);
            }
            for &(vehicle, segment, time) in &moves.tolled_entries {
                costs.charge_segment(&trips[vehicle], segment, time);
            }
        }
    }

    /// Starts to load the trips that come later in a list, and then their pairs' accounts.
    #[inline]
    fn fetch_ahead(&self, rest: &[(VehicleId, Time)], trips: &Trips) {
        if let Some(&(later, _)) = rest.get(2 * FETCH_AHEAD) {
            trips.fetch(later);
            self.ledger.fetch(&trips[rest[FETCH_AHEAD].0]);
        }
    }

    /// Books what each thread's junctions have done.
    pub fn settle<'a>(
        &mut self,
        now: Time,
        moves: impl Iterator<Item = &'a mut Moves>,
        vehicles: &mut Vehicles,
        routes: &Routes,
    ) {
        let mut trips = vehicles.trips();
        let mut off_roads = std::mem::take(&mut self.paying);
        for moves in moves {
            for (place, &(vehicle, time)) in moves.admissions.iter().enumerate() {
                self.fetch_ahead(&moves.admissions[place..], &trips);
                trips[vehicle].entered = time;
                self.ledger.admit(&trips[vehicle]);
            }
            self.charge_and_log(moves, &trips);
            moves.admissions.clear();
            moves.tolled_entries.clear();
            off_roads.append(&mut moves.arrivals);
        }

        self.paying
            .extend(off_roads.extract_if(.., |arrival| arrival.1 >= now));
        let off_highways = self.highways.run_until(now, routes);
        for (arrivals, outcome) in [
            (&off_roads, Outcome::Completed),
            (&off_highways, Outcome::Diverted),
        ] {
            let by_highway = outcome == Outcome::Diverted;
            for (place, &(vehicle, arrived)) in arrivals.iter().enumerate() {
                self.fetch_ahead(&arrivals[place..], &trips);
                let trip = &trips[vehicle];
                let ending = Ending {
                    outcome,
                    by_highway,
                    entered: trip.entered,
                    arrived,
                    away: trips.time_away(vehicle, trip.entered),
                };
                self.ledger.close(trip, ending);
            }
        }
        drop(trips);
        let ended = off_roads.into_iter().chain(off_highways);
        vehicles.spare.extend(ended.map(|(vehicle, _)| vehicle));
        if now.is_multiple_of(Duration::MINUTE) {
            self.ledger.end_minute();
        }
        if now.is_multiple_of(Duration::HOUR) {
            self.ledger.end_hour(now);
        }
    }
}
