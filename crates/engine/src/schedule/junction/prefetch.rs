//! Starts to load into cache what junctions will soon need. None of it changes a result.

use prefetch_index::prefetch_index;
use tollflow_model::Id;
use tollflow_model::paths::Routes;

use super::rows::{Rows, Rules};
use crate::road::layout::Junction;
use crate::road::link::{QueuedVehicle, Traffic};

/// The vehicles of the junction this far ahead are fetched into cache while one is advanced.
const FETCH_AHEAD: usize = 3;
/// What is kept in cache of each link: its first vehicles, the routes of the very first, and its
/// next free places.
const VEHICLES_FETCHED: usize = 8;
const ROUTES_FETCHED: usize = 2;
const PLACES_FETCHED: usize = 4;
const VEHICLES_IN_A_CACHE_LINE: usize = 64 / size_of::<QueuedVehicle>();

/// Prepares for the junctions that follow the first of these.
#[inline]
pub fn ahead_of(junctions: &[Junction], rows: &Rows, rules: &Rules) {
    if let Some(&later) = junctions.get(FETCH_AHEAD) {
        queue_ends(later, rows, rules);
        first_routes(junctions[1], rows, rules);
    }
}

/// The ends of the queues that a junction will work on.
#[inline]
fn queue_ends(junction: Junction, rows: &Rows, rules: &Rules) {
    if rules.window_end <= rows.wake[junction.position() - rows.first_junction] {
        return;
    }

    for traffic in &rows.traffic[rows.of_inlets(junction, rules.layout)] {
        (0..VEHICLES_FETCHED)
            .step_by(VEHICLES_IN_A_CACHE_LINE)
            .for_each(|place| traffic.fetch_head(place));
    }

    for &outlet in &rules.layout.outlets[junction] {
        let row = outlet.position() - rows.first_inlet;
        (0..PLACES_FETCHED)
            .step_by(VEHICLES_IN_A_CACHE_LINE)
            .for_each(|place| rows.traffic[row].fetch_tail(place));
        prefetch_index(&*rows.entrances, row);
    }
}

/// The routes of the first vehicles to reach a junction in this window.
#[inline]
fn first_routes(junction: Junction, rows: &Rows, rules: &Rules) {
    for traffic in &rows.traffic[rows.of_inlets(junction, rules.layout)] {
        let due = traffic
            .vehicles
            .iter()
            .take(ROUTES_FETCHED)
            .take_while(|queued| queued.ready < rules.window_end);
        due.for_each(|queued| rules.routes.fetch(queued.cursor.advanced()));
    }
}

#[inline]
pub fn after_leaving(traffic: &Traffic, routes: &Routes) {
    traffic.fetch_head(VEHICLES_FETCHED - 1);
    if let Some(later) = traffic.vehicles.get(ROUTES_FETCHED - 1) {
        routes.fetch(later.cursor.advanced());
    }
}

#[inline]
pub fn after_entering(traffic: &Traffic) {
    traffic.fetch_tail(PLACES_FETCHED - 1);
}
