//! A toll plaza's booths. Vehicles are served first come, first served, each at the booth that can
//! take it soonest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand_distr::{Distribution, Gamma};
use rand_pcg::Pcg64Mcg;
use tollflow_model::{ByLaneKind, Duration, Plaza, Time};

use crate::road::merge::Merge;

#[derive(Clone, Debug)]
pub struct Booths {
    plaza: Plaza,
    /// When each booth is free; the electronic ones come first.
    free: Vec<Time>,
    electronic: usize,
    /// Of mean one; `None` for constant times.
    spread: Option<Gamma<f64>>,
    random: Pcg64Mcg,
}

/// A booth, and when it can start on a vehicle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offer {
    pub start: Time,
    booth: usize,
}

impl Booths {
    pub fn new(plaza: &Plaza, random: Pcg64Mcg) -> Self {
        let lanes = plaza.most_lanes();
        let variance = plaza.service_cv.powi(2);
        Self {
            plaza: plaza.clone(),
            free: vec![Time::START; (lanes.electronic + lanes.manual) as usize],
            electronic: lanes.electronic as usize,
            spread: (variance > 1e-9)
                .then(|| Gamma::new(1.0 / variance, variance).ok())
                .flatten(),
            random,
        }
    }

    pub fn count(&self) -> usize {
        self.free.len()
    }

    /// The soonest start for a vehicle that comes at `time`.
    pub fn offer(&self, time: Time, is_tagged: bool) -> Offer {
        let start_at = |booth: usize| {
            let is_open = |lanes: ByLaneKind<u32>| match booth.checked_sub(self.electronic) {
                Some(manual) => manual < lanes.manual as usize,
                None => booth < lanes.electronic as usize,
            };
            // Every booth is open at some time of day, so this ends.
            let mut start = time.max(self.free[booth]);
            while !is_open(self.plaza.lanes_at(start)) {
                start = self.plaza.next_change(start);
            }
            Offer { start, booth }
        };
        let usable = if is_tagged { 0 } else { self.electronic }..self.free.len();
        usable
            .map(start_at)
            .min()
            .expect("a checked scenario has a booth for every vehicle")
    }

    /// Serves a vehicle, and returns when it is through.
    pub fn serve(&mut self, Offer { start, booth }: Offer) -> Time {
        let mean = if booth < self.electronic {
            self.plaza.service.electronic
        } else {
            self.plaza.service.manual
        };
        self.free[booth] = start
            + mean.scaled(
                self.spread
                    .map_or(1.0, |spread| spread.sample(&mut self.random)),
            );
        self.free[booth]
    }
}

/// A plaza on the way out, which takes vehicles off the road only while it has room.
#[derive(Clone, Debug)]
pub struct ExitPlaza {
    booths: Booths,
    storage: usize,
    /// When each vehicle inside is through.
    inside: BinaryHeap<Reverse<Time>>,
    pub entered: u32,
    pub merge: Merge,
}

impl ExitPlaza {
    pub fn new(plaza: &Plaza, random: Pcg64Mcg) -> Self {
        Self {
            booths: Booths::new(plaza, random),
            storage: plaza.storage() as usize,
            inside: BinaryHeap::new(),
            entered: 0,
            merge: Merge::default(),
        }
    }

    /// When it has room, which is `now` if it has.
    pub fn opens(&mut self, now: Time) -> Time {
        while self.inside.peek().is_some_and(|first| first.0 <= now) {
            self.inside.pop();
        }
        self.inside
            .peek()
            .filter(|_| self.inside.len() >= self.storage)
            .map_or(now, |first| first.0)
    }

    /// Takes a vehicle in, and returns when it is through.
    pub fn enter(&mut self, now: Time, is_tagged: bool) -> Time {
        let through = self.booths.serve(self.booths.offer(now, is_tagged));
        self.inside
            .push(Reverse(through.max(now + Duration::MICROSECOND)));
        self.entered += 1;
        through
    }
}
