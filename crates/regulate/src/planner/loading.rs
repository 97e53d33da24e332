//! The load that claims put on resources at given prices, which is most of the work of a plan.
//!
//! Many claims are cut into batches, which threads work out side by side. The cuts depend only on
//! the number of claims, so the sums are the same on any number of threads.

use tollflow_engine::Crew;
use tollflow_model::ById;

use super::claim::{Answer, Claim};
use super::resources::Resource;
use super::slots::Slots;

const CLAIMS_IN_A_BATCH: usize = 1024;
/// Each batch has loads of its own to clear and to add up.
const MOST_BATCHES: usize = 4;

#[repr(align(128))]
struct Batch<'a> {
    claims: &'a [&'a Claim],
    answer: Answer,
    loads: Slots,
}

pub struct Loading<'a> {
    /// One at least.
    batches: Vec<Batch<'a>>,
    threads: usize,
}

impl<'a> Loading<'a> {
    pub fn new(claims: &'a [&'a Claim], resources: usize, slots: usize, threads: usize) -> Self {
        let count = (claims.len() / CLAIMS_IN_A_BATCH)
            .next_power_of_two()
            .min(MOST_BATCHES);
        let cut = |batch: usize| batch * claims.len() / count;
        let batch = |batch: usize| Batch {
            claims: &claims[cut(batch)..cut(batch + 1)],
            answer: Answer::default(),
            loads: Slots::new(resources, slots),
        };
        Self {
            batches: (0..count).map(batch).collect(),
            threads: threads.min(count),
        }
    }

    /// The loads on these resources, which must include all that the claims use.
    pub fn at(&mut self, prices: &ById<Resource, Vec<f32>>, resources: &[Resource]) -> &Slots {
        let mut crew = Crew::new(self.threads);
        for (place, batch) in self.batches.iter_mut().enumerate() {
            crew.give(place % self.threads, move || {
                for &resource in resources {
                    batch.loads.of_mut(resource).fill(0.0);
                }
                for claim in batch.claims {
                    batch.answer.work_out(claim, prices);
                    batch.answer.add_loads(&claim.ways, &mut batch.loads);
                }
            });
        }
        crew.work();

        let (first, others) = self.batches.split_at_mut(1);
        let sums = &mut first[0].loads;
        for other in others {
            for &resource in resources {
                let cells = sums
                    .of_mut(resource)
                    .iter_mut()
                    .zip(other.loads.of(resource));
                cells.for_each(|(sum, load)| *sum += load);
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use tollflow_model::Id;

    use super::super::claim::Way;
    use super::super::slots::SlotUse;
    use super::*;

    #[test]
    fn batches_add_up_to_every_trip_and_to_the_same_bits_on_any_threads() {
        let resources = [0, 1, 2].map(Resource::at);
        let claim = |number: usize| Claim {
            arrivals: vec![0.1 * (1 + number % 10) as f32, 0.0, 0.0],
            ways: vec![Way {
                uses: vec![SlotUse {
                    resource: resources[number % 3],
                    lag: 0.25,
                    share: 1.0,
                }],
                extra: 0.0,
            }],
            weight: 1.0,
        };
        let claims: Vec<Claim> = (0..6000).map(claim).collect();
        let claims: Vec<&Claim> = claims.iter().collect();
        let no_prices = ById::filled(3, Vec::new());
        let [alone, helped] = [1, 3].map(|threads| {
            let mut loading = Loading::new(&claims, 3, 3, threads);
            loading.at(&no_prices, &resources);
            loading.at(&no_prices, &resources).cells.clone()
        });
        assert_eq!(alone, helped);
        // Each resource has 2,000 claims of 0.55 trips on average, and a quarter come a slot later.
        for (load, expected) in alone.iter().zip([825.0, 275.0, 0.0].repeat(3)) {
            assert!((load - expected).abs() < 0.1, "{alone:?}");
        }
    }
}
