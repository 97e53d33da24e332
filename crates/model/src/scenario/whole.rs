//! A scenario: a network, its demand, and how to run them.

use crate::network::incident::Restriction;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::ids::StationId;
use crate::base::limits;
use crate::base::text::{first_few, grouped};
use crate::base::units::Duration;
use crate::demand::cities;
use crate::demand::plans::Plans;
use crate::observed::validation::Observed;
use crate::outcome::response::DrawnDay;
use crate::{
    Date, Demand, DemandRow, End, Network, NetworkParts, Parameter, Place, Problem, Problems,
    Settings,
};

/// What a reader gathers from the input.
#[derive(Clone, Debug)]
pub struct ScenarioParts {
    /// A short name.
    pub name: String,
    /// What it shows, and where its numbers come from.
    pub description: String,
    /// The file or folder that it was read from.
    pub source: Place,
    /// The roads.
    pub network: Network,
    /// The trips.
    pub rows: Vec<DemandRow<End>>,
}

/// A network with its demand and settings. Copies share the network and demand.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scenario {
    /// A short name.
    pub name: String,
    /// What it shows, and where its numbers come from.
    pub description: String,
    /// The file or folder that it was read from.
    pub source: Place,
    /// The date of its first day, if it or any of its tables gives one.
    pub date: Option<Date>,
    /// How to run it.
    pub settings: Settings,
    /// The regulator that it names, and where.
    pub regulator: Option<(String, Place)>,
    /// Regulators' parameters; of two with one key the later holds.
    pub parameters: Vec<Parameter>,
    /// The files that it was read from, which no output may replace.
    pub files: Vec<PathBuf>,
    /// What was assumed in reading it.
    pub assumptions: Vec<Problem>,
    /// What was measured on the real roads, to set a run against.
    pub observed: Arc<Observed>,
    /// The flags that would change it as it has been changed since it was read, each with its
    /// value.
    pub changes: Vec<(String, String)>,
    /// Plans that were learned before, from which drivers start.
    pub earlier_plans: Option<Arc<Plans>>,
    pub(super) network: Arc<Network>,
    pub(super) demand: Arc<Demand>,
    /// What regulators may know in advance, where that is not `demand` itself because that holds
    /// recorded trips.
    pub(super) usual: Option<Arc<Demand>>,
    /// `None` until [`Self::on_its_day`] has drawn anything, or told regulators anything false.
    #[serde(skip)]
    pub(super) told: Option<Arc<Told>>,
    /// Where the input lists some of the trips that have no route.
    pub unroutable_places: Vec<Place>,
}

/// What regulators are told of a day, where that is not the truth.
#[derive(Debug)]
pub(super) struct Told {
    pub network: Arc<Network>,
    pub drop_onset: Duration,
    pub compliance: f64,
    pub day: Option<DrawnDay>,
}

impl Scenario {
    /// Routes the demand over the network, with default settings.
    pub fn new(parts: ScenarioParts) -> Self {
        let (network, demand, usual) = loaded(parts.network, parts.rows, None);
        Self {
            name: parts.name,
            description: parts.description,
            source: parts.source,
            date: None,
            settings: Settings::default(),
            regulator: None,
            parameters: Vec::new(),
            files: Vec::new(),
            assumptions: Vec::new(),
            observed: Arc::default(),
            changes: Vec::new(),
            earlier_plans: None,
            network,
            demand,
            usual,
            told: None,
            unroutable_places: Vec::new(),
        }
    }

    /// Replaces all the demand.
    pub fn set_demand(&mut self, rows: Vec<DemandRow<End>>) {
        self.set_network(self.network.parts().clone(), rows);
    }

    /// Replaces the network and all the demand.
    pub fn set_network(&mut self, parts: NetworkParts, rows: Vec<DemandRow<End>>) {
        (self.network, self.demand, self.usual) = loaded(Network::new(parts), rows, None);
        self.unroutable_places.clear();
    }

    /// Replaces the demand with a recorded day. The demand so far stays as what regulators expect.
    pub fn replay(&mut self, records: Vec<DemandRow<End>>) {
        let is_replayed = self.changes.iter().any(|(flag, _)| flag == "--replay");
        let usual = if is_replayed {
            self.as_expected().demand
        } else {
            self.demand.clone()
        };
        let network = Network::new(self.network.parts().clone());
        (self.network, self.demand, self.usual) =
            loaded(network, records, Some(usual.rows().collect()));
        self.unroutable_places.clear();
    }

    /// The scenario as an operator knows it beforehand: with the usual demand and capacities, and
    /// no recorded trip of the day itself.
    pub fn as_expected(&self) -> Self {
        let mut expected = Self {
            demand: self.usual.clone().unwrap_or_else(|| self.demand.clone()),
            ..self.clone()
        };
        if let Some(told) = &self.told {
            expected.network = told.network.clone();
            expected.settings.drop_onset = told.drop_onset;
            expected.settings.compliance = told.compliance;
        }
        expected
    }

    /// The same roads on a day when nothing happens to them. Its ids are this one's.
    pub fn without_incidents(&self) -> Self {
        let mut parts = self.network.parts().clone();
        for incident in &mut parts.incidents {
            incident.effect = Restriction::NONE;
            incident.stations.clear();
        }
        Self {
            network: Network::with_mix(parts, self.network.mean_pce()).into(),
            told: None,
            ..self.clone()
        }
    }

    /// The roads as regulators believe them to be.
    pub fn believed_network(&self) -> &Network {
        self.told
            .as_ref()
            .map_or(&self.network, |told| &told.network)
    }

    /// What was drawn for its day, if anything was.
    pub fn drawn_day(&self) -> Option<DrawnDay> {
        self.told.as_ref()?.day
    }

    /// The most vehicles that a regulator may hold at a station, if there is a limit.
    pub fn queue_limit(&self, station: StationId) -> Option<u32> {
        let limit = self.network.stations()[station]
            .max_queue_veh
            .or(self.settings.max_queue);
        limit
            .filter(|_| self.settings.has_queue_limits)
            .map(|vehicles| vehicles as u32)
    }

    /// Whether all its trips are recorded, so that there is no usual demand to forecast from.
    pub fn has_only_records(&self) -> bool {
        self.usual
            .as_ref()
            .is_some_and(|usual| usual.routable_trips() == 0.0)
    }

    /// The roads.
    pub fn network(&self) -> &Network {
        &self.network
    }

    pub(crate) fn shared_network(&self) -> Arc<Network> {
        self.network.clone()
    }

    /// The trips, before `scale`.
    pub fn demand(&self) -> &Demand {
        &self.demand
    }

    /// All that a result depends on besides the settings and parameters, to take a fingerprint of.
    pub fn contents(&self) -> impl std::fmt::Debug {
        (
            &self.network,
            &self.demand,
            &self.usual,
            &self.observed,
            &self.earlier_plans,
        )
    }

    /// Changes a setting, or a regulator's parameter if the key has a dot.
    pub fn set(&mut self, key: &str, value: &str, place: &Place) -> Result<(), Problem> {
        match Parameter::from_key(key, value, place) {
            Some(parameter) => {
                self.parameters
                    .retain(|earlier| earlier.key() != parameter.key());
                self.parameters.push(parameter);
            }
            None => self
                .settings
                .set(key, value)
                .map_err(|fault| place.problem(fault))?,
        }
        self.changes
            .push(("--set".into(), format!("{key}={value}")));
        Ok(())
    }

    /// The error for trips that have no route, if there are any.
    pub fn unroutable_problem(&self) -> Option<Problem> {
        let city = |station| &self.network.cities()[self.network.stations()[station].city].name;
        let mut pairs: Vec<_> = self
            .demand
            .unroutable()
            .iter()
            .map(|row| (row.origin, row.destination))
            .collect();
        pairs.dedup();
        let named = pairs
            .iter()
            .map(|&(origin, destination)| format!("{} > {}", city(origin), city(destination)));
        let listed_at = match &self.unroutable_places[..] {
            [] => String::new(),
            places => format!(
                " (listed at {})",
                first_few(places.iter().map(Place::to_string), 10)
            ),
        };
        (!pairs.is_empty()).then(|| {
            self.source.problem(format!(
"{} trips have no route: {}{listed_at}; add the missing roads, or leave these trips out with \
 --skip-unroutable",
grouped(self.demand.unroutable_trips() * self.settings.scale, 0),
first_few(named, 10)
))
        })
    }

    /// Checks what depends on the demand and the settings together, apart from routes.
    pub fn check_settings(&self) -> Result<(), Problems> {
        let mut problems = Problems::default();
        let trips = self.demand.routable_trips() * self.settings.scale;
        if trips > limits::TRIPS {
            let limit = grouped(limits::TRIPS, 0);
            problems.push(self.source.problem(format!(
                "{trips:.3e} trips are past the limit of {limit}; lower the demand or --scale"
            )));
        }

        for name in self
            .settings
            .exempt_classes
            .iter()
            .chain(&self.settings.preferred_classes)
        {
            problems.keep(
                self.network
                    .class_named(name)
                    .map_err(|fault| self.source.problem(fault)),
            );
        }

        for station in self.network.stations().iter() {
            for lanes in station
                .entry_plaza
                .iter()
                .chain(&station.exit_plaza)
                .map(|plaza| plaza.most_lanes())
            {
                if lanes.manual == 0 && (lanes.electronic == 0 || self.settings.tagged_share < 1.0)
                {
                    problems.push(self.source.problem(format!(
                        "a plaza of {} never opens a manual lane, so vehicles without a tag \
                         could not pass; give it one, or set tagged_share to 1",
                        station.name
                    )));
                }
            }
        }
        problems.keep(
            self.settings
                .refusal
                .check()
                .map_err(|fault| self.source.problem(fault)),
        );
        problems.or(())
    }

    /// Checks that it can be simulated as it stands.
    pub fn check_runnable(&self) -> Result<(), Problems> {
        let mut problems = self.check_settings().err().unwrap_or_default();
        if let Some(problem) = self
            .unroutable_problem()
            .filter(|_| !self.settings.skip_unroutable)
        {
            problems.push(problem);
        }
        problems.or(())
    }
}

/// The network with its capacities in vehicles of the usual mix, the day's demand, and the usual
/// demand if it differs.
///
/// Unless the usual rows are given, they are the day's own but for recorded trips.
fn loaded(
    mut network: Network,
    rows: Vec<DemandRow<End>>,
    usual: Option<Vec<DemandRow>>,
) -> (Arc<Network>, Arc<Demand>, Option<Arc<Demand>>) {
    let rows = cities::between_stations(&network, rows);
    let unrecorded = || {
        rows.iter()
            .filter(|row| !row.span.is_recorded())
            .copied()
            .collect()
    };
    let usual = usual.or_else(|| {
        rows.iter()
            .any(|row| row.span.is_recorded())
            .then(unrecorded)
    });
    let (demand, usual) = match usual {
        None => (Demand::new(&network, rows), None),
        Some(usual) => {
            let [demand, usual] = Demand::with_usual(&network, &rows, &usual);
            (demand, Some(usual))
        }
    };
    let classes = network.classes();
    if !classes.is_empty() {
        let known = usual.as_ref().unwrap_or(&demand);
        let by_share: f64 = classes.iter().map(|class| class.share * class.pce).sum();
        let spans = known.pairs().ids().flat_map(|pair| known.spans(pair));
        let cars: f64 = spans
            .map(|span| span.trips * span.class.map_or(by_share, |class| classes[class].pce))
            .sum();
        network.count_in_mix(if cars > 0.0 {
            cars / known.routable_trips()
        } else {
            by_share
        });
    }
    (Arc::new(network), Arc::new(demand), usual.map(Arc::new))
}
