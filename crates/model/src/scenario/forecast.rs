//! The demand that an operator expects: the scenario's rates with a settable error, never the day's
//! drawn trips.

use std::ops::Range;

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::base::random::{self, Purpose};
use crate::demand::plans::Plans;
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
        let usual = scenario.as_expected();
        Self::of_spans(scenario, scenario.settings.scale, |pair| {
            usual.demand().spans(pair)
        })
    }

    /// The same where drivers have settled on these plans, which an operator has seen day after
    /// day.
    pub fn of_plans(scenario: &Scenario, plans: &Plans) -> Self {
        const STEP: Duration = Duration::whole_seconds(600);
        if !plans.differ_from_demand() {
            return Self::new(scenario);
        }

        let made = plans.trips.iter().filter(|plan| plan.is_made);
        let mut steps: Vec<(PairId, Time)> = made
            .map(|plan| (plan.pair, plan.leave.next_multiple(STEP)))
            .collect();
        steps.sort_unstable();
        let mut spans = ById::filled(scenario.demand().pairs().len(), Vec::new());
        for alike in steps.chunk_by(|a, b| a == b) {
            let (pair, end) = alike[0];
            spans[pair].push(TripSpan::new(end - STEP..end, alike.len() as f64));
        }
        Self::of_spans(scenario, 1.0, |pair| &spans[pair])
    }

    fn of_spans<'a>(
        scenario: &Scenario,
        scale: f64,
        spans_of: impl Fn(PairId) -> &'a [TripSpan],
    ) -> Self {
        let demand = scenario.demand();
        let settings = &scenario.settings;
        let level = scale * (1.0 + settings.forecast_bias);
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
                spans_of(pair)
                    .iter()
                    .flat_map(|&span| span.smoothed().by_hour())
                    .map(|span| TripSpan {
                        trips: span.trips * level * error(demand.pairs()[pair].origin, span.start),
                        ..span
                    }),
            ),
            false => cumulative(spans_of(pair).iter().map(|&span| TripSpan {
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
