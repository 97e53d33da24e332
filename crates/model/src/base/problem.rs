//! What is wrong with an input: where, why, and what to do about it.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// More problems than this are counted but not kept.
const MOST_KEPT: usize = 40;

/// A file or flag, and a line in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    source: Arc<str>,
    line: Option<usize>,
}

impl Place {
    /// A whole file, or a flag.
    pub fn new(source: impl fmt::Display) -> Self {
        Self {
            source: source.to_string().into(),
            line: None,
        }
    }

    /// A line of the same file, counted from one.
    pub fn line(&self, line: usize) -> Self {
        Self {
            source: self.source.clone(),
            line: Some(line),
        }
    }

    /// The file that it is in.
    pub fn whole_file(&self) -> Self {
        Self {
            source: self.source.clone(),
            line: None,
        }
    }

    /// A problem here. The message gives the cause and then the remedy.
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem {
            place: self.clone(),
            message: message.into(),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.source)?;
        self.line.map_or(Ok(()), |line| write!(out, ":{line}"))
    }
}

/// One fault in the input, or one assumption made about it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Problem {
    place: Place,
    message: String,
}

impl Problem {
    /// The same, with its file named without the folders that lead to it.
    pub fn without_folders(&self) -> Self {
        let name = std::path::Path::new(&*self.place.source)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        Place {
            source: name.into(),
            line: self.place.line,
        }
        .problem(&self.message)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.place.source.is_empty() {
            write!(out, "{}: ", self.place)?;
        }
        write!(out, "{}", crate::base::text::printable(&self.message))
    }
}

/// Every fault found in an input, so that all can be mended at once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problems {
    kept: Vec<Problem>,
    more: usize,
}

impl Problems {
    /// Adds a problem.
    pub fn push(&mut self, problem: Problem) {
        if self.is_full() {
            self.more += 1;
        } else if !self.kept.contains(&problem) {
            self.kept.push(problem);
        }
    }

    /// Adds all of `other`.
    pub fn extend(&mut self, other: Self) {
        self.more += other.more;
        other
            .kept
            .into_iter()
            .for_each(|problem| self.push(problem));
    }

    /// The value of a step that worked; otherwise its problems are added.
    pub fn keep<T>(&mut self, step: Result<T, impl Into<Self>>) -> Option<T> {
        step.map_err(|problems| self.extend(problems.into())).ok()
    }

    /// Whether nothing is wrong.
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// Whether further problems would only be counted, so that wording them well is wasted work.
    pub fn is_full(&self) -> bool {
        self.kept.len() >= MOST_KEPT
    }

    /// `value` if nothing is wrong.
    pub fn or<T>(self, value: T) -> Result<T, Self> {
        if self.is_empty() {
            Ok(value)
        } else {
            Err(self)
        }
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self {
            kept: vec![problem],
            more: 0,
        }
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let [only] = &self.kept[..] {
            return write!(out, "{only}");
        }

        let mut in_order: Vec<_> = self.kept.iter().collect();
        in_order.sort_by_key(|problem| (&problem.place.source, problem.place.line));
        write!(out, "{} problems", self.kept.len() + self.more)?;
        in_order
            .iter()
            .try_for_each(|problem| write!(out, "\n  {problem}"))?;
        if self.more > 0 {
            write!(out, "\n  and {} more", self.more)?;
        }
        Ok(())
    }
}

impl std::error::Error for Problems {}
