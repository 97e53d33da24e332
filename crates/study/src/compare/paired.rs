//! The same days under several regulators, with paired statistics.

use std::collections::BTreeMap;

use rayon::prelude::*;
use tollflow_model::comparison::{Comparison, Probe, Standing, Verdict};
use tollflow_model::results::{RESULTS_VERSION, RunResults, Summary, Trial};
use tollflow_model::series::NetworkSample;
use tollflow_model::{Duration, Place, Problems, Scenario, limits};

use crate::compare::job::Job;
use crate::compare::probes::probes;
use crate::equilibrium::learning::SharedStart;
use crate::run::contender::Contender;
use crate::run::error::StudyError;
use crate::statistics::{estimate, mean, median, quantile};

/// A trip is worse or better off if its delay differs from the baseline's by more than this many
/// seconds.
const NOTICEABLE_S: i64 = 60;

/// Where days differ, figures show a typical one, so all are kept until it is known. Past this many
/// links, times runs, that takes too much memory, and they show the first.
const MOST_LINK_DAYS: usize = 30_000;

/// Gives a job's trial, by simulating it or from where it was kept.
pub type Fetch<'a> = &'a (dyn Fn(&Job) -> Result<Trial, StudyError> + Sync);

/// What a comparison gives.
#[derive(Clone, Debug)]
pub struct Compared {
    /// The statistics.
    pub comparison: Comparison,
    /// Each regulator's whole results on the day that figures show, if the trials hold them.
    pub day_shown: Vec<RunResults>,
    /// For each seed, each regulator's summary.
    pub summaries: Vec<Vec<Summary>>,
    /// For each regulator and seed, the interval and the whole network's samples.
    pub curves: Vec<Vec<(Duration, Vec<NetworkSample>)>>,
}

/// One regulator on one seed, set against the others.
struct Scored {
    trial: Trial,
    measures: BTreeMap<String, f64>,
}

/// For each of `seeds` days, counted up from the scenario's seed, a job for each contender. The
/// probes follow them.
pub fn jobs(
    scenario: &Scenario,
    contenders: &[Contender],
    seeds: usize,
) -> Result<Vec<Vec<Job>>, Problems> {
    check(scenario, contenders, seeds)?;
    let is_uncertain = scenario.settings.uncertainty.is_on;
    let keeps_every_day = is_uncertain
        && scenario.network().links().len() * seeds * contenders.len() <= MOST_LINK_DAYS;
    let for_all_days = SharedStart::new();
    let of_day = |day: u64| {
        let mut scenario = scenario.clone();
        scenario.settings.seed = scenario.settings.seed.wrapping_add(day);
        let shared = if is_uncertain {
            for_all_days.clone()
        } else if contenders.len() > 1 {
            SharedStart::new()
        } else {
            SharedStart::default()
        };
        let job = |contender: &Contender| Job {
            scenario: scenario.clone(),
            contender: contender.clone(),
            in_full: day == 0 || keeps_every_day,
            is_alone: seeds * contenders.len() == 1,
            shared: shared.clone(),
            probe: None,
        };
        contenders.iter().map(job).collect()
    };
    let of_probe = |(probe, day): (_, Scenario)| {
        let job = |contender: &Contender| Job {
            scenario: day.clone(),
            contender: contender.clone(),
            in_full: false,
            is_alone: false,
            shared: SharedStart::default(),
            probe: Some(probe),
        };
        contenders.iter().map(job).collect()
    };
    let probes = probes(scenario)
        .into_iter()
        .filter(|_| contenders.len() > 1)
        .map(of_probe);
    Ok((0..seeds as u64).map(of_day).chain(probes).collect())
}

/// Compares the contenders of [`jobs`]. The first is the baseline.
pub fn compare(all_jobs: &[Vec<Job>], fetch: Fetch) -> Result<Compared, StudyError> {
    // Where days differ, drivers learn once, on the first.
    let settings = &all_jobs[0][0].scenario.settings;
    let (first, others) = all_jobs.split_at(usize::from(
        settings.drivers_learn() && settings.uncertainty.is_on,
    ));
    // Collecting every outcome first keeps the error reported the same on any number of threads.
    let mut days: Vec<_> = first.iter().map(|day| score_day(day, fetch)).collect();
    days.par_extend(
        others
            .par_iter()
            .with_max_len(1)
            .map(|day| score_day(day, fetch)),
    );
    let mut days: Vec<Vec<Scored>> = days.into_iter().collect::<Result<_, _>>()?;
    let (jobs, probe_jobs) =
        all_jobs.split_at(all_jobs.partition_point(|day| day[0].probe.is_none()));
    let probed = days.split_off(jobs.len());

    let scenario = &jobs[0][0].scenario;
    let contenders = 0..jobs[0].len();

    let mut comparison = Comparison::default();
    comparison.version = RESULTS_VERSION;
    comparison.scenario = scenario.name.clone();
    comparison.seeds = jobs
        .iter()
        .map(|day| day[0].scenario.settings.seed)
        .collect();
    let has_end_time = scenario.settings.until.is_some();
    let measure = Comparison::measure_for(scenario.settings.drivers_learn());
    comparison.regulators = contenders
        .clone()
        .map(|contender| standing(&days, contender, measure, has_end_time))
        .collect();
    rank(&mut comparison.regulators, measure, has_end_time);
    comparison.uncertain = scenario.settings.uncertainty.is_on;
    for ((setting, value), day) in probe_jobs.iter().filter_map(|day| day[0].probe).zip(probed) {
        let mut probe = Probe::default();
        probe.setting = setting.into();
        probe.value = value;
        probe.costs_veh_h = day.iter().map(|run| run.measures[measure]).collect();
        comparison.probes.push(probe);
    }

    let curve = |scored: &mut Scored| {
        (
            scored.trial.interval,
            std::mem::take(&mut scored.trial.network),
        )
    };
    let typical = typical_day(&days, measure);
    Ok(Compared {
        comparison,
        day_shown: days[typical]
            .iter_mut()
            .filter_map(|scored| scored.trial.results.take())
            .collect(),
        curves: contenders
            .map(|contender| {
                days.iter_mut()
                    .map(|day| curve(&mut day[contender]))
                    .collect()
            })
            .collect(),
        summaries: days
            .into_iter()
            .map(|day| day.into_iter().map(|scored| scored.trial.summary).collect())
            .collect(),
    })
}

/// Of the days that were kept whole, the one on which all regulators are nearest to their medians.
fn typical_day(days: &[Vec<Scored>], measure: &str) -> usize {
    let median_of =
        |run: usize| median(days.iter().map(|day| day[run].measures[measure])).unwrap_or(0.0);
    let medians: Vec<f64> = (0..days[0].len()).map(median_of).collect();
    let distance = |day: usize| -> f64 {
        days[day]
            .iter()
            .zip(&medians)
            .map(|(run, median)| (run.measures[measure] - median).abs())
            .sum()
    };
    (0..days.len())
        .filter(|&day| days[day][0].trial.results.is_some())
        .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        .unwrap_or(0)
}

fn check(scenario: &Scenario, contenders: &[Contender], seeds: usize) -> Result<(), Problems> {
    let mut problems = scenario.check_runnable().err().unwrap_or_default();
    let place = Place::new("the comparison");
    if contenders.is_empty() || seeds == 0 {
        problems.push(
            place.problem("there is nothing to run; give at least one regulator and one seed"),
        );
    }
    problems.keep(
        limits::check_count(seeds.saturating_mul(contenders.len()), limits::RUNS, "runs")
            .map_err(|fault| place.problem(fault)),
    );
    for (index, contender) in contenders.iter().enumerate() {
        if contenders[..index]
            .iter()
            .any(|earlier| earlier.name == contender.name)
        {
            problems.push(place.problem(format!(
                "`{}` is listed twice; list each regulator once",
                contender.name
            )));
        }
        problems.keep((contender.make)(scenario));
    }
    problems.or(())
}

fn score_day(jobs: &[Job], fetch: Fetch) -> Result<Vec<Scored>, StudyError> {
    // Where drivers learn, the first run finds the equilibrium that the others start from.
    let (first, others) = jobs.split_at(usize::from(jobs[0].scenario.settings.drivers_learn()));
    let mut trials: Vec<_> = first.iter().map(fetch).collect();
    trials.par_extend(others.par_iter().map(fetch));
    if !jobs[0].scenario.settings.uncertainty.is_on {
        jobs[0].shared.forget();
    }

    let trials: Vec<Trial> = trials.into_iter().collect::<Result<_, _>>()?;
    let baseline = trials[0].delays_s.clone();
    let optimal = trials
        .iter()
        .find(|trial| trial.summary.regulator == "optimal")
        .map(|trial| trial.summary.measures.delay_veh_h);
    let score = |mut trial: Trial| {
        let delays = std::mem::take(&mut trial.delays_s);
        let summary = &trial.summary;
        let mut measures = summary.numbers();
        let share = |sign: i64| {
            let changes = delays
                .iter()
                .zip(&baseline)
                .map(|(&own, &before)| i64::from(own) - i64::from(before));
            changes
                .filter(|change| sign * change > NOTICEABLE_S)
                .count() as f64
                / (summary.measures.trips + summary.measures.forgone_trips).max(1) as f64
        };
        measures.extend([
            ("worse_off_share".into(), share(1)),
            ("better_off_share".into(), share(-1)),
        ]);
        measures.extend(optimal.map(|least| {
            (
                "gap_to_optimal_veh_h".into(),
                summary.measures.delay_veh_h - least,
            )
        }));
        Scored { trial, measures }
    };
    Ok(trials.into_iter().map(score).collect())
}

fn standing(days: &[Vec<Scored>], contender: usize, measure: &str, has_end_time: bool) -> Standing {
    let locked_seeds = |contender: usize| -> Vec<u64> {
        days.iter()
            .map(|day| &day[contender].trial.summary)
            .filter(|summary| summary.gridlock.is_some())
            .map(|summary| summary.seed)
            .collect()
    };
    let over_days = |value: &dyn Fn(&[Scored]) -> Option<f64>| {
        days.iter()
            .map(|day| value(day))
            .collect::<Option<Vec<f64>>>()
    };
    let first = &days[0][contender];
    // Copies of one day say no more about noise than that day does.
    let is_like_the_first = |day: &Vec<Scored>| {
        [0, contender]
            .iter()
            .all(|&run| day[run].measures[measure] == days[0][run].measures[measure])
    };
    let distinct_days = if days.iter().all(is_like_the_first) {
        1
    } else {
        days.len()
    };
    let mut standing = Standing::default();
    standing.name = first.trial.summary.regulator.clone();
    standing.foresight = first.trial.summary.foresight;
    standing.gridlocked_seeds = locked_seeds(contender);
    for key in first.measures.keys() {
        let own = |day: &[Scored]| day[contender].measures.get(key).copied();
        standing
            .mean
            .extend(over_days(&own).map(|values| (key.clone(), mean(&values))));
        let changes = over_days(&|day| Some(own(day)? - day[0].measures.get(key)?));
        standing
            .change
            .extend(changes.map(|changes| (key.clone(), estimate(&changes[..distinct_days]))));
    }

    let change = standing.change[measure];
    add_range(&mut standing, days, contender, measure);
    // No noise between days could excuse trips that never end.
    let strands_trips = !has_end_time && standing.change["unfinished"].mean > 0.0;
    standing.verdict = match change.differs_from_zero() {
        _ if contender == 0 => Verdict::Baseline,
        _ if !(standing.gridlocked_seeds.is_empty() && locked_seeds(0).is_empty()) => {
            Verdict::Gridlock
        }
        _ if days
            .iter()
            .all(|day| day[contender].measures[measure] == day[0].measures[measure]) =>
        {
            Verdict::Same
        }
        None if change.mean > 0.0 && days.len() > 1 && strands_trips => Verdict::Worse,
        None => Verdict::Untested,
        Some(false) => Verdict::Indistinguishable,
        Some(true) if change.mean < 0.0 => Verdict::Better,
        Some(true) => Verdict::Worse,
    };
    standing
}

/// Adds how a regulator does from day to day.
fn add_range(standing: &mut Standing, days: &[Vec<Scored>], contender: usize, measure: &str) {
    let change = |day: &Vec<Scored>| {
        (
            day[contender].measures[measure] - day[0].measures[measure],
            day[contender].trial.summary.seed,
        )
    };
    let changes: Vec<(f64, u64)> = days.iter().map(change).collect();
    standing.win_share =
        changes.iter().filter(|(change, _)| *change < 0.0).count() as f64 / days.len() as f64;
    (standing.worst_change_veh_h, standing.worst_seed) = changes.iter().copied().fold(
        changes[0],
        |worst, day| if day.0 > worst.0 { day } else { worst },
    );
    let trip_min = |day: &Vec<Scored>| {
        let measures = &day[contender].trial.summary.measures;
        60.0 * measures.total_time_veh_h / measures.trips.max(1) as f64
    };
    standing.bad_day_trip_min = quantile(days.iter().map(trip_min), 0.95).unwrap_or(0.0);

    // An interval narrows with the square root of the days.
    let estimate = standing.change[measure];
    let is_open = estimate.differs_from_zero() == Some(false) && estimate.mean != 0.0;
    let widths = estimate
        .high
        .filter(|_| is_open)
        .map(|high| (high - estimate.mean) / estimate.mean.abs());
    standing.seeds_needed =
        widths.map(|widths| (days.len() as f64 * widths * widths).ceil() as u64 + 1);
}

/// Ranks by the measure. Trips that never end have no true delay, so stranding them ranks last; a
/// set end time strands no one.
fn rank(standings: &mut [Standing], measure: &str, has_end_time: bool) {
    let stranded = |standing: &Standing| {
        if has_end_time {
            standing.gridlocked_seeds.len() as f64
        } else {
            standing.mean["unfinished"]
        }
    };
    let scores: Vec<(f64, f64)> = standings
        .iter()
        .map(|standing| (stranded(standing), standing.mean[measure]))
        .collect();
    for (standing, score) in standings.iter_mut().zip(&scores) {
        standing.rank = 1 + scores.iter().filter(|&other| other < score).count();
    }
}
