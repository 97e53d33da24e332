//! Readings of any interval, put on one grid of sites, days and slots.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use tollflow_model::fitting::{Gapped, Readings};
use tollflow_model::validation::{Reading, Site};
use tollflow_model::{Duration, Length, Problem, Time, limits};

use crate::observed::demand_grid::Steps;
use crate::statistics::median;

/// The lengths that a slot may have, in minutes. In a shorter one, chance says more than traffic
/// does.
const SLOT_MINUTES: [i64; 5] = [5, 6, 10, 12, 15];
/// A slot needs readings for this share of its length.
const LEAST_COVER: f64 = 0.5;
const MOST_CELLS: usize = 30_000_000;

/// Counts, and speeds in km/h, slot by slot.
#[derive(Clone, Debug, Default)]
pub struct Series {
    pub counts: Gapped,
    pub speeds: Gapped,
}

impl Series {
    pub fn has(&self, slot: usize) -> bool {
        self.counts[slot].or(self.speeds[slot]).is_some()
    }

    pub fn forget(&mut self, slots: Range<usize>) {
        self.counts[slots.clone()].fill(None);
        self.speeds[slots].fill(None);
    }

    pub fn slice(&self, slots: Range<usize>) -> Self {
        Self {
            counts: self.counts[slots.clone()].to_vec(),
            speeds: self.speeds[slots].to_vec(),
        }
    }

    /// With the counts that a detector without this bias would have given.
    pub fn corrected(&self, count_share: f64) -> Self {
        let counts = self
            .counts
            .iter()
            .map(|count| count.map(|count| count / count_share));
        Self {
            counts: counts.collect(),
            speeds: self.speeds.clone(),
        }
    }
}

/// What is known of a site besides its readings.
#[derive(Clone, Debug)]
pub struct SiteInfo {
    pub site: Site,
    pub name: String,
    /// The length of its link, which turns a travel time into a speed.
    pub length: Length,
    /// Whether the user has said to leave it out.
    pub is_withheld: bool,
}

#[derive(Clone, Debug)]
pub struct Grid {
    /// The length of a slot.
    pub step: Duration,
    /// The usual length of a reading.
    pub interval: Duration,
    /// The days that have readings, counted from the first.
    pub days: Vec<i64>,
    pub sites: Vec<SiteInfo>,
    /// By site, then day. The agency's estimates are not in them.
    pub series: Vec<Vec<Series>>,
    /// By site, then day: the time for which the agency estimated it.
    pub estimated: Vec<Vec<Duration>>,
    /// By site: the length of its longest reading.
    pub longest_reading: Vec<Duration>,
    /// By site: whether its speeds come from travel times.
    pub is_timed: Vec<bool>,
}

/// What the readings that touch a slot add up to.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    counted_share: f64,
    weight: f64,
    weighted_pace: f64,
}

impl Grid {
    pub fn new(readings: &Readings, sites: Vec<SiteInfo>) -> Result<Self, Problem> {
        let length = |reading: &Reading| reading.period.end - reading.period.start;
        let minutes = median(
            readings
                .rows
                .iter()
                .map(|reading| length(reading).minutes()),
        )
        .unwrap_or(5.0);
        let minutes = (minutes.round() as i64).clamp(1, 1440);
        let step = Duration::MINUTE
            * SLOT_MINUTES
                .into_iter()
                .find(|slot| slot % minutes == 0)
                .unwrap_or(15);
        let days: BTreeSet<i64> = readings
            .rows
            .iter()
            .map(|reading| day_of(reading.period.start))
            .collect();
        let slots = (Duration::DAY / step) as usize;
        limits::check_count(
            sites.len() * days.len() * slots,
            MOST_CELLS,
            "detectors times days times intervals",
        )
        .map_err(|fault| readings.source.problem(fault))?;

        let mut grid = Self {
            step,
            interval: Duration::MINUTE * minutes,
            days: days.into_iter().collect(),
            sites: Vec::new(),
            series: Vec::new(),
            estimated: Vec::new(),
            longest_reading: Vec::new(),
            is_timed: Vec::new(),
        };
        let by_site = readings.rows.chunk_by(|a, b| a.site == b.site);
        let by_site: BTreeMap<Site, &[Reading]> =
            by_site.map(|rows| (rows[0].site, rows)).collect();
        for info in sites {
            let rows = by_site.get(&info.site).copied().unwrap_or_default();
            grid.longest_reading
                .push(rows.iter().map(length).max().unwrap_or(step));
            grid.add_site(info, rows, slots);
        }
        Ok(grid)
    }

    fn add_site(&mut self, info: SiteInfo, rows: &[Reading], slots: usize) {
        let is_timed =
            info.length.km() > 0.0 && rows.iter().any(|reading| reading.travel_time.is_some());
        let mut sums = vec![vec![Sums::default(); slots]; self.days.len()];
        let mut estimated = vec![Duration::ZERO; self.days.len()];
        for reading in rows {
            let Range { start, end } = reading.period;
            let day = self.days.partition_point(|&day| day < day_of(start));
            if reading.is_estimated {
                estimated[day] += end - start;
                continue;
            }
            let hours_per_km = match is_timed {
                true => reading
                    .travel_time
                    .map(|time| time.hours() / info.length.km()),
                false => reading.speed.map(|speed| 1.0 / speed.kmh()),
            };
            let steps = Steps {
                start: Time::START + Duration::DAY * self.days[day],
                length: self.step,
                count: slots,
            };
            for slot in steps.touched_by(&reading.period) {
                let inside = steps.period(slot).end.min(end) - steps.period(slot).start.max(start);
                let sums = &mut sums[day][slot];
                if let Some(count) = reading.count {
                    sums.count += count * (inside / (end - start));
                    sums.counted_share += inside / self.step;
                }
                if let Some(pace) = hours_per_km {
                    let weight = reading.count.unwrap_or(1.0).max(1e-6) * (inside / (end - start));
                    sums.weight += weight;
                    sums.weighted_pace += weight * pace;
                }
            }
        }

        let count = |sums: &Sums| {
            (sums.counted_share >= LEAST_COVER).then(|| sums.count / sums.counted_share)
        };
        let speed = |sums: &Sums| (sums.weight > 0.0).then(|| sums.weight / sums.weighted_pace);
        let series = |day: &Vec<Sums>| Series {
            counts: day.iter().map(count).collect(),
            speeds: day.iter().map(speed).collect(),
        };
        self.series.push(sums.iter().map(series).collect());
        self.estimated.push(estimated);
        self.is_timed.push(is_timed);
        self.sites.push(info);
    }
}

fn day_of(time: Time) -> i64 {
    (time.elapsed() / Duration::DAY) as i64
}
