//! Staying at home.
//!
//! Each trip is worth its unregulated cost or more to its driver, so that trips fall as cost to the
//! power of minus the elasticity. One whose cost has risen past its worth is given up, and that
//! worth is lost. A cost that falls brings no new trips.

use tollflow_model::random::{self, Purpose};
use tollflow_model::{Duration, Plans, Scenario};

#[derive(Clone)]
pub struct Participation {
    /// By the trip's number.
    worths: Vec<Duration>,
    /// The cost that each driver has come to expect.
    expected: Vec<Duration>,
    /// The weight of yesterday in that. The more drivers respond, the less it can be without
    /// swings.
    memory: f64,
}

impl Participation {
    /// From each trip's cost without regulation.
    pub fn new(usual_costs: Vec<Duration>, scenario: &Scenario) -> Self {
        let elasticity = scenario.settings.response.elasticity.abs();
        let worth = |(trip, cost): (u64, &Duration)| {
            let keenness = 1.0 - random::draw(scenario.settings.seed, Purpose::Worth, trip);
            cost.scaled(keenness.powf(-1.0 / elasticity).min(1e6))
        };
        Self {
            worths: (0..).zip(&usual_costs).map(worth).collect(),
            expected: usual_costs,
            memory: 0.3 / (1.0 + 2.0 * elasticity),
        }
    }

    /// What drivers lost by going when they should have stayed, or by staying when they should have
    /// gone.
    pub fn regret(&self, plans: &Plans, costs: &[Duration]) -> Duration {
        let losses =
            plans
                .trips
                .iter()
                .zip(costs)
                .zip(&self.worths)
                .map(|((plan, &cost), &worth)| {
                    if plan.is_made {
                        cost - worth
                    } else {
                        worth - cost
                    }
                });
        losses.map(|loss| loss.max(Duration::ZERO)).sum()
    }

    pub fn learn(&mut self, plans: &mut Plans, costs: &[Duration], scenario: &Scenario) {
        for (trip, plan) in plans.trips.iter_mut().enumerate() {
            let surprise = costs[trip] - self.expected[trip];
            self.expected[trip] += surprise.scaled(self.memory);
            let was_made =
                std::mem::replace(&mut plan.is_made, self.expected[trip] <= self.worths[trip]);
            if !plan.is_made {
                // Delay counts from free flow, so the loss does too.
                plan.sacrifice =
                    self.worths[trip] - scenario.demand().route_for(plan.usual_pair, plan.class).1;
            } else if !was_made && (plan.leave == plan.usual_time || plan.arrive.is_some()) {
                plan.sacrifice = Duration::ZERO;
            }
        }
    }
}
