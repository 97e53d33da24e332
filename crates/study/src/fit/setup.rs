//! All that is settled before the search starts.

use tollflow_model::text::first_few;
use tollflow_model::{Duration, Place, Problem, Scenario, StationId, limits, suggestion};

use super::fluid::{Controls, Graph, Wave};
use super::readings::{ObservedDay, SiteInfo};
use super::road::FittedRoad;
use crate::observed::demand_grid::{DemandGrid, Steps};

/// The most links times ticks that the fluid model holds, at 32 bytes each.
const MOST_CELLS: usize = 40_000_000;

pub struct Setup {
    /// The network with its fitted diagrams, and the demand that stands wherever the readings say
    /// nothing.
    pub base: Scenario,
    pub day: ObservedDay,
    pub graph: Graph,
    pub road: FittedRoad,
    /// Every pair, with the trips of the first guess if the road is the user's own.
    pub prior: DemandGrid,
    pub guess: Controls,
    /// The stations whose flows no one counted.
    pub inferred_stations: Vec<StationId>,
    pub assumptions: Vec<String>,
}

/// Marks the sites that the user withholds.
pub fn withhold(sites: &mut [SiteInfo], names: &[String]) -> Result<(), Problem> {
    for name in names {
        let Some(site) = sites.iter().position(|site| site.name == name.trim()) else {
            let nearest = suggestion(name, sites.iter().map(|site| &*site.name));
            return Err(Place::new("--leave-out")
                .problem(format!("there is no detector `{name}`; {nearest}")));
        };
        sites[site].is_withheld = true;
    }
    Ok(())
}

pub fn check_size(graph: &Graph, steps: Steps, source: &Place) -> Result<(), Problem> {
    let cells = graph.links.len() * Wave::ticks_in(steps);
    limits::check_count(cells, MOST_CELLS, "links in use times steps of ten seconds")
        .map_err(|fault| source.problem(fault))
}

impl Setup {
    /// Gives the base scenario the day's date, readings and description, and the settings that they
    /// need.
    pub fn describe(&mut self) {
        let network = self.base.network();
        let length_km = |site: tollflow_model::validation::Site| {
            site.link(network)
                .map_or(0.0, |link| network.links()[link].road.length.km())
        };
        let readings = self.day.as_readings(length_km);
        let names = self
            .inferred_stations
            .iter()
            .map(|&station| network.stations()[station].name.clone());
        let inferred = match self.inferred_stations.len() {
            0 => String::new(),
            count if self.prior.trips.is_empty() => format!(
                " Its {count} ramps are inferred from the differences between neighbouring \
                 detectors. No one counted them, and the real ramps may lie elsewhere and carry \
                 more."
            ),
            _ => format!(
                " The flows at {} are inferred, and were not counted.",
                first_few(names, 12)
            ),
        };
        let fitted = format!(
            "Fitted to the detector readings of {}.{inferred}",
            self.day.name
        );
        self.base.description = format!("{fitted} {}", self.base.description)
            .trim_end()
            .to_owned();
        self.base.date = self.day.date;
        self.base.observed = tollflow_model::validation::Observed {
            readings,
            passages: Vec::new(),
        }
        .into();

        let settings = &mut self.base.settings;
        settings.uncertainty.is_on = false;
        settings.detector_interval = self.day.interval.min(Duration::MINUTE * 15);
        if !(tollflow_model::Time::START + self.day.steps.length)
            .is_multiple_of(settings.sample_interval)
        {
            settings.sample_interval = self.day.steps.length;
        }
    }
}
