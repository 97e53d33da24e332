//! Judges each detector, day by day, and takes from the grid what cannot be trusted.
//!
//! A detector is judged against its neighbours, and never against a figure for one road. Faults
//! that come and go (dead, stuck, spikes) lose only their own slots. A steady bias is corrected,
//! and a wild one loses the whole detector.

use std::collections::BTreeMap;
use std::ops::Range;

use tollflow_model::Duration;
use tollflow_model::fitting::{DetectorStatus, DetectorVerdict};
use tollflow_model::validation::Site;

use super::grid::{Grid, Series};
use crate::statistics::{average, median, quantile};

/// Each detector is set against this many on either side.
const NEIGHBOURS: usize = 2;
/// A detector is dead where it counts nothing, though its neighbours imply this many vehicles.
const SURELY_SOME: f64 = 15.0;
/// It is stuck where its values repeat for this long, while its neighbours' counts or speeds change
/// by this share.
const STUCK_FOR: Duration = Duration::whole_seconds(1800);
const COUNTS_CHANGE: f64 = 0.1;
const SPEEDS_CHANGE: f64 = 0.4;
/// A value this many times the day's high ones is an error code or a spike.
const SPIKE: f64 = 2.5;
/// A detector needs sound readings for this share of the time that the usual detector has.
const LEAST_COVER: f64 = 0.3;
/// Counts within these shares of the neighbours' are as they are, and ramps explain the rest.
const UNBIASED: Range<f64> = 0.85..1.18;
/// Counts beyond these shares are past correcting.
const CORRECTABLE: Range<f64> = 0.55..1.8;
/// Speeds in free traffic beyond these shares of the neighbours' are wrong.
const LIKELY_SPEEDS: Range<f64> = 0.72..1.35;
/// Counts are at odds if their ratio to every neighbour's is this many times as high in some hours
/// as in others, while two neighbours keep within the second of each other.
const ERRATIC: f64 = 1.5;
const STEADY: f64 = 1.3;

/// How the sites lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// One after another on one road, so that neighbours see much the same traffic.
    Corridor,
    /// Anywhere, so that they share only the rhythm of the day.
    Network,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    Estimated,
    Dead,
    Stuck,
    StuckSpeed,
    Spikes,
    OddSpeeds,
    OddCounts,
}

impl Fault {
    fn words(self) -> &'static str {
        match self {
            Self::Estimated => "estimated by the agency",
            Self::Dead => "dead, counting nothing while its neighbours count traffic,",
            Self::Stuck => "stuck on one count",
            Self::StuckSpeed => "stuck on one speed",
            Self::Spikes => "impossibly high",
            Self::OddSpeeds => "at odds with its neighbours' speeds",
            Self::OddCounts => "erratic in its counts, which are not used,",
        }
    }
}

/// What one day shows about one site.
#[derive(Clone, Default)]
struct Findings {
    /// The slots lost to each fault.
    faults: BTreeMap<Fault, usize>,
    /// Its counts over its neighbours', if it has any.
    count_share: Option<f64>,
}

/// A verdict on each site for the chosen days. Every day is cleaned.
pub fn judge(grid: &mut Grid, chosen: &[usize], layout: Layout) -> Vec<DetectorVerdict> {
    for (_, days) in grid
        .sites
        .iter()
        .zip(&mut grid.series)
        .filter(|(info, _)| info.is_withheld)
    {
        days.iter_mut()
            .for_each(|series| series.forget(0..series.counts.len()));
    }

    let by_day: Vec<Vec<Findings>> = (0..grid.days.len())
        .map(|day| clean_day(grid, day, layout))
        .collect();
    let cover = |site: usize| {
        let slots = |series: &Series| {
            (0..series.counts.len())
                .filter(|&slot| series.has(slot))
                .count() as f64
        };
        chosen
            .iter()
            .map(|&day| slots(&grid.series[site][day]))
            .sum::<f64>()
    };
    let usual_cover = median(
        (0..grid.sites.len())
            .map(cover)
            .filter(|&slots| slots > 0.0),
    )
    .unwrap_or(1.0);

    let verdict = |site: usize| {
        let mut verdict = DetectorVerdict::sound(grid.sites[site].name.clone());
        let mut faults: BTreeMap<Fault, usize> = BTreeMap::new();
        for (&fault, &slots) in chosen.iter().flat_map(|&day| &by_day[day][site].faults) {
            *faults.entry(fault).or_default() += slots;
        }

        let in_words = |(fault, slots): (Fault, usize)| {
            format!(
                "{} for {}",
                fault.words(),
                lasting(grid.step * slots as i64)
            )
        };
        let mut reasons: Vec<String> = faults.into_iter().map(in_words).collect();
        if grid.sites[site].is_withheld {
            verdict.status = DetectorStatus::LeftOut;
            reasons = vec!["withheld by the user".into()];
        } else if cover(site) < LEAST_COVER * usual_cover {
            verdict.status = DetectorStatus::LeftOut;
            if reasons.is_empty() {
                reasons.push(
                    if cover(site) == 0.0 {
                        "no readings"
                    } else {
                        "too few readings"
                    }
                    .into(),
                );
            }
        }
        verdict.reason = reasons.join("; ");
        let own = median(
            chosen
                .iter()
                .filter_map(|&day| by_day[day][site].count_share),
        );
        let usual = median(by_day.iter().filter_map(|day| day[site].count_share));
        if let Some((own, usual)) = own
            .zip(usual)
            .filter(|_| verdict.status != DetectorStatus::LeftOut)
        {
            // One that is mostly far off is not trusted on a day on which it is nearer.
            let is_erratic = !CORRECTABLE.contains(&usual) && !UNBIASED.contains(&own);
            judge_count_share(&mut verdict, if is_erratic { usual } else { own });
        }
        verdict
    };
    (0..grid.sites.len()).map(verdict).collect()
}

/// Corrects, or leaves out, a detector that counts this share of what its neighbours imply.
pub fn judge_count_share(verdict: &mut DetectorVerdict, share: f64) {
    if UNBIASED.contains(&share) {
        return;
    }

    let separator = if verdict.reason.is_empty() { "" } else { "; " };
    verdict.reason += &format!(
        "{separator}counts {:.0}% of what its neighbours imply",
        100.0 * share
    );
    if CORRECTABLE.contains(&share) {
        verdict.status = DetectorStatus::Corrected;
        verdict.count_share = (share * 100.0).round() / 100.0;
    } else {
        verdict.status = DetectorStatus::LeftOut;
    }
}

fn lasting(time: Duration) -> String {
    if time < Duration::HOUR * 2 {
        format!("{:.0} min", time.minutes())
    } else {
        format!("{:.0} h", time.hours())
    }
}

fn clean_day(grid: &mut Grid, day: usize, layout: Layout) -> Vec<Findings> {
    let mut findings = vec![Findings::default(); grid.sites.len()];
    let as_read: Vec<Series> = grid.series.iter().map(|days| days[day].clone()).collect();
    let counting = counting_sites(&as_read);
    for (site, found) in findings.iter_mut().enumerate() {
        let mut check = SiteCheck {
            series: &mut grid.series[site][day],
            found,
        };
        check.note(
            Fault::Estimated,
            (grid.estimated[site][day] / grid.step).ceil() as usize,
        );
        let others: Vec<&Series> = neighbours(&counting, site)
            .map(|other| &as_read[other])
            .collect();
        // A ramp may truly be closed, or have a steady trickle.
        if !matches!(grid.sites[site].site, Site::Entry(_) | Site::Exit(_)) && !others.is_empty() {
            let shortest_stuck =
                (STUCK_FOR.max(grid.longest_reading[site] + grid.step) / grid.step).ceil() as usize;
            check.drop_dead(&others, layout);
            check.drop_stuck(&others, shortest_stuck, layout);
            check.drop_spikes();
        }
    }
    if layout == Layout::Corridor {
        let cleaned: Vec<Series> = grid.series.iter().map(|days| days[day].clone()).collect();
        let counting = counting_sites(&cleaned);
        for (site, found) in findings.iter_mut().enumerate() {
            let others: Vec<&Series> = neighbours(&counting, site)
                .map(|other| &cleaned[other])
                .collect();
            let mut check = SiteCheck {
                series: &mut grid.series[site][day],
                found,
            };
            check.drop_odd_counts(&others, (Duration::HOUR / grid.step) as usize);
            check.drop_odd_speeds(&others);
            found.count_share = count_share(&cleaned, &counting, site);
        }
    }
    findings
}

fn counting_sites(day: &[Series]) -> Vec<usize> {
    (0..day.len())
        .filter(|&site| day[site].counts.iter().flatten().any(|&count| count > 0.0))
        .collect()
}

/// The nearest of the `counting` sites on either side of one.
fn neighbours(counting: &[usize], site: usize) -> impl Iterator<Item = usize> {
    let before = counting.partition_point(|&other| other < site);
    let after = counting.partition_point(|&other| other <= site);
    counting[before.saturating_sub(NEIGHBOURS)..before]
        .iter()
        .chain(counting[after..].iter().take(NEIGHBOURS))
        .copied()
}

/// A site's counts over the median of its own and its neighbours'.
///
/// A median keeps the steps that ramps make, and finds only what stands out on both sides. At the
/// corridor's ends a ramp cannot be told from a bias, so only a share that is past correcting is
/// reported.
fn count_share(day: &[Series], counting: &[usize], site: usize) -> Option<f64> {
    let place = counting.binary_search(&site).ok()?;
    let reach = NEIGHBOURS.min(place).min(counting.len() - 1 - place);
    let relative = |other: usize| {
        let both = day[site]
            .counts
            .iter()
            .zip(&day[other].counts)
            .filter_map(|(own, other)| own.zip(*other));
        let (own, other) = both.fold((0.0, 0.0), |sums, (own, other)| {
            (sums.0 + own, sums.1 + other)
        });
        (own > 0.0 && other > 0.0).then(|| other / own)
    };
    if reach == 0 {
        let level = median(neighbours(counting, site).filter_map(relative))
            .filter(|_| counting.len() > 2)?;
        return Some(if level * CORRECTABLE.start > 1.2 {
            1.0 / level
        } else {
            1.0
        });
    }
    median(
        counting[place - reach..=place + reach]
            .iter()
            .filter_map(|&other| relative(other)),
    )
    .map(|level| 1.0 / level)
}

/// The checks on one site's day.
struct SiteCheck<'a> {
    series: &'a mut Series,
    found: &'a mut Findings,
}

impl SiteCheck<'_> {
    fn note(&mut self, fault: Fault, slots: usize) {
        if slots > 0 {
            *self.found.faults.entry(fault).or_default() += slots;
        }
    }

    fn drop(&mut self, fault: Fault, slots: Range<usize>) {
        self.note(
            fault,
            slots.clone().filter(|&slot| self.series.has(slot)).count(),
        );
        self.series.forget(slots);
    }

    fn drop_dead(&mut self, others: &[&Series], layout: Layout) {
        let level = |series: &Series| {
            average(
                series
                    .counts
                    .iter()
                    .flatten()
                    .copied()
                    .filter(|&count| count > 0.0),
            )
        };
        let levels: Vec<f64> = others.iter().filter_map(|other| level(other)).collect();
        let usual = level(self.series)
            .or(median(levels.iter().copied()))
            .unwrap_or(0.0);
        for run in runs(&self.series.counts)
            .into_iter()
            .filter(|run| self.series.counts[run.start] == Some(0.0))
            .collect::<Vec<_>>()
        {
            let implied = |(other, level): (&&Series, &f64)| {
                usual * other.counts[run.clone()].iter().flatten().sum::<f64>() / level
            };
            let mut implied: Vec<f64> = others.iter().zip(&levels).map(implied).collect();
            implied.sort_by(f64::total_cmp);
            // Behind a closure the neighbours on one side count nothing either.
            let low = if layout == Layout::Corridor {
                (implied.len() - 1) / 2
            } else {
                implied.len() / 2
            };
            if implied[low] >= SURELY_SOME {
                self.drop(Fault::Dead, run);
            }
        }
    }

    fn drop_stuck(&mut self, others: &[&Series], shortest: usize, layout: Layout) {
        let change = |values: &[Option<f64>]| {
            let highest = values.iter().flatten().copied().reduce(f64::max)?;
            let lowest = values.iter().flatten().copied().reduce(f64::min)?;
            Some(1.0 - lowest / highest.max(1e-9))
        };
        for run in runs(&self.series.counts)
            .into_iter()
            .filter(|run| run.len() >= shortest)
        {
            let changes = median(
                others
                    .iter()
                    .filter_map(|other| change(&other.counts[run.clone()])),
            );
            let is_busy = self.series.counts[run.start].is_some_and(|count| count >= SURELY_SOME);
            if is_busy && changes.is_some_and(|change| change > COUNTS_CHANGE) {
                self.drop(Fault::Stuck, run);
            }
        }

        let long_runs = runs(&self.series.speeds)
            .into_iter()
            .filter(|run| run.len() >= shortest);
        for run in
            long_runs.filter(|_| layout == Layout::Corridor && others.len() == 2 * NEIGHBOURS)
        {
            // Past a bottleneck one speed may truly hold all day, but not between two queues that
            // come and go together.
            let all_change = others
                .iter()
                .all(|other| change(&other.speeds[run.clone()]) > Some(SPEEDS_CHANGE));
            if all_change {
                self.note(Fault::StuckSpeed, run.len());
                self.series.speeds[run].fill(None);
            }
        }
    }

    fn drop_spikes(&mut self) {
        let limit = |values: &[Option<f64>]| {
            SPIKE * quantile(values.iter().flatten().copied(), 0.97).unwrap_or(0.0)
        };
        let most_vehicles = limit(&self.series.counts) + 4.0 * SURELY_SOME;
        let top_speed = limit(&self.series.speeds);
        for slot in 0..self.series.counts.len() {
            if self.series.counts[slot] > Some(most_vehicles)
                || self.series.speeds[slot] > Some(top_speed)
            {
                self.drop(Fault::Spikes, slot..slot + 1);
            }
        }
    }

    /// Its speeds stay, since a detector that misses vehicles still times those that it sees.
    fn drop_odd_counts(&mut self, others: &[&Series], hour: usize) {
        let with_own = others
            .iter()
            .filter_map(|other| swing(self.series, other, hour))
            .reduce(f64::min);
        let pairs = others
            .iter()
            .enumerate()
            .flat_map(|(place, one)| others[..place].iter().map(move |other| (one, other)));
        let among_others = pairs
            .filter_map(|(one, other)| swing(one, other, hour))
            .reduce(f64::min);
        if with_own > Some(ERRATIC) && among_others.is_some_and(|swing| swing < STEADY) {
            self.note(
                Fault::OddCounts,
                self.series.counts.iter().flatten().count(),
            );
            self.series.counts.fill(None);
        }
    }

    fn drop_odd_speeds(&mut self, others: &[&Series]) {
        let brisk = |series: &Series| quantile(series.speeds.iter().flatten().copied(), 0.9);
        let theirs: Vec<f64> = others.iter().filter_map(|other| brisk(other)).collect();
        let Some(own) = brisk(self.series).filter(|_| theirs.len() >= 2) else {
            return;
        };
        if theirs.iter().all(|other| own / other < LIKELY_SPEEDS.start)
            || theirs.iter().all(|other| own / other > LIKELY_SPEEDS.end)
        {
            self.note(
                Fault::OddSpeeds,
                self.series.speeds.iter().flatten().count(),
            );
            self.series.speeds.fill(None);
        }
    }
}

/// The stretches in which one value repeats.
fn runs(values: &[Option<f64>]) -> Vec<Range<usize>> {
    let is_same =
        |a: &Option<f64>, b: &Option<f64>| a.zip(*b).is_some_and(|(a, b)| (a - b).abs() < 1e-9);
    let mut start = 0;
    let all = values.chunk_by(is_same).map(|run| {
        start += run.len();
        start - run.len()..start
    });
    all.filter(|run| values[run.start].is_some()).collect()
}

/// How many times as high the ratio of two sites' counts is in some busy hours as in others.
fn swing(one: &Series, other: &Series, hour: usize) -> Option<f64> {
    let sums = |(one, other): (&[Option<f64>], &[Option<f64>])| {
        let both = one.iter().zip(other).filter_map(|(a, b)| a.zip(*b));
        both.fold((0.0, 0.0), |sums, (a, b)| (sums.0 + a, sums.1 + b))
    };
    let hours: Vec<(f64, f64)> = one
        .counts
        .chunks(hour)
        .zip(other.counts.chunks(hour))
        .map(sums)
        .collect();
    let busy = hours.iter().map(|&(_, other)| other).fold(400.0, f64::max) / 2.0;
    let ratios = || {
        hours
            .iter()
            .filter(|&&(_, other)| other >= busy)
            .map(|(one, other)| one / other)
    };
    let [low, high] = [0.1, 0.9].map(|share| quantile(ratios(), share));
    Some(high? / low?.max(1e-9)).filter(|_| ratios().count() >= 4)
}
