//! Who wants to go where and when, with each pair's quickest free-flow route.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::base::{limits, random};
use crate::demand::span::TripSpan;
use crate::demand::station_choice;
use crate::network::paths::{Cursor, Routes, Tree};
use crate::{ById, ClassId, Duration, Id, Network, PairId, SegmentId, StationId, Time};

/// Trips from one station to another in one period, as an input lists them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct DemandRow<Place = StationId> {
    /// Where they start.
    pub origin: Place,
    /// Where they end.
    pub destination: Place,
    /// How many leave, and when.
    pub span: TripSpan,
}

/// An origin and a destination with trips and a route between them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pair {
    /// Where its trips start.
    pub origin: StationId,
    /// Where they end.
    pub destination: StationId,
    /// The quickest route at free flow.
    pub route: Cursor,
    /// The time of that route.
    pub free_time: Duration,
    /// The pairs before it that have trips. Chance goes by this, so listing a pair without trips
    /// changes no result.
    pub number: u32,
    spans: Range<usize>,
}

/// All the demand of a scenario.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Demand {
    /// In order of origin, then destination.
    pairs: ById<PairId, Pair>,
    pairs_from: ById<StationId, Range<usize>>,
    spans: Vec<TripSpan>,
    routes: Routes,
    intrazonal: Vec<DemandRow>,
    unroutable: Vec<DemandRow>,
    /// Each class's quickest route and its time, pair by pair; empty unless some class is slow.
    class_routes: Vec<(Cursor, Duration)>,
    /// Whether its list of pairs depends on what one recorded day happened to hold.
    lists_recorded_pairs: bool,
    /// For each pair whose trips may use other stations of their cities, the pairs of those.
    alternatives: BTreeMap<PairId, Vec<PairId>>,
}

impl Demand {
    /// Groups rows by pair and routes each pair. The order of the rows does not matter.
    pub fn new(network: &Network, mut rows: Vec<DemandRow>) -> Self {
        rows.retain(|row| row.span.trips > 0.0);
        let choices = station_choice::alternatives(
            network,
            rows.iter().map(|row| (row.origin, row.destination)),
        );
        let no_trips = TripSpan::new(Time::START..Time::START + Duration::HOUR, 0.0);
        rows.extend(
            choices
                .values()
                .flatten()
                .map(|&(origin, destination)| DemandRow {
                    origin,
                    destination,
                    span: no_trips,
                }),
        );

        let mut demand = Self::of_listed_pairs(network, rows);
        let pair_of = |&(origin, destination): &(StationId, StationId)| {
            demand.pair_between(origin, destination)
        };
        let listed = choices.iter().filter_map(|(own, others)| {
            Some((pair_of(own)?, others.iter().filter_map(pair_of).collect()))
        });
        demand.alternatives = listed.collect();
        let mut number = 0;
        for pair in demand.pairs.iter_mut() {
            pair.number = number;
            number += u32::from(!pair.spans.is_empty());
        }
        demand
    }

    /// A recorded day and the usual one, with the same pairs, so that an id means the same in both.
    pub(crate) fn with_usual(
        network: &Network,
        day: &[DemandRow],
        usual: &[DemandRow],
    ) -> [Self; 2] {
        [(day, usual), (usual, day)].map(|(own, other)| {
            let has_trips = |row: &&DemandRow| row.span.trips > 0.0;
            let emptied = |row: &DemandRow| DemandRow {
                span: TripSpan {
                    trips: 0.0,
                    ..row.span
                },
                ..*row
            };
            let rows = own
                .iter()
                .filter(has_trips)
                .copied()
                .chain(other.iter().filter(has_trips).map(emptied));
            Self {
                lists_recorded_pairs: true,
                ..Self::of_listed_pairs(network, rows.collect())
            }
        })
    }

    /// A row without trips still makes a pair.
    fn of_listed_pairs(network: &Network, mut rows: Vec<DemandRow>) -> Self {
        rows.sort_unstable_by_key(|row| {
            (
                row.origin,
                row.destination,
                row.span.start,
                row.span.end,
                row.span.trips.to_bits(),
                row.span.class,
                row.span.arrive,
            )
        });
        let groups: Vec<&[DemandRow]> = rows
            .chunk_by(|a, b| (a.origin, a.destination) == (b.origin, b.destination))
            .collect();
        let mut demand = Self::default();
        let routed = demand.route(network, &groups);
        for (rows, routed) in groups.into_iter().zip(routed) {
            let DemandRow {
                origin,
                destination,
                ..
            } = rows[0];
            let rows = rows.iter().filter(|row| row.span.trips > 0.0);
            match routed {
                _ if origin == destination => demand.intrazonal.extend(rows),
                None => demand.unroutable.extend(rows),
                Some((route, free_time)) => {
                    let first = demand.spans.len();
                    demand.spans.extend(rows.map(|row| row.span));
                    let spans = first..demand.spans.len();
                    let number = demand.pairs.len() as u32;
                    demand.pairs.push(Pair {
                        origin,
                        destination,
                        route,
                        free_time,
                        number,
                        spans,
                    });
                }
            }
        }

        let before = |station: usize| {
            demand
                .pairs
                .partition_point(|pair| pair.origin.index() < station)
        };
        demand.pairs_from = (0..network.stations().len())
            .map(|station| before(station)..before(station + 1))
            .collect();
        if network.has_slow_classes() {
            demand.route_slow_classes(network);
        }
        demand
    }

    /// The same pairs, with each station's trips in each hour multiplied by a factor. Recorded
    /// trips stay as they are.
    pub(crate) fn scaled(&self, factor: impl Fn(StationId, Time) -> f64) -> Self {
        let mut scaled = self.clone();
        scaled.spans.clear();
        for (id, pair) in self.pairs.entries() {
            let first = scaled.spans.len();
            for hour in self.spans(id).iter().flat_map(|span| span.by_hour()) {
                let factor = if hour.is_recorded() {
                    1.0
                } else {
                    factor(pair.origin, hour.start)
                };
                scaled.spans.push(TripSpan {
                    trips: hour.trips * factor,
                    ..hour
                });
            }
            scaled.spans[first..].sort_by_key(|span| span.start);
            scaled.pairs[id].spans = first..scaled.spans.len();
        }
        scaled
    }

    /// A slow class gains less by a fast road, so its quickest route may be a shorter one.
    fn route_slow_classes(&mut self, network: &Network) {
        let classes = network.classes().len();
        let for_all = self
            .pairs
            .iter()
            .flat_map(|pair| std::iter::repeat_n((pair.route, pair.free_time), classes));
        self.class_routes = for_all.collect();
        let mut by_destination: Vec<PairId> = self.pairs.ids().collect();
        by_destination.sort_by_key(|&pair| self.pairs[pair].destination);
        let node_of = |station: StationId| network.stations()[station].node;
        for class in network.classes().ids() {
            let Some(times) = network.slow_times(class) else {
                continue;
            };
            for bound_alike in by_destination
                .chunk_by(|&a, &b| self.pairs[a].destination == self.pairs[b].destination)
            {
                let target = node_of(self.pairs[bound_alike[0]].destination);
                let tree = Tree::towards(network, target, |segment| times[segment].micros());
                for &pair in bound_alike {
                    let Pair { origin, route, .. } = self.pairs[pair];
                    let usual_time = self.routes.time(route, |segment| times[segment]);
                    let own_time = tree
                        .cost(node_of(origin))
                        .map_or(usual_time, Duration::from_micros);
                    let is_quicker = own_time < usual_time;
                    let route = if is_quicker {
                        self.routes.add(tree.path(node_of(origin)))
                    } else {
                        route
                    };
                    self.class_routes[pair.index() * classes + class.index()] = (route, own_time);
                }
            }
        }
    }

    /// A class's quickest route at free flow, and its time.
    #[inline]
    pub fn route_for(&self, pair: PairId, class: ClassId) -> (Cursor, Duration) {
        if self.class_routes.is_empty() {
            return (self.pairs[pair].route, self.pairs[pair].free_time);
        }
        self.class_routes
            [pair.index() * (self.class_routes.len() / self.pairs.len()) + class.index()]
    }

    /// A pair's own number in [0, 1), by which pairs take turns. It tells nothing of the day's
    /// other pairs.
    pub fn phase(&self, pair: PairId) -> f64 {
        let Pair {
            origin,
            destination,
            number,
            ..
        } = self.pairs[pair];
        let by_ends = origin.index() * limits::STATIONS + destination.index();
        random::spread(if self.lists_recorded_pairs {
            by_ends
        } else {
            number as usize
        })
    }

    /// Each group's route and its time, from one search for each destination.
    fn route(
        &mut self,
        network: &Network,
        groups: &[&[DemandRow]],
    ) -> Vec<Option<(Cursor, Duration)>> {
        let mut by_destination: Vec<usize> = (0..groups.len()).collect();
        by_destination.sort_by_key(|&group| groups[group][0].destination);
        let mut routed = vec![None; groups.len()];
        for bound_alike in
            by_destination.chunk_by(|&a, &b| groups[a][0].destination == groups[b][0].destination)
        {
            let tree = Tree::quickest(
                network,
                network.stations()[groups[bound_alike[0]][0].destination].node,
            );
            for &group in bound_alike {
                let origin = network.stations()[groups[group][0].origin].node;
                routed[group] = tree.cost(origin).map(|micros| {
                    (
                        self.routes.add(tree.path(origin)),
                        Duration::from_micros(micros),
                    )
                });
            }
        }
        routed
    }

    /// Every pair that loads the network, in order of origin and then destination.
    pub fn pairs(&self) -> &ById<PairId, Pair> {
        &self.pairs
    }

    /// The pairs that start at a station.
    pub fn pairs_from(
        &self,
        station: StationId,
    ) -> impl ExactSizeIterator<Item = PairId> + Clone + use<> {
        self.pairs_from[station].clone().map(PairId::at)
    }

    /// A pair's trips, in order of start.
    pub fn spans(&self, pair: PairId) -> &[TripSpan] {
        &self.spans[self.pairs[pair].spans.clone()]
    }

    /// The other pairs of stations that a pair's trips may use, quickest first.
    pub fn alternatives(&self, pair: PairId) -> &[PairId] {
        self.alternatives.get(&pair).map_or(&[], Vec::as_slice)
    }

    /// Whether any trips have a wished time of arrival.
    pub fn has_wished_arrivals(&self) -> bool {
        self.spans.iter().any(|span| span.arrive.is_some())
    }

    /// All of a pair's trips.
    pub fn trips_of(&self, pair: PairId) -> f64 {
        self.spans(pair).iter().map(|span| span.trips).sum()
    }

    /// The store that holds every pair's route.
    pub fn routes(&self) -> &Routes {
        &self.routes
    }

    /// A pair's quickest route at free flow.
    pub fn route_of(&self, pair: PairId) -> impl Iterator<Item = SegmentId> + Clone + use<'_> {
        self.routes.segments(self.pairs[pair].route)
    }

    /// Trips inside one city, which count towards its intensity and never load the expressway.
    pub fn intrazonal(&self) -> &[DemandRow] {
        &self.intrazonal
    }

    /// The trips that have no route, in order of origin and destination.
    pub fn unroutable(&self) -> &[DemandRow] {
        &self.unroutable
    }

    /// Every row, whether it loads the network or not.
    pub fn rows(&self) -> impl Iterator<Item = DemandRow> {
        let routed = self.pairs.iter().flat_map(|pair| {
            self.spans[pair.spans.clone()]
                .iter()
                .map(|&span| DemandRow {
                    origin: pair.origin,
                    destination: pair.destination,
                    span,
                })
        });
        routed.chain(self.intrazonal.iter().chain(&self.unroutable).copied())
    }

    /// The pair from one station to another, if it has trips.
    pub fn pair_between(&self, origin: StationId, destination: StationId) -> Option<PairId> {
        let from = self.pairs_from[origin].clone();
        let place = (*self.pairs)[from.clone()]
            .binary_search_by_key(&destination, |pair| pair.destination)
            .ok()?;
        Some(PairId::at(from.start + place))
    }

    /// The trips that load the network.
    pub fn routable_trips(&self) -> f64 {
        self.spans.iter().fold(0.0, |sum, span| sum + span.trips)
    }

    /// The trips inside cities.
    pub fn intrazonal_trips(&self) -> f64 {
        self.intrazonal
            .iter()
            .fold(0.0, |sum, row| sum + row.span.trips)
    }

    /// The trips that have no route.
    pub fn unroutable_trips(&self) -> f64 {
        self.unroutable
            .iter()
            .fold(0.0, |sum, row| sum + row.span.trips)
    }

    /// The number of the first hour in which the most trips want to leave.
    pub fn busiest_hour(&self) -> usize {
        let mut trips = vec![0.0; self.period().end.hours() as usize + 1];
        for span in &self.spans {
            span.by_hour()
                .for_each(|hour| trips[hour.start.hours() as usize] += hour.trips);
        }
        (0..trips.len())
            .rev()
            .max_by(|&a, &b| trips[a].total_cmp(&trips[b]))
            .unwrap_or(0)
    }

    /// From when the first trip may leave to when the last has wanted to.
    pub fn period(&self) -> Range<Time> {
        let start = self
            .spans
            .iter()
            .map(|span| span.start)
            .min()
            .unwrap_or_default();
        start
            ..self
                .spans
                .iter()
                .map(|span| span.end)
                .max()
                .unwrap_or_default()
    }
}
