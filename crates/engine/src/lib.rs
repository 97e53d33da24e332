//! The traffic engine: a kinematic wave, one vehicle at a time, on hecs worlds.
//!
//! A [`Simulation`] runs its systems tick by tick and asks a [`Regulator`] what to admit. Read
//! `simulation` for their order, and `schedule::junction` for how a vehicle moves. This crate knows
//! nothing of files or of any one strategy.

mod control;
mod entities;
mod measure;
mod road;
mod schedule;
mod simulation;
mod station;
mod traveller;

pub use control::decision::Decision;
pub use control::detector::Detector;
pub use control::foresight::Foresight;
pub use control::observation::{Observation, SegmentState, StationState};
pub use control::regulator::{Regulator, RegulatorError, Unregulated};
pub use measure::day_log::{Admission, DayLog, GateLog, HeldWith, LEAST_WAIT, RoadLog};
pub use road::bucket::CARRY_OVER;
pub use schedule::crew::{Crew, side_by_side};
pub use simulation::memory::check_in_advance as check_memory;
pub use simulation::{RunError, Simulation};
pub use traveller::plans::usual_plans;
