//! The tables of a fit, as the terminal and the page both show them.

use tollflow_model::fitting::{Bottleneck, DetectorStatus, FitSummary};
use tollflow_model::text::grouped;

use crate::page::measures::TextTable;

fn table<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
) -> TextTable {
    std::iter::once(header.map(String::from))
        .chain(rows)
        .map(Vec::from)
        .collect()
}

/// Every table by name.
pub fn all(summary: &FitSummary) -> [(&'static str, TextTable); 5] {
    [
        ("criteria", criteria(summary)),
        ("bottlenecks", bottlenecks(summary)),
        ("capacities", capacities(summary)),
        ("detectors", detectors(summary)),
        ("stretches", stretches(summary)),
    ]
}

/// Each criterion, met or not.
pub fn criteria(summary: &FitSummary) -> TextTable {
    let rows = summary.criteria.iter().map(|criterion| {
        let verdict = if criterion.is_met { "met" } else { "NOT MET" };
        // A share's result repeats its target's words.
        let reached = criterion
            .result
            .split_once("% of")
            .map_or(criterion.result.clone(), |(share, _)| format!("{share}%"));
        [criterion.target.clone(), verdict.into(), reached]
    });
    table(["Criterion", "verdict", "reached"], rows)
}

fn place(number: usize, bottleneck: &Bottleneck) -> String {
    match &bottleneck.downstream_detector {
        Some(downstream) => format!(
            "B{} between {} and {downstream}",
            number + 1,
            bottleneck.upstream_detector
        ),
        None => format!("B{} beyond {}", number + 1, bottleneck.upstream_detector),
    }
}

/// The bottlenecks.
pub fn bottlenecks(summary: &FitSummary) -> TextTable {
    let rows = summary
        .bottlenecks
        .iter()
        .enumerate()
        .map(|(number, found)| {
            let drop = match found.breakdowns {
                0 => "not seen".to_owned(),
                count => format!(
                    "{:.1}% in {count} breakdown(s)",
                    100.0 * found.capacity_drop
                ),
            };
            let [capacity, discharge] =
                [found.capacity_veh_per_h, found.discharge_veh_per_h].map(|flow| grouped(flow, 0));
            [
                place(number, found),
                capacity,
                discharge,
                drop,
                found.active.join(", "),
            ]
        });
    table(
        [
            "Bottleneck",
            "capacity (veh/h)",
            "discharge",
            "drop",
            "active",
        ],
        rows,
    )
}

/// Every period in which a capacity is not its link's own.
pub fn capacities(summary: &FitSummary) -> TextTable {
    let rows = summary
        .bottlenecks
        .iter()
        .enumerate()
        .flat_map(|(number, found)| {
            found.capacities.iter().map(move |period| {
                [
                    place(number, found),
                    period.start.clone(),
                    period.end.clone(),
                    grouped(period.capacity_veh_per_h, 0),
                ]
            })
        });
    table(["Bottleneck", "from", "to", "capacity (veh/h)"], rows)
}

/// The detectors with which anything is wrong.
pub fn detectors(summary: &FitSummary) -> TextTable {
    let rows = summary
        .detectors
        .iter()
        .filter(|verdict| !verdict.reason.is_empty())
        .map(|verdict| {
            let status = match verdict.status {
                DetectorStatus::LeftOut => "left out",
                DetectorStatus::Corrected => "corrected",
                _ => "used in part",
            };
            [
                verdict.detector.clone(),
                status.into(),
                verdict.reason.clone(),
            ]
        });
    table(["Detector", "it is", "why"], rows)
}

/// Each measured link's diagram.
pub fn stretches(summary: &FitSummary) -> TextTable {
    let rows = summary.stretches.iter().map(|stretch| {
        [
            stretch.link.clone(),
            grouped(stretch.length_km, 2),
            grouped(stretch.free_speed_kmh, 0),
            grouped(stretch.capacity_veh_per_h, 0),
            format!(
                "{:.0}{}",
                stretch.wave_speed_kmh,
                if stretch.has_queued { "" } else { " (assumed)" }
            ),
        ]
    });
    table(
        [
            "Link",
            "length (km)",
            "free speed (km/h)",
            "capacity (veh/h)",
            "wave speed (km/h)",
        ],
        rows,
    )
}
