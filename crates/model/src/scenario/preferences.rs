//! What time and money are worth to each class of drivers.

use crate::base::ids::{ById, ClassId};
use crate::base::money::Money;
use crate::base::units::{Duration, Time};
use crate::scenario::whole::Scenario;

/// A class that sets no value on its time still chooses, as if by this one.
const LEAST_VALUE_OF_TIME: f64 = 1e-3;

/// One class's rates of exchange, all into time spent travelling.
#[derive(Clone, Copy, Debug)]
pub struct Preferences {
    /// The money that an hour is worth.
    pub value_of_time_per_h: f64,
    /// The hours of travel that an hour early is worth.
    pub early_cost: f64,
    /// The same for an hour late.
    pub late_cost: f64,
    /// The cars that one vehicle counts as, by which a regulator's tolls are scaled.
    pub pce: f64,
}

impl Preferences {
    /// Those of every class. A scenario without classes has one.
    pub fn of(scenario: &Scenario) -> ById<ClassId, Self> {
        let settings = &scenario.settings.response;
        let usual = Self {
            value_of_time_per_h: settings.value_of_time_per_h,
            early_cost: settings.early_cost,
            late_cost: settings.late_cost,
            pce: 1.0,
        };
        let classes = scenario.network().classes();
        let own = classes.iter().map(|class| Self {
            value_of_time_per_h: class.value_of_time_per_h.max(LEAST_VALUE_OF_TIME),
            early_cost: class.early_cost.unwrap_or(usual.early_cost),
            late_cost: class.late_cost.unwrap_or(usual.late_cost),
            pce: class.pce,
        });
        own.chain(classes.is_empty().then_some(usual)).collect()
    }

    /// The travel time that is as bad as paying this, up to a year.
    pub fn time_for(&self, money: Money) -> Duration {
        Duration::from_hours((money.amount() / self.value_of_time_per_h).min(8760.0))
    }

    /// The travel time that is as bad as arriving then, and not when wished.
    pub fn schedule_cost(&self, wished: Time, arrived: Time) -> Duration {
        if arrived < wished {
            (wished - arrived).scaled(self.early_cost)
        } else {
            (arrived - wished).scaled(self.late_cost)
        }
    }
}
