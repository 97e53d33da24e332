//! Starts to load into cache what junctions will soon need. None of it changes a result.

use std::ops::Range;

use prefetch_index::prefetch_index;

use super::rows::Rows;
use crate::road::link::QueuedVehicle;

/// Links are fetched this many rows ahead of the junction in hand, which reaches its outlets too.
pub const ROWS_AHEAD: usize = 256;
/// A link's queues are fetched this many rows after the component that says where they are.
const QUEUES_LAG: usize = 8;
const VEHICLES_IN_A_LINE: usize = 64 / size_of::<QueuedVehicle>();

/// These links, with the first vehicles and the next free places of each.
#[inline]
pub fn links(rows: &Rows, wanted: Range<usize>) {
    for row in wanted.start..wanted.end.min(rows.traffic.len()) {
        prefetch_index(&*rows.traffic, row + QUEUES_LAG);
        prefetch_index(&*rows.exits, row);
        prefetch_index(&*rows.entrances, row);
        let vehicles = &rows.traffic[row].vehicles;
        if let (Some(first), Some(last)) = (vehicles.front(), vehicles.back()) {
            behind(first, 0);
            behind(first, VEHICLES_IN_A_LINE);
            behind(first, 2 * VEHICLES_IN_A_LINE);
            behind(last, 1);
            behind(last, 1 + VEHICLES_IN_A_LINE);
        }
    }
}

/// The place in a link that is so many behind this vehicle.
#[inline]
fn behind(queued: &QueuedVehicle, places: usize) {
    prefetch_index(std::slice::from_ref(queued), places);
}
