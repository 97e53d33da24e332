//! The rows of a network file: two nodes, capacity, length and free-flow time, and then what only
//! assignment uses.

use super::syntax::{Document, values};
use crate::import::roads::{RawRoad, Tally};

const FURTHER_COLUMNS: [&str; 5] = ["b", "power", "speed", "toll", "link_type"];
const SPEED_COLUMN: usize = 7;

/// The links that can be driven. Their ends are still the file's node numbers.
pub fn read(net: &Document) -> Vec<RawRoad> {
    let mut roads: Vec<RawRoad> = net
        .rows
        .iter()
        .filter_map(|&(line, row)| read_row(net, line, row))
        .collect();
    let mut tally = Tally::default();
    let with_length = roads.iter().filter(|road| road.length > Some(0.0));
    let longest_time = with_length
        .filter_map(|road| road.time)
        .filter(|time| time.is_finite())
        .reduce(f64::max);
    roads.retain_mut(|road| {
        // A connector's time is often a placeholder, such as `inf`.
        if road.length == Some(0.0) && road.time > Some(longest_time.unwrap_or(f64::MAX)) {
            road.time = Some(0.0);
        }

        let is_open = road.link_capacity > Some(0.0) && road.time.is_some_and(f64::is_finite);
        if !is_open {
            tally.note("have no capacity or take for ever, and are left out");
        }
        is_open
    });
    tally.report(&net.place, net.log);

    let is_by_speed = are_times_placeholders(&roads);
    for road in &mut roads {
        if is_by_speed {
            road.time = None;
            road.speed = road.speed.filter(|&speed| speed > 0.0);
        } else {
            road.speed = None;
        }
    }

    let columns = net
        .rows
        .iter()
        .map(|(_, row)| values(row).count())
        .max()
        .unwrap_or(0);
    let further = FURTHER_COLUMNS.into_iter().take(columns.saturating_sub(5));
    let mut unused: Vec<&str> = further
        .filter(|&name| !(is_by_speed && name == "speed"))
        .collect();
    unused.extend((columns > 5 + FURTHER_COLUMNS.len()).then_some("all after them"));
    if !unused.is_empty() {
        net.log.assume(
            &net.place,
            format!("these columns are not used: {}", unused.join(", ")),
        );
    }
    roads
}

fn read_row(net: &Document, line: usize, row: &str) -> Option<RawRoad> {
    let cells: Vec<&str> = values(row).collect();
    let [from, to, capacity, length, time, ..] = cells[..] else {
        let fault =
            "this row is too short; give a link's two nodes, capacity, length and free-flow time";
        return net.log.keep(&net.place.line(line), Err(fault.into()));
    };
    let [from, to] = [from, to].map(|digits| net.ordinal(line, "node", digits, u32::MAX as usize));
    let road = RawRoad {
        line,
        length: net.number(line, "length", length, &(0.0..=1e12)),
        time: net.number(line, "free-flow time", time, &(0.0..=f64::INFINITY)),
        link_capacity: net.number(line, "capacity", capacity, &(0.0..=1e8)),
        speed: cells
            .get(SPEED_COLUMN)
            .and_then(|digits| digits.replace(',', ".").parse().ok())
            .filter(|speed: &f64| speed.is_finite()),
        ..RawRoad::default()
    };
    Some(RawRoad {
        ends: [from?, to?],
        ..road
    })
}

/// Whether all links have one time, which their lengths and speeds belie.
fn are_times_placeholders(roads: &[RawRoad]) -> bool {
    let real: Vec<&RawRoad> = roads
        .iter()
        .filter(|road| road.length > Some(0.0))
        .collect();
    let by_speed: Vec<f64> = real
        .iter()
        .filter_map(|road| Some(road.length? / road.speed.filter(|&speed| speed > 0.0)?))
        .collect();
    let differ = by_speed
        .iter()
        .any(|time| !(0.8..1.25).contains(&(time / by_speed[0])));
    differ && 2 * by_speed.len() > real.len() && real.iter().all(|road| road.time == real[0].time)
}
