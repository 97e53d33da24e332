//! Finds the prices of resources' time slots at which no slot is oversold and total waiting is
//! least.
//!
//! This is the dual of the linear programme for the best admission plan. At given prices each
//! pair's best departures follow from one pass backwards through time. Choices are softened, so
//! that loads move smoothly with prices, and prices follow the logarithm of load over room, with
//! momentum. Prices are in slots of waiting.

use std::ops::Range;

use tollflow_model::ById;

use super::resources::Resource;
use super::slots::{SlotUse, Slots};

/// The difference in cost that makes one choice e times likelier than another.
const SOFTNESS: f64 = 0.5;
/// A resource gets prices once a slot of it is this full.
const WATCHED_FILL: f32 = 0.97;
/// Where a price falls by this much from one slot to the next, a road's buffer fills. Waiting at a
/// station costs one.
const QUEUEING_FALL: Range<f32> = 1.1..1.6;
/// Prices have settled when no slot is oversold, and no priced slot undersold, by more than this
/// share.
const TOLERANCE: f32 = 0.002;

/// One pair's claim on the roads.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The vehicles that join its queue in each slot, those waiting now among the first.
    pub arrivals: Vec<f32>,
    pub uses: Vec<SlotUse>,
    /// What a slot of its waiting costs.
    pub weight: f64,
}

/// What the plan does with one claim.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    /// The share of its vehicles that leave in the first slot.
    pub leaving: f64,
    /// Its queue, summed over the ends of all slots.
    pub waiting: f64,
}

/// What the roads can take.
#[derive(Clone, Debug)]
pub struct Room {
    pub free: Slots,
    /// The vehicles that may queue for each resource without harm. Without them, a slot that
    /// vehicles on their way have all but filled would shut out a whole slot of departures that
    /// only grazes it.
    pub buffers: ById<Resource, f32>,
}

/// The prices, which each plan starts from where the last left them.
#[derive(Clone, Debug)]
pub struct ShadowPrices {
    /// From the current slot on; empty for a resource that has none.
    prices: ById<Resource, Vec<f32>>,
    costs: Vec<f32>,
    leaving: Vec<f64>,
    departures: Vec<f32>,
}

impl ShadowPrices {
    pub fn new(resources: usize) -> Self {
        Self {
            prices: ById::filled(resources, Vec::new()),
            costs: Vec::new(),
            leaving: Vec::new(),
            departures: Vec::new(),
        }
    }

    /// Whether a resource is full enough to have prices.
    fn watches(&self, resource: Resource) -> bool {
        !self.prices[resource].is_empty()
    }

    /// Moves on by one slot.
    pub fn shift(&mut self) {
        for row in self.prices.iter_mut().filter(|row| !row.is_empty()) {
            row.remove(0);
            if row.iter().all(|&price| price == 0.0) {
                row.clear();
            }
        }
    }

    /// Improves the prices for up to `steps` steps, and says what each claim then does.
    pub fn settle(&mut self, claims: &[Claim], room: &Room, steps: usize) -> Vec<Share> {
        let mut loads = Slots::new(self.prices.len(), room.free.slots);
        for claim in claims {
            self.respond(claim, &claim.uses);
            claim
                .uses
                .iter()
                .for_each(|&used| loads.add(used, &self.departures));
        }

        for (resource, row) in self.prices.ids().zip(self.prices.iter_mut()) {
            let is_full = loads
                .of(resource)
                .iter()
                .zip(room.free.of(resource))
                .any(|(load, room)| *load > WATCHED_FILL * room);
            if is_full || !row.is_empty() {
                row.resize(row.len().max(room.free.slots), 0.0);
            }
        }

        let is_watched = |used: &&SlotUse| self.watches(used.resource);
        let watched_uses: Vec<Vec<SlotUse>> = claims
            .iter()
            .map(|claim| claim.uses.iter().filter(is_watched).copied().collect())
            .collect();
        let involved: Vec<_> = claims
            .iter()
            .zip(&watched_uses)
            .filter(|(_, uses)| !uses.is_empty())
            .collect();
        self.iterate(&involved, room, &mut loads, steps);
        let share = |(claim, uses): (&Claim, &Vec<SlotUse>)| {
            let waiting = self.respond(claim, uses);
            Share {
                leaving: self.leaving[0],
                waiting,
            }
        };
        claims.iter().zip(&watched_uses).map(share).collect()
    }

    fn iterate(
        &mut self,
        claims: &[(&Claim, &Vec<SlotUse>)],
        room: &Room,
        loads: &mut Slots,
        steps: usize,
    ) {
        // A trip that pays at several resources answers to all their changes at once, so each must
        // move less.
        let mut crowding: ById<Resource, (f32, f32)> = ById::filled(self.prices.len(), (0.0, 0.0));
        for (claim, uses) in claims {
            let trips: f32 = claim.arrivals.iter().sum();
            let tolls: f32 = uses.iter().map(|used| used.share).sum();
            for used in uses.iter() {
                let (weighted, all) = crowding[used.resource];
                crowding[used.resource] = (
                    weighted + trips * used.share * tolls,
                    all + trips * used.share,
                );
            }
        }

        let watched = self.prices.entries().filter(|(_, row)| !row.is_empty());
        let mut settled: Vec<(Resource, Vec<f32>)> = watched
            .map(|(resource, row)| (resource, row[..room.free.slots].to_vec()))
            .collect();
        for step in 0..steps {
            settled
                .iter()
                .for_each(|(resource, _)| loads.of_mut(*resource).fill(0.0));
            for (claim, uses) in claims {
                self.respond(claim, uses);
                uses.iter()
                    .for_each(|&used| loads.add(used, &self.departures));
            }
            let momentum = step as f32 / (step as f32 + 3.0);
            let mut worst = 0.0_f32;
            for (resource, row) in &mut settled {
                let (weighted, all) = crowding[*resource];
                let rate = SOFTNESS as f32 / (weighted / all).max(1.0);
                let tried = &mut self.prices[*resource];
                let buffer = room.buffers[*resource];
                let mut queue_before = 0.0;
                for (slot, (&load, &free)) in loads
                    .of(*resource)
                    .iter()
                    .zip(room.free.of(*resource))
                    .enumerate()
                {
                    let fall = tried[slot] - tried.get(slot + 1).unwrap_or(&0.0);
                    let queue = buffer
                        * ((fall - QUEUEING_FALL.start)
                            / (QUEUEING_FALL.end - QUEUEING_FALL.start))
                            .clamp(0.0, 1.0);
                    let wanted = load + std::mem::replace(&mut queue_before, queue);
                    let offered = free + queue;
                    if row[slot] == 0.0 && tried[slot] == 0.0 && wanted <= offered {
                        continue;
                    }
                    let excess = ((wanted + buffer) / (offered + buffer))
                        .clamp(0.2, 5.0)
                        .ln();
                    worst = worst.max(excess.abs());
                    let next = (tried[slot] + rate * excess).max(0.0);
                    tried[slot] = (next + momentum * (next - row[slot])).max(0.0);
                    row[slot] = next;
                }
            }
            if worst < TOLERANCE {
                break;
            }
        }
        settled
            .iter()
            .for_each(|(resource, row)| self.prices[*resource][..row.len()].copy_from_slice(row));
    }

    /// Works out when a claim's vehicles leave at the current prices, and returns their waiting.
    fn respond(&mut self, claim: &Claim, uses: &[SlotUse]) -> f64 {
        let Self {
            prices,
            costs,
            leaving,
            departures,
        } = self;
        let slots = claim.arrivals.len();
        costs.clear();
        costs.resize(slots, 0.0);
        for (used, (lag, share)) in uses
            .iter()
            .flat_map(|used| used.in_whole_slots().map(|part| (used, part)))
        {
            let row = &prices[used.resource];
            let row = row.get(lag..row.len().min(slots)).unwrap_or_default();
            costs
                .iter_mut()
                .zip(row)
                .for_each(|(cost, price)| *cost += share * price);
        }
        leaving.clear();
        leaving.resize(slots, 1.0);
        departures.clear();
        departures.extend_from_slice(&claim.arrivals);
        let Some(last_priced) = costs.iter().rposition(|&cost| cost > 0.0) else {
            return 0.0;
        };

        // `odds` is one plus the odds of staying against leaving.
        let discount = (-claim.weight / SOFTNESS).exp();
        let unpriced_odds = 1.0 / (1.0 - discount);
        let mut odds = unpriced_odds;
        let mut next_cost = 0.0;
        for (leaving, &cost) in leaving
            .iter_mut()
            .zip(costs.iter())
            .take(last_priced + 1)
            .rev()
        {
            let saving = f64::from(cost - std::mem::replace(&mut next_cost, cost));
            let staying = if saving == 0.0 {
                discount
            } else {
                ((saving - claim.weight) / SOFTNESS).exp()
            };
            odds = (1.0 + staying * odds).min(1e250);
            *leaving = (unpriced_odds / odds).min(1.0);
        }

        let mut queue = 0.0;
        let mut waiting = 0.0;
        for (departing, leaving) in departures
            .iter_mut()
            .zip(leaving.iter())
            .take(last_priced + 2)
        {
            queue += f64::from(*departing);
            // Dust would slow all later arithmetic down.
            let going = if queue * leaving > 1e-9 {
                queue * leaving
            } else {
                0.0
            };
            *departing = going as f32;
            queue -= going;
            waiting += queue;
        }
        waiting
    }
}

#[cfg(test)]
mod tests {
    use tollflow_model::Id;

    use super::*;

    fn claim(first: f32, resources: &[usize]) -> Claim {
        let uses = resources.iter().map(|&resource| SlotUse {
            resource: Resource::at(resource),
            lag: 0.0,
            share: 1.0,
        });
        let arrivals = (0..20)
            .map(|slot| if slot == 0 { first } else { 0.0 })
            .collect();
        Claim {
            arrivals,
            uses: uses.collect(),
            weight: 1.0,
        }
    }

    #[test]
    fn trips_over_one_bottleneck_go_before_those_over_two() {
        // Two segments take 100 a slot. The 600 short trips use both at once for three slots and
        // wait 2 (200 + 100); the 300 long ones follow and wait 3 * 300 + 200 + 100. The other way
        // round would be 2,700 in all.
        let claims = [
            claim(300.0, &[0]),
            claim(300.0, &[1]),
            claim(300.0, &[0, 1]),
        ];
        let room = Room {
            free: Slots {
                slots: 20,
                cells: vec![100.0; 40],
            },
            buffers: ById::filled(2, 0.0),
        };
        let shares = ShadowPrices::new(2).settle(&claims, &room, 3000);
        let waiting: f64 = shares.iter().map(|share| share.waiting).sum();
        // Softened choices cost a few per cent, and nothing can beat the optimum.
        assert!((1795.0..1890.0).contains(&waiting), "{shares:?}");
        assert!(
            shares[2].leaving < 0.01 && (shares[0].leaving - 1.0 / 3.0).abs() < 0.01,
            "{shares:?}"
        );
    }
}
