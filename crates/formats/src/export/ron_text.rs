//! A scenario as RON text, with its long lists in tables beside it.

use tollflow_model::daily::PROFILES;
use tollflow_model::text::printable;
use tollflow_model::{Settings, Uncertainty};

use super::list::{List, quoted};
use super::lists;
use crate::Draft;
use crate::scenario::ron_file::VERSION;

/// A longer list goes into a table.
const MOST_INLINE: usize = 200;

/// RON text, and the tables that it names with their contents.
pub struct Written {
    pub text: String,
    pub tables: Vec<(String, Vec<u8>)>,
    /// What the tables' names start with. Without it, every list stays in the text.
    stem: Option<String>,
    indent: &'static str,
}

impl Written {
    fn start(draft: &Draft, stem: Option<&str>) -> Self {
        let notes: String = draft
            .notes
            .iter()
            .map(|note| format!("// - {}\n", printable(note)))
            .collect();
        let heading = if notes.is_empty() {
            ""
        } else {
            "// How this was made, and what was assumed:\n"
        };
        let mut written = Self {
            text: format!("{heading}{notes}Scenario(\n"),
            tables: Vec::new(),
            stem: stem.map(str::to_owned),
            indent: "    ",
        };
        written.field("version", &VERSION.to_string());
        written
    }

    fn field(&mut self, name: &str, value: &str) {
        self.text += &format!("{}{name}: {value},\n", self.indent);
    }

    fn words(&mut self, name: &str, text: &str) {
        if !text.is_empty() {
            self.field(name, &quoted(text));
        }
    }

    fn date(&mut self, draft: &Draft) {
        self.words(
            "date",
            &draft.date.map(|date| date.to_string()).unwrap_or_default(),
        );
    }

    fn table(&mut self, name: &str, list: &List) {
        if let Some(file) = self
            .stem
            .as_ref()
            .filter(|_| list.length > 0)
            .map(|stem| format!("{stem}-{name}.csv"))
        {
            self.words(name, &file);
            self.tables.push((file, list.csv(0)));
        }
    }

    fn list(&mut self, name: &str, list: &List) {
        if list.length > MOST_INLINE && self.stem.is_some() {
            self.table(name, list);
        } else if list.length > 0 || ["stations", "roads"].contains(&name) {
            self.field(name, &list.ron(self.indent));
        }
    }

    fn map(&mut self, name: &str, entries: impl Iterator<Item = (String, String)>) {
        let lines: String = entries
            .map(|(key, value)| format!("        {}: {},\n", quoted(&key), quoted(&value)))
            .collect();
        if !lines.is_empty() {
            self.field(name, &format!("{{\n{lines}    }}"));
        }
    }

    fn demand(&mut self, draft: &Draft) {
        self.text += "    demand: (\n";
        let outer = std::mem::replace(&mut self.indent, "        ");
        if let Some(trips) = draft.gravity {
            self.field("gravity", &format!("(trips_per_day: {trips})"));
        }
        self.table("daily", &lists::daily(draft));
        if draft.gravity.is_some() || !draft.daily.is_empty() {
            self.words("profile", PROFILES[draft.profile].0);
        }
        self.list("rows", &lists::rows(draft, ["from", "to", "trips"]));
        self.table("records", &lists::records(draft));
        self.indent = outer;
        self.text += "    ),\n";
    }

    fn finish(mut self, draft: &Draft) -> Self {
        self.list("classes", &lists::classes(&draft.parts));
        self.list("plazas", &lists::plazas(&draft.parts));
        self.list("incidents", &lists::incidents(&draft.parts));
        self.list("tolls", &lists::tolls(&draft.parts));
        self.list("detectors", &lists::detectors(&draft.parts));
        let usual = Settings::default();
        let settings = &draft.choices.settings;
        let is_in_block =
            |key: &str| settings.uncertainty.is_on && Uncertainty::KEYS.contains(&key);
        if settings.uncertainty.is_on {
            let line = |(key, value)| format!("        {key}: {value},\n");
            let lines: String = settings
                .listed()
                .filter(|(key, _)| is_in_block(key))
                .map(line)
                .collect();
            self.field("uncertainty", &format!("(\n{lines}    )"));
        }

        let changed = settings
            .listed()
            .zip(usual.listed())
            .filter(|(own, usual)| own != usual && own.0 != "uncertain" && !is_in_block(own.0));
        self.map(
            "settings",
            changed.map(|((key, value), _)| (key.to_owned(), value)),
        );
        self.words(
            "regulator",
            draft
                .choices
                .regulator
                .as_ref()
                .map_or("", |(name, _)| name),
        );
        self.map(
            "parameters",
            draft
                .choices
                .parameters
                .iter()
                .map(|parameter| (parameter.key(), parameter.value.clone())),
        );
        self.text += ")\n";
        self
    }
}

/// A whole scenario, whose tables' names start with `stem`.
pub fn scenario(draft: &Draft, stem: &str) -> Written {
    let mut written = Written::start(draft, Some(stem));
    written.words("name", &draft.name);
    written.words("description", &draft.description);
    written.date(draft);
    let [stations, junctions] = lists::places(draft);
    written.list("stations", &stations);
    written.list("junctions", &junctions);
    written.list("roads", &lists::roads(&draft.parts));
    if draft.has_demand() {
        written.demand(draft);
    }
    written.table("observed", &lists::readings(draft));
    written.finish(draft)
}

/// Only what GMNS has no place for.
pub fn extras(draft: &Draft) -> String {
    let mut written = Written::start(draft, None);
    written.words("description", &draft.description);
    written.date(draft);
    written.finish(draft).text
}
