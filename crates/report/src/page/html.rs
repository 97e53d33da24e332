//! The report: one HTML file that needs nothing else.

use tollflow_model::comparison::{Comparison, SweepTable};
use tollflow_model::stored::Setup;

use crate::day::view::View;
use crate::draw::figure::Figure;
use crate::page::typeset::{self, escaped};
use crate::page::{finding, measures, tables};
use crate::replay::player;

pub(crate) fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>\n", escaped(text))
}

pub(crate) fn note(text: &str) -> String {
    if text.is_empty() {
        String::new()
    } else {
        format!("<p class=\"note\">{}</p>\n", escaped(text))
    }
}

pub(crate) fn figures_part(figures: &[Figure]) -> String {
    let one = |(number, figure): (usize, &Figure)| {
        let caption = element(
            "figcaption",
            &format!("Figure {}. {}", number + 1, figure.caption),
        );
        format!(
            "<figure id=\"{}\" aria-label=\"{}\">\n{}{caption}</figure>\n",
            figure.name,
            escaped(&figure.title),
            figure.svg
        )
    };
    figures.iter().enumerate().map(one).collect()
}

/// A word that a shell passes on unchanged.
pub(crate) fn shell_word(word: &str) -> String {
    let is_plain = word
        .chars()
        .all(|letter| letter.is_alphanumeric() || "-_=.,/:".contains(letter));
    if is_plain && !word.is_empty() {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}

fn contender_flags(comparison: &Comparison) -> Vec<String> {
    let names: Vec<&str> = comparison
        .regulators
        .iter()
        .map(|standing| &*standing.name)
        .collect();
    vec![
        "--regulators".into(),
        names.join(","),
        "--seeds".into(),
        comparison.seeds.len().to_string(),
    ]
}

/// What it takes to repeat the results: the command, the release, the settings and the assumptions.
fn repeat_part(setup: &Setup, command: &str, flags: Vec<String>) -> String {
    let changes = setup.changes.iter().flat_map(|(flag, value)| [flag, value]);
    let words: Vec<String> = [&setup.source]
        .into_iter()
        .chain(&flags)
        .chain(changes)
        .map(|word| shell_word(word))
        .collect();
    let settings = setup
        .settings
        .iter()
        .map(|(key, value)| format!("<li>{} = {}</li>\n", escaped(key), escaped(value)));
    element("h2", "To repeat this")
        + &element("pre", &format!("tollflow {command} {}", words.join(" ")))
        + &setup
            .own_regulators
            .iter()
            .map(|name| {
                note(&format!(
                    "{name} is not built in: it needs the program that made this report."
                ))
            })
            .collect::<String>()
        + &note(&format!(
            "Simulated with Tollflow {}, under these settings. One seed gives one result, on \
             any number of threads.",
            setup.release
        ))
        + &format!(
            "<ul class=\"settings\">\n{}</ul>\n",
            settings.collect::<String>()
        )
        + &setup
            .assumptions
            .iter()
            .map(|assumption| note(&format!("Assumed: {assumption}")))
            .collect::<String>()
}

pub(crate) fn page(name: &str, description: &str, sentences: &[String], body: &str) -> String {
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta \
         name=\"viewport\" content=\"width=device-width\">\n<link rel=\"icon\" href=\"data:,\">\n\
         {}<style>\n{}</style>\n</head>\n<body>\n{}<div class=\"finding\">\n{}</div>\n\
         {}{body}</body>\n</html>\n",
        element("title", &format!("{name}: Tollflow report")),
        include_str!("report.css"),
        element("h1", name),
        sentences
            .iter()
            .map(|sentence| element("p", sentence))
            .collect::<String>(),
        note(description),
    )
}

/// The report on a day. Without figures it has no replay either.
pub fn day_report(view: &View, figures: &[Figure]) -> String {
    let summary = &view.runs[0].summary;
    let comparison = view.day.comparison.as_ref();
    let all = tables::day_tables(view);
    let section = |name: &str, heading: &str, remark: &str| {
        let table = all.iter().find(|table| table.0 == name);
        table.map_or(String::new(), |(_, rows)| {
            element("h2", heading) + &typeset::html(rows) + &note(remark.trim())
        })
    };
    let basis = match comparison
        .map(|comparison| comparison.seeds.len())
        .filter(|&seeds| seeds > 1)
    {
        Some(seeds) => {
            format!(
                "Means over {seeds} simulated days (seeds), with the same vehicles under each \
                 regulator."
            )
        }
        None => format!("One simulated day, with seed {}.", summary.seed),
    };
    let definitions = "Every trip counts from when it wanted to leave. Delay is time beyond the \
        quickest route at free speed; veh-h are vehicle-hours.";
    let (command, flags) = comparison.map_or(
        ("run", vec!["--regulator".into(), summary.regulator.clone()]),
        |comparison| ("compare", contender_flags(comparison)),
    );
    let body = [
        section("measures", "Measures", &format!("{basis} {definitions}")),
        section(
            "classes",
            "Classes of vehicles",
            "Costs are in the money of the scenario's values of time.",
        ),
        section(
            "validation",
            "Fit to observations",
            &format!("Under {}.{}", summary.regulator, view.one_seed()),
        ),
        if figures.is_empty() {
            String::new()
        } else {
            element("h2", "Figures") + &figures_part(figures) + &player::section(view)
        },
        section(
            "bottlenecks",
            "Worst bottlenecks",
            &format!(
                "Queues stand on these links, so each bottleneck is at a link's far end or \
                 beyond it.{}",
                view.one_seed()
            ),
        ),
        section(
            "cities",
            "Who pays",
            &format!(
                "Intensity is a city's share of all traffic admitted under {}, outbound and \
                 inbound.{}{}",
                summary.regulator,
                view.burden_note(),
                view.one_seed()
            ),
        ),
        section(
            "sent-round",
            "Who is sent round",
            &format!(
                "Against the quickest route at free speed.{}",
                view.one_seed()
            ),
        ),
        repeat_part(&view.day.setup, command, flags),
    ];
    page(
        view.name(),
        &view.day.setup.description,
        &finding::of_day(view),
        &body.concat(),
    )
}

/// The report on a sweep of the scenario with this name.
pub fn sweep_report(sweep: &SweepTable, setup: &Setup, name: &str, figures: &[Figure]) -> String {
    let mut flags = contender_flags(&sweep.points[0].comparison);
    for (place, key) in sweep.keys.iter().enumerate() {
        let mut seen = std::collections::HashSet::new();
        let values: Vec<&str> = sweep
            .points
            .iter()
            .map(|point| &*point.values[place])
            .filter(|value| seen.insert(*value))
            .collect();
        flags.extend(["--vary".into(), format!("{key}={}", values.join(","))]);
    }

    let remark = format!(
        "The {} in vehicle-hours, as means over seeds. In brackets, the paired change from the \
         baseline with its 95% interval.",
        measures::name_for_sweep(sweep)
    );
    let body = element("h2", "Results")
        + &typeset::html(&measures::of_sweep(sweep))
        + &note(&remark)
        + &figures_part(figures)
        + &repeat_part(setup, "sweep", flags);
    page(name, &setup.description, &finding::of_sweep(sweep), &body)
}
