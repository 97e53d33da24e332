//! Gathers what a reader finds wrong or has to assume, so that it can carry on and report
//! everything at once.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tollflow_model::{Date, End, Place, Problem, Problems, Scenario};

use crate::text::calendar::Calendar;
use crate::text::calendar::Origin;
use crate::text::timestamp::Timestamp;

#[derive(Debug, Default)]
pub struct Log {
    problems: RefCell<Problems>,
    assumptions: RefCell<Vec<Problem>>,
    files: RefCell<Vec<PathBuf>>,
    /// Where the trips between two ends are first listed.
    trip_places: RefCell<BTreeMap<(End, End), Place>>,
    last_pair: Cell<Option<(End, End)>>,
    /// What dated times count from, once the scenario or a table has said.
    origin: Cell<Option<Origin>>,
    /// The headers that the user has mapped to columns, if the command lets them, and whether each
    /// was used.
    mappings: Option<Vec<(String, String, Cell<bool>)>>,
}

impl Log {
    pub fn with_mappings(mappings: &[(String, String)]) -> Self {
        Self {
            mappings: Some(
                mappings
                    .iter()
                    .map(|(key, header)| (key.clone(), header.clone(), Cell::new(false)))
                    .collect(),
            ),
            ..Self::default()
        }
    }

    /// A log for trying something out, whose faults no one hears of.
    pub fn scratch(&self) -> Self {
        Self {
            mappings: self.mappings.clone(),
            ..Self::default()
        }
    }

    /// The header that the user has mapped to a column with any of these names, among those that
    /// `is_there`.
    pub fn mapped_header(&self, names: &[&str], is_there: impl Fn(&str) -> bool) -> Option<&str> {
        let is_for = |key: &str| names.iter().any(|name| name.eq_ignore_ascii_case(key));
        let (_, header, is_used) = self
            .mappings
            .as_ref()?
            .iter()
            .find(|(key, header, _)| is_for(key) && is_there(header))?;
        is_used.set(true);
        Some(header)
    }

    /// Whether the user has mapped any header to a column with one of these names.
    pub fn is_mapped(&self, names: &[&str]) -> bool {
        self.mappings
            .iter()
            .flatten()
            .any(|(key, ..)| names.iter().any(|name| name.eq_ignore_ascii_case(key)))
    }

    /// The date of the first day, once the scenario or a table has given one.
    pub fn first_day(&self) -> Option<Date> {
        self.origin.get().map(|origin| origin.first_day)
    }

    pub fn set_first_day(&self, date: Option<Date>) {
        self.origin.set(date.map(|first_day| Origin {
            first_day,
            offset: None,
        }));
    }

    /// The calendar for a table's stamps. The first table with dates sets the first day for all
    /// that follow.
    pub fn calendar(
        &self,
        place: &Place,
        stamps: impl Iterator<Item = Timestamp> + Clone,
    ) -> Option<Calendar> {
        let calendar = self.keep(place, Calendar::of(stamps, self.origin.get()))?;
        self.origin.set(calendar.origin.or(self.origin.get()));
        if let Some(doubt) = &calendar.doubt {
            self.assume(place, doubt);
        }
        Some(calendar)
    }

    /// Logs each mapping that nothing has used.
    pub fn check_mappings(&self) {
        for (key, header, _) in self
            .mappings
            .iter()
            .flatten()
            .filter(|mapping| !mapping.2.get())
        {
            let message = format!(
                "no table with a column `{header}` takes `{key}`; check both spellings against \
                 docs/import.md"
            );
            self.fault(&Place::new("--column"), message);
        }
    }

    pub fn takes_mappings(&self) -> bool {
        self.mappings.is_some()
    }

    pub fn mapping_hint(&self, column: &str) -> String {
        self.mappings.as_ref().map_or(String::new(), |_| {
            format!(", or map one with --column {column}=HEADER")
        })
    }

    /// The files read and the assumptions made so far.
    pub fn take_notes(&self) -> (Vec<PathBuf>, Vec<Problem>) {
        (self.files.take(), self.assumptions.take())
    }

    pub fn fault(&self, place: &Place, message: impl Into<String>) {
        self.problems.borrow_mut().push(place.problem(message));
    }

    /// The value of a step that worked; otherwise its message is a fault at `place`.
    pub fn keep<T>(&self, place: &Place, step: Result<T, String>) -> Option<T> {
        step.map_err(|message| self.fault(place, message)).ok()
    }

    pub fn extend(&self, problems: Problems) {
        self.problems.borrow_mut().extend(problems);
    }

    pub fn assume(&self, place: &Place, message: impl Into<String>) {
        let mut assumptions = self.assumptions.borrow_mut();
        let assumption = place.problem(message);
        if !assumptions.contains(&assumption) {
            assumptions.push(assumption);
        }
    }

    /// Remembers where trips are listed, in case they turn out to have no route.
    pub fn note_trips(&self, origin: End, destination: End, place: &Place) {
        // A pair's rows usually follow one another.
        if self.last_pair.replace(Some((origin, destination))) == Some((origin, destination)) {
            return;
        }
        self.trip_places
            .borrow_mut()
            .entry((origin, destination))
            .or_insert_with(|| place.clone());
    }

    /// Tells a scenario where its trips without a route are listed.
    pub fn locate_unroutable(&self, scenario: &mut Scenario) {
        let listed = self.trip_places.take();
        self.last_pair.take();
        let ends_of = |station| {
            [
                End::Station(station),
                End::City(scenario.network().stations()[station].city),
            ]
        };
        let mut places: Vec<Place> = scenario
            .demand()
            .unroutable()
            .iter()
            .filter_map(|row| {
                let mut pairs = ends_of(row.origin)
                    .into_iter()
                    .flat_map(|from| ends_of(row.destination).map(|to| (from, to)));
                pairs.find_map(|pair| listed.get(&pair).cloned())
            })
            .collect();
        places.dedup();
        scenario.unroutable_places = places;
    }

    pub fn note_file(&self, path: &Path) {
        self.files.borrow_mut().push(path.to_owned());
    }

    pub fn is_clean(&self) -> bool {
        self.problems.borrow().is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.problems.borrow().is_full()
    }

    /// What was read, unless anything was wrong. A reader gives `None` only after logging a fault.
    pub fn finish<T>(&self, read: Option<T>) -> Result<T, Problems> {
        let problems = self.problems.take();
        read.filter(|_| problems.is_empty()).ok_or(problems)
    }

    /// Like [`Self::finish`], and tells the scenario what it was read from and what was assumed.
    pub fn finish_scenario(self, mut scenario: Option<Scenario>) -> Result<Scenario, Problems> {
        scenario
            .iter_mut()
            .for_each(|scenario| self.locate_unroutable(scenario));
        let (files, assumptions) = self.take_notes();
        let date = self.first_day();
        let mut scenario = self.finish(scenario)?;
        scenario.date = date;
        scenario.files = files;
        scenario.assumptions = assumptions;
        note_if_only_records(&mut scenario);
        Ok(scenario)
    }
}

/// Warns that regulators have nothing to forecast from, if that is so.
pub fn note_if_only_records(scenario: &mut Scenario) {
    let note = scenario.source.problem(
"all trips are recorded ones, which no regulator may know in advance, so regulators have no \
 usual demand to go by; give the usual day as `rows` or `daily`, and this day with --replay",
);

    scenario.assumptions.retain(|earlier| *earlier != note);
    scenario
        .assumptions
        .extend(scenario.has_only_records().then_some(note));
}
