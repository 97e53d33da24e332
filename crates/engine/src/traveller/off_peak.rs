//! When a trip that was put off comes back.

use std::ops::Range;

use tollflow_model::{Duration, Scenario, Time, clock};

const STEP: Duration = Duration::whole_seconds(900);
/// Trips come back spread over this long, so that the end of a peak does not make a new one.
const SPREAD: Duration = Duration::whole_seconds(7200);

/// The day's peaks.
#[derive(Clone, Debug)]
pub enum Peaks {
    Given(Vec<Range<Time>>),
    /// For each quarter hour, whether demand is at or above its average.
    FromDemand(Vec<bool>),
}

impl Peaks {
    pub fn of(scenario: &Scenario) -> Self {
        if let Some(periods) = &scenario.settings.peak_hours {
            return Self::Given(periods.clone());
        }

        let demand = scenario.demand();
        let period = demand.period();
        let mut trips = vec![0.0; step_of(period.end) + 1];
        for span in demand.pairs().ids().flat_map(|pair| demand.spans(pair)) {
            for (step, trips) in trips
                .iter_mut()
                .enumerate()
                .take(step_of(span.end) + 1)
                .skip(step_of(span.start))
            {
                let start = Time::START + STEP * step as i64;
                *trips += span.trips_in(&(start..start + STEP));
            }
        }

        let average = demand.routable_trips() * (STEP / (period.end - period.start).max(STEP));
        Self::FromDemand(
            trips
                .into_iter()
                .map(|trips| trips >= 0.999 * average)
                .collect(),
        )
    }

    fn contains(&self, time: Time) -> bool {
        match self {
            Self::Given(periods) => periods
                .iter()
                .any(|period| clock::daily_contains(period, time)),
            Self::FromDemand(steps) => steps.get(step_of(time)).is_some_and(|&is_peak| is_peak),
        }
    }

    /// The moment at `share` of the first two off-peak hours after `time`. A peak that never ends
    /// is left after a day.
    pub fn return_time(&self, time: Time, share: f64) -> Time {
        let first = time.next_multiple(STEP);
        let steps = (0..).map(|step| first + STEP * step);
        let mut off_peak =
            steps.filter(|&start| start >= first + Duration::DAY || !self.contains(start));
        let place = share * (SPREAD / STEP);
        off_peak.nth(place as usize).unwrap_or(first) + STEP.scaled(place.fract())
    }
}

fn step_of(time: Time) -> usize {
    (time.elapsed() / STEP) as usize
}
