//! From readings over many days to the one day that is fitted, with only what can be trusted in it.

mod direction;
mod grid;
mod screening;

use tollflow_model::fitting::{DetectorStatus, DetectorVerdict, Gapped, Readings};
use tollflow_model::text::first_few;
use tollflow_model::validation::{Reading, Site};
use tollflow_model::{Date, Duration, Problem, Speed, Time};

use crate::observed::demand_grid::Steps;
use crate::statistics::{average, median};

pub use direction::direction_shown;
pub use grid::{Grid, Series, SiteInfo};
pub use screening::{Layout, judge_count_share};

/// One site's part in the fit. Its counts are corrected for its bias.
#[derive(Clone, Debug)]
pub struct Sensor {
    pub site: Site,
    /// The fitted day, step by step.
    pub day: Series,
    /// Every day of the readings, each from 00:00.
    pub history: Vec<Series>,
    /// Whether its speeds come from travel times.
    pub is_timed: bool,
    /// What it counts for each vehicle that passes.
    pub count_share: f64,
}

impl Sensor {
    /// Corrects its counts for a bias that it was not known to have.
    pub fn correct(&mut self, count_share: f64) {
        self.count_share = count_share;
        std::iter::once(&mut self.day)
            .chain(&mut self.history)
            .for_each(|series| *series = series.corrected(count_share));
    }
}

/// The day to be fitted.
#[derive(Clone, Debug)]
pub struct ObservedDay {
    /// In words.
    pub name: String,
    pub date: Option<Date>,
    /// The days of each sensor's history that it stands for.
    pub days: Vec<usize>,
    /// They start before the readings do, if they can, so that the road is full by then.
    pub steps: Steps,
    /// When the readings start.
    pub first_reading: Time,
    /// The readings' own interval.
    pub interval: Duration,
    /// The sites that are not left out.
    pub sensors: Vec<Sensor>,
    /// Every site.
    pub verdicts: Vec<(Site, DetectorVerdict)>,
}

impl ObservedDay {
    /// Judges the sites, and takes the chosen date or else the typical weekday. Traffic needs
    /// `warm_up` to fill the road.
    pub fn new(
        mut grid: Grid,
        readings: &Readings,
        layout: Layout,
        date: Option<Date>,
        warm_up: Duration,
    ) -> Result<Self, Problem> {
        let (days, name, date) = choose_days(&grid, readings, date)?;
        let verdicts = screening::judge(&mut grid, &days, layout);
        let is_used = |site: &usize| verdicts[*site].status != DetectorStatus::LeftOut;
        let used: Vec<usize> = (0..grid.sites.len()).filter(is_used).collect();
        let typical: Vec<Series> = used
            .iter()
            .map(|&site| typical_day(&grid.series[site], &days))
            .collect();

        let slots = typical.first().map_or(0, |series| series.counts.len());
        let is_covered = |&slot: &usize| {
            3 * typical.iter().filter(|series| series.has(slot)).count() >= typical.len()
        };
        let Some((first, last)) = (0..slots)
            .find(is_covered)
            .zip((0..slots).rfind(is_covered))
        else {
            let faults = verdicts
                .iter()
                .map(|verdict| format!("{}: {}", verdict.detector, verdict.reason));
            let remedy = "choose another --date, or check the readings";
            return Err(readings.source.problem(format!(
                "no detector can be used on {name} ({}); {remedy}",
                first_few(faults, 3)
            )));
        };
        let start = first.saturating_sub((warm_up / grid.step).ceil() as usize);
        let sensor = |(&site, typical): (&usize, &Series)| {
            let count_share = verdicts[site].count_share;
            Sensor {
                site: grid.sites[site].site,
                day: typical.slice(start..last + 1).corrected(count_share),
                history: grid.series[site]
                    .iter()
                    .map(|series| series.corrected(count_share))
                    .collect(),
                is_timed: grid.is_timed[site],
                count_share,
            }
        };
        Ok(Self {
            name,
            date,
            days,
            steps: Steps {
                start: Time::START + grid.step * start as i64,
                length: grid.step,
                count: last + 1 - start,
            },
            first_reading: Time::START + grid.step * first as i64,
            interval: grid.interval,
            sensors: used.iter().zip(&typical).map(sensor).collect(),
            verdicts: grid
                .sites
                .iter()
                .map(|info| info.site)
                .zip(verdicts)
                .collect(),
        })
    }

    /// The day as the sensors reported it, for runs to be set against. `length_km` gives a site's
    /// link's length.
    pub fn as_readings(&self, length_km: impl Fn(Site) -> f64) -> Vec<Reading> {
        let mut readings = Vec::new();
        for sensor in &self.sensors {
            // Only a detector of the scenario can be given a bias, so other sites' counts stay
            // corrected.
            let share = if matches!(sensor.site, Site::Detector(_)) {
                sensor.count_share
            } else {
                1.0
            };
            for step in (0..self.steps.count).filter(|&step| sensor.day.has(step)) {
                let speed = sensor.day.speeds[step];
                let seconds =
                    speed.map(|speed| (36_000.0 * length_km(sensor.site) / speed).round() / 10.0);
                readings.push(Reading {
                    site: sensor.site,
                    period: self.steps.period(step),
                    count: sensor.day.counts[step]
                        .map(|count| (10.0 * count * share).round() / 10.0),
                    speed: speed
                        .filter(|_| !sensor.is_timed)
                        .map(|speed| Speed::from_kmh((10.0 * speed).round() / 10.0)),
                    travel_time: seconds
                        .filter(|_| sensor.is_timed)
                        .map(Duration::from_seconds),
                    is_estimated: false,
                });
            }
        }
        readings
    }
}

/// The places in the grid of the days to fit, what to call them, and their date if they are one.
fn choose_days(
    grid: &Grid,
    readings: &Readings,
    date: Option<Date>,
) -> Result<(Vec<usize>, String, Option<Date>), Problem> {
    let dates: Vec<Date> = readings
        .first_day
        .iter()
        .flat_map(|first| grid.days.iter().map(|&day| first.plus_days(day)))
        .collect();
    if let Some(date) = date.or(dates.first().copied().filter(|_| dates.len() == 1)) {
        let remedy = match &dates[..] {
            [] => "they have no dates, so leave out --date".to_owned(),
            _ => format!(
                "for --date, choose from {}",
                first_few(dates.iter().map(Date::to_string), 14)
            ),
        };
        let day = dates.iter().position(|&other| other == date);
        let day = day.ok_or_else(|| {
            readings
                .source
                .problem(format!("there are no readings on {date}; {remedy}"))
        })?;
        return Ok((vec![day], date.to_string(), Some(date)));
    }

    let weekdays: Vec<usize> = (0..dates.len())
        .filter(|&day| dates[day].is_weekday())
        .collect();
    let (days, kind) = if weekdays.is_empty() {
        ((0..grid.days.len()).collect(), "day")
    } else {
        (weekdays, "weekday")
    };
    let name = match days.len() {
        1 => format!("the one {kind} of the readings"),
        count => format!("the typical {kind} of {count}"),
    };
    Ok((days, name, None))
}

/// Mean counts and median speeds. A mean speed would blur queues that come and go into traffic that
/// no day has.
fn typical_day(series: &[Series], days: &[usize]) -> Series {
    let slots = 0..series[0].counts.len();
    let across = |values: fn(&Series) -> &Gapped, slot: usize| {
        days.iter()
            .filter_map(move |&day| values(&series[day])[slot])
    };
    Series {
        counts: slots
            .clone()
            .map(|slot| average(across(|series| &series.counts, slot)))
            .collect(),
        speeds: slots
            .map(|slot| median(across(|series| &series.speeds, slot)))
            .collect(),
    }
}
