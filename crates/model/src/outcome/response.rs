//! What a run gives besides delay where drivers pay, choose or learn.

use serde::{Deserialize, Serialize};

use crate::base::ids::{ById, ClassId, PairId};
use crate::base::money::Money;
use crate::base::units::VehicleTime;

/// How drivers settled from day to day.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Equilibrium {
    /// The days simulated. The results are those of the last.
    pub days: u32,
    /// The share of their cost that drivers could have saved on the last day, each by choosing
    /// otherwise alone.
    pub gap: f64,
    /// Whether the gap is within `gap_target` and the social cost has stopped moving.
    pub converged: bool,
    /// Each day's gap.
    pub gaps: Vec<f64>,
    /// Each day's social cost. A regulator's first day meets drivers who had settled without it.
    pub social_costs_veh_h: Vec<f64>,
}

impl Equilibrium {
    pub(crate) fn numbers(&self) -> impl Iterator<Item = (String, f64)> {
        let numbers = [
            ("equilibrium.days", f64::from(self.days)),
            ("equilibrium.gap", self.gap),
            ("equilibrium.converged", f64::from(self.converged)),
            (
                "first_day_social_cost_veh_h",
                self.social_costs_veh_h.first().copied().unwrap_or(0.0),
            ),
        ];
        numbers
            .into_iter()
            .map(|(key, value)| (key.to_owned(), value))
    }
}

/// What some trips cost besides their time on the way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CostTotals {
    /// The tolls paid.
    pub tolls: Money,
    /// The travel time that their drivers think as bad as those tolls.
    pub toll_time: VehicleTime,
    /// Being early and late, as travel time.
    pub schedule: VehicleTime,
    /// The trips given up.
    pub forgone: u64,
    /// What those were worth.
    pub forgone_loss: VehicleTime,
}

impl CostTotals {
    /// Adds other trips' costs to these.
    pub fn add(&mut self, other: &Self) {
        self.tolls += other.tolls;
        self.toll_time += other.toll_time;
        self.schedule += other.schedule;
        self.forgone += other.forgone;
        self.forgone_loss += other.forgone_loss;
    }

    /// What society loses by them.
    pub fn social(&self) -> VehicleTime {
        self.schedule + self.forgone_loss
    }

    /// What their drivers lose by them.
    pub fn private(&self) -> VehicleTime {
        self.social() + self.toll_time
    }
}

/// Those costs for a whole run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Costs {
    /// By pair.
    pub pairs: ById<PairId, CostTotals>,
    /// By class; there is one if the scenario has none.
    pub classes: ById<ClassId, CostTotals>,
}

/// How a drawn day differs from the usual one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DrawnDay {
    /// Its whole demand over the usual day's.
    pub demand_factor: f64,
    /// The incidents that were drawn.
    pub incidents: u32,
}
