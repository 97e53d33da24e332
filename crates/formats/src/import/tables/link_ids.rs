//! Finds the links that a row of another GMNS table means.

use std::collections::HashSet;

use tollflow_model::{LinkId, NetworkParts};

use crate::scenario::names::{Directory, tidy_id};
use crate::table::record::Record;

pub struct LinkIds<'a> {
    pub directory: &'a Directory,
    /// The ids of the links that carry no cars.
    pub left_out: &'a HashSet<String>,
}

impl LinkIds<'_> {
    /// The link that a field names, and its way back if it has one. A row about a link that was
    /// left out has none.
    pub fn named(&self, record: &Record, column: &str, parts: &NetworkParts) -> Vec<LinkId> {
        let links = &self.directory.links;
        if record
            .text(column)
            .is_some_and(|id| links.get(id).is_none() && self.left_out.contains(tidy_id(id)))
        {
            record.log.assume(
                &record.place.whole_file(),
                "the rows about links that were left out are not used",
            );
            return Vec::new();
        }

        let link = record.read(column, |id| links.find(id, record.log));
        let back =
            link.and_then(|link| links.get_exactly(&format!("{} back", parts.links[link].name)));
        link.into_iter().chain(back).collect()
    }
}
