//! A stored day with the subjects of its figures chosen.

use std::ops::Range;

use tollflow_model::paths::Tree;
use tollflow_model::results::RunResults;
use tollflow_model::series::{NetworkSample, Series};
use tollflow_model::stored::Day;
use tollflow_model::{Duration, LinkId, Network, NodeId, Place, Problems, StationId, Time};

use crate::day::waves::Waves;
use crate::draw::appearance::Appearance;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Area, clock_ticks};
use crate::draw::map::Plan;
use crate::draw::palette::{Pen, pens};
use crate::draw::ranking::{highest, worst};

/// What a report is about.
pub struct View<'a> {
    pub(crate) day: &'a Day,
    pub(crate) appearance: &'a Appearance,
    pub(crate) network: &'a Network,
    pub(crate) runs: &'a [RunResults],
    /// Each run's regulator with its pen.
    pub(crate) legend: Vec<(&'a str, Pen)>,
    /// The time worth showing.
    pub(crate) period: Range<Time>,
    /// The part of it in which traffic is held up.
    pub(crate) busy: Range<Time>,
    pub(crate) plan: Plan,
    pub(crate) waves: Vec<Waves<'a>>,
    pub(crate) at: Time,
    pub(crate) route: Vec<LinkId>,
    pub(crate) road: Option<LinkId>,
    pub(crate) station: Option<StationId>,
}

impl<'a> View<'a> {
    /// Finds the subjects that a look names, and the worst of each other kind.
    pub fn new(day: &'a Day, appearance: &'a Appearance) -> Result<Self, Problems> {
        let network = &*day.network;
        let runs = &day.runs[..];
        let period = period_shown(day);
        let names = runs.iter().map(|run| &*run.summary.regulator);
        let over_runs = |value: &dyn Fn(&RunResults) -> f64| highest(runs.iter().map(value));
        let flagged = |flag: &'static str| move |fault: String| Place::new(flag).problem(fault);

        let end = runs
            .iter()
            .map(|run| run.series.end)
            .fold(period.end, Ord::max);
        if let Some(at) = appearance.at.filter(|&at| at > end) {
            Err(flagged("--at")(format!(
                "{at} is after the run's end; choose a time up to {end}"
            )))?;
        }

        let places: Vec<NodeId> = appearance
            .route
            .iter()
            .map(|name| network.place_named(name.trim()))
            .collect::<Result<_, _>>()
            .map_err(flagged("--route"))?;
        let pair_score = |pair: usize| {
            over_runs(&|run| {
                (*run.pairs)[pair].road_delay.hours() + 1e-6 * (*run.pairs)[pair].free_flow.hours()
            })
        };
        let worst_ends = || {
            worst(0..day.pairs.len(), 1, pair_score)
                .iter()
                .flat_map(|&pair| <[_; 2]>::from(day.pairs[pair]))
                .map(|end| network.stations()[end].node)
                .collect()
        };
        let places = if places.is_empty() {
            worst_ends()
        } else {
            places
        };

        let long_links = network
            .links()
            .ids()
            .filter(|&link| network.links()[link].road.length.km() > 0.0);
        let worst_road = worst(long_links, 1, |link| {
            // A queue's head says more than a link that it has spilled back onto.
            let beyond = network
                .leaving(network.links()[link].to)
                .map(|(beyond, _)| {
                    runs[0].links[network.segments()[beyond].pieces[0].link].breakdown
                });
            let weight = 0.1 + beyond.max().unwrap_or_default().hours();
            weight
                * over_runs(&|run| {
                    run.links[link].delay_veh_h + 1e-9 * run.links[link].moving_veh_h
                })
        });
        let waited = |station| {
            over_runs(&|run| {
                run.stations[station].outbound.wait.hours()
                    + 1e-6 * run.stations[station].outbound.trips() as f64
            })
        };
        let jammed = &runs[0].series;
        Ok(Self {
            legend: names.clone().zip(pens(names)).collect(),
            busy: busy_hours(runs, &period),
            plan: Plan::of(network),
            waves: runs.iter().map(|run| Waves::new(network, run)).collect(),
            at: appearance.at.unwrap_or(
                jammed
                    .end_of(jammed.worst_interval())
                    .clamp(period.start, period.end),
            ),
            route: route_through(network, &places).map_err(flagged("--route"))?,
            road: appearance
                .road
                .as_ref()
                .map(|name| network.link_named(name))
                .transpose()
                .map_err(flagged("--road"))?
                .or(worst_road.first().copied()),
            station: appearance
                .station
                .as_ref()
                .map(|name| network.station_named(name))
                .transpose()
                .map_err(flagged("--station"))?
                .or(worst(network.stations().ids(), 1, waited).first().copied()),
            day,
            appearance,
            network,
            runs,
            period,
        })
    }

    pub(crate) fn name(&self) -> &str {
        self.appearance
            .name
            .as_ref()
            .unwrap_or(&self.day.setup.name)
    }

    pub(crate) fn hours(&self) -> Range<f64> {
        self.period.start.hours()..self.period.end.hours()
    }

    /// An axis over the time shown, with as many clock times as fit along an area.
    pub(crate) fn clock(&self, area: &Area) -> Axis {
        Axis::clock(self.hours(), clock_ticks(area))
    }

    /// The same over the hours in which traffic is held up.
    pub(crate) fn busy_clock(&self, area: &Area) -> Axis {
        Axis::clock(
            self.busy.start.hours()..self.busy.end.hours(),
            clock_ticks(area),
        )
    }

    /// "without regulation", or "under alinea".
    pub(crate) fn under(&self, run: usize) -> String {
        match self.legend[run].0 {
            "none" => "without regulation".into(),
            name => format!("under {name}"),
        }
    }

    /// The name of a node's station, or else its own.
    pub(crate) fn place_name(&self, node: NodeId) -> String {
        let station = self
            .network
            .stations()
            .iter()
            .find(|station| station.node == node);
        station.map_or_else(
            || titled("node", &self.network.nodes()[node].name),
            |station| titled("station", &station.name),
        )
    }

    /// The legend of a figure of points.
    pub(crate) fn markers(&self) -> Vec<(&'a str, Pen)> {
        self.legend
            .iter()
            .map(|&(name, pen)| (name, pen.without_line()))
            .collect()
    }

    /// At most about `most` round times over the period, at which every run has a sample.
    pub(crate) fn times(&self, most: usize) -> Vec<Time> {
        let interval = self
            .runs
            .iter()
            .map(|run| run.series.interval)
            .fold(Duration::whole_seconds(1), Ord::max);
        let step = interval
            * ((self.period.end - self.period.start) / interval / most as f64)
                .ceil()
                .max(1.0) as i64;
        let first = (self.period.start - Duration::MICROSECOND)
            .next_multiple(step)
            .min(self.period.end);
        (0..)
            .map(|count| first + step * count)
            .take_while(|&time| time <= self.period.end)
            .collect()
    }

    /// A regulator's mean of a measure over all seeds.
    pub(crate) fn mean(&self, run: usize, key: &str) -> f64 {
        let compared = self
            .day
            .comparison
            .as_ref()
            .map(|comparison| comparison.regulators[run].mean.get(key).copied());
        compared
            .unwrap_or_else(|| self.runs[run].summary.numbers().get(key).copied())
            .unwrap_or(0.0)
    }

    /// A sentence's end for what shows one day alone.
    pub(crate) fn one_seed(&self) -> String {
        if self.day.curves[0].len() > 1 {
            format!(" The day of seed {}.", self.runs[0].summary.seed)
        } else {
            String::new()
        }
    }
}

/// From the first demand until the last, or until the queues stop shrinking if that is later.
fn period_shown(day: &Day) -> Range<Time> {
    let demand = &day.setup.demand_period;
    let last_change = |series: &Series| {
        let held: Vec<u32> = series.network.iter().map(NetworkSample::held_up).collect();
        let noticeable = (held.iter().copied().max()? / 200).max(10);
        let last = held
            .iter()
            .rposition(|vehicles| vehicles.abs_diff(held[held.len() - 1]) > noticeable)?;
        Some(series.end_of(last + 2))
    };
    let end = day
        .runs
        .iter()
        .filter_map(|run| last_change(&run.series))
        .fold(demand.end, Ord::max);
    let end = day.setup.until.map_or(end, |until| end.min(until));
    let start = demand.start.min(end).next_multiple(Duration::HOUR) - Duration::HOUR;
    start..end.max(start + Duration::MINUTE * 15)
}

/// From shortly before the first queue of any size until shortly after the last.
fn busy_hours(runs: &[RunResults], period: &Range<Time>) -> Range<Time> {
    let samples = || {
        runs.iter().flat_map(|run| {
            run.series
                .network
                .iter()
                .enumerate()
                .map(|(interval, sample)| (run.series.end_of(interval), sample))
        })
    };
    let most_held = highest(samples().map(|(_, sample)| sample.held_up().into()));
    let most_km = highest(samples().map(|(_, sample)| sample.congested_km));
    let is_busy = |sample: &NetworkSample| {
        f64::from(sample.held_up()) > (0.05 * most_held).max(10.0)
            || sample.congested_km > (0.05 * most_km).max(0.1)
    };
    let times = || {
        samples()
            .filter(|(_, sample)| is_busy(sample))
            .map(|(time, _)| time)
    };
    let Some((first, last)) = times().min().zip(times().max()) else {
        return period.clone();
    };
    let margin = (last - first).scaled(0.08).max(Duration::MINUTE * 20);
    let busy = (first - margin).max(period.start)..(last + margin).min(period.end);
    if (busy.end - busy.start) / (period.end - period.start) > 0.85 || busy.is_empty() {
        period.clone()
    } else {
        busy
    }
}

/// The links of the quickest way through these places in turn.
fn route_through(network: &Network, places: &[NodeId]) -> Result<Vec<LinkId>, String> {
    if places.len() == 1 {
        return Err("a route needs two places or more; write them as in A,B".into());
    }

    let mut links = Vec::new();
    for two in places.windows(2) {
        let tree = Tree::quickest(network, two[1]);
        let [from, to] = [0, 1].map(|end| &network.nodes()[two[end]].name);
        tree.cost(two[0]).filter(|&cost| cost > 0).ok_or(format!(
            "there is no route from {from} to {to}; name stations or junctions in driving order"
        ))?;
        links.extend(
            tree.path(two[0])
                .flat_map(|segment| &network.segments()[segment].pieces)
                .map(|piece| piece.link),
        );
    }
    Ok(links)
}

/// A series as points in hours, each value at its interval's end, from nothing at 00:00.
pub fn timed<'a>(
    series: &'a Series,
    values: impl Iterator<Item = f64> + 'a,
) -> impl Iterator<Item = (f64, f64)> + 'a {
    std::iter::once((0.0, 0.0)).chain(
        values
            .enumerate()
            .map(|(interval, value)| (series.end_of(interval).hours(), value)),
    )
}

/// A city's or station's name, with a word before it if it is only a number.
pub fn titled(kind: &str, name: &str) -> String {
    if name.parse::<i64>().is_ok() {
        format!("{kind} {name}")
    } else {
        name.to_owned()
    }
}
