//! Sets a run against what was observed, site by site and hour by hour.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use tollflow_model::results::{Outcome, RunResults, TripRecord};
use tollflow_model::series::{LinkSample, Series};
use tollflow_model::validation::{
    Check, DelayAgreement, Fit, Quantity, Reading, Site, delay_per_km,
};
use tollflow_model::{Duration, Flow, LinkId, Network, Scenario, Speed, Time};

/// Weighted sums for one site and hour.
#[derive(Clone, Debug)]
struct Sums {
    period: Range<Time>,
    weight: f64,
    observed: f64,
    simulated: f64,
}

/// Gathers a run's checks.
#[derive(Clone, Default)]
pub struct Validator(BTreeMap<(Quantity, Site, Time), Sums>);

impl Validator {
    fn add(
        &mut self,
        quantity: Quantity,
        site: Site,
        period: &Range<Time>,
        weight: f64,
        observed: f64,
        simulated: f64,
    ) {
        let hour = period.start.next_multiple(Duration::HOUR);
        let sums = self.0.entry((quantity, site, hour)).or_insert(Sums {
            period: period.clone(),
            weight: 0.0,
            observed: 0.0,
            simulated: 0.0,
        });
        sums.period = sums.period.start.min(period.start)..sums.period.end.max(period.end);
        sums.weight += weight;
        sums.observed += weight * observed;
        sums.simulated += weight * simulated;
    }

    /// Takes in the trips that replay a toll record with an exit time.
    pub fn add_trips(&mut self, scenario: &Scenario, trips: &mut [TripRecord]) {
        let passages = &scenario.observed.passages;
        if passages.is_empty() {
            return;
        }

        // The sums are not whole numbers, so their order matters.
        trips.sort_unstable_by_key(|trip| trip.id);
        for trip in trips
            .iter()
            .filter(|trip| trip.outcome == Outcome::Completed)
        {
            let pair = &scenario.demand().pairs()[trip.pair];
            let key = (pair.origin, pair.destination, trip.wanted);
            let first = passages.partition_point(|passage| {
                (passage.origin, passage.destination, passage.entered) < key
            });
            let alike = passages[first..].iter().take_while(|passage| {
                (passage.origin, passage.destination, passage.entered) == key
            });
            let (count, minutes) = alike.fold((0.0, 0.0), |sum, passage| {
                (
                    sum.0 + 1.0,
                    sum.1 + (passage.exited - passage.entered).minutes(),
                )
            });
            if let Some(arrived) = trip.arrived.filter(|_| count > 0.0) {
                let end = trip.wanted.next_multiple(Duration::HOUR);
                let site = Site::Between(pair.origin, pair.destination);
                self.add(
                    Quantity::TravelTime,
                    site,
                    &(end - Duration::HOUR..end),
                    1.0,
                    minutes / count,
                    (arrived - trip.wanted).minutes(),
                );
            }
        }
    }

    /// Takes in the readings, and gives the results their checks and their fit.
    pub fn finish(mut self, scenario: &Scenario, results: &mut RunResults) {
        let network = scenario.network();
        let end = scenario.settings.until.unwrap_or(Time::NEVER);
        let readings = || {
            scenario
                .observed
                .readings
                .iter()
                .filter(|reading| reading.period.end <= end)
        };
        for Reading {
            site,
            period,
            count,
            speed,
            travel_time,
            ..
        } in readings()
        {
            let length = period.end - period.start;
            let (simulated_count, simulated_speed) = measure(results, network, *site, period);
            if let Some(count) = *count {
                let [observed, simulated] =
                    [count, simulated_count].map(|count| Flow::of(count, length).veh_per_h());
                self.add(
                    Quantity::Flow,
                    *site,
                    period,
                    length.hours(),
                    observed,
                    simulated,
                );
            }
            let Some((link, simulated)) = site.link(network).zip(simulated_speed) else {
                continue;
            };
            if let Some(speed) = speed {
                self.add(
                    Quantity::Speed,
                    *site,
                    period,
                    length.hours(),
                    speed.kmh(),
                    simulated.kmh(),
                );
            }
            if let Some(time) = travel_time {
                let simulated = network.links()[link].road.length
                    / mean_speed(&results.series, network, link, period);
                self.add(
                    Quantity::TravelTime,
                    *site,
                    period,
                    length.hours(),
                    time.minutes(),
                    simulated.minutes(),
                );
            }
        }

        let check = |((quantity, site, _), sums): ((Quantity, Site, Time), Sums)| Check {
            quantity,
            site,
            period: sums.period,
            observed: sums.observed / sums.weight,
            simulated: sums.simulated / sums.weight,
        };
        results.checks = self.0.into_iter().map(check).collect();
        if !results.checks.is_empty() {
            let mut fit = Fit::of(&results.checks);
            fit.delay = compare_delay(results, network, readings());
            results.summary.validation = Some(fit);
        }
    }
}

/// What a run counted at a site in a period, and the speed there if the site is on a road.
pub fn measure(
    results: &RunResults,
    network: &Network,
    site: Site,
    period: &Range<Time>,
) -> (f64, Option<Speed>) {
    if let Site::Detector(detector) = site {
        let (count, speed) = results.detectors.over(detector, period);
        return (
            count,
            speed.or_else(|| Some(network.mean_free_speed(network.detectors()[detector].link))),
        );
    }

    let speed = site
        .link(network)
        .map(|link| mean_speed(&results.series, network, link, period));
    (counted(&results.series, site, period), speed)
}

/// The delay that the readings with both a count and a speed show, beside the run's at the same
/// sites and times.
fn compare_delay<'a>(
    results: &RunResults,
    network: &Network,
    readings: impl Iterator<Item = &'a Reading> + Clone,
) -> Option<DelayAgreement> {
    let complete = readings.filter_map(|reading| {
        let link = reading.site.link(network)?;
        let by_time = reading
            .travel_time
            .map(|time| Speed::from_kmh(network.links()[link].road.length.km() / time.hours()));
        Some((reading, link, reading.count?, reading.speed.or(by_time)?))
    });
    // The sites of one link share its length.
    let mut sites: BTreeMap<LinkId, BTreeSet<Site>> = BTreeMap::new();
    complete
        .clone()
        .for_each(|(reading, link, ..)| _ = sites.entry(link).or_default().insert(reading.site));
    let mut delay = DelayAgreement::default();
    for (reading, link, count, speed) in complete {
        let km = network.links()[link].road.length.km() / sites[&link].len() as f64;
        let lost = |count: f64, speed: Speed| {
            count / reading.site.count_share(network)
                * km
                * delay_per_km(speed, network.mean_free_speed(link))
        };
        let (simulated_count, simulated_speed) =
            measure(results, network, reading.site, &reading.period);
        delay.observed_veh_h += lost(count, speed);
        delay.simulated_veh_h += simulated_speed.map_or(0.0, |speed| lost(simulated_count, speed));
    }
    delay.wait_veh_h = results.summary.measures.wait_veh_h;
    (!sites.is_empty()).then_some(delay)
}

fn counted(series: &Series, site: Site, period: &Range<Time>) -> f64 {
    let in_interval = |interval: usize| match site {
        Site::Link(link) => series.links.rows()[interval][link.index()].exits,
        Site::Entry(station) => series.stations.rows()[interval][station.index()].admitted,
        Site::Exit(station) => series.stations.rows()[interval][station.index()].arrived,
        Site::Between(..) | Site::Detector(_) => 0,
    };
    series.overlaps(period).fold(0.0, |sum, (interval, share)| {
        sum + share * f64::from(in_interval(interval))
    })
}

fn mean_speed(series: &Series, network: &Network, link: LinkId, period: &Range<Time>) -> Speed {
    let mut whole = LinkSample::default();
    for (interval, share) in series.overlaps(period) {
        let sample = series.links.rows()[interval][link.index()];
        whole.moving_veh_s += share as f32 * sample.moving_veh_s;
        whole.delay_veh_s += share as f32 * sample.delay_veh_s;
    }
    network.mean_free_speed(link) * (1.0 - whole.congestion_rate()).max(0.01)
}
