//! What a command gives back.

use tollflow_model::text::printable;

use crate::Error;

/// What a command found, for programs and for people.
#[derive(Clone, Debug)]
pub struct Answer {
    json: String,
    text: String,
    pub(super) caveat: Option<String>,
    pub(super) has_gridlock: bool,
}

impl Answer {
    pub(super) fn new(
        json: &impl serde::Serialize,
        paragraphs: Vec<String>,
    ) -> Result<Self, Error> {
        let shown = |paragraph: &String| {
            paragraph
                .lines()
                .map(printable)
                .collect::<Vec<_>>()
                .join("\n")
        };
        let paragraphs: Vec<String> = paragraphs
            .iter()
            .filter(|paragraph| !paragraph.is_empty())
            .map(shown)
            .collect();
        let json = serde_json::to_string_pretty(json).map_err(Error::other)?;
        Ok(Self {
            json,
            text: paragraphs.join("\n\n"),
            caveat: None,
            has_gridlock: false,
        })
    }

    /// The document that `--json` prints.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// The sentences and tables that the command prints. Their wording may change.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// That the results do not match what was observed, if so. The text starts with it; a reader of
    /// the JSON should be told.
    pub fn caveat(&self) -> Option<&str> {
        self.caveat.as_deref()
    }

    /// Whether a lone run ended in gridlock. Its results are written all the same.
    pub fn has_gridlock(&self) -> bool {
        self.has_gridlock
    }
}
