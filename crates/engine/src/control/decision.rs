//! What a regulator allows in one control period.

use tollflow_model::{ClassId, Duration, Flow, PairId, Refusal, StationId};

/// What a regulator allows in one control period. Each period starts with every gate open.
#[derive(Clone, Debug, Default)]
pub struct Decision {
    pub(crate) rates: Vec<(StationId, Flow)>,
    pub(crate) quotas: Vec<(PairId, u32)>,
    pub(crate) refusal: Refusal,
    pub(crate) class_priority: ClassPriority,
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
        self.refusal = refusal;
    }
}
