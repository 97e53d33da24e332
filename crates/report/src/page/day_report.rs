//! The report on a day. It reads from the top: the verdict, the contents, and then a planner's
//! questions.

use crate::day::view::View;
use crate::draw::figure::Figure;
use crate::page::html::{
    assumptions_part, command_part, contender_flags, figure_part, note, page_with_lead,
};
use crate::page::typeset::{self, escaped};
use crate::page::{finding, tables};
use crate::replay::player;

/// The figure beside the verdict.
const LEAD: &str = "time-split";

/// A question's anchor and wording, and the figures and tables that answer it. A figure that none
/// lists goes under the last.
struct Question {
    anchor: &'static str,
    wording: &'static str,
    figures: &'static [&'static str],
    tables: &'static [&'static str],
}

const QUESTIONS: &[Question] = &[
    Question {
        anchor: "verdict",
        wording: "How much time is lost, and how sure is that?",
        figures: &["hinges", "learning"],
        tables: &["measures"],
    },
    Question {
        anchor: "queues",
        wording: "Where and when are the queues?",
        figures: &["map", "congestion", "heat-map"],
        tables: &[],
    },
    Question {
        anchor: "causes",
        wording: "How do they form?",
        figures: &["time-space", "road"],
        tables: &["bottlenecks"],
    },
    Question {
        anchor: "waiting",
        wording: "Who waits at the stations?",
        figures: &["station-queues", "station"],
        tables: &[],
    },
    Question {
        anchor: "observed",
        wording: "Does it match what was observed?",
        figures: &["validation"],
        tables: &["validation"],
    },
    Question {
        anchor: "payers",
        wording: "Who gains, and who pays?",
        figures: &[],
        tables: &["cities", "classes", "sent-round"],
    },
];

/// How to read a table.
fn remark(view: &View, table: &str) -> String {
    let day = view.one_seed();
    match table {
        "measures" => {
            let basis = match view.day.curves[0].len() {
                1 => format!(
                    "One simulated day, with seed {}.",
                    view.runs[0].summary.seed
                ),
                seeds => format!(
                    "Means over {seeds} simulated days (seeds), with the same vehicles under \
                     each regulator."
                ),
            };
            basis
                + " Every trip counts from when it wanted to leave. Delay is time beyond the \
                     quickest route at free speed; veh-h are vehicle-hours."
        }
        "classes" => "Costs are in the money of the scenario's values of time.".into(),
        "validation" => format!("Under {}.{day}", view.legend[0].0),
        "bottlenecks" => format!(
            "Queues stand on these links, so each bottleneck is at a link's far end or \
                 beyond it.{day}"
        ),
        "cities" => format!(
            "Intensity is a city's share of all traffic admitted under {}, outbound \
                 and inbound.{}{day}",
            view.legend[0].0,
            view.burden_note()
        ),
        _ => format!("Against the quickest route at free speed.{day}"),
    }
}

/// Each question that has an answer: its anchor, its wording, and the answer.
fn answers(view: &View, figures: &[Figure]) -> Vec<(&'static str, &'static str, String)> {
    let tables = tables::day_tables(view);
    let place_of = |figure: &Figure| {
        QUESTIONS
            .iter()
            .position(|question| question.figures.contains(&figure.name))
            .unwrap_or(QUESTIONS.len() - 1)
    };
    let mut bodies = vec![String::new(); QUESTIONS.len()];
    for (regulator, details) in view.day.comparison.iter().flat_map(finding::in_detail) {
        bodies[0] += &format!(
            "<p><b>{}.</b>{}</p>\n",
            escaped(regulator),
            escaped(&details)
        );
    }

    let mut number = 1;
    for (place, (question, body)) in QUESTIONS.iter().zip(&mut bodies).enumerate() {
        for figure in figures
            .iter()
            .filter(|figure| figure.name != LEAD && place_of(figure) == place)
        {
            number += usize::from(!figure.is_sentence);
            *body += &figure_part(figure, number);
        }
        for (name, rows) in tables
            .iter()
            .filter(|(name, _)| question.tables.contains(name))
        {
            *body += &(typeset::html(rows) + &note(&remark(view, name)));
        }
    }
    QUESTIONS
        .iter()
        .zip(bodies)
        .map(|(question, body)| (question.anchor, question.wording, body))
        .collect()
}

/// The report on a day. Without figures it has no replay either.
pub fn day_report(view: &View, figures: &[Figure]) -> String {
    let setup = &view.day.setup;
    let command = match &view.day.comparison {
        Some(comparison) => command_part(setup, "compare", contender_flags(comparison)),
        None => command_part(
            setup,
            "run",
            vec!["--regulator".into(), view.legend[0].0.into()],
        ),
    };
    let mut sections = answers(view, figures);
    sections.extend(figures.first().map(|_| {
        (
            "watch",
            "What does the day look like?",
            player::section(view),
        )
    }));
    sections.push(("assumed", "What was assumed?", assumptions_part(setup)));
    sections.push(("repeat", "How can I repeat this?", command));
    sections.retain(|(_, _, body)| !body.is_empty());

    let entries = sections
        .iter()
        .map(|(anchor, wording, _)| format!("<li><a href=\"#{anchor}\">{wording}</a></li>\n"));
    let contents = format!(
        "<nav aria-label=\"Contents\"><ol>\n{}</ol></nav>\n",
        entries.collect::<String>()
    );
    let body = sections
        .iter()
        .zip(1..)
        .map(|((anchor, wording, body), number)| {
            format!("<h2 id=\"{anchor}\">{number}. {wording}</h2>\n{body}")
        });
    let lead = figures
        .iter()
        .find(|figure| figure.name == LEAD)
        .map(|figure| figure_part(figure, 1));
    page_with_lead(
        view.name(),
        &setup.description,
        &finding::of_day(view),
        &lead.unwrap_or_default(),
        &(contents + &body.collect::<String>()),
    )
}
