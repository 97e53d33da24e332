//! What a regulator allows in one control period.

use std::ops::Range;

use tollflow_model::{ClassId, Duration, Flow, Money, PairId, Refusal, SegmentId, StationId};

/// What a regulator allows in one control period. Each period starts with every gate open.
#[derive(Clone, Debug, Default)]
pub struct Decision {
    pub(crate) rates: Vec<(StationId, Flow)>,
    pub(crate) quotas: Vec<(PairId, u32)>,
    pub(crate) segment_tolls: Vec<(SegmentId, Money)>,
    pub(crate) pair_tolls: Vec<(PairId, Money)>,
    pub(crate) guidance: Guidance,
    pub(crate) refusal: Refusal,
    pub(crate) class_priority: ClassPriority,
}

/// The routes and stations that a regulator gives in one control period. Each route is a part of
/// `segments`.
#[derive(Clone, Debug, Default)]
pub struct Guidance {
    pub routes: Vec<(PairId, f64, Range<usize>)>,
    pub stations: Vec<(PairId, f64, PairId)>,
    pub forks: Vec<(SegmentId, f64, Range<usize>)>,
    pub segments: Vec<SegmentId>,
}

impl Guidance {
    fn keep(&mut self, route: impl IntoIterator<Item = SegmentId>) -> Range<usize> {
        let start = self.segments.len();
        self.segments.extend(route);
        start..self.segments.len()
    }

    fn clear(&mut self) {
        self.routes.clear();
        self.stations.clear();
        self.forks.clear();
        self.segments.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.routes.is_empty() && self.stations.is_empty() && self.forks.is_empty()
    }
}

/// The classes that are exempt and that are preferred, a bit for each.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClassPriority {
    exempt: u32,
    preferred: u32,
}

impl ClassPriority {
    /// What the scenario's settings say.
    pub fn of(scenario: &tollflow_model::Scenario) -> Self {
        let bits = |names: &[String]| {
            names
                .iter()
                .filter_map(|name| scenario.network().class_named(name).ok())
                .fold(0, |bits, class| bits | 1 << class.index())
        };
        Self {
            exempt: bits(&scenario.settings.exempt_classes),
            preferred: bits(&scenario.settings.preferred_classes),
        }
    }

    pub fn is_any(self) -> bool {
        self.exempt | self.preferred != 0
    }

    #[inline]
    pub fn exempts(self, class: ClassId) -> bool {
        self.exempt >> class.index() & 1 != 0
    }

    #[inline]
    pub fn prefers(self, class: ClassId) -> bool {
        self.preferred >> class.index() & 1 != 0
    }
}

impl Decision {
    /// Meters a station: its vehicles pass first come, first served, at no more than `rate`. Zero
    /// closes it.
    pub fn meter(&mut self, station: StationId, rate: Flow) {
        self.rates.push((station, rate));
    }

    /// Books `vehicles` places for a pair in this period. The rest are refused, and block no one
    /// else.
    pub fn quota(&mut self, pair: PairId, vehicles: u32) {
        self.quotas.push((pair, vehicles));
    }

    /// Gives this route to a share of a pair's trips that are admitted in this period. Those who
    /// comply take it. A pair's shares may add up to one at most, and the rest choose for
    /// themselves.
    pub fn route(&mut self, pair: PairId, share: f64, route: impl IntoIterator<Item = SegmentId>) {
        let route = self.guidance.keep(route);
        self.guidance.routes.push((pair, share, route));
    }

    /// Sends a share of a pair's trips that want to leave in this period to other stations of their
    /// cities: one of [`crate::Observation::alternatives`]. Those who comply go there.
    pub fn send(&mut self, pair: PairId, share: f64, to: PairId) {
        self.guidance.stations.push((pair, share, to));
    }

    /// Advises the vehicles now on a segment to go on from its end by this route. Of those who
    /// comply and are bound for where it ends, this share does so, and they are the same each time.
    pub fn advise(
        &mut self,
        on: SegmentId,
        share: f64,
        route: impl IntoIterator<Item = SegmentId>,
    ) {
        let route = self.guidance.keep(route);
        self.guidance.forks.push((on, share, route));
    }

    /// Charges each car that enters a segment in this period, on top of the scenario's tolls. Other
    /// vehicles pay by their size. Tolls steer only drivers who learn.
    pub fn toll(&mut self, segment: SegmentId, amount: Money) {
        self.segment_tolls.push((segment, amount));
    }

    /// The same for each of a pair's trips that enters the expressway in this period.
    pub fn toll_trips(&mut self, pair: PairId, amount: Money) {
        self.pair_tolls.push((pair, amount));
    }

    /// Sets the shares of the refused who take the highway and who leave off-peak, in place of the
    /// scenario's.
    pub fn redirect_refused(&mut self, divert_share: f64, defer_share: f64) {
        self.refusal = Refusal {
            divert_share,
            defer_share,
            ..self.refusal
        };
    }

    /// Sets how long held vehicles wait before they take the highway, in place of the scenario's
    /// patience.
    pub fn divert_after(&mut self, patience: Option<Duration>) {
        self.refusal.patience = patience;
    }

    /// Lets a class pass every meter and quota. Its vehicles still use up a quota's places.
    pub fn exempt(&mut self, class: ClassId) {
        self.class_priority.exempt |= 1 << class.index();
    }

    /// Lets a class go first at every meter, and have the first places of every quota.
    pub fn prefer(&mut self, class: ClassId) {
        self.class_priority.preferred |= 1 << class.index();
    }

    pub(crate) fn reset(&mut self, refusal: Refusal, class_priority: ClassPriority) {
        self.class_priority = class_priority;
        self.rates.clear();
        self.quotas.clear();
        self.segment_tolls.clear();
        self.pair_tolls.clear();
        self.guidance.clear();
        self.refusal = refusal;
    }
}
