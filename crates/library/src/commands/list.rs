//! `tollflow list`.

use serde_json::{Value, json};
use tollflow_model::{SETTINGS, Settings};
use tollflow_regulate::{STRATEGIES, Strategy};
use tollflow_scenarios::{Builtin, PROBLEMS, SCENARIOS, SNAPSHOTS};

use super::answer::Answer;
use super::columns::table;
use crate::Error;

const BUILTINS: &[(&str, &str, &[Builtin])] = &[
    ("scenarios", "Scenarios", SCENARIOS),
    ("problems", "Problems for `allocate`", PROBLEMS),
    ("snapshots", "Snapshots for `regulate`", SNAPSHOTS),
];

/// Lists the built-in scenarios, the regulators with their parameters, and the settings.
pub fn list() -> Result<Answer, Error> {
    let usual = Settings::default();
    let mut listing = json!({});
    for (key, _, builtins) in BUILTINS {
        listing[key] = builtins
            .iter()
            .map(|builtin| json!({ "name": builtin.name, "summary": builtin.summary }))
            .collect();
    }
    listing["regulators"] = STRATEGIES.iter().map(strategy_json).collect();
    listing["settings"] = SETTINGS
        .iter()
        .map(|setting| {
            json!({
                "name": setting.key,
                "default": (setting.show)(&usual),
                "help": setting.help,
            })
        })
        .collect();

    let mut paragraphs = Vec::new();
    for (_, heading, builtins) in BUILTINS {
        let rows: Vec<_> = builtins
            .iter()
            .map(|builtin| vec![format!("  {}", builtin.name), builtin.summary.into()])
            .collect();
        paragraphs.push(format!("{heading}\n{}", table(&rows, 2)));
    }
    paragraphs.push("Regulators (change a parameter with --set REGULATOR.PARAMETER=VALUE)".into());
    paragraphs.extend(STRATEGIES.iter().map(strategy_text));
    let rows: Vec<_> = SETTINGS
        .iter()
        .map(|setting| {
            vec![
                format!("  {} = {}", setting.key, (setting.show)(&usual)),
                setting.help.into(),
            ]
        })
        .collect();
    paragraphs.push(format!(
        "Settings (change one with --set KEY=VALUE)\n{}",
        table(&rows, 2)
    ));
    Answer::new(&listing, paragraphs)
}

fn strategy_json(strategy: &Strategy) -> Value {
    let parameters = strategy.parameters().map(|spec| {
        json!({
            "name": spec.name,
            "default": spec.default,
            "by": spec.subject,
            "help": spec.help,
        })
    });
    json!({
        "name": strategy.name,
        "summary": strategy.summary,
        "gate": strategy.gate,
        "knows": strategy.knows,
        "parameters": parameters.collect::<Value>(),
    })
}

fn strategy_text(strategy: &Strategy) -> String {
    let rows = strategy.parameters().map(|spec| {
        let subject = if spec.subject.is_empty() {
            String::new()
        } else {
            format!("[.{}]", spec.subject)
        };
        let default = if spec.default.is_empty() {
            String::new()
        } else {
            format!(" = {}", spec.default)
        };
        vec![
            format!("    {}{subject}{default}", spec.name),
            spec.help.into(),
        ]
    });
    let Strategy {
        name,
        summary,
        gate,
        knows,
        ..
    } = strategy;
    format!(
        "  {name}: {summary}\n    Gate: {gate}. Knows: {knows}.\n{}",
        table(&rows.collect::<Vec<_>>(), 2)
    )
}
