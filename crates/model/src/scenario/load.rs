//! How hard demand presses on each segment, if every trip took its quickest route at free speed.

use crate::{ById, Duration, Flow, LinkId, Network, Scenario, SegmentId, Time};

const HOUR_IN_SLOTS: usize = 12;
/// The most segment-slots held at once; longer demand is looked at in longer slots.
const MOST_CELLS: f64 = 16e6;

/// A segment's busiest hour.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PeakLoad {
    /// The flow that wants to enter in that hour, or over all of the demand if that is shorter.
    pub demand: Flow,
    /// That flow over the segment's capacity.
    pub ratio: f64,
    /// When the hour starts.
    pub start: Time,
}

/// Every segment's busiest hour, under the scenario's `scale`.
pub fn peak_loads(scenario: &Scenario) -> ById<SegmentId, PeakLoad> {
    let segments = scenario.network().segments();
    let demand = scenario.demand();
    let period = demand.period();
    // A smoothed trip may reach a quarter of an hour further.
    let horizon = period.end
        + Duration::MINUTE * 15
        + demand
            .pairs()
            .iter()
            .map(|pair| pair.free_time)
            .max()
            .unwrap_or_default();
    let fine = Duration::HOUR.scaled(1.0 / HOUR_IN_SLOTS as f64);
    let coarsening = (horizon.elapsed() / fine * segments.len() as f64 / MOST_CELLS)
        .ceil()
        .max(1.0);
    let slot = fine * coarsening as i64;
    let slots = (horizon.elapsed() / slot) as usize + 2;

    // Each segment's changes in trips a slot, with a change inside a slot shared between it and the
    // next.
    let mut changes: ById<SegmentId, Vec<f32>> = ById::filled(segments.len(), Vec::new());
    let mut pair_changes: Vec<(f64, f64)> = Vec::new();
    for pair in demand.pairs().ids() {
        pair_changes.clear();
        for span in demand.spans(pair).iter().map(|span| span.smoothed()) {
            let start = span.start.elapsed() / slot;
            let end = span.end.elapsed() / slot;
            let rate = span.trips / (end - start);
            match pair_changes.last_mut() {
                Some((time, change)) if *time == start => *change += rate,
                _ => pair_changes.push((start, rate)),
            }
            pair_changes.push((end, -rate));
        }

        let mut lag = 0.0;
        for segment in demand.route_of(pair) {
            let row = &mut changes[segment];
            row.resize(slots, 0.0);
            for &(time, change) in &pair_changes {
                // Converting to 32 bits and back takes far fewer instructions.
                let first = (time + lag) as i32;
                let late = time + lag - f64::from(first);
                let first = first as usize;
                row[first] += (change * (1.0 - late)) as f32;
                row[first + 1] += (change * late) as f32;
            }
            lag += segments[segment].free_time / slot;
        }
    }

    let window = ((period.end - period.start).min(Duration::HOUR) / slot).max(1.0) as usize;
    let peak = |(id, row): (SegmentId, &Vec<f32>)| {
        let (start, trips) = busiest(row, window);
        let demand = Flow::of(trips * scenario.settings.scale, slot * window as i64);
        PeakLoad {
            demand,
            ratio: demand / segments[id].capacity,
            start: Time::START + slot * start as i64,
        }
    };
    changes.entries().map(peak).collect()
}

/// The first slot of the busiest `window` slots, and their trips.
fn busiest(changes: &[f32], window: usize) -> (usize, f64) {
    let mut rate = 0.0;
    let mut total = 0.0;
    let mut totals = vec![0.0];
    for &change in changes {
        rate += f64::from(change);
        total += rate;
        totals.push(total);
    }

    let sums = totals
        .windows(window + 1)
        .map(|totals| totals[window] - totals[0])
        .enumerate();
    sums.fold((0, 0.0), |best, next| {
        if next.1 > best.1 * (1.0 + 1e-5) {
            next
        } else {
            best
        }
    })
}

/// The links whose busiest hour exceeds their capacity, worst first.
pub fn overloaded_links(network: &Network, loads: &ById<SegmentId, PeakLoad>) -> Vec<LinkId> {
    let ratio = |link: LinkId| loads[network.segment_of(link)].ratio;
    // The margin keeps rounding from naming a road that runs exactly at capacity.
    let mut links: Vec<_> = network
        .links()
        .ids()
        .filter(|&link| ratio(link) > 1.0001)
        .collect();
    links.sort_by(|&a, &b| ratio(b).total_cmp(&ratio(a)));
    links
}
