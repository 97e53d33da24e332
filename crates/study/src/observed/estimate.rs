//! Demand from counts.
//!
//! Each count is taken as Poisson round the trips that pass its site in its period, on their
//! quickest routes at free speed. The most likely demand is found by expectation-maximisation
//! (Vardi, 1996), which copes with counts that do not balance. A count that the others contradict,
//! as a detector with a dead lane gives, loses weight.
//!
//! Counts never settle the matrix alone, so the prior, or an even spread, decides what they leave
//! open.
//!
//! A site's first counts hold trips that left before counting began. Those are the prior's, or
//! without a prior they left at the rate of the first step.

use std::collections::BTreeMap;
use std::ops::Range;

use tollflow_model::validation::{Reading, Site, geh};
use tollflow_model::{
    Demand, DemandRow, Duration, End, Network, PairId, Problem, Scenario, Time, TripSpan, limits,
};

use crate::observed::demand_grid::{DemandGrid, Steps, row};

/// Counts are weighed anew for each round but the first, in which all weigh the same.
const ROUNDS: usize = 8;
const ITERATIONS_IN_A_ROUND: usize = 50;
/// A count that is missed by this GEH has half the weight.
const DOUBTFUL_GEH: f64 = 5.0;
/// The prior weighs as much as this many counts of each pair.
const PRIOR_WEIGHT: f64 = 0.01;
/// Demand is estimated in steps as long as the shortest count, but no shorter than this.
const SHORTEST_STEP: Duration = Duration::whole_seconds(300);
const MOST_CELLS: usize = 20_000_000;

/// One site's counts, and the pairs that pass it, each with its lag in steps.
#[derive(Default)]
struct Post {
    counts: Vec<Count>,
    passing: Vec<(usize, f64)>,
    /// The prior's trips from before the first step that pass in each step.
    early_trips: Vec<f64>,
    /// Without a prior: a pair, a step, and the share of its first step's trips that left early and
    /// pass then.
    early_shares: Vec<(usize, usize, f64)>,
}

struct Count {
    /// In steps.
    period: Range<f64>,
    hours: f64,
    vehicles: f64,
    weight: f64,
}

/// The steps that a span of steps touches, each with the share of it that is covered.
fn covered(span: Range<f64>, steps: usize) -> impl Iterator<Item = (usize, f64)> {
    (span.start as usize..(span.end.ceil() as usize).min(steps)).map(move |step| {
        (
            step,
            span.end.min(step as f64 + 1.0) - span.start.max(step as f64),
        )
    })
}

/// The two whole lags that a lag falls between, each with its share.
fn whole_lags(lag: f64) -> [(usize, f64); 2] {
    [
        (lag as usize, 1.0 - lag.fract()),
        (lag as usize + 1, lag.fract()),
    ]
}

impl Post {
    fn lagged(&self, steps: usize) -> impl Iterator<Item = (usize, usize, f64)> {
        self.passing.iter().flat_map(move |&(pair, lag)| {
            whole_lags(lag).map(|(lag, share)| (pair, lag.min(steps), share))
        })
    }

    /// The vehicles that these trips bring to each count.
    fn expected(&self, trips: &[Vec<f64>]) -> Vec<f64> {
        let steps = trips.first().map_or(0, Vec::len);
        let mut load = self.early_trips.clone();
        for &(pair, step, share) in &self.early_shares {
            load[step] += share * trips[pair][0];
        }

        for (pair, lag, share) in self.lagged(steps) {
            load[lag..]
                .iter_mut()
                .zip(&trips[pair])
                .for_each(|(load, trips)| *load += share * trips);
        }
        self.counts
            .iter()
            .map(|count| {
                covered(count.period.clone(), steps)
                    .map(|(step, share)| share * load[step])
                    .sum()
            })
            .collect()
    }

    /// Adds to each pair's steps the `factor(observed, expected)` of every count that they feed, by
    /// their part in it.
    fn project(&self, trips: &[Vec<f64>], sums: &mut [Vec<f64>], factor: impl Fn(f64, f64) -> f64) {
        let steps = trips.first().map_or(0, Vec::len);
        let mut pull = vec![0.0; steps];
        for (count, expected) in self.counts.iter().zip(self.expected(trips)) {
            let factor = count.weight * factor(count.vehicles, expected);
            covered(count.period.clone(), steps)
                .for_each(|(step, share)| pull[step] += share * factor);
        }

        for &(pair, step, share) in &self.early_shares {
            sums[pair][0] += share * pull[step];
        }

        for (pair, lag, share) in self.lagged(steps) {
            sums[pair]
                .iter_mut()
                .zip(&pull[lag..])
                .for_each(|(sum, pull)| *sum += share * pull);
        }
    }

    fn weigh(&mut self, trips: &[Vec<f64>]) {
        for (expected, count) in self.expected(trips).into_iter().zip(&mut self.counts) {
            count.weight = 1.0
                / (1.0
                    + (geh(count.vehicles / count.hours, expected / count.hours) / DOUBTFUL_GEH)
                        .powi(2));
        }
    }
}

/// The demand that best explains the counts among `readings`. The scenario's own demand, if any, is
/// the prior.
pub fn estimate_demand(
    scenario: &Scenario,
    readings: &[Reading],
) -> Result<Vec<DemandRow<End>>, Problem> {
    let counted = || {
        readings
            .iter()
            .filter(|reading| reading.count.is_some())
            .map(|reading| &reading.period)
    };
    let Some((start, shortest)) = counted()
        .map(|period| period.start)
        .min()
        .zip(counted().map(length_of).min())
    else {
        return Err(scenario
            .source
            .problem("there are no counts to estimate from; give a table with `count_veh`"));
    };
    let length = shortest.max(SHORTEST_STEP);
    let count = counted()
        .map(|period| ((period.end - start) / length).ceil() as usize)
        .max()
        .unwrap_or(0);
    let Estimated { grid, lead_ins, .. } = estimate(
        scenario,
        readings,
        Steps {
            start,
            length,
            count,
        },
        0.0,
    )?;

    let mut rows = grid.rows(scenario);
    for ((pair, trips), lead_in) in grid.demand.pairs().iter().zip(&grid.trips).zip(lead_ins) {
        let early = (trips[0] * (lead_in / length) / scenario.settings.scale * 1e3).round() / 1e3;
        if early > 0.0 {
            rows.push(row(
                pair.origin,
                pair.destination,
                TripSpan::new(start - lead_in..start, early),
            ));
        }
    }
    Ok(rows)
}

/// A warning if speeds show that some counts were taken in queues.
pub fn queued_counts(scenario: &Scenario, readings: &[Reading]) -> Option<String> {
    const QUEUE_SPEED_SHARE: f64 = 0.6;
    let is_queued = |reading: &&Reading| {
        let free_speed = reading
            .site
            .link(scenario.network())
            .map(|link| scenario.network().mean_free_speed(link));
        reading.count.is_some()
            && reading
                .speed
                .zip(free_speed)
                .is_some_and(|(speed, free)| speed / free < QUEUE_SPEED_SHARE)
    };
    let queued = readings.iter().filter(is_queued).count();
    (queued > 0).then(|| {
        format!(
            "{queued} count(s) were taken in queues, where they show capacity and not \
             demand; `tollflow fit` allows for that"
        )
    })
}

fn length_of(period: &Range<Time>) -> Duration {
    period.end - period.start
}

/// The most likely demand, and how it stands to the counts.
pub struct Estimated {
    pub grid: DemandGrid,
    /// For each pair, how long before the first step its trips start. All are zero where there is a
    /// prior.
    lead_ins: Vec<Duration>,
    /// For each site, all that it counted over all that the demand brings to it.
    pub count_ratios: BTreeMap<Site, f64>,
}

/// Estimates demand in these steps. `floor` is the share of its mean rate that a pair's prior has
/// in every step.
pub fn estimate(
    scenario: &Scenario,
    readings: &[Reading],
    steps: Steps,
    floor: f64,
) -> Result<Estimated, Problem> {
    let network = scenario.network();
    let scale = scenario.settings.scale;
    let has_prior = !scenario.demand().pairs().is_empty();
    let pairs = if has_prior {
        scenario.demand().pairs().len()
    } else {
        network.stations().len().pow(2)
    };
    limits::check_count(
        pairs * steps.count,
        MOST_CELLS,
        "pairs of stations times steps of time",
    )
    .map_err(|fault| scenario.source.problem(fault))?;
    if scale == 0.0 {
        return Err(scenario
            .source
            .problem("with a `scale` of 0 no demand can explain the counts; set it to 1"));
    }

    let demand = if has_prior {
        scenario.demand().clone()
    } else {
        even_demand(network, steps)
    };

    let mut posts = posts_of(network, readings, steps);
    let mut lead_ins = vec![Duration::ZERO; demand.pairs().len()];
    for pair in demand.pairs().ids() {
        for (site, lag) in sites_on_route(network, &demand, pair) {
            let Some(post) = posts.get_mut(&site) else {
                continue;
            };
            post.passing.push((pair.index(), lag / steps.length));
            // No trip leaves before 00:00.
            let earliest = steps.start - lag.min(steps.start.elapsed());
            for step in steps.touched_by(&(earliest + lag..steps.start + lag)) {
                let passing = steps.period(step);
                let leaving =
                    (passing.start - lag).max(earliest)..(passing.end - lag).min(steps.start);
                if has_prior {
                    let early = demand
                        .spans(pair)
                        .iter()
                        .map(|span| span.smoothed().trips_in(&leaving));
                    post.early_trips[step] += scale * early.sum::<f64>();
                } else {
                    post.early_shares.push((
                        pair.index(),
                        step,
                        (length_of(&leaving) / steps.length).max(0.0),
                    ));
                    lead_ins[pair.index()] = lead_ins[pair.index()].max(steps.start - earliest);
                }
            }
        }
    }

    let prior_of = |pair: PairId| {
        let least = floor * demand.trips_of(pair) / steps.count as f64;
        let trips = steps.share_out(demand.spans(pair).iter().copied());
        trips
            .into_iter()
            .map(|trips| scale * trips.max(least))
            .collect()
    };
    let prior: Vec<Vec<f64>> = demand.pairs().ids().map(prior_of).collect();
    let trips = most_likely(
        &mut posts,
        &prior,
        if has_prior { PRIOR_WEIGHT } else { 0.0 },
    );
    let ratio = |(&site, post): (&Site, &Post)| {
        let counted: f64 = post.counts.iter().map(|count| count.vehicles).sum();
        (
            site,
            counted / post.expected(&trips).into_iter().sum::<f64>().max(1e-9),
        )
    };
    let count_ratios = posts.iter().map(ratio).collect();
    Ok(Estimated {
        grid: DemandGrid {
            steps,
            demand,
            trips,
        },
        lead_ins,
        count_ratios,
    })
}

/// One trip in each step from every station to every other.
pub fn even_demand(network: &Network, steps: Steps) -> Demand {
    let span = TripSpan::new(steps.start..steps.end(), steps.count as f64);
    let from = |origin| {
        network.stations().ids().map(move |destination| DemandRow {
            origin,
            destination,
            span,
        })
    };
    Demand::new(network, network.stations().ids().flat_map(from).collect())
}

fn posts_of(network: &Network, readings: &[Reading], steps: Steps) -> BTreeMap<Site, Post> {
    let mut posts: BTreeMap<Site, Post> = BTreeMap::new();
    for Reading {
        site,
        period,
        count,
        ..
    } in readings
    {
        let Some(count) = count else { continue };
        let post = posts.entry(*site).or_default();
        post.early_trips.resize(steps.count, 0.0);
        post.counts.push(Count {
            period: (period.start - steps.start) / steps.length
                ..(period.end - steps.start) / steps.length,
            hours: length_of(period).hours(),
            vehicles: count / site.count_share(network),
            weight: 1.0,
        });
    }
    posts
}

/// The sites that a pair's trips pass, each with the time since they left.
fn sites_on_route(network: &Network, demand: &Demand, id: PairId) -> Vec<(Site, Duration)> {
    let pair = &demand.pairs()[id];
    let mut sites = vec![
        (Site::Entry(pair.origin), Duration::ZERO),
        (Site::Exit(pair.destination), pair.free_time),
    ];
    let mut at_entrance = Duration::ZERO;
    for segment in demand
        .route_of(id)
        .map(|segment| &network.segments()[segment])
    {
        for piece in &segment.pieces {
            let at_exit = at_entrance + piece.free_time;
            let link_time = network.links()[piece.link].road.free_time();
            sites.push((Site::Link(piece.link), at_exit));
            sites.extend(network.detectors_on(piece.link).map(|detector| {
                (
                    Site::Detector(detector),
                    at_exit - link_time.scaled(1.0 - network.share_of_link(detector)),
                )
            }));
        }
        at_entrance += segment.free_time;
    }
    sites
}

fn most_likely(
    posts: &mut BTreeMap<Site, Post>,
    prior: &[Vec<f64>],
    prior_weight: f64,
) -> Vec<Vec<f64>> {
    let mut trips = prior.to_vec();
    for _ in 0..ROUNDS {
        let projected = |trips: &[Vec<f64>], factor: fn(f64, f64) -> f64| {
            let mut sums: Vec<Vec<f64>> = prior.iter().map(|row| vec![0.0; row.len()]).collect();
            posts
                .values()
                .for_each(|post| post.project(trips, &mut sums, factor));
            sums
        };
        let exposures = projected(prior, |_, _| 1.0);
        for _ in 0..ITERATIONS_IN_A_ROUND {
            let pulls = projected(&trips, |observed, expected| observed / expected.max(1e-9));
            let given = prior
                .iter()
                .flatten()
                .zip(exposures.iter().flatten())
                .zip(pulls.iter().flatten());
            for (trips, ((prior, exposure), pull)) in trips.iter_mut().flatten().zip(given) {
                let next =
                    (*trips * pull + prior_weight * prior) / (exposure + prior_weight).max(1e-9);
                // Dust would slow all later arithmetic down.
                *trips = if next > 1e-12 { next } else { 0.0 };
            }
        }
        posts.values_mut().for_each(|post| post.weigh(&trips));
    }
    trips
}
