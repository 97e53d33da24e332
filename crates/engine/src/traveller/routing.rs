//! Route choice at admission.
//!
//! Sending everyone to the quickest route would make traffic flip between two, since a choice shows
//! up as a queue only much later. So a pair's traffic is split among a few routes, and each refresh
//! moves a part of it to the quickest, in proportion to the time to be saved. Travel times look
//! ahead along their trend, which damps the swing.

use std::sync::Arc;

use prefetch_index::prefetch_index;
use tollflow_model::paths::{Cursor, Pathfinder, Routes};
use tollflow_model::random::{self, Purpose};
use tollflow_model::{
    ById, ClassId, Duration, Id, PairId, Plans, Routing, Scenario, SegmentId, Time,
};

use crate::entities::ids::Inlet;
use crate::road::layout::Layout;
use crate::road::turns::Turns;
use crate::station::queues::Waiting;
use crate::traveller::detours::{Detours, Knowledge, RouteQuery};
use crate::traveller::fleet::Driver;
use crate::traveller::guidance::Guide;
use crate::traveller::plans::PlannedRoutes;

/// A smaller saving than this sends no one to a new route.
const WORTHWHILE: Duration = Duration::whole_seconds(20);
/// How far ahead a segment's travel time is carried along its trend.
const TREND_HORIZON: Duration = Duration::whole_seconds(1200);
/// In this time all of a route's traffic would move to one that takes no time at all.
const SHIFT_TIME: Duration = Duration::whole_seconds(600);
/// Drivers leave a slower route at least as fast as if it were slower by this share.
const LEAST_SAVING: f64 = 0.02;
/// A route with less than this share of its pair's traffic is given up.
const LEAST_SHARE: f64 = 0.005;
/// A search that has to look at many nodes is not repeated for one refresh for each so many, up to
/// the longest pause.
const NODES_FOR_A_PAUSE: u32 = 100;
const LONGEST_PAUSE: Duration = Duration::whole_seconds(1800);

#[derive(Clone, Copy, Debug)]
struct Alternative {
    route: Cursor,
    share: f64,
}

/// How one pair's traffic is split.
#[derive(Clone, Debug, Default)]
struct Split {
    /// Empty while everyone takes the free-flow route. A route given up stays, so that it is stored
    /// only once.
    alternatives: Vec<Alternative>,
    /// The refresh that the shares answer to.
    refresh: u32,
    /// The first refresh at which it may look for a new route again.
    next_search: u32,
}

/// How a vehicle sets out on a route.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub ramp: Inlet,
    pub cursor: Cursor,
    pub turns: Turns,
}

/// Every route in use, and who takes which.
#[derive(Clone, Debug)]
pub struct Router {
    scenario: Scenario,
    routes: Routes,
    /// Each pair's last start, which its next trip usually repeats.
    starts: ById<PairId, Option<Start>>,
    /// The class with the largest share, whose routes regulators are shown.
    main_class: ClassId,
    has_slow_classes: bool,
    /// `None` for static routes.
    live: Option<LiveRouting>,
    /// `None` without incidents.
    pub detours: Option<Detours>,
    /// `None` unless drivers come with plans.
    pub planned: Option<PlannedRoutes>,
    /// Each trip's route by its number, if drivers are to learn from the day.
    pub taken: Vec<Option<Cursor>>,
    /// `None` until a regulator guides anyone.
    pub guide: Option<Box<Guide>>,
}

#[derive(Clone, Debug)]
struct LiveRouting {
    /// Pair by pair: one for all, or where some classes are slow one for each class.
    splits: Vec<Split>,
    splits_of_a_pair: usize,
    measured: ById<SegmentId, Duration>,
    /// Travel times as drivers expect them.
    expected: ById<SegmentId, Duration>,
    /// The wait at a station for the on-ramp into each segment: in the last tick, at the last
    /// refresh, and as expected.
    ramp_waits: Vec<(SegmentId, Duration)>,
    measured_wait: ById<SegmentId, Duration>,
    expected_wait: ById<SegmentId, Duration>,
    refresh: u32,
    pathfinder: Pathfinder,
}

impl Router {
    pub fn new(scenario: &Scenario, plans: Option<Arc<Plans>>) -> Self {
        let network = scenario.network();
        // A driver who has learned no route yet goes by the traffic.
        let all_have_routes = plans
            .as_ref()
            .is_some_and(|plans| plans.trips.iter().all(|plan| plan.route.is_some()));
        let live = (scenario.settings.routing != Routing::Static && !all_have_routes).then(|| {
            let free: ById<_, _> = network
                .segments()
                .iter()
                .map(|segment| segment.free_time)
                .collect();
            let splits_of_a_pair = if network.has_slow_classes() {
                network.classes().len()
            } else {
                1
            };
            let no_wait = ById::filled(free.len(), Duration::ZERO);
            LiveRouting {
                splits: vec![Split::default(); scenario.demand().pairs().len() * splits_of_a_pair],
                splits_of_a_pair,
                measured: free.clone(),
                expected: free,
                ramp_waits: Vec::new(),
                measured_wait: no_wait.clone(),
                expected_wait: no_wait,
                refresh: 0,
                pathfinder: Pathfinder::new(network),
            }
        });
        let detours = (!network.incidents().is_empty()).then(|| Detours::new(network));
        let by_share = network
            .classes()
            .entries()
            .rev()
            .max_by(|a, b| a.1.share.total_cmp(&b.1.share));
        let main_class = by_share.map_or(ClassId::at(0), |(class, _)| class);
        Self {
            scenario: scenario.clone(),
            starts: ById::filled(scenario.demand().pairs().len(), None),
            main_class,
            has_slow_classes: network.has_slow_classes(),
            routes: plans
                .as_ref()
                .map_or(scenario.demand().routes(), |plans| &plans.routes)
                .clone(),
            live,
            detours,
            planned: plans.map(PlannedRoutes::new),
            taken: Vec::new(),
            guide: None,
        }
    }

    /// The way that a driver takes in place of the rest of a route, which starts at `time`.
    #[inline]
    pub fn detour(
        &mut self,
        rest: Cursor,
        time: Time,
        class: ClassId,
        knowledge: Knowledge,
    ) -> Cursor {
        let Some(detours) = &mut self.detours else {
            return rest;
        };
        detours.instead_of(
            RouteQuery {
                rest,
                class,
                knowledge,
            },
            time,
            self.scenario.network(),
            &mut self.routes,
        )
    }

    /// Starts to load what choosing a route for a pair will need.
    #[inline]
    pub fn fetch(&self, pair: PairId) {
        prefetch_index(&*self.starts, pair.index());
        if !self.has_one_route_a_pair() {
            prefetch_index(&**self.scenario.demand().pairs(), pair.index());
        }
        if let Some(live) = &self.live {
            prefetch_index(&live.splits, pair.index() * live.splits_of_a_pair);
        }
    }

    #[inline]
    fn has_one_route_a_pair(&self) -> bool {
        self.live.is_none()
            && self.detours.is_none()
            && self.planned.is_none()
            && self.guide.is_none()
            && !self.has_slow_classes
    }

    /// How a trip sets out if it is admitted at `time`.
    #[inline]
    pub fn start(&mut self, pair: PairId, waiting: &Waiting, time: Time, layout: &Layout) -> Start {
        let last = self.starts[pair];
        if let Some(last) = last.filter(|_| self.has_one_route_a_pair()) {
            return last;
        }

        let knowledge = if waiting.driver.is_informed() {
            Knowledge::Incidents
        } else {
            Knowledge::Closures
        };
        let chosen = self.choose(pair, waiting.driver, waiting.id);
        let cursor = self.detour(chosen, time, waiting.driver.class(), knowledge);
        if let Some(last) = last.filter(|last| last.cursor == cursor) {
            return last;
        }

        let first = self.routes.hop(cursor).segment();
        let ramp = first.and_then(|first| layout.ramp_into[first]);
        *self.starts[pair].insert(Start {
            ramp: ramp.expect("a route starts with a segment that leaves a station"),
            cursor,
            turns: layout.forks.turns(self.routes.segments(cursor)),
        })
    }

    #[inline]
    pub fn routes(&self) -> &Routes {
        &self.routes
    }

    pub fn routes_mut(&mut self) -> &mut Routes {
        &mut self.routes
    }

    /// Takes in the current travel times. Pairs answer to them when they next have a vehicle to
    /// send.
    pub fn refresh(&mut self, travel_time: impl Fn(SegmentId) -> Duration) {
        let Some(live) = &mut self.live else { return };
        let reach = TREND_HORIZON / self.scenario.settings.route_refresh;
        let ahead = |now: Duration, before: Duration| now + (now - before).scaled(reach);
        let mut waits = ById::filled(live.measured.len(), Duration::ZERO);
        live.ramp_waits
            .iter()
            .for_each(|&(segment, wait)| waits[segment] = wait.max(waits[segment]));
        for (id, segment) in self.scenario.network().segments().entries() {
            let time = travel_time(id);
            live.expected[id] = ahead(time, live.measured[id]).max(segment.free_time);
            live.expected_wait[id] = ahead(waits[id], live.measured_wait[id]).max(Duration::ZERO);
            live.measured[id] = time;
        }
        live.measured_wait = waits;
        live.refresh += 1;
    }

    pub fn forget_ramp_waits(&mut self) {
        if let Some(live) = &mut self.live {
            live.ramp_waits.clear();
        }
    }

    /// Records that a vehicle which had waited this long found the on-ramp into `segment` full.
    pub fn note_ramp_wait(&mut self, segment: SegmentId, wait: Duration) {
        if let Some(live) = &mut self.live {
            live.ramp_waits.push((segment, wait));
        }
    }

    /// The route that a trip takes if it is admitted now.
    #[inline]
    fn choose(&mut self, pair: PairId, driver: Driver, trip: u32) -> Cursor {
        if self.planned.is_none() && self.guide.is_none() {
            return self.choose_by_traffic(pair, driver.class(), trip);
        }
        self.choose_by_guide_or_plan(pair, driver, trip)
    }

    #[inline(never)]
    fn choose_by_guide_or_plan(&mut self, pair: PairId, driver: Driver, trip: u32) -> Cursor {
        let guide = self.guide.as_mut().filter(|_| !driver.is_defiant());
        let given = guide.and_then(|guide| {
            guide.route_for(pair, driver.class(), trip, &self.scenario, &self.routes)
        });
        let plan = self
            .planned
            .as_ref()
            .map(|planned| &planned.plans.trips[trip as usize]);
        // A driver who was sent to other stations has no plan for them.
        let route = given.or(plan
            .filter(|plan| plan.pair == pair)
            .and_then(|plan| plan.route));
        let route = route.unwrap_or_else(|| self.choose_by_traffic(pair, driver.class(), trip));
        if let Some(taken) = self.taken.get_mut(trip as usize) {
            *taken = Some(route);
        }
        route
    }

    /// The guide, which is made when first needed, with the store of routes.
    pub fn guide_mut(&mut self) -> (&mut Guide, &mut Routes) {
        (
            self.guide
                .get_or_insert_with(|| Guide::new(&self.scenario).into()),
            &mut self.routes,
        )
    }

    #[inline(always)]
    fn choose_by_traffic(&mut self, pair: PairId, class: ClassId, trip: u32) -> Cursor {
        let (usual, _) = self.scenario.demand().route_for(pair, class);
        let Some(live) = &mut self.live else {
            return usual;
        };
        let place = live.place_of(pair, class);
        if live.splits[place].refresh != live.refresh {
            live.revise(pair, class, &self.scenario, &mut self.routes);
        }

        let alternatives = &live.splits[place].alternatives;
        if alternatives.is_empty() {
            return usual;
        }

        let mut draw = random::draw(
            self.scenario.settings.seed,
            Purpose::RouteChoice,
            trip.into(),
        );
        let chosen = alternatives.iter().find(|alternative| {
            draw -= alternative.share;
            draw < 0.0
        });
        chosen.map_or(usual, |alternative| alternative.route)
    }

    /// The routes that a pair's traffic takes now, each with its share.
    pub fn split(&self, pair: PairId, now: Time) -> impl Iterator<Item = (Cursor, f64)> {
        let demand = self.scenario.demand();
        let learned = self.planned.as_ref().map_or(Vec::new(), |planned| {
            planned.split(pair, demand.pairs().len(), now)
        });
        let live = self.live.as_ref().filter(|_| learned.is_empty());
        let alternatives = live.map_or(&[][..], |live| {
            &live.splits[live.place_of(pair, self.main_class)].alternatives
        });
        let usual = (alternatives.is_empty() && learned.is_empty())
            .then(|| (demand.route_for(pair, self.main_class).0, 1.0));
        alternatives
            .iter()
            .filter(|other| other.share > 0.0)
            .map(|other| (other.route, other.share))
            .chain(learned)
            .chain(usual)
    }
}

impl LiveRouting {
    #[inline]
    fn place_of(&self, pair: PairId, class: ClassId) -> usize {
        if self.splits_of_a_pair == 1 {
            pair.index()
        } else {
            pair.index() * self.splits_of_a_pair + class.index()
        }
    }

    /// Moves part of a pair's traffic to its quickest route, for all the refreshes since it last
    /// did.
    fn revise(&mut self, id: PairId, class: ClassId, scenario: &Scenario, routes: &mut Routes) {
        let network = scenario.network();
        let pair = &scenario.demand().pairs()[id];
        let ends = (
            network.stations()[pair.origin].node,
            network.stations()[pair.destination].node,
        );
        let (usual, free_time) = scenario.demand().route_for(id, class);
        let place = self.place_of(id, class);
        let Self {
            splits,
            expected,
            expected_wait,
            pathfinder,
            refresh,
            ..
        } = self;
        let slow_times = network.slow_times(class);
        let time_of = |segment: SegmentId| {
            let on_road = slow_times.map_or(expected[segment], |times| {
                times[segment].max(expected[segment])
            });
            match expected_wait[segment] {
                wait if wait > Duration::ZERO && network.segments()[segment].from == ends.0 => {
                    on_road + wait
                }
                _ => on_road,
            }
        };
        let split = &mut splits[place];
        let elapsed = scenario.settings.route_refresh
            * i64::from(*refresh - std::mem::replace(&mut split.refresh, *refresh));

        let in_use = split
            .alternatives
            .iter()
            .filter(|other| other.share > 0.0)
            .map(|other| other.route);
        let timed = std::iter::once(usual)
            .chain(in_use)
            .map(|route| (routes.time(route, time_of), route));
        let (mut best_time, mut best) = timed.min().expect("the free-flow route is always there");
        let to_beat = best_time - WORTHWHILE;
        let mut found = None;
        if to_beat > free_time && *refresh >= split.next_search {
            found = pathfinder.quicker_than(network, ends, to_beat, time_of);
            let longest = (LONGEST_PAUSE / scenario.settings.route_refresh) as u32;
            split.next_search =
                *refresh + 1 + (pathfinder.visited() / NODES_FOR_A_PAUSE).min(longest);
        }
        if let Some(path) = found {
            let known = split
                .alternatives
                .iter()
                .map(|other| other.route)
                .find(|&route| routes.segments(route).eq(path.iter().copied()));
            best = known.unwrap_or_else(|| routes.add(path));
            best_time = routes.time(best, time_of);
        }
        if split.alternatives.is_empty() {
            if best == usual {
                return;
            }
            split.alternatives.push(Alternative {
                route: usual,
                share: 1.0,
            });
        }

        let mut moved = 0.0;
        for other in split
            .alternatives
            .iter_mut()
            .filter(|other| other.share > 0.0 && other.route != best)
        {
            let time = routes.time(other.route, time_of);
            let saving = ((time - best_time) / time).max(LEAST_SAVING);
            let kept = other.share * (-saving * (elapsed / SHIFT_TIME)).exp();
            let kept = if kept < LEAST_SHARE { 0.0 } else { kept };
            moved += other.share - kept;
            other.share = kept;
        }
        match split
            .alternatives
            .iter_mut()
            .find(|other| other.route == best)
        {
            Some(quickest) => quickest.share += moved,
            None => split.alternatives.push(Alternative {
                route: best,
                share: moved,
            }),
        }
    }
}
