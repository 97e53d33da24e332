//! The demand that an operator expects: the scenario's rates with a settable error, never the day's
//! drawn trips.

use std::ops::Range;

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::base::random::{self, Purpose};
use crate::{ById, Duration, PairId, Scenario, StationId, Time, TripSpan};

/// Expected trips by pair and time.
#[derive(Clone, Debug)]
pub struct Forecast {
    /// For each pair, times in order, each with the trips expected up to it.
    curves: ById<PairId, Vec<(Time, f64)>>,
}

impl Forecast {
    /// The forecast under the scenario's `scale`, `forecast_bias` and `forecast_error`.
    pub fn new(scenario: &Scenario) -> Self {
        let scenario = scenario.as_expected();
        let demand = scenario.demand();
        let settings = &scenario.settings;
        let level = settings.scale * (1.0 + settings.forecast_bias);
        // One error for a whole station and hour: errors drawn pair by pair would cancel on the
        // road.
        let error = |origin: StationId, time: Time| {
            let subject = (origin.index() as u64) << 32 | time.hours() as u64;
            let deviation: f64 =
                random::stream(settings.seed, Purpose::Forecast, subject).sample(StandardNormal);
            (1.0 + settings.forecast_error * deviation).max(0.0)
        };
        let curve = |pair: PairId| match settings.forecast_error > 0.0 {
            true => cumulative(
                demand
                    .spans(pair)
                    .iter()
                    .flat_map(|&span| by_hour(span.smoothed()))
                    .map(|span| TripSpan {
                        trips: span.trips * level * error(demand.pairs()[pair].origin, span.start),
                        ..span
                    }),
            ),
            false => cumulative(demand.spans(pair).iter().map(|&span| TripSpan {
                trips: span.trips * level,
                ..span.smoothed()
            })),
        };
        Self {
            curves: demand.pairs().ids().map(curve).collect(),
        }
    }

    /// The trips of a pair that are expected to want to leave in `period`.
    pub fn trips(&self, pair: PairId, period: Range<Time>) -> f64 {
        (self.trips_before(pair, period.end) - self.trips_before(pair, period.start)).max(0.0)
    }

    fn trips_before(&self, pair: PairId, time: Time) -> f64 {
        let curve = &self.curves[pair];
        let after = curve.partition_point(|&(corner, _)| corner <= time);
        match (
            after.checked_sub(1).map(|before| curve[before]),
            curve.get(after),
        ) {
            (Some((start, low)), Some(&(end, high))) => {
                low + (high - low) * ((time - start) / (end - start))
            }
            (Some((_, all)), None) => all,
            (None, _) => 0.0,
        }
    }
}

fn by_hour(span: TripSpan) -> impl Iterator<Item = TripSpan> {
    let next = move |start: Time| start.next_multiple(Duration::HOUR).min(span.end);
    let starts = std::iter::successors(Some(span.start), move |&start| {
        Some(next(start)).filter(|&end| end < span.end)
    });
    starts.map(move |start| TripSpan::new(start..next(start), span.trips_in(&(start..next(start)))))
}

/// The corners of the cumulative curve of spans that may overlap.
fn cumulative(spans: impl Iterator<Item = TripSpan>) -> Vec<(Time, f64)> {
    let mut rate_changes = Vec::new();
    for span in spans {
        let rate = span.trips / (span.end - span.start).hours();
        rate_changes.extend([(span.start, rate), (span.end, -rate)]);
    }
    rate_changes.sort_by_key(|&(time, _)| time);
    let mut curve: Vec<(Time, f64)> = Vec::new();
    let mut rate: f64 = 0.0;
    for changes in rate_changes.chunk_by(|a, b| a.0 == b.0) {
        let time = changes[0].0;
        let trips = curve.last().map_or(0.0, |&(since, trips)| {
            trips + rate.max(0.0) * (time - since).hours()
        });
        curve.push((time, trips));
        rate += changes.iter().map(|(_, change)| change).sum::<f64>();
    }
    curve
}
