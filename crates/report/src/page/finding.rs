//! What the results say, in plain sentences.

use tollflow_model::comparison::{Comparison, Standing, SweepTable, Verdict};
use tollflow_model::results::Summary;
use tollflow_model::text::{first_few, grouped};
use tollflow_model::validation::Criterion;

use crate::day::view::{View, titled};
use crate::draw::ranking::worst;
use crate::page::measures::{names_of, signed};
use crate::page::range;
use crate::page::response::{how_drivers_answer, settling};

pub use crate::page::response::{doubts_on_response, unsettled};

/// What went wrong in a run, if anything did.
pub fn trouble(summary: &Summary) -> Option<String> {
    let unfinished = grouped(summary.measures.unfinished as f64, 0);
    match &summary.gridlock {
        Some(gridlock) => Some(format!(
            "Gridlock at {} on links {}. {unfinished} trips never finished and count only until \
             {}.",
            gridlock.time,
            first_few(gridlock.links.iter().cloned(), 8),
            summary.end_time
        )),
        None if summary.measures.unfinished > 0 => Some(format!(
            "{unfinished} trips were unfinished when the run ended at {}.",
            summary.end_time
        )),
        None => None,
    }
}

/// That a run does not stand for the observed day, if it does not.
pub fn poor_fit(summary: &Summary) -> Option<String> {
    // A drawn day is not meant to be the observed one.
    let fit = summary
        .validation
        .as_ref()
        .filter(|_| summary.drawn_day.is_none())?;
    let shortfall = Criterion::shortfall(&fit.criteria())?;
    let consequence = match &*summary.regulator {
        "none" => "These results do not stand for the observed day.".into(),
        regulator => {
            format!("This run is under {regulator}, which the observed day may not have been.")
        }
    };
    Some(format!("{shortfall} {consequence}"))
}

fn overview(regulator: &str, trips: f64, delay_veh_h: f64) -> String {
    let under = if regulator == "none" {
        "Without regulation".into()
    } else {
        format!("Under {regulator}")
    };
    let each = 60.0 * delay_veh_h / trips.max(1.0);
    format!(
        "{under}, {} trips lose {} vehicle-hours, {each:.1} minutes each on average.",
        grouped(trips, 0),
        grouped(delay_veh_h, 0)
    )
}

fn of_run(summary: &Summary) -> Vec<String> {
    std::iter::once(overview(
        &summary.regulator,
        summary.measures.trips as f64,
        summary.measures.delay_veh_h,
    ))
    .chain(trouble(summary))
    .chain(settling(summary))
    .chain(doubts_on_response(summary))
    .collect()
}

fn gridlocks(comparison: &Comparison) -> impl Iterator<Item = String> {
    comparison
        .regulators
        .iter()
        .filter(|standing| !standing.gridlocked_seeds.is_empty())
        .map(|standing| {
            let name = &standing.name;
            let locked = standing.gridlocked_seeds.len();
            let seeds = comparison.seeds.len();
            format!(
                "{name} ends in gridlock on {locked} of {seeds} seeds, so its delay is only a \
                 lower bound."
            )
        })
}

/// A sentence for each regulator but the baseline.
pub fn of_comparison(comparison: &Comparison) -> Vec<String> {
    let others = comparison.regulators.get(1..).unwrap_or_default();
    gridlocks(comparison)
        .chain(others.iter().filter_map(|standing| {
            Some(verdict(standing, comparison)? + &details(standing, comparison))
        }))
        .chain(range::one_day_only(comparison))
        .collect()
}

/// What happened, whether each regulator helped, and who paid.
pub(crate) fn of_day(view: &View) -> Vec<String> {
    poor_fit(&view.runs[0].summary)
        .into_iter()
        .chain(outcome(view))
        .collect()
}

fn outcome(view: &View) -> Vec<String> {
    let Some(comparison) = view
        .day
        .comparison
        .as_ref()
        .filter(|comparison| comparison.regulators.len() > 1)
    else {
        return of_run(&view.runs[0].summary);
    };
    let baseline = &comparison.regulators[0];
    let trips = view.mean(0, "trips");
    let delay = view.mean(0, "delay_veh_h");
    let judged = (1..view.runs.len()).filter_map(|run| {
        let standing = &comparison.regulators[run];
        Some(
            verdict(standing, comparison)?
                + &range::in_brief(comparison, standing)
                + &payers(view, run),
        )
    });
    [overview(&baseline.name, trips, delay)]
        .into_iter()
        .chain(gridlocks(comparison))
        .chain(unsettled(comparison))
        .chain(judged)
        .chain(range::one_day_only(comparison))
        .collect()
}

/// A paragraph of details for each regulator that has any.
pub(crate) fn in_detail(comparison: &Comparison) -> impl Iterator<Item = (&str, String)> {
    let all = comparison
        .regulators
        .iter()
        .skip(1)
        .map(|standing| (&*standing.name, details(standing, comparison)));
    all.filter(|(_, details)| !details.is_empty())
}

/// The cities whose trips lose the most by a regulator, if any lose over a minute each.
fn payers(view: &View, run: usize) -> String {
    let [before, after] = [0, run].map(|run| view.burden_by_city(run));
    let loss = |city| after[city].minutes_a_trip() - before[city].minutes_a_trip();
    let losers = worst(
        before.ids().filter(|&city| loss(city) > 1.0),
        usize::MAX,
        |city| loss(city) * before[city].trips as f64,
    );
    let named = losers.iter().map(|&city| {
        format!(
            "{} ({:.0} min more a trip)",
            titled("zone", &view.network.cities()[city].name),
            loss(city)
        )
    });
    let on_one_day = if view.one_seed().is_empty() {
        ""
    } else {
        "on the day shown "
    };
    match losers.len() {
        0 if view.mean(run, "worse_off_share") < 0.005 => String::new(),
        0 => format!(" No city's trips {on_one_day}lose over a minute each on average."),
        _ => format!(
            " Those who pay {on_one_day}start from {}.",
            first_few(named, 3)
        ),
    }
}

/// For each regulator but the baseline, how often it wins and loses.
pub(crate) fn of_sweep(sweep: &SweepTable) -> Vec<String> {
    let first = &sweep.points[0].comparison.regulators;
    let words = [
        (Verdict::Better, "pays"),
        (Verdict::Worse, "is worse"),
        (Verdict::Indistinguishable, "makes no measurable difference"),
        (Verdict::Same, "makes no difference"),
        (Verdict::Untested, "cannot be judged on a single day"),
        (Verdict::Gridlock, "cannot be judged because of gridlock"),
    ];
    let judged = (1..first.len()).map(|run| {
        let count = |verdict| {
            sweep
                .points
                .iter()
                .filter(|point| point.comparison.regulators[run].verdict == verdict)
                .count()
        };
        let parts: Vec<String> = words
            .iter()
            .filter(|word| count(word.0) > 0)
            .map(|&(verdict, words)| format!("{words} in {}", count(verdict)))
            .collect();
        format!(
            "Against {}, {} {}.",
            first[0].name,
            first[run].name,
            parts.join(", and ")
        )
    });
    std::iter::once(format!(
        "{} case(s) were run, varying {}.",
        sweep.points.len(),
        sweep.keys.join(" and ")
    ))
    .chain(judged)
    .collect()
}

fn verdict(standing: &Standing, comparison: &Comparison) -> Option<String> {
    let baseline = &comparison.regulators[0];
    let seeds = comparison.seeds.len();
    let name = &standing.name;
    let against = &baseline.name;
    let [total, measure] = names_of(comparison.measure());
    let change = standing.change.get(comparison.measure())?;
    let before = *baseline.mean.get(comparison.measure())?;
    let hours = signed(change.mean.abs()).replace('+', "");
    // A percentage of next to nothing would mislead.
    let size = if before >= 1.0 {
        format!(
            "{}% ({hours} veh-h)",
            grouped(100.0 * change.mean.abs() / before, 1)
        )
    } else {
        format!("{hours} veh-h")
    };
    let direction = if change.mean < 0.0 { "less" } else { "more" };
    Some(match standing.verdict {
        Verdict::Better => format!("{name} pays: {total} is {size} less than under {against}."),
        Verdict::Worse => {
            format!("{name} is worse: {total} is {size} more than under {against}.")
        }
        Verdict::Same => {
            format!("{name} makes no difference: {total} is the same as under {against}.")
        }
        Verdict::Indistinguishable => {
            format!(
                "{name} makes no measurable difference: its {size} {direction} {measure} cannot be \
                 told from noise."
            )
        }
        Verdict::Untested if seeds > 1 => format!(
            "{name} has {size} {direction} {measure} than {against}, but the {seeds} seeds changed \
             nothing, so this is one day; use --arrivals poisson to tell that from noise."
        ),
        Verdict::Untested => format!(
            "{name} has {size} {direction} {measure} than {against} on one seed; use --seeds to \
             tell that from noise."
        ),
        Verdict::Gridlock if standing.gridlocked_seeds.is_empty() => {
            format!("{name} keeps traffic moving where {against} locks up.")
        }
        _ => return None,
    })
}

/// What follows a verdict: who is worse off, how drivers answer, and how far it holds.
fn details(standing: &Standing, comparison: &Comparison) -> String {
    let baseline = &comparison.regulators[0];
    let mut sentence = String::new();
    let mean = |standing: &Standing, key: &str| standing.mean.get(key).copied().unwrap_or(0.0);
    if mean(standing, "worse_off_share") >= 0.005 {
        sentence += &format!(
            " {:.0}% of trips are worse off by over a minute.",
            100.0 * mean(standing, "worse_off_share")
        );
    }
    if mean(standing, "unfinished") > mean(baseline, "unfinished") {
        sentence += &format!(
            " It leaves {} trips unfinished.",
            grouped(mean(standing, "unfinished"), 0)
        );
    }
    sentence += &how_drivers_answer(standing, baseline);
    if mean(standing, "sent_round_trips") >= 0.5 {
        let trips = mean(standing, "sent_round_trips");
        sentence += &format!(
            " It sends {} trips round, by {:.1} km more each on average and {:.0} min at most.",
            grouped(trips, 0),
            mean(standing, "sent_round_km") / trips,
            mean(standing, "detour_max_min")
        );
    }
    let run = comparison
        .regulators
        .iter()
        .position(|other| other.name == standing.name);
    sentence.extend(run.map(|run| range::of_regulator(comparison, run)));
    if standing.foresight {
        sentence += " It knew every trip in advance, which no operator does.";
    }
    sentence
}
