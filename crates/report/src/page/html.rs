//! The report: one HTML file that needs nothing else.

use tollflow_model::comparison::{Comparison, SweepTable};
use tollflow_model::stored::Setup;

use crate::draw::figure::Figure;
use crate::page::typeset::{self, escaped};
use crate::page::{finding, measures};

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

/// A figure with its number, or the sentence that stands for it.
pub(crate) fn figure_part(figure: &Figure, number: usize) -> String {
    if figure.is_sentence {
        return format!("<p id=\"{}\">{}</p>\n", figure.name, escaped(&figure.title));
    }
    let caption = element(
        "figcaption",
        &format!("Figure {number}. {}", figure.caption),
    );
    format!(
        "<figure id=\"{}\" aria-label=\"{}\">\n{}{caption}</figure>\n",
        figure.name,
        escaped(&figure.title),
        figure.svg
    )
}

pub(crate) fn figures_part(figures: &[Figure]) -> String {
    figures
        .iter()
        .zip(1..)
        .map(|(figure, number)| figure_part(figure, number))
        .collect()
}

/// A word that a shell passes on unchanged.
pub fn shell_word(word: &str) -> String {
    let is_plain = word
        .chars()
        .all(|letter| letter.is_alphanumeric() || "-_=.,/:".contains(letter));
    if is_plain && !word.is_empty() {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}

pub(crate) fn contender_flags(comparison: &Comparison) -> Vec<String> {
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

/// The command that makes the results again.
pub(crate) fn command_part(setup: &Setup, command: &str, flags: Vec<String>) -> String {
    let changes = setup.changes.iter().flat_map(|(flag, value)| [flag, value]);
    let words: Vec<String> = [&setup.source]
        .into_iter()
        .chain(&flags)
        .chain(changes)
        .map(|word| shell_word(word))
        .collect();
    let own = setup.own_regulators.iter().map(|name| {
        note(&format!(
            "{name} is not built in: it needs the program that made this report."
        ))
    });
    element("pre", &format!("tollflow {command} {}", words.join(" ")))
        + &own.collect::<String>()
        + &note(&format!(
            "Simulated with Tollflow {}. One seed gives one result, on any number of threads.",
            setup.release
        ))
}

/// What was assumed in reading the scenario, and every setting.
pub(crate) fn assumptions_part(setup: &Setup) -> String {
    let assumed = setup
        .assumptions
        .iter()
        .map(|assumption| note(&format!("Assumed: {assumption}")));
    let settings = setup
        .settings
        .iter()
        .map(|(key, value)| format!("<li>{} = {}</li>\n", escaped(key), escaped(value)));
    format!(
        "{}<ul class=\"settings\">\n{}</ul>\n",
        assumed.collect::<String>(),
        settings.collect::<String>()
    )
}

pub(crate) fn page(name: &str, description: &str, sentences: &[String], body: &str) -> String {
    page_with_lead(name, description, sentences, "", body)
}

/// A page whose first screen has a figure beside the finding.
pub(crate) fn page_with_lead(
    name: &str,
    description: &str,
    sentences: &[String],
    lead: &str,
    body: &str,
) -> String {
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
<meta name=\"viewport\" content=\"width=device-width\">\n\
<link rel=\"icon\" href=\"data:,\">\n{}<style>\n{}</style>\n</head>\n<body>\n{}{}\
<header>\n<div class=\"finding\">\n{}</div>\n{lead}</header>\n{body}</body>\n</html>\n",
        element("title", &format!("{name}: Tollflow report")),
        include_str!("report.css"),
        element("h1", name),
        note(description),
        sentences
            .iter()
            .map(|sentence| element("p", sentence))
            .collect::<String>()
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
        + &element("h2", "What was assumed?")
        + &assumptions_part(setup)
        + &element("h2", "How can I repeat this?")
        + &command_part(setup, "sweep", flags);
    page(name, &setup.description, &finding::of_sweep(sweep), &body)
}
