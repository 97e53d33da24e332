//! Claims that meet the same prices at the same times, taken as one.
//!
//! The share of a queue that leaves in each slot depends on the prices alone. So claims that differ
//! only in roads that have no price can be added up, and answered once.

use std::collections::HashMap;

use tollflow_model::Id;

use super::claim::{Claim, Way};
use super::resources::Resource;

pub struct Groups {
    /// Each with the trips of all its members, and only the uses that are watched.
    pub claims: Vec<Claim>,
    /// The group of each claim that was given.
    pub group_of: Vec<usize>,
}

impl Groups {
    pub fn of(claims: &[Claim], is_watched: impl Fn(Resource) -> bool) -> Self {
        let mut groups: Vec<Claim> = Vec::new();
        let mut known: HashMap<Vec<u32>, usize> = HashMap::new();
        let mut key = Vec::new();
        let join_group = |claim: &Claim| {
            describe(claim, &is_watched, &mut key);
            if let Some(&group) = known.get(&key) {
                let sums = groups[group].arrivals.iter_mut();
                sums.zip(&claim.arrivals)
                    .for_each(|(sum, trips)| *sum += trips);
                return group;
            }

            let watched_part = |way: &Way| {
                let uses = way.uses.iter().filter(|used| is_watched(used.resource));
                Way {
                    uses: uses.copied().collect(),
                    extra: way.extra,
                }
            };
            known.insert(key.clone(), groups.len());
            groups.push(Claim {
                arrivals: claim.arrivals.clone(),
                ways: claim.ways.iter().map(watched_part).collect(),
                weight: claim.weight,
            });
            groups.len() - 1
        };
        let group_of = claims.iter().map(join_group).collect();
        Self {
            claims: groups,
            group_of,
        }
    }
}

/// Writes down all that a claim's answer to the prices depends on.
fn describe(claim: &Claim, is_watched: impl Fn(Resource) -> bool, key: &mut Vec<u32>) {
    const NEXT_WAY: u32 = u32::MAX;
    key.clear();
    key.push((claim.weight as f32).to_bits());
    for way in &claim.ways {
        key.extend([NEXT_WAY, way.extra.to_bits()]);
        for used in way.uses.iter().filter(|used| is_watched(used.resource)) {
            let resource = used.resource.position() as u32;
            key.extend([resource, used.lag.to_bits(), used.share.to_bits()]);
        }
    }
}
