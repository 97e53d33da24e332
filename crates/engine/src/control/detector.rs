//! Loop detectors at the segments' entrances, where merges and lane drops are.

use rand::RngExt;
use rand_distr::StandardNormal;
use tollflow_model::random::{self, Purpose};
use tollflow_model::{Density, Duration, Flow, Length, Network, SegmentId, Settings, Time};

use crate::entities::roads::Roads;
use crate::road::layout::Layout;
use crate::road::link::Entrance;
use crate::road::newell::Inside;

/// Vehicles that are held up on the way into a segment count as standing within this length of its
/// entrance.
const MERGE_AREA: Length = Length::from_km(0.5);

/// What the detector at a segment's entrance reports.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detector {
    /// The flow over it in the last control period.
    pub flow: Flow,
    /// The density round it, as a percentage of the jam density: that flow at free speed, and the
    /// vehicles held up.
    pub occupancy_percent: f64,
    /// The occupancy at which it carries its capacity.
    pub critical_occupancy_percent: f64,
}

impl Detector {
    /// Whether it gave no reading for this period. Its flow and occupancy are then NaN.
    pub fn is_missing(&self) -> bool {
        self.occupancy_percent.is_nan()
    }

    /// With the noise and the gaps that the settings ask for.
    pub(crate) fn as_reported(self, settings: &Settings, segment: SegmentId, now: Time) -> Self {
        let belief = &settings.belief;
        if belief.detector_noise + belief.detector_gaps == 0.0 {
            return self;
        }

        let subject = (segment.index() as u64) << 32 | now.elapsed().seconds() as u64;
        let mut random = random::stream(settings.seed, Purpose::Reading, subject);
        let is_missing = random.random::<f64>() < belief.detector_gaps;
        let mut error = || match is_missing {
            true => f64::NAN,
            false => {
                (1.0 + belief.detector_noise * random.sample::<f64, _>(StandardNormal)).max(0.0)
            }
        };
        Self {
            flow: self.flow * error(),
            occupancy_percent: self.occupancy_percent * error(),
            ..self
        }
    }
}

/// Every segment's count at the start of the last control period.
#[derive(Clone, Debug)]
pub struct Detectors {
    /// By row.
    entered: Vec<u32>,
    /// The same for the period that is about to start.
    pub latest: Vec<u32>,
}

impl Detectors {
    pub fn new(layout: &Layout) -> Self {
        Self {
            entered: vec![0; layout.segment_at.len()],
            latest: vec![0; layout.segment_at.len()],
        }
    }

    /// Starts the new period, once the regulator has read the last.
    pub fn restart(&mut self) {
        std::mem::swap(&mut self.entered, &mut self.latest);
    }

    pub fn read(
        &self,
        roads: &Roads,
        network: &Network,
        id: SegmentId,
        now: Time,
        period: Duration,
    ) -> Detector {
        let segment = &network.segments()[id];
        let road = &network.links()[segment.pieces[0].link].road;
        let flow = Flow::of(
            f64::from(roads.entrance(id).entered - self.entered[roads.row(id)]),
            period,
        );
        let feeders = network
            .entering(segment.from)
            .filter(|&(_, from)| from != segment.to);
        let held: u32 = feeders
            .map(|(feeder, _)| held_for(id, feeder, roads, network, now))
            .sum();
        let percent = |density: Density| {
            100.0 * (density * network.mean_pce() / (road.lane_jam_density * road.lanes)).min(1.0)
        };
        Detector {
            flow,
            occupancy_percent: percent(
                flow / road.free_speed
                    + Density::from_veh_per_km(f64::from(held) / MERGE_AREA.km()),
            ),
            critical_occupancy_percent: percent(segment.capacity / road.free_speed),
        }
    }
}

/// Takes a region's counts at the end of a control period.
pub fn count(entrances: &[Entrance], counts: &mut [u32]) {
    for (count, entrance) in counts.iter_mut().zip(entrances) {
        *count = entrance.entered;
    }
}

/// The vehicles queued on `feeder` for `segment`. A queue whose first vehicle waits for another
/// road is that road's.
fn held_for(
    segment: SegmentId,
    feeder: SegmentId,
    roads: &Roads,
    network: &Network,
    now: Time,
) -> u32 {
    if roads.wanted_from(feeder) != Some(segment) {
        return 0;
    }

    let queued = Inside::new(roads, network, feeder, now).queued();
    roads
        .traffic(feeder)
        .vehicles
        .iter()
        .take(queued as usize)
        .filter(|queued| roads.next_segment(feeder, queued) == Some(segment))
        .count() as u32
}
