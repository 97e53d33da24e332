//! What a regulator may look at. Everything is worked out when asked for, so a regulator pays only
//! for what it reads.

use std::ops::Range;
use std::sync::OnceLock;

use tollflow_model::paths::{Cursor, Routes};
use tollflow_model::{
    ById, ClassId, Duration, Flow, Forecast, Length, Network, PairId, Plaza, Restriction, Scenario,
    SegmentId, StationId, Time,
};

use crate::control::detector::{Detector, Detectors};
use crate::control::foresight::Foresight;
use crate::entities::roads::Roads;
use crate::measure::ledger::Ledger;
use crate::measure::survey::Survey;
use crate::road::bucket::CARRY_OVER;
use crate::road::incidents::Incidents;
use crate::road::newell::Inside;
use crate::station::departures::Departures;
use crate::station::gate::Gate;
use crate::station::queues::Arrivals;
use crate::traveller::routing::Router;

/// A segment now.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SegmentState {
    /// The vehicles on it.
    pub vehicles: u32,
    /// Those of them that would have left by now if nothing had held them up.
    pub queued: u32,
    /// The vehicles that have entered it since the start.
    pub entered: u32,
    /// The vehicles that have left it since the start.
    pub exited: u32,
    /// The most that it carries under the incidents that hold now, in vehicles of the scenario's
    /// mix.
    pub capacity: Flow,
    /// The most that it takes in while a jam feeds it.
    pub dropped_capacity: Flow,
    /// Whether a jam feeds it now.
    pub is_dropped: bool,
    /// The vehicles on it at which it carries its capacity at free speed.
    pub critical_vehicles: f64,
    /// Its length.
    pub length: Length,
    /// The time to drive it when it runs free, under the incidents that hold now.
    pub free_time: Duration,
    /// The rate at which its queue is leaving, or its capacity if it has no queue.
    pub discharge: Flow,
    /// The time that a vehicle entering now is expected to take.
    pub travel_time: Duration,
}

/// A station now.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationState {
    /// The vehicles waiting.
    pub waiting: u32,
    /// The trips that have wanted to leave since the start.
    pub demand: u32,
    /// The vehicles that have entered the expressway since the start.
    pub admitted: u32,
    /// The most that can enter now, if a plaza or a closure limits that.
    pub entry_capacity: Option<Flow>,
    /// The most that can leave now, if a plaza limits that.
    pub exit_capacity: Option<Flow>,
    /// The vehicles that its entry plaza holds, if it has one.
    pub storage: Option<u32>,
    /// The most that a regulator may hold here, if there is a limit. Any more pass its meter and
    /// quotas.
    pub max_queue: Option<u32>,
}

/// The traffic at the start of a control period, as an operator could measure it.
pub struct Observation<'a> {
    pub(crate) period: Range<Time>,
    pub(crate) foresight: Foresight,
    pub(crate) threads: usize,
    pub(crate) scenario: &'a Scenario,
    pub(crate) roads: &'a Roads<'a>,
    pub(crate) gates: &'a [Gate],
    pub(crate) queues: &'a ById<StationId, u32>,
    pub(crate) incidents: &'a Incidents,
    pub(crate) departures: &'a [Departures],
    pub(crate) router: &'a Router,
    pub(crate) survey: &'a Survey,
    pub(crate) detectors: &'a Detectors,
    pub(crate) ledger: &'a Ledger,
    pub(crate) forecast: &'a OnceLock<Forecast>,
}

impl Observation<'_> {
    /// The threads that are helping the run now. No decision may depend on it.
    #[doc(hidden)]
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The time now.
    pub fn now(&self) -> Time {
        self.period.start
    }

    /// How long the decision will hold.
    pub fn period(&self) -> Duration {
        self.period.end - self.period.start
    }

    /// The whole network as the regulator believes it to be, for the strategies that come with
    /// Tollflow.
    #[doc(hidden)]
    pub fn network(&self) -> &Network {
        if self.foresight == Foresight::WholeDay {
            self.scenario.network()
        } else {
            self.scenario.believed_network()
        }
    }

    /// Every segment.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = SegmentId> + use<> {
        self.network().segments().ids()
    }

    /// The segments that hold the link with this id, or the road with this name.
    pub fn segments_named(&self, name: &str) -> Result<Vec<SegmentId>, String> {
        self.network().segments_named(name)
    }

    /// A segment's counts, capacity and travel time.
    pub fn segment(&self, id: SegmentId) -> SegmentState {
        let segment = &self.network().segments()[id];
        let entrance = self.roads.entrance(id);
        let mut capacity = segment.capacity;
        let mut free_time = segment.free_time;
        if let Some(restriction) = self.incidents.restriction(id) {
            capacity = capacity
                * restriction
                    .entrance_share()
                    .min(restriction.exit_share(segment.lanes));
            free_time = self.network().drive_time(id, restriction, None);
        }
        SegmentState {
            vehicles: self.roads.traffic(id).vehicles.len() as u32,
            queued: self.inside(id).queued(),
            entered: entrance.entered,
            exited: self.roads.exit(id).left,
            capacity,
            dropped_capacity: capacity
                * segment.dropped_share(self.scenario.settings.capacity_drop),
            is_dropped: entrance.jammed_inlets != 0
                && !entrance
                    .bucket
                    .is_full(self.now(), self.roads.merge_state(id).dropped),
            critical_vehicles: segment.critical_count(),
            length: segment.length,
            free_time,
            discharge: self.survey.discharge(self.roads, id, segment),
            travel_time: self
                .survey
                .travel_time(self.roads, id, segment)
                .max(free_time),
        }
    }

    /// The capacity that vehicles entering a segment at `time` will find, if the regulator has
    /// [`Foresight::WholeDay`]. Otherwise it is the capacity now.
    pub fn capacity_at(&self, id: SegmentId, time: Time) -> Flow {
        let network = self.network();
        let segment = &self.network().segments()[id];
        let at = |time| -> Restriction {
            network.restriction(
                id,
                if self.foresight == Foresight::WholeDay {
                    time
                } else {
                    self.now()
                },
            )
        };
        segment.capacity
            * at(time)
                .entrance_share()
                .min(at(time + segment.free_time).exit_share(segment.lanes))
    }

    /// The vehicles on a segment. It is quicker to ask for than [`Self::segment`].
    pub fn vehicles(&self, id: SegmentId) -> u32 {
        self.roads.traffic(id).vehicles.len() as u32
    }

    /// Whether a segment's queue reaches back to its entrance.
    pub fn is_full(&self, id: SegmentId) -> bool {
        // A road that runs freely at capacity has no room to spare either.
        self.roads.entrance(id).is_backed_up(self.now()) && self.inside(id).queued() > CARRY_OVER
    }

    /// Whether a segment's entrance is taking all that it can at this moment.
    pub fn is_busy(&self, id: SegmentId) -> bool {
        self.roads.entrance(id).bucket.opens() >= self.now()
    }

    /// The class of vehicles with this name.
    pub fn class_named(&self, name: &str) -> Result<ClassId, String> {
        self.network().class_named(name)
    }

    /// The detector at a segment's entrance.
    pub fn detector(&self, id: SegmentId) -> Detector {
        let reading =
            self.detectors
                .read(self.roads, self.network(), id, self.now(), self.period());
        if self.foresight == Foresight::WholeDay {
            reading
        } else {
            reading.as_reported(&self.scenario.settings, id, self.now())
        }
    }

    /// The vehicles on a segment, first to leave first. Each comes with the time at which it
    /// reaches the exit, or did, at free speed, and with the rest of its route.
    pub fn vehicles_on(
        &self,
        id: SegmentId,
    ) -> impl ExactSizeIterator<Item = (Time, impl Iterator<Item = SegmentId>)> {
        let routes = self.router.routes();
        let vehicles = &self.roads.traffic(id).vehicles;
        vehicles
            .iter()
            .map(|queued| (queued.ready, routes.segments(queued.cursor)))
    }

    /// Visits the vehicles that are on a wanted segment or will enter one, segment by segment. Each
    /// comes with its segment, the number ahead of it there, when it reaches the exit, and its route.
    #[doc(hidden)]
    pub fn visit_vehicles_bound_for(
        &self,
        is_wanted: &ById<SegmentId, bool>,
        mut visit: impl FnMut(SegmentId, usize, Time, (&Routes, Cursor)),
    ) {
        if !is_wanted.contains(&true) {
            return;
        }

        let routes = self.router.routes();
        let leading = is_wanted
            .contains(&false)
            .then(|| routes.leading_to(is_wanted));
        let leads_there = |rest| {
            leading
                .as_ref()
                .is_none_or(|leading| leading.contains(rest))
        };
        let mut bound = Vec::new();
        for (row, id) in self.roads.segments() {
            let vehicles = self.roads.traffic[row].vehicles.iter().enumerate();
            bound.clear();
            bound
                .extend(vehicles.filter(|(_, queued)| is_wanted[id] || leads_there(queued.cursor)));
            // Fetched together, the routes' cache misses overlap.
            for (_, queued) in &bound {
                routes.fetch(queued.cursor);
            }
            for &(ahead, queued) in &bound {
                visit(id, ahead, queued.ready, (routes, queued.cursor));
            }
        }
    }

    /// Every station.
    pub fn stations(&self) -> impl ExactSizeIterator<Item = StationId> + use<> {
        self.network().stations().ids()
    }

    /// The station with this name, which is its city's unless that has several.
    pub fn station_named(&self, name: &str) -> Result<StationId, String> {
        self.network().station_named(name)
    }

    /// A station's name.
    pub fn station_name(&self, id: StationId) -> &str {
        &self.network().stations()[id].name
    }

    /// A station's queue and counts.
    pub fn station(&self, id: StationId) -> StationState {
        let gate = &self.gates[id.index()];
        let station = &self.network().stations()[id];
        let capacity =
            |plaza: &Plaza| plaza.capacity(self.now(), self.scenario.settings.tagged_share);
        StationState {
            waiting: self.queues[id],
            demand: gate.tally.demand,
            admitted: self.ledger.passages[id].admitted,
            entry_capacity: if gate.is_closed {
                Some(Flow::default())
            } else {
                station.entry_plaza.as_ref().map(capacity)
            },
            exit_capacity: station.exit_plaza.as_ref().map(capacity),
            storage: station.entry_plaza.as_ref().map(Plaza::storage),
            max_queue: self.scenario.queue_limit(id),
        }
    }

    /// Every origin and destination with trips between them.
    pub fn pairs(&self) -> impl ExactSizeIterator<Item = PairId> + use<> {
        self.scenario.demand().pairs().ids()
    }

    /// The pairs that start at a station.
    pub fn pairs_from(
        &self,
        station: StationId,
    ) -> impl ExactSizeIterator<Item = PairId> + Clone + use<> {
        self.scenario.demand().pairs_from(station)
    }

    /// Where a pair's trips start and end.
    pub fn ends(&self, pair: PairId) -> (StationId, StationId) {
        let pair = &self.scenario.demand().pairs()[pair];
        (pair.origin, pair.destination)
    }

    /// The other pairs of stations that a pair's trips can be sent to, quickest first.
    pub fn alternatives(&self, pair: PairId) -> &[PairId] {
        self.scenario.demand().alternatives(pair)
    }

    /// When each of a pair's waiting vehicles came to the station, earliest first.
    pub fn waiting(&self, pair: PairId) -> impl ExactSizeIterator<Item = Time> {
        Arrivals::of(self.gates[self.ends(pair).0.index()].lines.of_pair(pair))
    }

    /// The vehicles of a pair that have entered the expressway since the start.
    pub fn admitted(&self, pair: PairId) -> u64 {
        self.ledger.pairs[pair].admitted.into()
    }

    /// The routes that a pair's traffic takes now, each with its share.
    pub fn routes(
        &self,
        pair: PairId,
    ) -> impl Iterator<Item = (f64, impl Iterator<Item = SegmentId> + Clone)> {
        self.router
            .split(pair, self.now())
            .map(|(route, share)| (share, self.router.routes().segments(route)))
    }

    /// The route that most of a pair's traffic takes now.
    pub fn route(&self, pair: PairId) -> impl Iterator<Item = SegmentId> + Clone {
        let most_used = self
            .router
            .split(pair, self.now())
            .reduce(|best, next| if next.1 > best.1 { next } else { best });
        self.router.routes().segments(
            most_used.map_or(self.scenario.demand().pairs()[pair].route, |(route, _)| {
                route
            }),
        )
    }

    /// The trips of a pair that the forecast expects to want to leave in `period`.
    pub fn expected(&self, pair: PairId, period: Range<Time>) -> f64 {
        self.forecast
            .get_or_init(|| match &self.router.planned {
                Some(planned) => Forecast::of_plans(self.scenario, &planned.usual),
                None => Forecast::new(self.scenario),
            })
            .trips(pair, period)
    }

    /// When the trips to come will want to leave a station, and for where, as far as the
    /// regulator's [`Foresight`] goes.
    pub fn announced(&self, station: StationId) -> impl Iterator<Item = (Time, PairId)> {
        let horizon = self.foresight.horizon(&self.period);
        let upcoming = self.departures[station.index()].upcoming.iter();
        upcoming
            .take_while(move |trip| trip.time < horizon)
            .map(|trip| (trip.time, trip.pair))
    }

    fn inside(&self, id: SegmentId) -> Inside<'_> {
        Inside::new(self.roads, self.scenario.network(), id, self.now())
    }
}
