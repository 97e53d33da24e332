//! Finds the prices of resources' time slots at which no slot is oversold and the least time is
//! lost.
//!
//! This is the dual of the linear programme for the best admission plan. Each claim answers the
//! prices by itself, and prices follow the logarithm of load over room, with momentum. Prices are
//! in slots of waiting.

use std::ops::Range;

use tollflow_model::ById;

use super::claim::{Answer, Claim, SOFTNESS};
use super::groups::Groups;
use super::loading::Loading;
use super::resources::Resource;
use super::slots::Slots;

/// A resource gets prices once a slot of it is this full.
const WATCHED_FILL: f32 = 0.97;
/// Where a price falls by this much from one slot to the next, a road's buffer fills. Waiting at a
/// station costs one.
const QUEUEING_FALL: Range<f32> = 1.1..1.6;
/// Prices have settled when no slot is oversold, and no priced slot undersold, by more than this
/// share.
const TOLERANCE: f32 = 0.002;

/// What the plan does with one claim.
#[derive(Clone, Debug)]
pub struct Share {
    /// The share of its vehicles that leave in the first slot.
    pub leaving: f64,
    /// Each way's share of those who leave in the first slot, and whether it is used in any slot.
    pub ways: Vec<(f32, bool)>,
    /// The slot in which it pays the most, and how much.
    pub dearest: (usize, f32),
}

/// What the plan does with all claims.
pub struct Plan {
    of_groups: Vec<Share>,
    group_of: Vec<usize>,
    /// All queues, summed over the ends of all slots.
    pub waiting: f64,
}

impl Plan {
    /// Claim by claim.
    pub fn shares(&self) -> Vec<&Share> {
        let shares = self.group_of.iter().map(|&group| &self.of_groups[group]);
        shares.collect()
    }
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
    answer: Answer,
}

impl ShadowPrices {
    pub fn new(resources: usize) -> Self {
        Self {
            prices: ById::filled(resources, Vec::new()),
            answer: Answer::default(),
        }
    }

    /// Whether a resource is full enough to have prices.
    pub fn watches(&self, resource: Resource) -> bool {
        !self.prices[resource].is_empty()
    }

    /// A resource's highest price in some slots.
    pub fn highest(&self, resource: Resource, slots: Range<usize>) -> f32 {
        self.prices[resource]
            .iter()
            .take(slots.end)
            .skip(slots.start)
            .copied()
            .fold(0.0, f32::max)
    }

    /// Moves on by one slot.
    pub fn shift(&mut self) {
        for row in self.prices.iter_mut().filter(|row| !row.is_empty()) {
            row.remove(0);
        }
    }

    /// Watches the resources that have a price or that these claims fill, and no others.
    pub fn screen(&mut self, claims: &[Claim], room: &Room, threads: usize) {
        for row in self.prices.iter_mut() {
            if row.iter().all(|&price| price == 0.0) {
                row.clear();
            }
        }
        let claims: Vec<&Claim> = claims.iter().collect();
        let all: Vec<Resource> = self.prices.ids().collect();
        let mut loading = Loading::new(&claims, all.len(), room.free.slots, threads);
        let loads = loading.at(&self.prices, &all);

        for (resource, row) in self.prices.ids().zip(self.prices.iter_mut()) {
            let is_full = loads
                .of(resource)
                .iter()
                .zip(room.free.of(resource))
                .any(|(load, room)| *load > WATCHED_FILL * room);
            if is_full && row.is_empty() {
                row.resize(room.free.slots, 0.0);
            }
        }
    }

    /// Improves the watched resources' prices for up to `steps` steps, and says what the claims
    /// then do.
    pub fn settle(&mut self, claims: &[Claim], room: &Room, steps: usize, threads: usize) -> Plan {
        for row in self.prices.iter_mut().filter(|row| !row.is_empty()) {
            row.resize(row.len().max(room.free.slots), 0.0);
        }

        let groups = Groups::of(claims, |resource| self.watches(resource));
        let involved: Vec<&Claim> = groups
            .claims
            .iter()
            .filter(|claim| !claim.ways[0].uses.is_empty() || claim.ways[0].extra > 0.0)
            .collect();
        self.iterate(&involved, room, steps, threads);

        let mut waiting = 0.0;
        let share = |claim: &Claim| {
            let answer = &mut self.answer;
            waiting += answer.work_out(claim, &self.prices);
            let dearest = answer
                .costs
                .iter()
                .copied()
                .enumerate()
                .fold(
                    (0, 0.0),
                    |most, slot| if slot.1 > most.1 { slot } else { most },
                );
            Share {
                leaving: answer.leaving[0],
                dearest,
                ways: (0..claim.ways.len())
                    .map(|way| (answer.first_share(way), answer.takes(way)))
                    .collect(),
            }
        };
        let of_groups = groups.claims.iter().map(share).collect();
        Plan {
            of_groups,
            group_of: groups.group_of,
            waiting,
        }
    }

    fn iterate(&mut self, claims: &[&Claim], room: &Room, steps: usize, threads: usize) {
        let mut loading = Loading::new(claims, self.prices.len(), room.free.slots, threads);
        // A trip that pays at several resources answers to all their changes at once, so each must
        // move less.
        let mut crowding: ById<Resource, (f32, f32)> = ById::filled(self.prices.len(), (0.0, 0.0));
        for (claim, uses) in claims
            .iter()
            .flat_map(|claim| claim.ways.iter().map(move |way| (claim, &way.uses)))
        {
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

        let watched: Vec<Resource> = self
            .prices
            .ids()
            .filter(|&resource| self.watches(resource))
            .collect();
        let mut settled: Vec<(Resource, Vec<f32>)> = watched
            .iter()
            .map(|&resource| (resource, self.prices[resource][..room.free.slots].to_vec()))
            .collect();
        for step in 0..steps {
            let loads = loading.at(&self.prices, &watched);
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
}
