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
