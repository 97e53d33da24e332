//! Tells from the readings which way traffic runs along a corridor.
//!
//! In a queue, changes of speed travel against the traffic. Where traffic runs free, changes of
//! flow travel with it.

use std::ops::Range;

use tollflow_model::fitting::{Direction, Gapped, Milepost};

use super::grid::{Grid, Series};

/// The gaps between two detectors that a change crosses in about a slot: as a wave in a queue, and
/// at free speed.
const WAVE_GAPS_KM: Range<f64> = 0.5..3.0;
const DRIVING_GAPS_KM: Range<f64> = 2.0..12.0;
/// The standard errors by which one direction must lead.
const CLEAR_LEAD: f64 = 4.0;

/// The direction, if the readings show one. The grid's sites are the mileposts.
pub fn direction_shown(grid: &Grid, mileposts: &[Milepost]) -> Option<Direction> {
    let by_waves = -lead_of_lower(grid, mileposts, WAVE_GAPS_KM, |series| &series.speeds);
    let by_flow = lead_of_lower(grid, mileposts, DRIVING_GAPS_KM, |series| &series.counts);
    let lead = [by_waves, by_flow]
        .into_iter()
        .find(|lead| lead.abs() > CLEAR_LEAD)?;
    Some(if lead > 0.0 {
        Direction::Increasing
    } else {
        Direction::Decreasing
    })
}

/// By how many standard errors changes come first at the lower of two positions.
fn lead_of_lower(
    grid: &Grid,
    mileposts: &[Milepost],
    gaps: Range<f64>,
    values: fn(&Series) -> &Gapped,
) -> f64 {
    let mut sum = 0.0;
    let mut squares = 0.0;
    for (lower, post) in mileposts.iter().enumerate() {
        let gap = |higher: &usize| (mileposts[*higher].position - post.position).km();
        let near = (lower + 1..mileposts.len()).take_while(|higher| gap(higher) < gaps.end);
        for higher in near.filter(|higher| gap(higher) >= gaps.start) {
            for (one, other) in grid.series[lower].iter().zip(&grid.series[higher]) {
                for (one, other) in values(one).windows(3).zip(values(other).windows(3)) {
                    let (&[Some(a), Some(b), Some(c)], &[Some(x), Some(y), Some(z)]) = (one, other)
                    else {
                        continue;
                    };
                    let lead = (b - a) * (z - y) - (y - x) * (c - b);
                    sum += lead;
                    squares += lead * lead;
                }
            }
        }
    }
    if squares > 0.0 {
        sum / squares.sqrt()
    } else {
        0.0
    }
}
