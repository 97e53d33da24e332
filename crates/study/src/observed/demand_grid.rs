//! Demand as a table of pairs by steps of time, which is the form that estimating and fitting work
//! on.

use std::collections::BTreeMap;
use std::ops::Range;

use tollflow_model::{
    ClassId, Demand, DemandRow, Duration, End, PairId, Scenario, StationId, Time, TripSpan,
};

/// Equal steps of time, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Steps {
    pub start: Time,
    pub length: Duration,
    pub count: usize,
}

impl Steps {
    pub fn period(&self, step: usize) -> Range<Time> {
        let start = self.start + self.length * step as i64;
        start..start + self.length
    }

    pub fn end(&self) -> Time {
        self.start + self.length * self.count as i64
    }

    /// The steps that a period touches.
    pub fn touched_by(&self, period: &Range<Time>) -> Range<usize> {
        let in_steps = |time: Time| (time - self.start) / self.length;
        in_steps(period.start) as usize..(in_steps(period.end).ceil() as usize).min(self.count)
    }

    /// The trips of these spans that want to leave in each step.
    pub fn share_out(&self, spans: impl Iterator<Item = TripSpan>) -> Vec<f64> {
        let mut trips = vec![0.0; self.count];
        for span in spans.map(TripSpan::smoothed) {
            for step in self.touched_by(&(span.start..span.end)) {
                trips[step] += span.trips_in(&self.period(step));
            }
        }
        trips
    }
}

/// Trips by pair and step, after the scenario's `scale`.
#[derive(Clone, Debug)]
pub struct DemandGrid {
    pub steps: Steps,
    /// The pairs and their routes.
    pub demand: Demand,
    pub trips: Vec<Vec<f64>>,
}

pub fn row(origin: StationId, destination: StationId, span: TripSpan) -> DemandRow<End> {
    DemandRow {
        origin: End::Station(origin),
        destination: End::Station(destination),
        span,
    }
}

impl DemandGrid {
    /// As rows to put in place of the prior's.
    ///
    /// The prior stands wherever the grid says nothing: before and after it, inside cities, without
    /// a route, and on the mix of classes. Its `scale` still applies.
    pub fn rows(&self, prior: &Scenario) -> Vec<DemandRow<End>> {
        let mut rows = Vec::new();
        for ((id, pair), trips) in self.demand.pairs().entries().zip(&self.trips) {
            for (class, shares) in self.class_shares(id) {
                for (step, (trips, share)) in trips.iter().zip(shares).enumerate() {
                    let trips = (trips * share / prior.settings.scale * 1e3).round() / 1e3;
                    if trips > 0.0 {
                        let span = TripSpan {
                            class,
                            ..TripSpan::new(self.steps.period(step), trips)
                        };
                        rows.push(row(pair.origin, pair.destination, span));
                    }
                }
            }
        }

        for DemandRow {
            origin,
            destination,
            span,
        } in prior.demand().rows()
        {
            if prior.demand().pair_between(origin, destination).is_none() {
                rows.push(row(origin, destination, span));
                continue;
            }
            let before = span.start..span.end.min(self.steps.start);
            let after = span.start.max(self.steps.end())..span.end;
            for part in [before, after].into_iter().filter(|part| !part.is_empty()) {
                let span = TripSpan {
                    start: part.start,
                    end: part.end,
                    trips: span.trips_in(&part),
                    ..span
                };
                rows.push(row(origin, destination, span));
            }
        }
        rows
    }

    /// Each class's share of a pair's prior trips in each step. A step without any has the whole
    /// day's mix.
    fn class_shares(&self, pair: PairId) -> BTreeMap<Option<ClassId>, Vec<f64>> {
        let spans = self.demand.spans(pair);
        let mut shares: BTreeMap<_, _> =
            spans.iter().map(|span| (span.class, Vec::new())).collect();
        let all = self.steps.share_out(spans.iter().copied());
        for (class, by_step) in &mut shares {
            let own = || spans.iter().copied().filter(|span| span.class == *class);
            let of_day = own().map(|span| span.trips).sum::<f64>() / self.demand.trips_of(pair);
            let share = |(own, &all): (f64, &f64)| if all > 0.0 { own / all } else { of_day };
            *by_step = self
                .steps
                .share_out(own())
                .into_iter()
                .zip(&all)
                .map(share)
                .collect();
        }
        shares
    }
}
