//! The scenario's own detectors, which log count and speed at a point as real ones do.
//!
//! Newell's formula gives the count at the point each minute, and whether a queue covers it.
//! Density follows from the flow on the free or the congested branch of the road's diagram, and
//! speed is flow over density.

use tollflow_model::{
    DetectorLog, DetectorSample, Duration, LinkId, Network, Scenario, SegmentId, Speed, Time,
};

use crate::entities::roads::Roads;
use crate::road::bucket::CARRY_OVER;
use crate::road::incidents::Incidents;
use crate::road::newell::{Inside, Point};

/// One detector, and its sums for the interval under way.
#[derive(Clone, Debug)]
struct InductionLoop {
    link: LinkId,
    segment: SegmentId,
    point: Point,
    count_share: f64,
    passed: u32,
    was_queued: bool,
    vehicles: f64,
    /// Density summed over time, in vehicle-hours a kilometre.
    presence: f64,
    free_speed: Speed,
}

#[derive(Clone, Debug)]
pub struct Roadside {
    loops: Vec<InductionLoop>,
    pub log: DetectorLog,
}

impl Roadside {
    pub fn new(scenario: &Scenario) -> Self {
        let network = scenario.network();
        let loops = network.detectors().entries().map(|(id, site)| {
            let segment = network.segment_of(site.link);
            let pieces = &network.segments()[segment].pieces;
            let place = pieces
                .iter()
                .position(|piece| piece.link == site.link)
                .expect("a link is in its segment");
            let entrance = place
                .checked_sub(1)
                .map_or(Point::ENTRANCE, |before| (&pieces[before]).into());
            InductionLoop {
                link: site.link,
                segment,
                point: entrance.towards((&pieces[place]).into(), network.share_of_link(id)),
                count_share: site.count_share,
                passed: 0,
                was_queued: false,
                vehicles: 0.0,
                presence: 0.0,
                free_speed: network.mean_free_speed(site.link),
            }
        });
        let log = DetectorLog {
            interval: scenario.settings.detector_interval,
            rows: Vec::new(),
        };
        Self {
            loops: loops.collect(),
            log,
        }
    }

    /// Takes in the minute that ends now.
    pub fn read(&mut self, roads: &Roads, network: &Network, incidents: &Incidents, now: Time) {
        for detector in &mut self.loops {
            detector.read(roads, network, incidents, now);
        }
        if now.is_multiple_of(self.log.interval) {
            self.end_interval();
        }
    }

    /// The log of a run that ends now.
    pub fn finish(mut self, now: Time) -> DetectorLog {
        if !now.is_multiple_of(self.log.interval) {
            self.end_interval();
        }
        self.log
    }

    fn end_interval(&mut self) {
        if !self.loops.is_empty() {
            self.log.rows.push(
                self.loops
                    .iter_mut()
                    .map(InductionLoop::take_sample)
                    .collect(),
            );
        }
    }
}

impl InductionLoop {
    fn read(&mut self, roads: &Roads, network: &Network, incidents: &Incidents, now: Time) {
        let count = Inside::new(roads, network, self.segment, now).count_at(self.point);
        let vehicles = f64::from(count.passed.saturating_sub(self.passed));
        self.passed = self.passed.max(count.passed);

        // A few vehicles that happen to come together are no queue.
        let is_queued = count.late > CARRY_OVER;
        let queued_share = f64::from(u8::from(is_queued) + u8::from(self.was_queued)) / 2.0;
        self.was_queued = is_queued;

        let road = &network.links()[self.link].road;
        self.free_speed = network.mean_free_speed(self.link);
        if let Some(restriction) = incidents.restriction(self.segment) {
            self.free_speed = self.free_speed.min(restriction.speed_on(road));
        }

        let lanes = road.lanes * roads.merge_state(self.segment).room_share;
        let jam_density = road.lane_jam_density.veh_per_km() * lanes / network.mean_pce();
        let when_free = vehicles / self.free_speed.kmh();
        let when_queued =
            jam_density * Duration::MINUTE.hours() - vehicles / road.wave_speed().kmh();
        self.vehicles += vehicles;
        self.presence += when_free + queued_share * (when_queued - when_free).max(0.0);
    }

    fn take_sample(&mut self) -> DetectorSample {
        let vehicles = std::mem::take(&mut self.vehicles);
        let presence = std::mem::take(&mut self.presence);
        let speed = if presence > 0.0 {
            vehicles / presence
        } else {
            self.free_speed.kmh()
        };
        DetectorSample {
            count_veh: (vehicles * self.count_share).round() as f32,
            speed_kmh: speed as f32,
        }
    }
}
