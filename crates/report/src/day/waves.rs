//! The speed at any point inside a link, by Newell's formula on the counts at its segment's two
//! ends.

use tollflow_model::results::RunResults;
use tollflow_model::series::Series;
use tollflow_model::{ById, Duration, LinkId, Network, Restriction, Segment, SegmentId, Time};

/// Less slowing than this is no queue.
pub const NOTICEABLE: f64 = 0.1;
/// Fewer vehicles than this, held up on average over an interval, are only waiting their turn.
const LEAST_QUEUE: f64 = 5.0;
const FULL_SHARE: f64 = 0.96;
const POINTS_IN_A_LINK: u32 = 40;

/// The vehicles that have passed a point, at 00:00 and at the end of each interval.
struct Cumulative(Vec<f64>);

impl Cumulative {
    /// The count at a time, and its rise in a second.
    fn at(&self, series: &Series, time: Time) -> (f64, f64) {
        if time < Time::START {
            return (0.0, 0.0);
        }

        let interval = series.interval_at(time);
        let start = series.start_of(interval);
        let end = series.end_of(interval);
        let rate = (self.0[interval + 1] - self.0[interval]) / (end - start).seconds();
        (
            self.0[interval] + rate * (time.min(end) - start).seconds(),
            if time > end { 0.0 } else { rate },
        )
    }
}

/// Evenly spaced shares of a link's length.
fn points() -> impl Iterator<Item = f64> {
    (0..POINTS_IN_A_LINK).map(|point| (f64::from(point) + 0.5) / f64::from(POINTS_IN_A_LINK))
}

/// The queue at the far end of a link.
#[derive(Clone, Copy, Debug, Default)]
pub struct Queue {
    /// The share of the link's length that it takes.
    pub share: f64,
    /// The share of free speed that is lost in it.
    pub slowdown: f64,
}

/// One run's traffic inside links.
pub struct Waves<'a> {
    network: &'a Network,
    series: &'a Series,
    /// The vehicles in and out, and the seconds lost, on each segment that loses time and is long
    /// enough for samples to show a wave in it.
    counts: ById<SegmentId, Option<[Cumulative; 3]>>,
    /// The shares of its segment's length at which each link starts and ends.
    spans: ById<LinkId, (f64, f64)>,
}

impl<'a> Waves<'a> {
    pub fn new(network: &'a Network, run: &'a RunResults) -> Self {
        let series = &run.series;
        let mut spans = ById::filled(network.links().len(), (0.0, 1.0));
        let counts = network.segments().iter().map(|segment| {
            let mut reached = 0.0;
            for piece in &segment.pieces {
                let start = reached;
                reached += network.links()[piece.link].road.length / segment.length;
                spans[piece.link] = (start, reached);
            }
            let loses_time = segment
                .pieces
                .iter()
                .any(|piece| run.links[piece.link].worst_congestion_rate > 0.002);
            (loses_time && segment.wave_time >= series.interval)
                .then(|| Self::count(segment, series))
        });
        Self {
            network,
            series,
            counts: counts.collect(),
            spans,
        }
    }

    fn count(segment: &Segment, series: &Series) -> [Cumulative; 3] {
        let mut entered = vec![0.0];
        let mut left = vec![0.0];
        let mut lost = vec![0.0];
        let last = segment.pieces[segment.pieces.len() - 1].link;
        for row in series.links.rows() {
            let total = left[left.len() - 1] + f64::from(row[last.index()].exits);
            left.push(total);
            lost.push(
                lost[lost.len() - 1]
                    + segment
                        .pieces
                        .iter()
                        .map(|piece| f64::from(row[piece.link.index()].delay_veh_s))
                        .sum::<f64>(),
            );
            entered.push(
                total
                    + segment
                        .pieces
                        .iter()
                        .map(|piece| f64::from(row[piece.link.index()].vehicles))
                        .sum::<f64>(),
            );
        }
        [entered, left, lost].map(Cumulative)
    }

    /// The congestion rate of a whole link in the interval that holds a time.
    fn mean_slowdown(&self, link: LinkId, time: Time) -> f64 {
        let Some(row) = self.series.links.rows().get(self.series.interval_at(time)) else {
            return 0.0;
        };
        let sample = row[link.index()];
        // A run that has ended leaves its roads empty, unless they have locked up.
        if time > self.series.end && sample.vehicles == 0 {
            0.0
        } else {
            sample.congestion_rate()
        }
    }

    /// The vehicles that have passed the share `along` of a link's length, and the share of free
    /// speed lost there.
    fn at(&self, link: LinkId, along: f64, time: Time) -> Option<(f64, f64)> {
        let id = self.network.segment_of(link);
        let [entered, left, lost] = self.counts[id].as_ref()?;
        let segment = &self.network.segments()[id];
        let (start, end) = self.spans[link];
        let share = start + along * (end - start);
        let restriction = self.network.restriction(id, time);
        let free_time = if restriction == Restriction::NONE {
            segment.free_time
        } else {
            self.network.drive_time(id, &restriction, None)
        };
        let (come, _) = entered.at(self.series, time - free_time.scaled(share));
        let (gone, flow) = left.at(self.series, time - segment.wave_time.scaled(1.0 - share));
        let room = gone + segment.storage * (1.0 - share);
        // Between samples the counts are straight lines, whose errors alone would show small queues
        // at the exit.
        let has_queue = lost.at(self.series, time.min(self.series.end)).1 >= LEAST_QUEUE;
        // Once the queue has reached the entrance, the two counts are equal all along.
        let is_full = || {
            entered.at(self.series, time).0 - left.at(self.series, time - segment.wave_time).0
                > FULL_SHARE * segment.storage
        };
        let is_queued = has_queue && (come > room + 1.0 || is_full());
        // On the congested branch the whole segment would hold its storage less the flow of one
        // wave time.
        let crossing =
            Duration::from_seconds((segment.storage / flow - segment.wave_time.seconds()).min(1e9));
        Some((
            come.min(room),
            1.0 - segment.free_time
                / if is_queued {
                    crossing.max(free_time)
                } else {
                    free_time
                },
        ))
    }

    /// The share of free speed that is lost at the share `along` of a link's length.
    pub fn slowdown(&self, link: LinkId, along: f64, time: Time) -> f64 {
        self.at(link, along, time)
            .map_or_else(|| self.mean_slowdown(link, time), |(_, slowdown)| slowdown)
    }

    /// The vehicles that have passed a point of a link, on average over its length, if waves are
    /// resolved in it.
    pub fn mean_count(&self, link: LinkId, time: Time) -> Option<f64> {
        points()
            .map(|along| Some(self.at(link, along, time)?.0 / f64::from(POINTS_IN_A_LINK)))
            .sum()
    }

    pub fn queue(&self, link: LinkId, time: Time) -> Queue {
        let mean = self.mean_slowdown(link, time);
        if self.counts[self.network.segment_of(link)].is_none() || mean < 0.002 {
            return if mean < NOTICEABLE {
                Queue::default()
            } else {
                Queue {
                    share: 1.0,
                    slowdown: mean,
                }
            };
        }

        let along = points().map(|along| self.slowdown(link, along, time));
        let (points, sum) = along
            .filter(|&slowdown| slowdown >= NOTICEABLE)
            .fold((0.0, 0.0), |(points, sum), slowdown| {
                (points + 1.0, sum + slowdown)
            });
        Queue {
            share: points / f64::from(POINTS_IN_A_LINK),
            slowdown: sum / f64::max(points, 1.0),
        }
    }
}
