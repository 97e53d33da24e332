//! Sentences on drivers who learn, and on tolls.

use tollflow_model::comparison::{Comparison, Standing};
use tollflow_model::results::Summary;
use tollflow_model::text::grouped;

use crate::page::measures::signed;

const REMEDY: &str =
    "Give them longer with --max-days; if the cost swings, raise departure_scale_min.";
const PRICING_UNHEEDED: &str =
    "pricing sets no toll unless drivers learn; add --routing equilibrium or --departures chosen.";

/// What a run's reader must be warned of about its drivers.
pub fn doubts_on_response(summary: &Summary) -> Option<String> {
    match &summary.equilibrium {
        Some(learned) if !learned.converged => Some(format!(
            "Drivers had not settled after {} day(s), so this is no equilibrium: the gap \
             is {:.2}%. {REMEDY}",
            learned.days,
            100.0 * learned.gap
        )),
        None if summary.regulator == "pricing" => Some(PRICING_UNHEEDED.into()),
        None if summary.measures.toll_revenue > 0.0 => Some(
            "Tolls are paid but steer no one; for that, add --routing equilibrium or \
             --departures chosen."
                .into(),
        ),
        _ => None,
    }
}

pub fn settling(summary: &Summary) -> Option<String> {
    let learned = summary
        .equilibrium
        .as_ref()
        .filter(|learned| learned.converged)?;
    Some(format!(
        "Drivers settled in {} day(s), with a gap of {:.2}%. The social cost was {} veh-h on \
         the first day, and is {} on the last.",
        learned.days,
        100.0 * learned.gap,
        grouped(*learned.social_costs_veh_h.first()?, 0),
        grouped(summary.measures.social_cost_veh_h, 0)
    ))
}

/// A warning for each regulator whose drivers did not settle on every seed.
pub fn unsettled(comparison: &Comparison) -> Vec<String> {
    let seeds = comparison.seeds.len() as f64;
    let warning = |standing: &Standing| {
        let Some(settled_share) = standing.mean.get("equilibrium.converged") else {
            return (standing.name == "pricing").then(|| PRICING_UNHEEDED.into());
        };
        (*settled_share < 1.0).then(|| {
            format!(
                "Under {}, drivers had not settled on {:.0} of {seeds} seed(s), so its figures are \
                 no equilibrium: the mean gap is {:.2}%. {REMEDY}",
                standing.name,
                seeds * (1.0 - settled_share),
                100.0 * standing.mean.get("equilibrium.gap").unwrap_or(&0.0)
            )
        })
    };
    comparison.regulators.iter().filter_map(warning).collect()
}

/// What follows a regulator's verdict: its first day beside the settled one, its revenue, and the
/// trips that it puts an end to.
pub fn how_drivers_answer(standing: &Standing, baseline: &Standing) -> String {
    let mean = |standing: &Standing, key: &str| standing.mean.get(key).copied().unwrap_or(0.0);
    let more = |key| mean(standing, key) - mean(baseline, key);
    let mut sentences = String::new();
    let first_day = standing
        .mean
        .get("first_day_social_cost_veh_h")
        .filter(|_| more("social_cost_veh_h") != 0.0 && baseline.name == "none");
    if let Some(first_day) = first_day {
        sentences += &format!(
            " On its first day, before drivers respond, the change is {} veh-h.",
            signed(first_day - mean(baseline, "social_cost_veh_h"))
        );
    }
    if more("toll_revenue") >= 0.5 {
        sentences += &format!(
            " It takes {} more in tolls.",
            grouped(more("toll_revenue"), 0)
        );
    }
    if more("forgone_trips") >= 0.5 {
        sentences += &format!(
            " {} trips are given up, and their loss is counted.",
            grouped(more("forgone_trips"), 0)
        );
    }
    sentences
}
