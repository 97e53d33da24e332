//! A scenario between reading and writing: what an importer gathers and an exporter sets down.

use tollflow_model::daily::{self, DailyTrips, PROFILES};
use tollflow_model::validation::{Observed, Reading};
use tollflow_model::{
    ById, CityId, Date, DemandRow, Duration, End, Network, NetworkParts, Place, Scenario,
    ScenarioParts,
};

use crate::observed::toll_records::{TollRecord, passages};
use crate::scenario::ron_file::Choices;

/// A scenario whose demand has not been routed.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) date: Option<Date>,
    pub(crate) parts: NetworkParts,
    /// Empty unless some are known.
    pub(crate) populations: ById<CityId, Option<f64>>,
    pub(crate) rows: Vec<DemandRow<End>>,
    pub(crate) daily: Vec<DailyTrips>,
    /// The trips a day of a gravity model.
    pub(crate) gravity: Option<f64>,
    /// The place in [`PROFILES`] of the profile for `daily` and `gravity`.
    pub(crate) profile: usize,
    pub(crate) records: Vec<TollRecord>,
    pub(crate) readings: Vec<Reading>,
    pub(crate) choices: Choices,
    /// What was assumed in making it.
    pub notes: Vec<String>,
}

impl Draft {
    /// A scenario as it stands, with its demand from station to station.
    pub fn of(scenario: &Scenario) -> Self {
        let mut draft = Self {
            name: scenario.name.clone(),
            description: scenario.description.clone(),
            date: scenario.date,
            parts: scenario.network().parts().clone(),
            readings: scenario.observed.readings.clone(),
            choices: Choices {
                settings: scenario.settings.clone(),
                parameters: scenario.parameters.clone(),
                regulator: scenario.regulator.clone(),
            },
            ..Self::default()
        };
        for DemandRow {
            origin,
            destination,
            span,
        } in scenario.demand().rows()
        {
            if span.end - span.start == Duration::MICROSECOND && span.trips == 1.0 {
                draft.records.push(TollRecord {
                    origin,
                    destination,
                    entered: span.start,
                    exited: None,
                    class: span.class,
                });
            } else {
                draft.rows.push(DemandRow {
                    origin: End::Station(origin),
                    destination: End::Station(destination),
                    span,
                });
            }
        }
        draft
            .records
            .sort_by_key(|record| (record.origin, record.destination, record.entered));
        let mut passages = scenario.observed.passages.iter().peekable();
        for record in &mut draft.records {
            let key = (record.origin, record.destination, record.entered);
            record.exited = passages
                .next_if(|passage| (passage.origin, passage.destination, passage.entered) == key)
                .map(|passage| passage.exited);
        }
        draft
    }

    /// Makes runs leave out the trips that have no route.
    pub fn skip_unroutable(&mut self) {
        self.choices.settings.skip_unroutable = true;
    }

    pub(crate) fn has_demand(&self) -> bool {
        !(self.rows.is_empty()
            && self.daily.is_empty()
            && self.records.is_empty()
            && self.gravity.is_none())
    }

    /// Routes it. Gravity demand is worked out only in reading a saved scenario.
    pub(crate) fn into_scenario(mut self, source: Place) -> Scenario {
        self.rows
            .extend(daily::spread(&self.daily, PROFILES[self.profile].1, 1));
        self.rows.extend(self.records.iter().map(TollRecord::row));
        let Self {
            name,
            description,
            rows,
            ..
        } = self;
        let mut scenario = Scenario::new(ScenarioParts {
            name,
            description,
            source,
            network: Network::new(self.parts),
            rows,
        });
        scenario.observed = Observed {
            readings: self.readings,
            passages: passages(&self.records),
        }
        .into();
        self.choices.apply(&mut scenario);
        scenario
    }
}
