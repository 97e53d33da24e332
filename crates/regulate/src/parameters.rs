//! A strategy's parameters: what it accepts, and what the user gave.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use tollflow_model::{
    ById, Flow, PairId, Parameter, Problems, Scenario, SegmentId, StationId, suggestion, text,
};

/// Accepted flows, in vehicles an hour.
pub const FLOWS: RangeInclusive<f64> = 0.0..=1e9;

/// A parameter that a strategy accepts.
#[derive(Debug)]
pub struct ParameterSpec {
    /// Its name after the regulator's and a dot.
    pub name: &'static str,
    /// Its usual value; empty if it has none.
    pub default: &'static str,
    /// What may follow the name and a dot, such as `ROAD`; empty if the parameter has one value for
    /// all.
    pub subject: &'static str,
    /// What it means.
    pub help: &'static str,
    /// The values that tuning tries.
    pub tried: &'static [&'static str],
}

impl ParameterSpec {
    pub(crate) const fn new(name: &'static str, default: &'static str, help: &'static str) -> Self {
        Self {
            name,
            default,
            subject: "",
            help,
            tried: &[],
        }
    }

    pub(crate) const fn tuned(self, tried: &'static [&'static str]) -> Self {
        Self { tried, ..self }
    }

    pub(crate) const fn by(self, subject: &'static str) -> Self {
        Self { subject, ..self }
    }
}

/// The values for one strategy. One that is wrong is noted and reads as its default, so that all
/// are reported at once.
pub struct Parameters<'a> {
    pub scenario: &'a Scenario,
    strategy: &'static str,
    specs: Vec<&'static ParameterSpec>,
    problems: RefCell<Problems>,
}

impl<'a> Parameters<'a> {
    pub fn new(
        strategy: &'static str,
        specs: Vec<&'static ParameterSpec>,
        scenario: &'a Scenario,
    ) -> Self {
        let given = Self {
            scenario,
            strategy,
            specs,
            problems: RefCell::default(),
        };
        for parameter in given.all() {
            match given.specs.iter().find(|spec| spec.name == parameter.name) {
                None => given.fault(
                    parameter,
                    format!(
                        "there is no such parameter; {}",
                        suggestion(&parameter.name, given.specs.iter().map(|spec| spec.name))
                    ),
                ),
                Some(spec) if spec.subject.is_empty() && !parameter.subject.is_empty() => {
                    given.fault(
                        parameter,
                        format!(
                            "`{}` has one value for the whole network; remove `{}`",
                            spec.name, parameter.subject
                        ),
                    );
                }
                Some(_) => {}
            }
        }
        given
    }

    pub fn into_problems(self) -> Problems {
        self.problems.into_inner()
    }

    fn all(&self) -> impl DoubleEndedIterator<Item = &'a Parameter> {
        self.scenario
            .parameters
            .iter()
            .filter(|parameter| parameter.regulator == self.strategy)
    }

    fn fault(&self, parameter: &Parameter, fault: String) {
        self.problems.borrow_mut().push(
            parameter
                .place
                .problem(format!("{}: {fault}", parameter.key())),
        );
    }

    /// Notes what keeps the strategy from working on this scenario at all.
    pub fn require(&self, condition: Result<(), String>) {
        let problem = |fault| {
            self.scenario
                .source
                .problem(format!("{}: {fault}", self.strategy))
        };
        self.problems.borrow_mut().keep(condition.map_err(problem));
    }

    /// The value for the whole network, if one is given and `read` accepts it.
    pub fn optional<T>(&self, name: &str, read: impl Fn(&str) -> Result<T, String>) -> Option<T> {
        let parameter = self
            .all()
            .rfind(|parameter| parameter.name == name && parameter.subject.is_empty())?;
        read(&parameter.value)
            .map_err(|fault| self.fault(parameter, fault))
            .ok()
    }

    /// The value for the whole network, or the default.
    pub fn value<T>(&self, name: &str, read: impl Fn(&str) -> Result<T, String>) -> T {
        self.optional(name, &read).unwrap_or_else(|| {
            let spec = self.specs.iter().find(|spec| spec.name == name);
            spec.and_then(|spec| read(spec.default).ok())
                .expect("a strategy declares a valid default for what it reads")
        })
    }

    pub fn number(&self, name: &str, range: RangeInclusive<f64>) -> f64 {
        self.value(name, |digits| text::number(digits, &range))
    }

    /// Visits the subject and value of each entry that concerns one road, city or period.
    pub fn each(&self, name: &str, mut visit: impl FnMut(&str, &str) -> Result<(), String>) {
        for parameter in self
            .all()
            .filter(|parameter| parameter.name == name && !parameter.subject.is_empty())
        {
            visit(&parameter.subject, &parameter.value)
                .unwrap_or_else(|fault| self.fault(parameter, fault));
        }
    }

    /// Notes a fault if a parameter that has no meaning for the whole network is given for it.
    pub fn needs_subject(&self, name: &str, remedy: &str) {
        self.optional(name, |_| {
            Err::<(), _>(format!("this has no value for the whole network; {remedy}"))
        });
    }

    /// A value for every station: its own if given, and otherwise the network's.
    pub fn by_station<T: Clone>(
        &self,
        name: &str,
        read: impl Fn(&str) -> Result<T, String>,
    ) -> ById<StationId, T> {
        let network = self.scenario.network();
        let mut values = ById::filled(network.stations().len(), self.value(name, &read));
        self.each(name, |city, value| {
            values[network.station_named(city)?] = read(value)?;
            Ok(())
        });
        values
    }

    /// The flows given for pairs of cities, each named as `Origin>Destination`, under every pair of
    /// their stations.
    pub fn flows_by_pair(&self, name: &str) -> ById<PairId, Option<Flow>> {
        const REMEDY: &str = "name a pair as Origin>Destination after a dot";
        let network = self.scenario.network();
        let demand = self.scenario.demand();
        let mut flows = ById::filled(demand.pairs().len(), None);
        self.needs_subject(name, REMEDY);
        self.each(name, |ends, digits| {
            let (origin, destination) = ends
                .split_once('>')
                .ok_or(format!("`{ends}` is not a pair; {REMEDY}"))?;
            let origin = network.city_named(origin.trim())?;
            let destination = network.city_named(destination.trim())?;
            let from_origin = network.cities()[origin]
                .stations
                .iter()
                .flat_map(|&station| demand.pairs_from(station));
            let pairs: Vec<_> = from_origin
                .filter(|&pair| {
                    network.stations()[demand.pairs()[pair].destination].city == destination
                })
                .collect();
            pairs.first().ok_or("this pair has no trips; remove it")?;
            let flow = Flow::from_veh_per_h(text::number(digits, &FLOWS)?);
            pairs.into_iter().for_each(|pair| flows[pair] = Some(flow));
            Ok(())
        });
        flows
    }

    /// A number for every segment: its road's or link's if given, and otherwise the network's.
    pub fn by_segment(&self, name: &str, range: RangeInclusive<f64>) -> ById<SegmentId, f64> {
        let network = self.scenario.network();
        let mut values = ById::filled(network.segments().len(), self.number(name, range.clone()));
        self.each(name, |road, digits| {
            let value = text::number(digits, &range)?;
            network
                .segments_named(road)?
                .into_iter()
                .for_each(|segment| values[segment] = value);
            Ok(())
        });
        values
    }
}
