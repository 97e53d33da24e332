//! The largest input that Tollflow accepts. Anything beyond is refused before work starts.

use crate::Duration;
use crate::base::text::grouped;

/// Nodes in a network.
pub const NODES: usize = 2_000_000;
/// Links in a network.
pub const LINKS: usize = 4_000_000;
/// Stations in a network.
pub const STATIONS: usize = 20_000;
/// Detectors in a network.
pub const DETECTORS: usize = 20_000;
/// Classes of vehicles.
pub const CLASSES: usize = 16;
/// Links under incidents, counted once for each incident.
pub const INCIDENT_LINKS: usize = 10_000_000;
/// Links and pairs of stations, counted once for each toll on them.
pub const TOLL_CHARGES: usize = 20_000_000;

/// Rows of demand, after a daily matrix has been spread over its profile.
pub const DEMAND_ROWS: usize = 20_000_000;
/// Trips in one run.
pub const TRIPS: f64 = 500e6;
/// Days of demand.
pub const DAYS: i64 = 400;
/// How long a run may go on after the last trip wanted to leave.
pub const OVERTIME: Duration = Duration::whole_seconds(30 * 86_400);
/// Bytes in one table or scenario, after unzipping.
pub const FILE_BYTES: u64 = 400 << 20;
/// Bytes in an OpenStreetMap extract, after unzipping. It is read as a stream.
pub const MAP_BYTES: u64 = 16 << 30;
/// Columns in a table.
pub const COLUMNS: usize = 25_000;
/// Brackets inside one another in a RON file.
pub const NESTING: usize = 16;
/// Link-intervals of results. A longer run is recorded at longer intervals.
pub const SERIES_CELLS: usize = 8_000_000;
/// Cities in a table that holds every pair of them.
pub const MATRIX_CITIES: usize = 1_000;
/// Junctions whose paths to one another `layers` measures.
pub const LAYER_NODES: usize = 30_000;
/// Runs in one comparison or sweep.
pub const RUNS: usize = 100_000;

/// Checks a count of `things` against its limit.
pub fn check_count(count: usize, limit: usize, things: &str) -> Result<(), String> {
    if count <= limit {
        return Ok(());
    }

    let count = grouped(count as f64, 0);
    let limit = grouped(limit as f64, 0);
    Err(format!(
        "{count} {things} are past the limit of {limit}; use fewer"
    ))
}
