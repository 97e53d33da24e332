//! The account of every trip, from when it wanted to leave. Sums are whole numbers, so their order
//! does not matter.

use std::collections::VecDeque;
use std::sync::Arc;

use prefetch_index::prefetch_index;
use tollflow_model::results::{
    ClassSummary, Measures, Outcome, StationTotals, TripRecord, TripTotals, by_city,
};
use tollflow_model::{
    ById, CityId, ClassId, Duration, Money, PairId, Plans, Scenario, StationId, Time, balance,
};

use crate::entities::vehicles::Trip;
use crate::measure::costs::CostAccount;
use crate::measure::histogram::Histogram;
use crate::measure::pair_accounts::PairAccounts;

/// How a trip ended, or at best would have.
#[derive(Clone, Copy, Debug)]
pub struct Ending {
    pub outcome: Outcome,
    pub by_highway: bool,
    /// When it entered, or when the run ended if it never did.
    pub entered: Time,
    pub arrived: Time,
    /// How long it was away, if it was put off.
    pub away: Option<Duration>,
}

/// The vehicles that have entered the expressway at a station, and those that have left it there.
#[derive(Clone, Copy, Debug, Default)]
pub struct Passages {
    pub admitted: u32,
    pub arrived: u32,
}

#[derive(Clone, Debug)]
pub struct Ledger {
    scenario: Scenario,
    pub pairs: PairAccounts,
    pub passages: ById<StationId, Passages>,
    city_of: ById<StationId, CityId>,
    pub classes: ById<ClassId, TripTotals>,
    waits: Histogram,
    delays: Histogram,
    /// The trips that have arrived, now and at each minute of the last hour.
    pub arrivals: u64,
    arrivals_by_minute: VecDeque<u64>,
    busiest_hour: u64,
    /// Each city's outbound plus inbound admissions in the current hour.
    this_hour: ById<CityId, f64>,
    /// The sums of hourly volume, and of the hourly objective times that volume.
    hourly: (f64, f64),
    /// The hour in which the most trips usually want to leave, and the cities' volumes in it.
    peak_hour: usize,
    peak_volumes: ById<CityId, f64>,
    /// The trips inside cities, by hour.
    intrazonal: Vec<Vec<(CityId, f64)>>,
    /// The trips that ended since they were last taken, if they are wanted one by one.
    pub records: Option<Vec<TripRecord>>,
    /// `None` while trips cost nothing but time.
    pub costs: Option<Box<CostAccount>>,
    /// The trips that left a locked ring by the highway.
    pub last_resorts: u64,
}

impl Ledger {
    pub fn new(scenario: &Scenario, plans: Option<Arc<Plans>>) -> Self {
        let network = scenario.network();
        let demand = scenario.demand();
        let mut intrazonal: Vec<Vec<_>> = Vec::new();
        for row in scenario.demand().intrazonal() {
            let hours = row.span.start.hours() as usize..row.span.end.hours().ceil() as usize;
            intrazonal.resize(intrazonal.len().max(hours.end), Vec::new());
            for hour in hours {
                let start = Time::START + Duration::HOUR * hour as i64;
                let end =
                    (start + Duration::HOUR).min(scenario.settings.until.unwrap_or(Time::NEVER));
                intrazonal[hour].push((
                    network.stations()[row.origin].city,
                    row.span.trips_in(&(start..end)) * scenario.settings.scale,
                ));
            }
        }
        Self {
            scenario: scenario.clone(),
            pairs: PairAccounts::new(demand),
            passages: ById::filled(network.stations().len(), Passages::default()),
            city_of: network
                .stations()
                .iter()
                .map(|station| station.city)
                .collect(),
            classes: ById::filled(network.classes().len(), TripTotals::default()),

            waits: Histogram::default(),
            delays: Histogram::default(),
            arrivals: 0,
            arrivals_by_minute: VecDeque::from([0]),
            busiest_hour: 0,
            this_hour: ById::filled(network.cities().len(), 0.0),
            hourly: (0.0, 0.0),
            peak_hour: scenario.as_expected().demand().busiest_hour(),
            peak_volumes: ById::filled(network.cities().len(), 0.0),
            intrazonal,
            records: None,
            costs: (plans.is_some() || !network.tolls().is_empty())
                .then(|| CostAccount::new(scenario, plans).into()),
            last_resorts: 0,
        }
    }

    /// Starts to load what booking a trip will need.
    #[inline]
    pub fn fetch(&self, trip: &Trip) {
        self.pairs.fetch(trip.pair);
        if let Some(plans) = self.costs.as_ref().and_then(|costs| costs.plans.as_ref()) {
            prefetch_index(&plans.trips, trip.id as usize);
        }
    }

    /// Counts a vehicle onto the expressway.
    #[inline]
    pub fn admit(&mut self, trip: &Trip) {
        let pair = self.pairs.admit(trip.pair);
        self.classes
            .get_mut(trip.driver.class().index())
            .into_iter()
            .for_each(|class| class.admitted += 1);
        self.this_hour[self.city_of[pair.origin]] += 1.0;
        self.this_hour[self.city_of[pair.destination]] += 1.0;
        self.passages[pair.origin].admitted += 1;
    }

    /// The time of a trip's quickest route at its own top speed.
    #[inline]
    pub fn free_time(&self, trip: &Trip) -> Duration {
        if self.classes.is_empty() && self.costs.is_none() {
            return self.pairs[trip.pair].free_time;
        }

        let pair = self
            .costs
            .as_ref()
            .map_or(trip.pair, |costs| costs.usual_pair(trip));
        self.scenario
            .demand()
            .route_for(pair, trip.driver.class())
            .1
    }

    #[inline]
    pub fn close(&mut self, trip: &Trip, ending: Ending) {
        let free_time = self.free_time(trip);
        let wait = ending.entered - trip.wanted;
        let lost_on_the_way = ending.arrived - ending.entered - free_time;
        let add_to = |totals: &mut TripTotals| {
            *match ending.outcome {
                Outcome::Completed => &mut totals.completed,
                Outcome::Diverted => &mut totals.diverted,
                Outcome::Unfinished | Outcome::Forgone => &mut totals.unfinished,
            } += 1;
            *(if ending.by_highway {
                &mut totals.diversion_delay
            } else {
                &mut totals.road_delay
            }) += lost_on_the_way;
            totals.free_flow += free_time;
            totals.wait += wait;
            totals.longest_wait = totals.longest_wait.max(wait);
            if let Some(away) = ending.away {
                totals.deferred += 1;
                totals.deferral += away;
            }
        };
        if ending.outcome == Outcome::Completed && ending.away.is_none() {
            self.pairs
                .add_ordinary(trip.pair, [free_time, wait, lost_on_the_way]);
        } else {
            add_to(self.pairs.full_totals(trip.pair));
        }
        self.classes
            .get_mut(trip.driver.class().index())
            .into_iter()
            .for_each(add_to);
        let destination = self.pairs[trip.pair].destination;
        self.passages[destination].arrived += u32::from(ending.outcome == Outcome::Completed);
        self.waits.add(wait);
        self.delays.add(wait + lost_on_the_way);
        let has_arrived = ending.outcome != Outcome::Unfinished;
        self.arrivals += u64::from(has_arrived);
        let cost = self
            .costs
            .as_mut()
            .map(|costs| costs.close(trip, ending.arrived));
        if let Some(records) = &mut self.records {
            let cost = cost.unwrap_or_default();
            records.push(TripRecord {
                id: trip.id,
                pair: trip.pair,
                class: trip.driver.class(),
                outcome: ending.outcome,
                wanted: trip.wanted,
                entered: Some(trip.entered).filter(|&time| time != Time::NEVER),
                arrived: has_arrived.then_some(ending.arrived),
                wait,
                delay: wait + lost_on_the_way,
                toll: cost.toll,
                sacrifice: cost.schedule,
                burden: wait + lost_on_the_way + cost.schedule + cost.toll_time,
            });
        }
    }

    /// Adds a record of each trip that was given up.
    pub fn record_forgone(&mut self) {
        let plans = self.costs.as_ref().and_then(|costs| costs.plans.as_ref());
        let (Some(records), Some(plans)) = (&mut self.records, plans) else {
            return;
        };
        let forgone = (0..).zip(&plans.trips).filter(|(_, plan)| !plan.is_made);
        records.extend(forgone.map(|(id, plan)| TripRecord {
            id,
            pair: plan.usual_pair,
            class: plan.class,
            outcome: Outcome::Forgone,
            wanted: plan.usual_time,
            entered: None,
            arrived: None,
            wait: Duration::ZERO,
            delay: Duration::ZERO,
            toll: Money::ZERO,
            sacrifice: plan.sacrifice,
            burden: plan.sacrifice,
        }));
    }

    pub fn end_minute(&mut self) {
        self.busiest_hour = self
            .busiest_hour
            .max(self.arrivals - self.arrivals_by_minute[0]);
        self.arrivals_by_minute.push_back(self.arrivals);
        if self.arrivals_by_minute.len() > 60 {
            self.arrivals_by_minute.pop_front();
        }
    }

    /// Closes the hour that holds the moment before `now`.
    pub fn end_hour(&mut self, now: Time) {
        let hour = (now - Duration::MICROSECOND).hours() as usize;
        let inside_cities = self.intrazonal.get(hour);
        inside_cities
            .into_iter()
            .flatten()
            .for_each(|&(city, trips)| self.this_hour[city] += 2.0 * trips);
        let volume: f64 = self.this_hour.iter().sum();
        self.hourly.0 += volume;
        self.hourly.1 += volume * balance::objective(&balance::intensities(&self.this_hour));
        if hour == self.peak_hour {
            self.peak_volumes.clone_from(&self.this_hour);
        }
        self.this_hour.fill(0.0);
    }

    /// The trips inside cities that fall within the run.
    pub fn intrazonal_trips(&self) -> f64 {
        self.intrazonal
            .iter()
            .flatten()
            .fold(0.0, |sum, (_, trips)| sum + trips)
    }

    /// Each station's totals, but for those of its queue.
    pub fn stations(&self, pairs: &ById<PairId, TripTotals>) -> ById<StationId, StationTotals> {
        let network = self.scenario.network();
        let mut stations = ById::filled(network.stations().len(), StationTotals::default());
        for (pair, totals) in self.scenario.demand().pairs().iter().zip(pairs.iter()) {
            stations[pair.origin].outbound.add(totals);
            stations[pair.destination].inbound += totals.admitted;
        }

        let cities = by_city(&stations, network);
        let mut volumes: ById<CityId, f64> = cities
            .iter()
            .map(|city| (city.outbound.admitted + city.inbound) as f64)
            .collect();
        self.intrazonal
            .iter()
            .flatten()
            .for_each(|&(city, trips)| volumes[city] += 2.0 * trips);
        let intensities = balance::intensities(&volumes);
        let at_peak = balance::intensities(&self.peak_volumes);
        for (totals, station) in stations.iter_mut().zip(network.stations().iter()) {
            totals.intensity = intensities[station.city.index()];
            totals.peak_intensity = at_peak[station.city.index()];
        }
        stations
    }

    /// The results by class.
    pub fn class_summaries(&self) -> Vec<ClassSummary> {
        let summaries = self
            .scenario
            .network()
            .classes()
            .entries()
            .zip(self.classes.iter())
            .map(|((id, class), totals)| {
                let costs = self
                    .costs
                    .as_ref()
                    .map(|costs| costs.totals.classes[id])
                    .unwrap_or_default();
                let mut summary = ClassSummary::default();
                summary.tolls_paid = costs.tolls.amount();
                summary.social_cost_veh_h = (totals.delay() + costs.social()).hours();
                summary.name = class.name.clone();
                summary.trips = totals.trips();
                summary.total_time_veh_h = (totals.free_flow + totals.delay()).hours();
                summary.delay_veh_h = totals.delay().hours();
                summary.wait_veh_h = totals.wait.hours();
                summary.delay_cost = summary.delay_veh_h * class.value_of_time_per_h;
                summary
            });
        summaries.collect()
    }

    /// The measures that concern trips.
    pub fn measures(&self, stations: &[StationTotals]) -> Measures {
        let mut all = TripTotals::default();
        let cities = by_city(stations, self.scenario.network());
        cities.iter().for_each(|city| all.add(&city.outbound));
        let origins = cities.iter().filter(|city| city.outbound.trips() > 0);
        let mut measures = Measures::default();
        measures.trips = all.trips();
        measures.completed = all.completed;
        measures.diverted = all.diverted;
        measures.unfinished = all.unfinished;
        measures.deferred = all.deferred;
        measures.last_resort_trips = self.last_resorts;
        let costs = self
            .costs
            .as_ref()
            .map(|costs| costs.in_all())
            .unwrap_or_default();
        measures.schedule_cost_veh_h = costs.schedule.hours();
        measures.forgone_trips = costs.forgone;
        measures.forgone_cost_veh_h = costs.forgone_loss.hours();
        measures.social_cost_veh_h = (all.delay() + costs.social()).hours();
        measures.toll_revenue = costs.tolls.amount();
        measures.total_time_veh_h = (all.free_flow + all.delay()).hours();
        measures.delay_veh_h = all.delay().hours();
        measures.wait_veh_h = all.wait.hours();
        measures.deferral_veh_h = all.deferral.hours();
        measures.road_delay_veh_h = all.road_delay.hours();
        measures.diversion_delay_veh_h = all.diversion_delay.hours();
        measures.throughput_veh_per_h = self.busiest_hour;
        measures.wait_p95_min = self.waits.quantile(0.95).minutes();
        measures.wait_max_min = all.longest_wait.minutes();
        measures.gini_trips = self.delays.gini();
        measures.gini_cities = balance::gini(
            origins
                .map(|city| (city.outbound.mean_delay_min(), 1.0))
                .collect(),
        );
        measures.objective =
            balance::objective(&cities.iter().map(|city| city.intensity).collect::<Vec<_>>());
        measures.peak_objective = balance::objective(&balance::intensities(&self.peak_volumes));
        measures.hourly_objective = if self.hourly.0 > 0.0 {
            self.hourly.1 / self.hourly.0
        } else {
            0.0
        };
        measures.delay_cost = self
            .class_summaries()
            .iter()
            .map(|class| class.delay_cost)
            .reduce(|sum, cost| sum + cost);
        measures
    }
}
