//! How yesterday's queues would change as drivers change their routes.
//!
//! One who leaves a queue shortens it for everyone behind, until it would have cleared. If all
//! moved on yesterday's costs, far too many would, and traffic would swing for ever. So each
//! entrance is a point queue here, which follows the moves one by one. It only guides them: the gap
//! is measured on the simulation.

use tollflow_engine::RoadLog;
use tollflow_model::{ById, Duration, Flow, SegmentId, Time};

use super::yesterday::Yesterday;

/// An entrance that held traffic back is taken to have been full if it passed this share of its
/// dropped capacity.
const FULL_SHARE: f64 = 0.9;

/// One entrance in one step.
#[derive(Clone, Copy, Debug)]
struct Step {
    queue: f32,
    queue_yesterday: f32,
    /// The further vehicles that it could pass.
    spare: f32,
    headway_s: f32,
}

pub struct Queues<'a> {
    yesterday: &'a Yesterday<'a>,
    log: &'a RoadLog,
    /// Empty until a move touches the segment.
    steps: ById<SegmentId, Vec<Step>>,
}

impl<'a> Queues<'a> {
    pub fn new(yesterday: &'a Yesterday<'a>, log: &'a RoadLog) -> Self {
        Self {
            yesterday,
            log,
            steps: ById::filled(log.waits.len(), Vec::new()),
        }
    }

    fn step_of(&self, time: Time) -> usize {
        (time.elapsed().micros() / self.log.step.micros()) as usize
    }

    /// By how much the wait to enter a segment has grown.
    pub fn added_wait(&self, segment: SegmentId, time: Time) -> Duration {
        let step = self.steps[segment].get(self.step_of(time));
        step.map_or(Duration::ZERO, |step| {
            Duration::from_seconds(((step.queue - step.queue_yesterday) * step.headway_s).into())
        })
    }

    pub fn add_vehicle(&mut self, segment: SegmentId, time: Time) {
        let mut unserved = 1.0_f32;
        for step in self.steps_from(segment, time) {
            let served = unserved.min(step.spare);
            step.spare -= served;
            unserved -= served;
            step.queue += unserved;
            if unserved <= 0.0 {
                break;
            }
        }
    }

    pub fn remove_vehicle(&mut self, segment: SegmentId, time: Time) {
        let mut missing = 1.0_f32;
        for step in self.steps_from(segment, time) {
            let from_queue = missing.min(step.queue);
            step.queue -= from_queue;
            step.spare += missing - from_queue;
            missing = from_queue;
            if missing <= 0.0 {
                break;
            }
        }
    }

    fn steps_from(&mut self, segment: SegmentId, time: Time) -> &mut [Step] {
        if self.steps[segment].is_empty() {
            self.steps[segment] = self.as_observed(segment);
        }

        let first = self.step_of(time);
        self.steps[segment].get_mut(first..).unwrap_or_default()
    }

    fn as_observed(&self, id: SegmentId) -> Vec<Step> {
        let scenario = &self.yesterday.conditions.scenario;
        let segment = &scenario.network().segments()[id];
        let dropped_share = segment.dropped_share(scenario.settings.capacity_drop);
        let mut held = vec![Duration::ZERO; self.log.entries.len()];
        for &(time, wait) in &self.log.held_for[id] {
            if let Some(longest) = held.get_mut(self.step_of(time - Duration::MICROSECOND)) {
                *longest = wait.max(*longest);
            }
        }

        let step = |(place, held): (usize, Duration)| {
            let end = Time::START + self.log.step * (place as i64 + 1);
            let restriction = scenario.network().restriction(id, end);
            let share = restriction
                .entrance_share()
                .min(restriction.exit_share(segment.lanes));
            let capacity = (segment.capacity * share)
                .vehicles_in(self.log.step)
                .max(0.1);
            let entered = f64::from(self.log.entries[place][id]);
            let wait = held.max(self.yesterday.ramp_wait(id, end));
            let is_full = wait > Duration::whole_seconds(5)
                && entered >= FULL_SHARE * dropped_share * capacity;
            let discharge = Flow::of(if is_full { entered } else { capacity }, self.log.step);
            let queue = if is_full {
                discharge.vehicles_in(wait) as f32
            } else {
                0.0
            };
            Step {
                queue,
                queue_yesterday: queue,
                spare: if is_full {
                    0.0
                } else {
                    (capacity - entered).max(0.0) as f32
                },
                headway_s: discharge.time_for(1.0).seconds() as f32,
            }
        };
        held.into_iter().enumerate().map(step).collect()
    }
}
