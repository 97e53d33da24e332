//! One pair's claim on the roads, and what it does at given prices.
//!
//! Its best departures follow from one pass backwards through time. Choices are softened, so that
//! loads move smoothly with prices. Costs are in slots of waiting.

use tollflow_model::ById;

use super::resources::Resource;
use super::slots::{SlotUse, Slots};

/// The difference in cost that makes one departure slot e times likelier than another.
pub const SOFTNESS: f64 = 0.5;
/// A way that costs this much more than the cheapest gets no traffic. A detour is charged this on
/// top, so that it is never taken for nothing.
pub const WAY_SOFTNESS: f32 = 0.7;

const MOST_ODDS: f64 = 1e250;

/// A route, or a mix of routes that drivers choose themselves.
#[derive(Clone, Debug)]
pub struct Way {
    pub uses: Vec<SlotUse>,
    /// What it costs beyond the claim's cheapest way when nothing is priced.
    pub extra: f32,
}

#[derive(Clone, Debug)]
pub struct Claim {
    /// The vehicles that join its queue in each slot, those waiting now among the first.
    pub arrivals: Vec<f32>,
    /// The usual way, and then any detours.
    pub ways: Vec<Way>,
    /// What a slot of its waiting costs.
    pub weight: f64,
}

/// The last claim's answer to the prices. It is kept so that its lists are made once.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// What the cheapest way costs in each slot.
    pub costs: Vec<f32>,
    /// The share of the queue that leaves in each slot.
    pub leaving: Vec<f64>,
    departures: Vec<f32>,
    /// Way by way, its share of each slot's departures; empty if the first takes all.
    way_shares: Vec<f32>,
    scratch: Vec<f32>,
}

/// e to the power of `x`, within 2e-5 of it from -80 to 80 and level beyond. Unlike `f32::exp`, a
/// loop of these runs on vector instructions.
#[inline]
fn quick_exp(x: f32) -> f32 {
    // Adding this rounds to a whole number, which then stands in the sum's low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let doublings = x.clamp(-80.0, 80.0) * std::f32::consts::LOG2_E;
    let rounded = doublings + ROUNDER;
    let rest = (doublings - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0
        + rest
            * (1.0
                + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0 + rest * (1.0 / 120.0)))));
    series * f32::from_bits(rounded.to_bits().wrapping_add(127) << 23)
}

fn add_prices(costs: &mut [f32], way: &Way, prices: &ById<Resource, Vec<f32>>) {
    for used in &way.uses {
        let row = &prices[used.resource];
        if row.is_empty() {
            continue;
        }
        let (lag, [sooner, later]) = used.in_whole_slots();
        let Some(row @ [.., last]) = row.get(lag..row.len().min(costs.len())) else {
            continue;
        };
        for (cost, (price, next)) in costs.iter_mut().zip(row.iter().zip(&row[1..])) {
            *cost = *cost + sooner * price + later * next;
        }
        costs[row.len() - 1] += sooner * last;
    }
}

impl Answer {
    /// Works out when a claim's vehicles leave and by which way, and returns the slots that they
    /// lose.
    pub fn work_out(&mut self, claim: &Claim, prices: &ById<Resource, Vec<f32>>) -> f64 {
        let ways = &claim.ways;
        self.costs.clear();
        self.costs.resize(claim.arrivals.len(), ways[0].extra);
        self.way_shares.clear();
        add_prices(&mut self.costs, &ways[0], prices);
        if ways.len() > 1 {
            self.choose_ways(ways, prices);
        }
        self.choose_slots(claim)
    }

    fn choose_ways(&mut self, ways: &[Way], prices: &ById<Resource, Vec<f32>>) {
        let slots = self.costs.len();
        let dearest = self.costs.iter().copied().fold(0.0, f32::max);
        if ways[1..]
            .iter()
            .all(|way| way.extra >= dearest + WAY_SOFTNESS)
        {
            return;
        }

        // The list holds each way's costs first, then its weights, and at last its shares.
        self.way_shares.extend_from_slice(&self.costs);
        for way in &ways[1..] {
            let start = self.way_shares.len();
            self.way_shares.resize(start + slots, way.extra);
            if way.extra < dearest + WAY_SOFTNESS {
                add_prices(&mut self.way_shares[start..], way, prices);
            }
            self.costs
                .iter_mut()
                .zip(&self.way_shares[start..])
                .for_each(|(least, &cost)| *least = least.min(cost));
        }

        let totals = &mut self.scratch;
        totals.clear();
        totals.resize(slots, 0.0);
        for of_way in self.way_shares.chunks_mut(slots) {
            for ((cell, least), total) in of_way.iter_mut().zip(&self.costs).zip(totals.iter_mut())
            {
                *cell = (1.0 - (*cell - least) / WAY_SOFTNESS).max(0.0);
                *total += *cell;
            }
        }

        for of_way in self.way_shares.chunks_mut(slots) {
            of_way
                .iter_mut()
                .zip(totals.iter())
                .for_each(|(cell, total)| *cell /= total);
        }
    }

    /// Each pass is kept simple, so that it runs on vector instructions or has a short chain from
    /// slot to slot.
    fn choose_slots(&mut self, claim: &Claim) -> f64 {
        let Self {
            costs,
            leaving,
            departures,
            scratch: stay_factors,
            ..
        } = self;
        leaving.clear();
        leaving.resize(costs.len(), 1.0);
        departures.clear();
        departures.extend_from_slice(&claim.arrivals);
        let Some(last_priced) = costs.iter().rposition(|&cost| cost > 0.0) else {
            return 0.0;
        };

        // What waiting one slot saves, as a factor on the odds of staying.
        let weight = claim.weight as f32;
        let factor_for = |saving: f32| quick_exp((saving - weight) / SOFTNESS as f32);
        stay_factors.clear();
        stay_factors.extend(
            costs[..last_priced]
                .iter()
                .zip(&costs[1..=last_priced])
                .map(|(cost, next)| factor_for(cost - next)),
        );
        stay_factors.push(factor_for(costs[last_priced]));

        // `odds` is one plus the odds of staying against leaving.
        let unpriced_odds = 1.0 / (1.0 - f64::from(factor_for(0.0)));
        let mut odds = unpriced_odds;
        for (leaving, &factor) in leaving[..=last_priced]
            .iter_mut()
            .zip(stay_factors.iter())
            .rev()
        {
            odds = 1.0 + f64::from(factor) * odds;
            if odds > MOST_ODDS {
                odds = MOST_ODDS;
            }
            *leaving = odds;
        }
        for leaving in &mut leaving[..=last_priced] {
            let share = unpriced_odds / *leaving;
            *leaving = if share < 1.0 { share } else { 1.0 };
        }

        let mut queue = 0.0;
        let mut waiting = 0.0;
        for (departing, leaving) in departures
            .iter_mut()
            .zip(leaving.iter())
            .take(last_priced + 2)
        {
            let present = queue + f64::from(*departing);
            let going = present * leaving;
            // Dust would slow all later arithmetic down.
            *departing = if going > 1e-9 { going as f32 } else { 0.0 };
            queue = present * (1.0 - leaving);
            waiting += queue;
        }
        waiting
    }

    /// A way's share of the first slot's departures.
    pub fn first_share(&self, way: usize) -> f32 {
        if self.way_shares.is_empty() {
            f32::from(way == 0)
        } else {
            self.way_shares[way * self.costs.len()]
        }
    }

    /// Whether a way gets any traffic in any slot.
    pub fn takes(&self, way: usize) -> bool {
        self.way_shares
            .chunks(self.costs.len())
            .nth(way)
            .map_or(way == 0, |shares| shares.iter().any(|&share| share > 0.0))
    }

    pub fn add_loads(&mut self, ways: &[Way], loads: &mut Slots) {
        if self.way_shares.is_empty() {
            return ways[0]
                .uses
                .iter()
                .for_each(|&used| loads.add(used, &self.departures));
        }

        for (way, shares) in ways.iter().zip(self.way_shares.chunks(self.costs.len())) {
            let Some(last) = shares.iter().rposition(|&share| share > 0.0) else {
                continue;
            };
            self.scratch.clear();
            self.scratch.extend(
                shares[..=last]
                    .iter()
                    .zip(&self.departures)
                    .map(|(share, vehicles)| share * vehicles),
            );
            way.uses
                .iter()
                .for_each(|&used| loads.add(used, &self.scratch));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_exponential_is_near_the_true_one() {
        for step in -8000..=8000 {
            let x = step as f32 / 100.0;
            assert!((quick_exp(x) / x.exp() - 1.0).abs() < 2e-5, "{x}");
        }
    }
}
