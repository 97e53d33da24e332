//! What a fit found, for a reviewer: the verdict first, then the two days side by side, then all
//! that was decided.

mod contours;
mod curves;
pub mod tables;

use tollflow_model::fitting::{Contours, DetectorStatus, FitSummary};
use tollflow_model::text::grouped;
use tollflow_model::validation::Criterion;

use crate::draw::appearance::Appearance;
use crate::draw::figure::{DrawError, Figure};
use crate::page::html::{element, figures_part, note, page, shell_word};
use crate::page::measures::TextTable;
use crate::page::typeset;

/// The figures of a fit; none if no route passes a detector with speeds.
pub fn figures(summary: &FitSummary, contours: &Contours) -> Result<Vec<Figure>, DrawError> {
    if contours.traces.is_empty() {
        return Ok(Vec::new());
    }

    let appearance = Appearance::default();
    Ok(vec![
        contours::draw(summary, contours, &appearance)?,
        curves::travel_time(contours, &appearance)?,
        curves::flows(contours, &appearance)?,
    ])
}

/// How well it fits, and then what it found.
pub fn finding(summary: &FitSummary) -> Vec<String> {
    let mut verdict = match Criterion::shortfall(&summary.criteria) {
        Some(shortfall) => {
            format!("{shortfall} Do not rely on this scenario before you have looked into why.")
        }
        None => format!(
            "The fit to {} meets all {} criteria.",
            summary.day,
            summary.criteria.len()
        ),
    };
    if let Some(error) = summary.speed_error_kmh {
        verdict +=
            &format!(" Simulated speeds are {error:.1} km/h from the observed ones on average.");
    }

    let queues = match summary.bottlenecks.len() {
        0 => "The readings show no lasting queue, so every capacity is only a lower bound."
            .to_owned(),
        count => format!(
            "The readings show {count} bottleneck(s), whose queues hold back up to {} vehicles.",
            grouped(summary.held_back_veh as f64, 0)
        ),
    };
    let with = |status| {
        summary
            .detectors
            .iter()
            .filter(|verdict| verdict.status == status)
            .count()
    };
    let detectors = format!(
        "Of {} detectors, it leaves out {} and corrects the counts of {}.",
        summary.detectors.len(),
        with(DetectorStatus::LeftOut),
        with(DetectorStatus::Corrected)
    );
    vec![verdict, format!("{queues} {detectors}")]
}

/// The page. `command` holds the words that repeat the fit.
pub fn report(
    name: &str,
    description: &str,
    summary: &FitSummary,
    figures: &[Figure],
    command: &[String],
) -> String {
    let in_words =
        |rows: &TextTable| format!("<div class=\"words\">{}</div>\n", typeset::html(rows));
    let folded = |title: &str, rows: TextTable| match rows.len() {
        1 => String::new(),
        _ => format!(
            "<details>{}{}</details>\n",
            element("summary", title),
            typeset::html(&rows)
        ),
    };
    let or_else = |rows: TextTable, otherwise: &str| {
        if rows.len() > 1 {
            in_words(&rows)
        } else {
            element("p", otherwise)
        }
    };
    let command: Vec<String> = command.iter().map(|word| shell_word(word)).collect();
    let body = [
        element("h2", "Does it meet the usual criteria?"),
        in_words(&tables::criteria(summary)),
        note(&format!(
            "One run of the fitted scenario, from {}, against the readings that it was fitted \
             to. Delay is the time lost below 85% of free speed at the detectors. To test it on \
             readings that it has not seen, use --leave-out.",
            summary.period.replace('-', " to ")
        )),
        if figures.is_empty() {
            String::new()
        } else {
            element(
                "h2",
                "Are the queues in the right places, at the right times?",
            )
        },
        figures_part(figures),
        element("h2", "Where are the bottlenecks?"),
        or_else(tables::bottlenecks(summary), "None shows in the readings."),
        note(
            "Capacity and discharge are medians while the bottleneck is active. The drop is the \
             median fall in flow at its breakdowns, on all days of the readings. Only these \
             places have a capacity that changes through the day.",
        ),
        folded("Every change of capacity", tables::capacities(summary)),
        element("h2", "Which detectors are not taken as they are?"),
        or_else(
            tables::detectors(summary),
            "Every detector is used as it is.",
        ),
        note(
            "A detector that misses a lane looks the same as one between an exit and an entry. \
             Where its counts are corrected, the simulated detector is given the same bias, so \
             that the two can be compared.",
        ),
        element("h2", "What else was found or assumed?"),
        folded(
            "Each stretch's free speed, capacity and wave speed",
            tables::stretches(summary),
        ),
        format!(
            "<ul class=\"note\">\n{}</ul>\n",
            summary
                .assumptions
                .iter()
                .map(|assumed| element("li", assumed))
                .collect::<String>()
        ),
        element("h2", "To repeat this"),
        element("pre", &command.join(" ")),
    ];
    page(
        &format!("{name}: fit to the detectors"),
        description,
        &finding(summary),
        &body.concat(),
    )
}
