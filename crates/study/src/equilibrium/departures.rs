//! The choice of departure time, market by market. A market is the trips of one pair and class,
//! which meet the same costs.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use tollflow_model::random::{self, Purpose};
use tollflow_model::{
    ById, ClassId, Duration, PairId, Plan, Plans, Routing, Scenario, Time, limits,
};

use super::conditions::Conditions;
use super::pivot::{Pivot, Shift, Spread};
use super::search::{Search, Turns};
use super::slots::{SlotCosts, Slots};
use super::wishes::Wish;
use super::yesterday::{Departure, Yesterday};

/// Slots are the shortest of these for which there are no more of them than [`FEW_SLOTS`], or than
/// trips.
const SLOT_MINUTES: [i64; 5] = [1, 2, 3, 5, 10];
const FEW_SLOTS: usize = 50_000;
/// A shift needs no finer slots than this.
const PIVOT_MINUTES: i64 = 5;
const MOST_SLOTS: usize = 200_000_000;

#[derive(Clone)]
struct Market {
    pair: PairId,
    class: ClassId,
    grid: Slots,
    costs: SlotCosts,
    wishes: Vec<Wish>,
    /// The trips without a wish, and their choice once the unregulated day is known.
    others: Vec<u32>,
    pivot: Option<Pivot>,
}

#[derive(Clone)]
pub struct DepartureChoice {
    /// In order of destination.
    markets: Vec<Market>,
    spreads: ById<ClassId, Spread>,
    scale: Duration,
}

impl DepartureChoice {
    pub fn new(conditions: &Conditions, plans: &Plans) -> Result<Self, String> {
        let scenario = &conditions.scenario;
        let demand = scenario.demand();
        let scale = scenario.settings.response.departure_scale;
        let mut grouped: BTreeMap<_, Vec<u32>> = BTreeMap::new();
        for (trip, plan) in (0..).zip(&plans.trips) {
            grouped
                .entry((
                    demand.pairs()[plan.usual_pair].destination,
                    plan.usual_pair,
                    plan.class,
                ))
                .or_default()
                .push(trip);
        }

        let spreads_at = |length| -> ById<ClassId, Spread> {
            conditions
                .preferences
                .iter()
                .map(|class| Spread::new(class, scale, length))
                .collect()
        };
        let finest = spreads_at(Duration::MINUTE);
        let window = |plan: &Plan| {
            let width = finest[plan.class].width(Duration::MINUTE);
            match plan.arrive {
                Some(wished) => hull(
                    [
                        Wish::window(
                            wished.time(),
                            demand.route_for(plan.usual_pair, plan.class).1,
                        ),
                        plan.leave..plan.leave,
                    ]
                    .into_iter(),
                ),
                None => plan.usual_time - width..plan.usual_time + width,
            }
        };
        let window_of = |trips: &[u32]| {
            hull(
                trips
                    .iter()
                    .map(|&trip| window(&plans.trips[trip as usize])),
            )
        };
        let minutes: usize = grouped
            .values()
            .map(|trips| window_of(trips))
            .map(|period| (period.end - period.start).minutes() as usize)
            .sum();
        let has_wishes = demand.has_wished_arrivals();
        let is_few = |&length: &i64| {
            (has_wishes || length >= PIVOT_MINUTES)
                && minutes / length as usize <= FEW_SLOTS.max(plans.trips.len())
        };
        let length = SLOT_MINUTES
            .into_iter()
            .find(is_few)
            .unwrap_or(SLOT_MINUTES[SLOT_MINUTES.len() - 1]);
        let wishes: std::collections::BTreeSet<_> = plans
            .trips
            .iter()
            .filter_map(|plan| Some((plan.usual_pair, plan.class, plan.arrive?)))
            .collect();
        limits::check_count(
            (minutes + 480 * wishes.len()) / length as usize,
            MOST_SLOTS,
            "departure slots of pairs and classes",
        )?;

        let market = |((_, pair, class), trips): (_, Vec<u32>)| {
            let grid = Slots::over(window_of(&trips), Duration::MINUTE * length);
            let mut by_wish: BTreeMap<_, Vec<u32>> = BTreeMap::new();
            trips.iter().for_each(|&trip| {
                by_wish
                    .entry(plans.trips[trip as usize].arrive)
                    .or_default()
                    .push(trip)
            });
            let others = by_wish.remove(&None).unwrap_or_default();
            let wishes = by_wish.into_iter().filter_map(|(wished, trips)| {
                Some(Wish::new(
                    wished?.time(),
                    ranked(&trips, scenario, plans),
                    window_of(&trips),
                    &grid,
                    plans,
                ))
            });
            Market {
                pair,
                class,
                wishes: wishes.collect(),
                grid,
                costs: SlotCosts::default(),
                others,
                pivot: None,
            }
        };
        Ok(Self {
            markets: grouped.into_iter().map(market).collect(),
            spreads: spreads_at(Duration::MINUTE * length),
            scale,
        })
    }

    pub fn anyone_chooses(&self) -> bool {
        self.markets.iter().any(Market::has_choosers)
    }

    /// Finds what each slot cost yesterday, in the markets where anyone chooses or else in all.
    pub fn price_slots(&mut self, yesterday: &Yesterday, turns: &Turns, in_all: bool) {
        let pairs = yesterday.conditions.scenario.demand().pairs();
        let is_bound_alike =
            |a: &Market, b: &Market| pairs[a.pair].destination == pairs[b.pair].destination;
        self.markets.par_chunk_by_mut(is_bound_alike).for_each_init(
            || Search::new(yesterday, turns),
            |search, markets| {
                search.forget_bounds();
                for market in markets
                    .iter_mut()
                    .filter(|market| in_all || market.has_choosers())
                {
                    market.costs = market.costs_on(yesterday, search);
                }
            },
        );
    }

    /// Takes the costs last found as the usual ones, from which trips without a wish are shifted.
    pub fn pivot_here(&mut self, plans: &Plans, seed: u64) {
        for market in self
            .markets
            .iter_mut()
            .filter(|market| !market.others.is_empty())
        {
            let trips = market.others.iter().map(|&trip| {
                (
                    trip,
                    plans.trips[trip as usize].usual_time,
                    random::draw(seed, Purpose::Timing, trip.into()),
                )
            });
            market.pivot = Some(Pivot::new(
                trips,
                &market.grid,
                &self.spreads[market.class],
                &market.costs,
            ));
        }
    }

    /// What all drivers could save by choosing their times again.
    pub fn regret(&self, conditions: &Conditions) -> Duration {
        let of_market = |market: &Market| {
            let preferences = &conditions.preferences[market.class];
            let wishes = market
                .wishes
                .iter()
                .map(|wish| wish.regret(&market.grid, &market.costs, preferences, self.scale));
            wishes
                .chain(market.pivot.iter().map(|pivot| {
                    pivot.regret(&self.spreads[market.class], &market.costs, self.scale)
                }))
                .sum::<Duration>()
        };
        self.markets.par_iter().map(of_market).sum()
    }

    pub fn learn(&mut self, conditions: &Conditions, plans: &mut Plans) {
        let of_market = |market: &mut Market| {
            let Market {
                grid, costs, class, ..
            } = market;
            let wished = market.wishes.iter_mut().flat_map(|wish| {
                wish.learn(grid, costs, &conditions.preferences[*class], self.scale)
            });
            let mut shifts: Vec<Shift> = wished
                .map(|(trip, leave)| Shift {
                    trip,
                    leave,
                    sacrifice: Duration::ZERO,
                })
                .collect();
            shifts.extend(
                market
                    .pivot
                    .iter_mut()
                    .flat_map(|pivot| pivot.learn(grid, &self.spreads[*class], costs, self.scale)),
            );
            shifts
        };
        for Shift {
            trip,
            leave,
            sacrifice,
        } in self
            .markets
            .par_iter_mut()
            .map(of_market)
            .collect::<Vec<_>>()
            .into_iter()
            .flatten()
        {
            plans.trips[trip as usize].leave = leave;
            plans.trips[trip as usize].sacrifice = sacrifice;
        }
    }
}

impl Market {
    fn has_choosers(&self) -> bool {
        self.pivot.is_some() || !self.wishes.is_empty()
    }
    fn costs_on(&self, yesterday: &Yesterday, search: &mut Search) -> SlotCosts {
        let scenario = &yesterday.conditions.scenario;
        let routing = scenario.settings.routing;
        let usual_route = scenario
            .demand()
            .routes()
            .segments(scenario.demand().route_for(self.pair, self.class).0);
        let mut costs = SlotCosts::default();
        for leave in (0..self.grid.count).map(|slot| self.grid.middle(slot)) {
            let trip = Departure {
                pair: self.pair,
                class: self.class,
                leave,
            };
            let mut end = yesterday.arrival(trip, usual_route.clone());
            if routing != Routing::Static
                && let Some(way) = search.cheaper_than(
                    trip,
                    end.cost_since(leave),
                    routing == Routing::Equilibrium,
                )
            {
                end = way.end;
            }
            costs.travel_h.push((end.time - leave).hours() as f32);
            costs.all_h.push(end.cost_since(leave).hours() as f32);
        }
        costs
    }
}

fn hull(periods: impl Iterator<Item = Range<Time>>) -> Range<Time> {
    periods
        .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        .unwrap_or_default()
}

/// Each of these trips, which share a wish, with the share of them that the demand has leave before
/// it. So even arrivals stay even, and random ones random.
fn ranked(trips: &[u32], scenario: &Scenario, plans: &Plans) -> Vec<(u32, f64)> {
    let first = &plans.trips[trips[0] as usize];
    let spans = scenario.demand().spans(first.usual_pair).iter();
    let rows: Vec<_> = spans
        .filter(|span| {
            span.arrive == first.arrive && span.class.is_none_or(|class| class == first.class)
        })
        .collect();
    let total: f64 = rows.iter().map(|span| span.trips).sum();
    let before = |time: Time| {
        rows.iter()
            .map(|span| span.trips_in(&(Time::START..time)))
            .sum::<f64>()
            / total
    };
    trips
        .iter()
        .map(|&trip| (trip, before(plans.trips[trip as usize].usual_time)))
        .collect()
}
