//! Where the vehicles now on the road will be, if roads go on moving as they do now.

use tollflow_engine::{Observation, SegmentState};
use tollflow_model::{ById, Duration, SegmentId, Time};

/// Every segment's state, read once.
pub fn segment_states(seen: &Observation) -> ById<SegmentId, SegmentState> {
    seen.segments()
        .map(|segment| seen.segment(segment))
        .collect()
}

/// Visits each segment that a vehicle on the road will enter before `horizon`, with the time at
/// which it will.
pub fn coming_entries(
    seen: &Observation,
    states: &ById<SegmentId, SegmentState>,
    horizon: Time,
    mut visit: impl FnMut(SegmentId, Time),
) {
    for (id, state) in states.entries().filter(|(_, state)| state.vehicles > 0) {
        let gap = state.discharge.time_for(1.0);
        for (place, (ready, route)) in seen.vehicles_on(id).enumerate() {
            let mut time = ready.max(seen.now() + gap * place as i64);
            if time >= horizon {
                break;
            }
            for segment in route {
                visit(segment, time);
                time = time + states[segment].travel_time;
                if time >= horizon {
                    break;
                }
            }
        }
    }
}

/// The vehicles predicted on each segment at the end of each coming step, from those already on
/// their way.
pub struct Outlook {
    steps: usize,
    /// By segment, then step.
    counts: Vec<f64>,
}

impl Outlook {
    pub fn new(
        seen: &Observation,
        states: &ById<SegmentId, SegmentState>,
        step: Duration,
        steps: usize,
    ) -> Self {
        let step_of = |time: Time| ((time - seen.now()) / step) as usize;
        let horizon = seen.now() + step * steps as i64;
        // The vehicles that enter each segment in each step, and that reach its exit.
        let mut entering = vec![0.0; states.len() * steps];
        let mut reaching = vec![0.0; states.len() * steps];
        coming_entries(seen, states, horizon, |segment, time| {
            entering[segment.index() * steps + step_of(time)] += 1.0;
            let at_exit = time + states[segment].free_time;
            if at_exit < horizon {
                reaching[segment.index() * steps + step_of(at_exit)] += 1.0;
            }
        });
        for (segment, state) in states.entries() {
            let row = segment.index() * steps;
            for (ready, _) in seen
                .vehicles_on(segment)
                .take_while(|&(ready, _)| ready < horizon)
            {
                reaching[row + step_of(ready)] += 1.0;
            }
            let mut count = f64::from(state.vehicles);
            let mut queue = 0.0;
            let most_leaving = state.discharge.vehicles_in(step);
            for cell in row..row + steps {
                queue += reaching[cell];
                let leaving = most_leaving.min(queue);
                queue -= leaving;
                count += entering[cell] - leaving;
                // On a segment that takes less than a step, new vehicles can use the discharge that
                // is left over.
                entering[cell] = count
                    - if state.free_time < step {
                        most_leaving - leaving
                    } else {
                        0.0
                    };
            }
        }
        Self {
            steps,
            counts: entering,
        }
    }

    /// The vehicles on a segment at the end of a step, less any new ones that could leave it again
    /// by then.
    pub fn predicted(&self, segment: SegmentId, step: usize) -> f64 {
        self.counts[segment.index() * self.steps + step]
    }
}
