//! What sets one vehicle apart from another. All of it is drawn from the trip's number, so it is
//! the same under every regulator.

use tollflow_model::random::{self, Purpose};
use tollflow_model::{ClassId, Duration, Id, Scenario, limits};

const TAGGED: u8 = 1;
const INFORMED: u8 = 2;
const DEFIANT: u8 = 4;

/// A vehicle's traits, small enough to travel with it through the links.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))] // So that it is copied as one word.
pub struct Driver {
    class: u8,
    /// The whole places that it takes on a road, which average its passenger-car equivalent.
    pub room: u8,
    traits: u8,
}

impl Driver {
    pub const PLAIN: Self = Self {
        class: 0,
        room: 1,
        traits: 0,
    };

    #[inline]
    pub fn class(self) -> ClassId {
        ClassId::at(self.class.into())
    }

    #[inline]
    pub fn is_tagged(self) -> bool {
        self.traits & TAGGED != 0
    }

    #[inline]
    pub fn is_informed(self) -> bool {
        self.traits & INFORMED != 0
    }

    /// Whether the driver ignores bookings and quotas.
    #[inline]
    pub fn is_defiant(self) -> bool {
        self.traits & DEFIANT != 0
    }
}

/// The mix of vehicles and drivers.
#[derive(Clone, Debug)]
pub struct Fleet {
    seed: u64,
    /// Each class's share and passenger-car equivalent.
    classes: Vec<(f64, f64)>,
    /// Passenger-car equivalents in thousandths.
    weights: [i64; limits::CLASSES],
    /// The traits that matter in this scenario, each with its share.
    traits: Vec<(u8, Purpose, f64)>,
}

impl Fleet {
    pub fn new(scenario: &Scenario) -> Self {
        let network = scenario.network();
        let settings = &scenario.settings;
        let has_plazas = network
            .stations()
            .iter()
            .any(|station| station.entry_plaza.is_some() || station.exit_plaza.is_some());
        let traits = [
            (
                TAGGED,
                Purpose::Tag,
                if has_plazas {
                    settings.tagged_share
                } else {
                    0.0
                },
            ),
            (
                INFORMED,
                Purpose::Information,
                if network.incidents().is_empty() {
                    0.0
                } else {
                    settings.informed_share
                },
            ),
            (DEFIANT, Purpose::Compliance, 1.0 - settings.compliance),
        ];
        Self {
            seed: settings.seed,
            classes: network
                .classes()
                .iter()
                .map(|class| (class.share, class.pce))
                .collect(),
            weights: std::array::from_fn(|class| {
                network
                    .classes()
                    .get(class)
                    .map_or(1000, |class| (class.pce * 1000.0).round() as i64)
            }),
            traits: traits.into_iter().filter(|entry| entry.2 > 0.0).collect(),
        }
    }

    /// The traits of the trip with this number, whose class the demand may give.
    #[inline]
    pub fn driver(&self, trip: u32, class: Option<ClassId>) -> Driver {
        let draw = |purpose| random::draw(self.seed, purpose, trip.into());
        let mut driver = Driver::PLAIN;
        if !self.classes.is_empty() {
            let by_share = || {
                let mut rest = draw(Purpose::Class);
                let reached = self.classes.iter().position(|(share, _)| {
                    rest -= share;
                    rest < 0.0
                });
                reached.unwrap_or(0)
            };
            let class = class.map_or_else(by_share, ClassId::index);
            driver.class = class as u8;
            driver.room = (self.classes[class].1 + draw(Purpose::Room)) as u8;
        }

        for &(flag, purpose, share) in &self.traits {
            driver.traits |= if draw(purpose) < share { flag } else { 0 };
        }
        driver
    }

    /// The capacity that a vehicle uses where a car uses `headway`.
    #[inline]
    pub fn headway_of(&self, driver: Driver, headway: Duration) -> Duration {
        Duration::from_micros(
            (headway.micros() * self.weights[usize::from(driver.class)] + 999) / 1000,
        )
    }
}
