//! The vehicles at a station, in lines whose members are all treated alike, so that no one is held
//! by another's limit.

use std::collections::VecDeque;

use tollflow_model::{Id, PairId, Time};

use crate::entities::ids::VehicleId;
use crate::entities::vehicles::Trip;
use crate::traveller::fleet::Driver;

/// A vehicle at a station.
#[derive(Clone, Copy, Debug)]
pub struct Waiting {
    /// When it came to the station.
    pub asked: Time,
    /// `None` in a long queue, where a trip gets its vehicle only when it leaves.
    pub vehicle: Option<VehicleId>,
    pub id: u32,
    /// Whether it has been refused before and means to wait now.
    pub resigned: bool,
    pub driver: Driver,
}

impl Waiting {
    /// Its trip, if it has never been put off.
    pub fn new_trip(&self, pair: PairId) -> Trip {
        Trip::new(self.id, pair, self.driver, self.asked)
    }
}

/// The vehicles of one kind that are bound for one destination.
#[derive(Clone, Debug, Default)]
pub struct StationQueue {
    pub waiting: VecDeque<Waiting>,
}

/// A station's lines: one for each pair, class, and whether drivers comply and have a tag, as far
/// as those matter.
#[derive(Clone, Debug)]
pub struct StationQueues {
    first_pair: usize,
    /// The values that class, defiance and tag can take.
    kinds: [usize; 3],
    pub all: Vec<StationQueue>,
}

impl StationQueues {
    pub fn new(mut pairs: impl ExactSizeIterator<Item = PairId>, kinds: [usize; 3]) -> Self {
        let all = vec![StationQueue::default(); pairs.len() * kinds.iter().product::<usize>()];
        Self {
            first_pair: pairs.next().map_or(0, PairId::index),
            kinds,
            all,
        }
    }

    #[inline]
    pub fn per_pair(&self) -> usize {
        self.kinds.iter().product()
    }

    /// A pair's place among the station's.
    #[inline]
    pub fn place_of(&self, pair: PairId) -> usize {
        pair.index() - self.first_pair
    }

    #[inline]
    pub fn pair_at(&self, place: usize) -> PairId {
        PairId::at(self.first_pair + place)
    }

    #[inline]
    pub fn of_pair(&self, pair: PairId) -> &[StationQueue] {
        &self.all[self.place_of(pair) * self.per_pair()..][..self.per_pair()]
    }

    #[inline]
    pub fn line_for(&mut self, pair: PairId, driver: Driver) -> &mut StationQueue {
        let [classes, defiances, tags] = self.kinds;
        let of_class = self.place_of(pair) * classes + driver.class().index();
        let line = (of_class * defiances + usize::from(driver.is_defiant())) * tags
            + usize::from(tags > 1 && driver.is_tagged());
        &mut self.all[line]
    }
}

/// When the vehicles of some lines came, earliest first.
pub struct Arrivals<'a> {
    lines: &'a [StationQueue],
    /// How many have been taken from each line, once any has.
    taken: Vec<usize>,
    left: usize,
}

impl<'a> Arrivals<'a> {
    pub fn of(lines: &'a [StationQueue]) -> Self {
        Self {
            lines,
            taken: Vec::new(),
            left: lines.iter().map(|line| line.waiting.len()).sum(),
        }
    }
}

impl Iterator for Arrivals<'_> {
    type Item = Time;

    fn next(&mut self) -> Option<Time> {
        self.left = self.left.checked_sub(1)?;
        self.taken.resize(self.lines.len(), 0);
        let fronts = self
            .lines
            .iter()
            .zip(&mut self.taken)
            .filter_map(|(line, taken)| Some((line.waiting.get(*taken)?.asked, taken)));
        let (asked, taken) = fronts.min_by_key(|front| front.0)?;
        *taken += 1;
        Some(asked)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Arrivals<'_> {}
