//! What a run gives: a summary, totals by link, station and pair, and the day's series.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::money::Money;
use crate::demand::plans::Plans;
use crate::observed::validation::{Check, Fit};
use crate::outcome::response::{Costs, DrawnDay, Equilibrium};
use crate::outcome::series::{NetworkSample, Series};
use crate::{
    ById, CityId, ClassId, DetectorLog, Duration, LinkId, Network, PairId, StationId, Time,
    VehicleTime,
};

/// The version of the result files that this release writes.
pub const RESULTS_VERSION: u32 = 1;

/// The measures of one run. Every trip counts from when it wanted to leave.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// The trips that wanted to use the expressway: `completed + diverted + unfinished`.
    pub trips: u64,
    /// The trips that arrived by expressway.
    pub completed: u64,
    /// The trips that arrived by highway.
    pub diverted: u64,
    /// The trips that had not arrived when the run ended.
    pub unfinished: u64,
    /// The trips that were put off to an off-peak time, however they ended.
    pub deferred: u64,
    /// All trips' time. An unfinished trip counts its time so far and the rest of its way at free
    /// speed.
    pub total_time_veh_h: f64,
    /// Total time less free-flow time on the quickest expressway route: waiting, road and diversion
    /// delay.
    pub delay_veh_h: f64,
    /// The time before entering the expressway or a highway, deferral included.
    pub wait_veh_h: f64,
    /// The part of the wait by which trips were put off.
    pub deferral_veh_h: f64,
    /// The time lost on the expressway, in queues and on detours.
    pub road_delay_veh_h: f64,
    /// The time lost by taking a highway.
    pub diversion_delay_veh_h: f64,
    /// The distance driven on expressway links, counted as each link is left.
    pub vehicle_km: f64,
    /// The times that a vehicle left a link.
    pub link_traversals: u64,
    /// The length of road below three quarters of free speed, summed over time.
    pub congested_km_h: f64,
    /// The trips that ended in the busiest hour.
    pub throughput_veh_per_h: u64,
    /// The wait that 95% of trips did not exceed.
    pub wait_p95_min: f64,
    /// The longest wait.
    pub wait_max_min: f64,
    /// The most vehicles waiting at one station, looked at each minute.
    pub station_queue_max_veh: u64,
    /// The Gini coefficient of delay over trips.
    pub gini_trips: f64,
    /// The Gini coefficient of mean delay over the cities that trips start from.
    pub gini_cities: f64,
    /// The variance of city intensities, over all that the expressway admitted.
    pub objective: f64,
    /// The same variance for each hour's admissions, averaged by their volume.
    pub hourly_objective: f64,
    /// The time for which entry plazas' queues outgrew their storage, summed over plazas.
    pub plaza_overflow_h: f64,
    /// Each class's delay times its value of time, in the scenario's money; absent without classes.
    pub delay_cost: Option<f64>,
    /// The time early and late, weighted into hours of travel.
    #[serde(default)]
    pub schedule_cost_veh_h: f64,
    /// The trips that were given up, which are not among `trips`.
    #[serde(default)]
    pub forgone_trips: u64,
    /// What those trips were worth to their drivers, beyond the time of driving them at free speed.
    #[serde(default)]
    pub forgone_cost_veh_h: f64,
    /// Delay, schedule cost and the loss on trips given up. Tolls only change hands, and are not in
    /// it.
    #[serde(default)]
    pub social_cost_veh_h: f64,
    /// The tolls paid, in the scenario's money.
    #[serde(default)]
    pub toll_revenue: f64,
    /// The trips that left a locked ring by the highway. They are among `diverted`.
    #[serde(default)]
    pub last_resort_trips: u64,
    /// The variance of city intensities over what was admitted in the hour of the most demand.
    #[serde(default)]
    pub peak_objective: f64,
    /// The vehicles that passed a regulator's limits because their station's queue was full.
    #[serde(default)]
    pub overflow_trips: u64,
    /// The trips that a regulator sent by another route than the quickest at free speed.
    #[serde(default)]
    pub sent_round_trips: u64,
    /// The distance that this added.
    #[serde(default)]
    pub sent_round_km: f64,
    /// The most that it added to one trip at free speed.
    #[serde(default)]
    pub detour_max_min: f64,
}

/// The trips of one class of vehicles.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassSummary {
    /// The class.
    pub name: String,
    /// Its trips.
    pub trips: u64,
    /// Their time.
    pub total_time_veh_h: f64,
    /// Their time beyond what the route takes at their own top speed.
    pub delay_veh_h: f64,
    /// Their time before entering.
    pub wait_veh_h: f64,
    /// Their delay times their value of time.
    pub delay_cost: f64,
    /// The tolls that they paid.
    #[serde(default)]
    pub tolls_paid: f64,
    /// Their part of the social cost.
    #[serde(default)]
    pub social_cost_veh_h: f64,
}

/// Links whose vehicles all wait for one another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gridlock {
    /// The clock time at which it was found, within a minute of its locking.
    pub time: String,
    /// The links of the ring, in driving order.
    pub links: Vec<String>,
}

/// A run in brief: the contents of `summary.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of the format.
    pub version: u32,
    /// The scenario's name.
    pub scenario: String,
    /// The regulator's name.
    pub regulator: String,
    /// The seed.
    pub seed: u64,
    /// The measures.
    #[serde(flatten)]
    pub measures: Measures,
    /// The trips inside cities, which are not among `trips`.
    pub intrazonal_trips: f64,
    /// The trips left out for want of a route, which are not among `trips`.
    pub unroutable_trips: f64,
    /// The clock time at which the run ended.
    pub end_time: String,
    /// The first gridlock, if there was one.
    pub gridlock: Option<Gridlock>,
    /// The links whose busiest hour of demand exceeds their capacity, worst first.
    pub overloaded_links: Vec<String>,
    /// Whether the regulator knew the day's trips in advance.
    pub foresight: bool,
    /// The delay that the regulator planned for, if it plans the whole day.
    pub planned_delay_veh_h: Option<f64>,
    /// The results by class, if the scenario has classes.
    pub classes: Vec<ClassSummary>,
    /// How well it matches what was observed, if anything was.
    pub validation: Option<Fit>,
    /// How drivers settled, if they learn.
    #[serde(default)]
    pub equilibrium: Option<Equilibrium>,
    /// How its day differs from the usual one, if days differ.
    #[serde(default)]
    pub drawn_day: Option<DrawnDay>,
}

impl Summary {
    /// Every number by its key in `summary.json`, but for the version and the seed. A class's are
    /// under keys such as `delay_veh_h.lorry`.
    pub fn numbers(&self) -> BTreeMap<String, f64> {
        let Ok(serde_json::Value::Object(keys)) = serde_json::to_value(self) else {
            unreachable!("a summary is a plain struct")
        };
        let by_class = self.classes.iter().flat_map(|class| {
            [
                ("trips", class.trips as f64),
                ("delay_veh_h", class.delay_veh_h),
                ("delay_cost", class.delay_cost),
                ("tolls_paid", class.tolls_paid),
                ("social_cost_veh_h", class.social_cost_veh_h),
            ]
            .map(|(key, value)| (format!("{key}.{}", class.name), value))
        });
        keys.into_iter()
            .filter(|(key, _)| key != "version" && key != "seed")
            .filter_map(|(key, value)| Some((key, value.as_f64()?)))
            .chain(by_class)
            .chain(self.equilibrium.iter().flat_map(Equilibrium::numbers))
            .collect()
    }
}

/// The trips of a pair, a city or the whole run, and where their time went.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)] // Each field is the measure of the same name.
pub struct TripTotals {
    pub completed: u64,
    pub diverted: u64,
    pub unfinished: u64,
    pub deferred: u64,
    /// The trips that entered the expressway.
    pub admitted: u64,
    /// The time on the quickest expressway route at free speed.
    pub free_flow: VehicleTime,
    pub wait: VehicleTime,
    pub deferral: VehicleTime,
    pub road_delay: VehicleTime,
    pub diversion_delay: VehicleTime,
    pub longest_wait: Duration,
}

impl TripTotals {
    /// All the trips.
    pub fn trips(&self) -> u64 {
        self.completed + self.diverted + self.unfinished
    }

    /// All the time lost.
    pub fn delay(&self) -> VehicleTime {
        self.wait + self.road_delay + self.diversion_delay
    }

    /// The minutes that a trip lost on average.
    pub fn mean_delay_min(&self) -> f64 {
        60.0 * self.delay().hours() / self.trips().max(1) as f64
    }

    /// Adds other trips to these.
    pub fn add(&mut self, other: &Self) {
        self.completed += other.completed;
        self.diverted += other.diverted;
        self.unfinished += other.unfinished;
        self.deferred += other.deferred;
        self.admitted += other.admitted;
        self.free_flow += other.free_flow;
        self.wait += other.wait;
        self.deferral += other.deferral;
        self.road_delay += other.road_delay;
        self.diversion_delay += other.diversion_delay;
        self.longest_wait = self.longest_wait.max(other.longest_wait);
    }
}

/// One link over the whole run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LinkTotals {
    /// The vehicles that left it.
    pub exits: u64,
    /// The time spent on it at free speed, in vehicle-hours.
    pub moving_veh_h: f64,
    /// The time lost on it, in vehicle-hours.
    pub delay_veh_h: f64,
    /// The most vehicles on it at the end of an interval.
    pub most_vehicles: u32,
    /// The highest congestion rate of an interval.
    pub worst_congestion_rate: f64,
    /// How long its entrance was the head of a queue with capacity dropped.
    pub breakdown: Duration,
}

/// One station over the whole run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StationTotals {
    /// The trips that start here.
    pub outbound: TripTotals,
    /// The vehicles admitted elsewhere that were bound here.
    pub inbound: u64,
    /// The most vehicles waiting, looked at each minute.
    pub longest_queue: u32,
    /// Its city's share of the traffic admitted, trips inside cities included.
    pub intensity: f64,
    /// How long the queue outgrew the entry plaza's storage, looked at each minute.
    pub overflow: Duration,
    /// Its city's share of the traffic admitted in the hour of the most demand.
    pub peak_intensity: f64,
    /// The trips from here that a regulator sent round.
    pub sent_round: u64,
    /// The distance that this added.
    pub sent_round_km: f64,
}

/// The totals of each city's stations together.
pub fn by_city(stations: &[StationTotals], network: &Network) -> ById<CityId, StationTotals> {
    let mut cities = ById::filled(network.cities().len(), StationTotals::default());
    for (station, totals) in network.stations().iter().zip(stations) {
        let city = &mut cities[station.city];
        city.outbound.add(&totals.outbound);
        city.inbound += totals.inbound;
        city.overflow += totals.overflow;
        city.longest_queue = city.longest_queue.max(totals.longest_queue);
        city.intensity = totals.intensity;
        city.peak_intensity = totals.peak_intensity;
        city.sent_round += totals.sent_round;
        city.sent_round_km += totals.sent_round_km;
    }
    cities
}

/// The totals between each two cities, from those of the pairs of stations that have these `ends`.
pub fn by_city_pair(
    ends: impl Iterator<Item = (StationId, StationId)>,
    pairs: &[TripTotals],
    network: &Network,
) -> BTreeMap<(CityId, CityId), TripTotals> {
    let mut cities = BTreeMap::<_, TripTotals>::new();
    let city = |station| network.stations()[station].city;
    ends.zip(pairs).for_each(|((origin, destination), totals)| {
        cities
            .entry((city(origin), city(destination)))
            .or_default()
            .add(totals)
    });
    cities
}

/// How a trip ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It arrived by expressway.
    Completed,
    /// It arrived by highway.
    Diverted,
    /// It had not arrived when the run ended.
    Unfinished,
    /// Its driver stayed at home.
    Forgone,
}

/// One trip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TripRecord {
    /// Its number, the same under every regulator for one seed.
    pub id: u32,
    /// Its origin and destination.
    pub pair: PairId,
    /// Its class; the first if the scenario has none.
    pub class: ClassId,
    /// How it ended.
    pub outcome: Outcome,
    /// When it wanted to leave.
    pub wanted: Time,
    /// When it entered the expressway or a highway.
    pub entered: Option<Time>,
    /// When it arrived.
    pub arrived: Option<Time>,
    /// The time that it waited before entering.
    pub wait: Duration,
    /// All the time that it lost.
    pub delay: Duration,
    /// The tolls that it paid.
    pub toll: Money,
    /// Its schedule cost, or what it was worth if it was given up.
    pub sacrifice: Duration,
    /// All that it cost its driver beyond free-flow time, with tolls as time.
    pub burden: Duration,
}

/// Everything that a run gives.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RunResults {
    /// The run in brief.
    pub summary: Summary,
    /// Totals by link.
    pub links: ById<LinkId, LinkTotals>,
    /// Totals by station.
    pub stations: ById<StationId, StationTotals>,
    /// Totals by pair.
    pub pairs: ById<PairId, TripTotals>,
    /// The day, interval by interval.
    pub series: Series,
    /// Totals by class; empty without classes.
    pub classes: ById<ClassId, TripTotals>,
    /// Each observation beside its simulated value.
    pub checks: Vec<Check>,
    /// What the detectors measured.
    pub detectors: DetectorLog,
    /// What trips cost besides time on the way, if anything.
    pub costs: Option<Costs>,
    /// The plans that drivers followed, if they had any. They are not stored.
    pub plans: Option<Arc<Plans>>,
}

/// What a comparison needs of one run.
#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    /// The run in brief.
    pub summary: Summary,
    /// Each trip's delay in whole seconds, by its number.
    pub delays_s: Vec<u32>,
    /// The length of an interval of `network`.
    pub interval: Duration,
    /// The whole network through the day.
    pub network: Vec<NetworkSample>,
    /// Everything, for the seed that figures show.
    pub results: Option<RunResults>,
}
