//! Carries learned plans over to a day with other trips: each does what the nearest in time of its
//! pair and class did.

use tollflow_engine::usual_plans;
use tollflow_model::{Plan, Plans, Routing, Scenario, Time, Timing};

/// The day's trips with the plans that they start from.
pub fn starting_plans(scenario: &Scenario) -> Plans {
    let mut plans = usual_plans(scenario);
    if let Some(earlier) = &scenario.earlier_plans {
        // Shifts and staying at home answer to a regulator, and are learned again under this one.
        take_over(&mut plans, earlier, scenario, |plan, model| {
            let keeps_time =
                plan.arrive.is_some() && scenario.settings.response.departures == Timing::Chosen;
            Plan {
                leave: if keeps_time { model.leave } else { plan.leave },
                ..plan
            }
        });
    }
    plans
}

/// The trips of a drawn day, whose drivers do what they learned on the usual one.
pub fn carried_over(learned: &Plans, day: &Scenario) -> Plans {
    let mut plans = usual_plans(day);
    plans.routes = learned.routes.clone();
    take_over(&mut plans, learned, day, |plan, model| Plan {
        leave: (plan.usual_time + (model.leave - model.usual_time)).max(Time::START),
        is_made: model.is_made,
        sacrifice: model.sacrifice,
        ..plan
    });
    plans
}

/// Gives each trip its model's stations and route, if routes are learned, and whatever else `adopt`
/// takes from it.
fn take_over(
    plans: &mut Plans,
    earlier: &Plans,
    scenario: &Scenario,
    adopt: impl Fn(Plan, &Plan) -> Plan,
) {
    let key = |plan: &Plan| (plan.usual_pair, plan.class, plan.arrive);
    let mut models: Vec<&Plan> = earlier.trips.iter().collect();
    models.sort_by_key(|model| (key(model), model.usual_time));
    let learns_routes = scenario.settings.routing == Routing::Equilibrium;
    if learns_routes {
        plans.routes = earlier.routes.clone();
    }

    for plan in &mut plans.trips {
        let after = models
            .partition_point(|model| (key(model), model.usual_time) < (key(plan), plan.usual_time));
        let neighbours = &models[after.saturating_sub(1)..models.len().min(after + 1)];
        let distance = |time: Time| (time - plan.usual_time).micros().abs();
        let nearest = neighbours
            .iter()
            .filter(|model| key(model) == key(plan))
            .min_by_key(|model| distance(model.usual_time));
        if let Some(model) = nearest {
            if learns_routes {
                plan.pair = model.pair;
                plan.route = model.route;
            }
            *plan = adopt(*plan, model);
        }
    }
}
