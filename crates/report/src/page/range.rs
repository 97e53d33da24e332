//! Sentences on how far a verdict holds: from day to day, and as what it hinges on changes.

use tollflow_model::comparison::{Comparison, Standing};
use tollflow_model::text::grouped;

use crate::page::measures::signed;

/// A change of less than this share of the baseline's cost, or than so many vehicle-hours, is
/// neither a gain nor a loss.
const NOTICEABLE: (f64, f64) = (0.02, 5.0);

/// A setting's probed values in order, each with the baseline's cost and a regulator's.
pub(crate) fn probed(comparison: &Comparison, setting: &str, run: usize) -> Vec<(f64, f64, f64)> {
    let probes = comparison
        .probes
        .iter()
        .filter(|probe| probe.setting == setting);
    let mut points: Vec<_> = probes
        .map(|probe| (probe.value, probe.costs_veh_h[0], probe.costs_veh_h[run]))
        .collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}

fn pays(&(_, baseline, own): &(f64, f64, f64)) -> bool {
    baseline - own > (NOTICEABLE.0 * baseline).max(NOTICEABLE.1)
}

/// What follows a regulator's verdict.
pub fn of_regulator(comparison: &Comparison, run: usize) -> String {
    [
        over_days(comparison, &comparison.regulators[run]),
        hinges(comparison, run),
        cost_of_limits(comparison, run),
    ]
    .concat()
}

/// A verdict's range, for the top of the report.
pub fn in_brief(comparison: &Comparison, standing: &Standing) -> String {
    let change = standing.change.get(comparison.measure());
    let ends = change
        .and_then(|change| change.low.zip(change.high))
        .filter(|(low, high)| low < high);
    let Some((low, high)) = ends else {
        return String::new();
    };
    let days = comparison.seeds.len();
    let wins = if comparison.uncertain {
        format!(
            ", and it wins on {:.0} of {days} days",
            standing.win_share * days as f64
        )
    } else {
        String::new()
    };
    let foresight = if standing.foresight {
        " It knew the day in advance."
    } else {
        ""
    };
    format!(
        " The 95% interval is {} to {} veh-h{wins}.{foresight}",
        signed(low),
        signed(high)
    )
}

fn over_days(comparison: &Comparison, standing: &Standing) -> String {
    let days = comparison.seeds.len();
    let mut sentences = String::new();
    if comparison.uncertain
        && days > 1
        && (standing.win_share > 0.0 || standing.worst_change_veh_h != 0.0)
    {
        sentences += &format!(
            " It wins on {:.0} of {days} days, and on its worst the change is {} veh-h.",
            standing.win_share * days as f64,
            signed(standing.worst_change_veh_h)
        );
    }
    match standing.seeds_needed {
        Some(needed) if needed <= 1000 => {
            sentences + &format!(" About {needed} days would tell; use --seeds.")
        }
        _ => sentences,
    }
}

fn hinges(comparison: &Comparison, run: usize) -> String {
    let scales = probed(comparison, "scale", run);
    let (Some(lowest), Some(highest)) = (scales.first(), scales.last()) else {
        return String::new();
    };
    let number = |value: f64| (value * 1e3).round() / 1e3;
    let tried = format!(
        " On the usual day at {} to {} times its demand, it pays",
        number(lowest.0),
        number(highest.0)
    );
    let ranges = scales
        .chunk_by(|a, b| pays(a) == pays(b))
        .filter(|alike| pays(&alike[0]))
        .map(|alike| match alike {
            [first, .., last] => format!("from {} to {}", number(first.0), number(last.0)),
            _ => format!("at {}", number(alike[0].0)),
        });
    let ranges: Vec<String> = ranges.collect();
    let demand = match ranges.len() {
        0 => return format!("{tried} at none."),
        _ if scales.iter().all(pays) => "throughout".into(),
        _ => format!("only {}", ranges.join(" and ")),
    };

    let drops = probed(comparison, "capacity_drop", run);
    let drop = match drops.iter().rfind(|probe| !pays(probe)) {
        _ if drops.is_empty() || !pays(&scales[scales.len() / 2]) => String::new(),
        Some(too_small) => format!(
            ", and it needs a capacity drop above {}%",
            number(100.0 * too_small.0)
        ),
        None => ", and it needs no capacity drop".into(),
    };
    format!("{tried} {demand}{drop}.")
}

fn cost_of_limits(comparison: &Comparison, run: usize) -> String {
    match probed(comparison, "queue_limits", run)[..] {
        [(_, _, without), (_, _, with)] if (with - without).abs() >= 0.5 => {
            let effect = if with > without { "cost it" } else { "save it" };
            format!(
                " On one day, the limits on stations' queues {effect} {} veh-h.",
                grouped((with - without).abs(), 0)
            )
        }
        _ => String::new(),
    }
}

/// That a comparison has tried one assumed day, if it has.
pub fn one_day_only(comparison: &Comparison) -> Option<String> {
    (!comparison.uncertain && comparison.regulators.len() > 1).then(|| {
        "This is one assumed day: every seed has the same totals and capacities. Real \
         days differ far more; add --uncertain to try days that do."
            .into()
    })
}
