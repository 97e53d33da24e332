//! A vehicle's coming turns, packed into one word.
//!
//! Looking its route up at each junction would miss the cache each time. So a vehicle carries, for
//! as many junctions as fit, the number of the way that it takes there. At a station, way 0
//! ends its trip.

use tollflow_model::{ById, SegmentId};

use crate::entities::ids::{Inlet, Junction};

/// The next turn is in the lowest bits, and a 1 stands above the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turns(u64);

/// The ways on from one junction.
#[derive(Clone, Copy)]
pub struct Fork<'a> {
    ways: &'a [Option<Inlet>],
    bits: u32,
}

impl Fork<'_> {
    /// The link that a vehicle enters here, unless its trip ends.
    #[inline]
    pub fn outlet(self, turns: Turns) -> Option<Inlet> {
        self.ways[turns.0 as usize & ((1 << self.bits) - 1)]
    }

    /// The turns after this one, unless they have run out.
    #[inline]
    pub fn after(self, turns: Turns) -> Option<Turns> {
        Some(Turns(turns.0 >> self.bits)).filter(|rest| rest.0 != 1)
    }
}

/// Every junction's ways.
#[derive(Clone, Debug, Default)]
pub struct Forks {
    /// Junction by junction: `None` if trips can end there, and then its outlets.
    ways: Vec<Option<Inlet>>,
    /// Where each junction's ways start, and how many it has.
    spans: ById<Junction, (u32, u32)>,
    /// Each segment's number among the ways of its junction, and the bits that those take.
    numbers: ById<SegmentId, (u32, u32)>,
    most_bits: u32,
}

#[inline]
fn bits_for(ways: u32) -> u32 {
    (ways.saturating_sub(1) | 1).ilog2() + 1
}

impl Forks {
    pub fn new(
        leaving: &ById<Junction, Vec<SegmentId>>,
        has_station: impl Fn(Junction) -> bool,
        inlet_of: &ById<SegmentId, Inlet>,
    ) -> Self {
        let mut forks = Self {
            numbers: ById::filled(inlet_of.len(), (0, 0)),
            ..Self::default()
        };
        for (junction, segments) in leaving.entries() {
            let endings = u32::from(has_station(junction));
            let count = endings + segments.len() as u32;
            forks.spans.push((forks.ways.len() as u32, count));
            forks.most_bits = forks.most_bits.max(bits_for(count));
            forks.ways.extend((0..endings).map(|_| None));
            for (number, &segment) in (endings..).zip(segments) {
                forks.ways.push(Some(inlet_of[segment]));
                forks.numbers[segment] = (number, bits_for(count));
            }
        }
        forks
    }

    #[inline]
    pub fn at(&self, junction: Junction) -> Fork<'_> {
        let (first, count) = self.spans[junction];
        Fork {
            ways: &self.ways[first as usize..][..count as usize],
            bits: bits_for(count),
        }
    }

    /// The links that start at a junction.
    pub fn outlets(&self, junction: Junction) -> impl Iterator<Item = Inlet> {
        self.at(junction).ways.iter().flatten().copied()
    }

    /// The first turns of a route.
    pub fn turns(&self, route: impl Iterator<Item = SegmentId>) -> Turns {
        const LAST_BIT: u32 = u64::BITS - 1;
        let mut packed = 0;
        let mut used = 0;
        for segment in route {
            let (number, bits) = self.numbers[segment];
            // The way that ends the trip must still fit, whichever junction that is at.
            if used + bits + self.most_bits > LAST_BIT {
                return Turns(packed | 1 << used);
            }
            packed |= u64::from(number) << used;
            used += bits;
        }
        Turns(packed | 1 << LAST_BIT)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;
    use tollflow_model::Id;

    use super::*;

    #[test]
    fn turns_lead_along_the_route_however_long_it_is_and_however_wide_its_forks() {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        for (length, widest) in (0..80).flat_map(|length| [1, 3, 300].map(|most| (length, most))) {
            let mut segments = 0;
            let mut fork = |_| {
                let first = segments;
                segments += random.random_range(1..=widest);
                (first..segments).map(SegmentId::at).collect::<Vec<_>>()
            };
            let leaving: ById<Junction, _> = (0..=length).map(&mut fork).collect();
            let inlet_of = (0..segments).map(Inlet::at).collect();
            let forks = Forks::new(
                &leaving,
                |junction| (length - junction.position()) % 3 == 0,
                &inlet_of,
            );
            let any = |ways: &Vec<SegmentId>| ways[random.random_range(0..ways.len())];
            let route: Vec<SegmentId> = leaving.iter().take(length).map(any).collect();

            let turns_from = |hop: usize| forks.turns(route[hop..].iter().copied());
            let mut turns = turns_from(0);
            for (hop, &segment) in route.iter().enumerate() {
                let fork = forks.at(Junction::at(hop));
                assert_eq!(fork.outlet(turns), Some(inlet_of[segment]));
                turns = fork.after(turns).unwrap_or_else(|| turns_from(hop + 1));
            }
            assert_eq!(forks.at(Junction::at(length)).outlet(turns), None);
        }
    }
}
