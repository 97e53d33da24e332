//! The totals of each pair's trips.
//!
//! A large network's pairs do not stay in cache. So all that booking an ordinary trip needs of its
//! pair lies in one cache line, and only the other trips go into the full totals at once.

use std::collections::HashMap;
use std::ops::Index;

use prefetch_index::prefetch_index;
use tollflow_model::results::TripTotals;
use tollflow_model::{ById, Demand, Duration, PairId, StationId};

/// The times of this many trips cannot overflow a duration.
const MOST_SUMMED: u32 = 4096;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct PairAccount {
    pub origin: StationId,
    pub destination: StationId,
    pub free_time: Duration,
    pub admitted: u32,
    ordinary: Sums,
}

/// Of trips that arrived by expressway, and were never put off.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    trips: u32,
    free_flow: Duration,
    wait: Duration,
    road_delay: Duration,
    longest_wait: Duration,
}

impl Sums {
    fn add_to(self, totals: &mut TripTotals) {
        totals.completed += u64::from(self.trips);
        totals.free_flow += self.free_flow;
        totals.wait += self.wait;
        totals.road_delay += self.road_delay;
        totals.longest_wait = totals.longest_wait.max(self.longest_wait);
    }
}

#[derive(Clone, Debug)]
pub struct PairAccounts {
    accounts: ById<PairId, PairAccount>,
    full_totals: HashMap<PairId, TripTotals>,
}

impl PairAccounts {
    pub fn new(demand: &Demand) -> Self {
        let accounts = demand.pairs().iter().map(|pair| PairAccount {
            origin: pair.origin,
            destination: pair.destination,
            free_time: pair.free_time,
            admitted: 0,
            ordinary: Sums::default(),
        });
        Self {
            accounts: accounts.collect(),
            full_totals: HashMap::new(),
        }
    }

    /// Starts to load a pair's account into cache.
    #[inline]
    pub fn fetch(&self, pair: PairId) {
        prefetch_index(&*self.accounts, pair.index());
    }

    #[inline]
    pub fn admit(&mut self, pair: PairId) -> &PairAccount {
        self.accounts[pair].admitted += 1;
        &self.accounts[pair]
    }

    /// Books a trip that arrived by expressway, and was never put off.
    #[inline]
    pub fn add_ordinary(&mut self, pair: PairId, [free_time, wait, road_delay]: [Duration; 3]) {
        let sums = &mut self.accounts[pair].ordinary;
        sums.trips += 1;
        sums.free_flow += free_time;
        sums.wait += wait;
        sums.road_delay += road_delay;
        sums.longest_wait = sums.longest_wait.max(wait);
        if sums.trips == MOST_SUMMED {
            std::mem::take(sums).add_to(self.full_totals(pair));
        }
    }

    /// Where any other trip is booked.
    #[cold]
    pub fn full_totals(&mut self, pair: PairId) -> &mut TripTotals {
        self.full_totals.entry(pair).or_default()
    }

    /// Pair by pair, the trips that have been admitted and those that have ended.
    pub fn totals(&self) -> impl Iterator<Item = TripTotals> {
        self.accounts.entries().map(|(pair, account)| {
            let mut totals = self.full_totals.get(&pair).copied().unwrap_or_default();
            account.ordinary.add_to(&mut totals);
            totals.admitted = account.admitted.into();
            totals
        })
    }
}

impl Index<PairId> for PairAccounts {
    type Output = PairAccount;

    #[inline]
    fn index(&self, pair: PairId) -> &PairAccount {
        &self.accounts[pair]
    }
}
