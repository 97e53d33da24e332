//! The table of measures, as the terminal and the report both show it.

use tollflow_model::comparison::{Comparison, Standing, SweepTable};
use tollflow_model::results::{ClassSummary, Summary};
use tollflow_model::text::grouped;

/// When a row is shown.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Always,
    UnlessZero,
    InFull,
    /// Where drivers learn, or have a time to arrive.
    WithChoices,
}

/// A measure's key, label, decimals and factor, and when it is shown.
type Row = (&'static str, &'static str, usize, f64, Shown);

#[rustfmt::skip]
const ROWS: &[Row] = &[
    ("trips", "Trips", 0, 1.0, Shown::Always),
    ("diverted", "  took the highway", 0, 1.0, Shown::UnlessZero),
    ("last_resort_trips", "    of which from a locked ring", 0, 1.0, Shown::UnlessZero),
    ("deferred", "  left off-peak", 0, 1.0, Shown::UnlessZero),
    ("unfinished", "  unfinished", 0, 1.0, Shown::UnlessZero),
    ("forgone_trips", "Trips given up", 0, 1.0, Shown::UnlessZero),
    ("sent_round_trips", "Trips sent round", 0, 1.0, Shown::UnlessZero),
    ("sent_round_km", "  distance added (veh-km)", 0, 1.0, Shown::UnlessZero),
    ("overflow_trips", "Trips let in by a full queue", 0, 1.0, Shown::UnlessZero),
    ("intrazonal_trips", "Trips inside cities, not simulated", 0, 1.0, Shown::UnlessZero),
    ("unroutable_trips", "Trips without a route, left out", 0, 1.0, Shown::UnlessZero),
    ("total_time_veh_h", "Total time (veh-h)", 0, 1.0, Shown::Always),
    ("delay_veh_h", "Delay (veh-h)", 0, 1.0, Shown::Always),
    ("road_delay_veh_h", "  on the road", 0, 1.0, Shown::Always),
    ("wait_veh_h", "  before entering", 0, 1.0, Shown::Always),
    ("deferral_veh_h", "    of which leaving off-peak", 0, 1.0, Shown::UnlessZero),
    ("diversion_delay_veh_h", "  on highways", 0, 1.0, Shown::UnlessZero),
    ("schedule_cost_veh_h", "Early and late (veh-h)", 0, 1.0, Shown::UnlessZero),
    ("forgone_cost_veh_h", "Loss on trips given up (veh-h)", 0, 1.0, Shown::UnlessZero),
    ("social_cost_veh_h", "Social cost (veh-h)", 0, 1.0, Shown::WithChoices),
    ("first_day_social_cost_veh_h", "  on the first day", 0, 1.0, Shown::Always),
    ("equilibrium.days", "Days of learning", 0, 1.0, Shown::Always),
    ("equilibrium.gap", "  gap left (%)", 2, 100.0, Shown::Always),
    ("toll_revenue", "Toll revenue", 0, 1.0, Shown::UnlessZero),
    ("delay_cost", "Cost of delay", 0, 1.0, Shown::UnlessZero),
    ("planned_delay_veh_h", "Planned delay (veh-h)", 0, 1.0, Shown::UnlessZero),
    ("gap_to_optimal_veh_h", "Gap to optimal (veh-h)", 0, 1.0, Shown::UnlessZero),
    ("congested_km_h", "Congested road (km-h)", 0, 1.0, Shown::Always),
    ("vehicle_km", "Distance on the expressway (veh-km)", 0, 1.0, Shown::InFull),
    ("throughput_veh_per_h", "Arrivals in the busiest hour", 0, 1.0, Shown::InFull),
    ("wait_p95_min", "95th-percentile wait (min)", 1, 1.0, Shown::InFull),
    ("wait_max_min", "Longest wait (min)", 1, 1.0, Shown::Always),
    ("station_queue_max_veh", "Longest station queue (veh)", 0, 1.0, Shown::Always),
    ("plaza_overflow_h", "Entry plazas overflowing (h)", 1, 1.0, Shown::UnlessZero),
    ("better_off_share", "Trips better off (%)", 1, 100.0, Shown::Always),
    ("worse_off_share", "Trips worse off (%)", 1, 100.0, Shown::Always),
    ("gini_trips", "Gini of delay over trips", 2, 1.0, Shown::InFull),
    ("gini_cities", "Gini of delay over cities", 2, 1.0, Shown::InFull),
    ("objective", "Variance of city intensities", 5, 1.0, Shown::Always),
    ("peak_objective", "  in the busiest hour", 5, 1.0, Shown::InFull),
    ("hourly_objective", "  hour by hour", 5, 1.0, Shown::InFull),
];

/// Rows of text with a header first. Leading spaces in a label mark a part of the row above.
pub type TextTable = Vec<Vec<String>>;

fn table(
    names: Vec<String>,
    in_full: bool,
    value: impl Fn(usize, &str) -> Option<f64>,
) -> TextTable {
    let columns = names.len();
    let has_choices =
        value(0, "equilibrium.days").is_some() || value(0, "schedule_cost_veh_h") > Some(0.0);
    let mut rows = vec![std::iter::once(String::new()).chain(names).collect()];
    for &(key, label, decimals, factor, shown) in ROWS {
        let values: Vec<Option<f64>> = (0..columns).map(|column| value(column, key)).collect();
        let is_shown = values.iter().flatten().any(|&value| match shown {
            Shown::Always => true,
            Shown::UnlessZero => value != 0.0,
            Shown::InFull => in_full,
            Shown::WithChoices => has_choices,
        });
        if is_shown {
            let cells = values.into_iter().map(|value| {
                value.map_or(String::new(), |value| grouped(value * factor, decimals))
            });
            rows.push(std::iter::once(label.to_owned()).chain(cells).collect());
        }
    }
    rows
}

fn marked(name: &str, has_foresight: bool, is_gridlocked: bool) -> String {
    format!(
        "{name}{}{}",
        if has_foresight { " (foresight)" } else { "" },
        if is_gridlocked { " (gridlock)" } else { "" }
    )
}

/// One run's measures.
pub fn of_run(summary: &Summary, in_full: bool) -> TextTable {
    let numbers = summary.numbers();
    table(
        vec![marked(
            &summary.regulator,
            summary.foresight,
            summary.gridlock.is_some(),
        )],
        in_full,
        |_, key| numbers.get(key).copied(),
    )
}

/// Each regulator's means over seeds, with the change in delay and its interval.
pub fn of_comparison(comparison: &Comparison, in_full: bool) -> TextTable {
    let standings = &comparison.regulators;
    let key = comparison.measure();
    let [_, measure] = names_of(key);
    let names = standings.iter().map(|standing| {
        marked(
            &standing.name,
            standing.foresight,
            !standing.gridlocked_seeds.is_empty(),
        )
    });
    let mut rows = table(names.collect(), in_full, |column, key| {
        standings[column].mean.get(key).copied()
    });
    let mut add = |label: &str, cell: &dyn Fn(&Standing) -> Option<String>| {
        let cells: Vec<String> = standings
            .iter()
            .skip(1)
            .map(|standing| cell(standing).unwrap_or_default())
            .collect();
        if cells.iter().any(|cell| !cell.is_empty()) {
            rows.push(
                [label.to_owned(), String::new()]
                    .into_iter()
                    .chain(cells)
                    .collect(),
            );
        }
    };
    add(&format!("Change in {measure} (veh-h)"), &|standing| {
        Some(signed(standing.change.get(key)?.mean))
    });
    add("  95% interval", &|standing| {
        let change = standing.change.get(key)?;
        Some(format!(
            "{} to {}",
            signed(change.low?),
            signed(change.high?)
        ))
    });
    if comparison.uncertain {
        add("  on its worst day", &|standing| {
            Some(signed(standing.worst_change_veh_h))
        });
        add("Days won (%)", &|standing| {
            Some(grouped(100.0 * standing.win_share, 0))
        });
        let bad_days = standings
            .iter()
            .map(|standing| grouped(standing.bad_day_trip_min, 1));
        rows.push(
            std::iter::once("Mean trip on 1 bad day in 20 (min)".to_owned())
                .chain(bad_days)
                .collect(),
        );
    }
    rows.push(
        std::iter::once(format!("Rank by {measure}"))
            .chain(standings.iter().map(|standing| standing.rank.to_string()))
            .collect(),
    );
    rows
}

/// Each class's delay and its cost under each regulator. Without classes there is only the header.
fn of_classes(
    names: &[&str],
    classes: &[ClassSummary],
    value: impl Fn(usize, &str) -> Option<f64>,
) -> TextTable {
    let mut rows = vec![
        std::iter::once("By class")
            .chain(names.iter().copied())
            .map(String::from)
            .collect(),
    ];
    for class in classes {
        for (key, label) in [
            ("trips", format!("{}: trips", class.name)),
            ("delay_veh_h", "  delay (veh-h)".into()),
            ("delay_cost", "  cost of delay".into()),
            ("social_cost_veh_h", "  social cost (veh-h)".into()),
            ("tolls_paid", "  tolls paid".into()),
        ] {
            let is_any = |key: &str| (0..names.len()).any(|column| value(column, key) > Some(0.0));
            if (key == "tolls_paid" && !is_any("toll_revenue"))
                || (key == "social_cost_veh_h"
                    && !is_any("schedule_cost_veh_h")
                    && !is_any("forgone_trips"))
            {
                continue;
            }
            let cells = (0..names.len()).map(|column| {
                value(column, &format!("{key}.{}", class.name))
                    .map_or(String::new(), |value| grouped(value, 0))
            });
            rows.push(std::iter::once(label).chain(cells).collect());
        }
    }
    rows
}

/// How well a run matches what was observed. Without observations there is only the header.
pub fn of_fit(summary: &Summary) -> TextTable {
    let header = [
        "Against observations",
        "site-hours",
        "good (%)",
        "mean error (%)",
        "bias (%)",
    ]
    .map(String::from)
    .to_vec();
    let fit = summary.validation.clone().unwrap_or_default();
    let kinds = [
        ("Counts, good if GEH < 5", fit.counts),
        ("Speeds, good within 15%", fit.speeds),
        ("Travel times, good within 15%", fit.travel_times),
    ];
    let rows = kinds.into_iter().filter_map(|(label, agreement)| {
        let agreement = agreement?;
        let shares = [
            100.0 * agreement.good_share,
            agreement.mean_absolute_error_percent,
        ]
        .map(|value| grouped(value, 1));
        Some(
            [label.into(), grouped(agreement.checks as f64, 0)]
                .into_iter()
                .chain(shares)
                .chain([signed(agreement.bias_percent)])
                .collect(),
        )
    });
    std::iter::once(header).chain(rows).collect()
}

/// The table by class of one run, or of a comparison whose first run this is.
pub fn by_class(summary: &Summary, comparison: Option<&Comparison>) -> TextTable {
    let Some(Comparison { regulators, .. }) = comparison else {
        let numbers = summary.numbers();
        return of_classes(&[&summary.regulator], &summary.classes, |_, key| {
            numbers.get(key).copied()
        });
    };
    let names: Vec<&str> = regulators.iter().map(|standing| &*standing.name).collect();
    of_classes(&names, &summary.classes, |column, key| {
        regulators[column].mean.get(key).copied()
    })
}

/// A row for each point of a sweep: the baseline's delay, and each other regulator's with its
/// change.
pub fn of_sweep(sweep: &SweepTable) -> TextTable {
    let key = sweep.measure();
    let first = sweep
        .points
        .iter()
        .take(1)
        .flat_map(|point| &point.comparison.regulators);
    let header = sweep
        .keys
        .iter()
        .cloned()
        .chain(first.map(|standing| marked(&standing.name, standing.foresight, false)));
    let cell = |(column, standing): (usize, &Standing)| {
        let mut cell = grouped(standing.mean.get(key).copied().unwrap_or(0.0), 0);
        if let Some(change) = standing.change.get(key).filter(|_| column > 0) {
            let margin = change.high.map_or(String::new(), |high| {
                format!(" ± {}", grouped(high - change.mean, 0))
            });
            cell += &format!(" ({}{margin})", signed(change.mean));
        }
        marked(&cell, false, !standing.gridlocked_seeds.is_empty())
    };
    let rows = sweep.points.iter().map(|point| {
        point
            .values
            .iter()
            .cloned()
            .chain(point.comparison.regulators.iter().enumerate().map(cell))
            .collect()
    });
    std::iter::once(header.collect()).chain(rows).collect()
}

/// A change with its sign, and a decimal if it is small.
pub(crate) fn signed(change: f64) -> String {
    format!(
        "{}{}",
        if change >= 0.05 { "+" } else { "" },
        grouped(change, usize::from(change != 0.0 && change.abs() < 10.0))
    )
}

/// What a measure that verdicts go by is called: as a total, and for short.
pub(crate) fn names_of(measure: &str) -> [&'static str; 2] {
    if measure == "delay_veh_h" {
        ["total delay", "delay"]
    } else {
        ["social cost"; 2]
    }
}

/// What a sweep's table shows.
pub fn name_for_sweep(sweep: &SweepTable) -> &'static str {
    names_of(sweep.measure())[0]
}
