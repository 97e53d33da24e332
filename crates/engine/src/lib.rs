//! The traffic engine: a kinematic wave, one vehicle at a time, on hecs worlds.
//!
//! Links, stations and vehicles are entities. A [`Simulation`] runs its systems tick by tick and asks a [`Regulator`]
//! what to admit. This crate knows nothing of files or of any one strategy.

mod agenda;
mod booths;
mod bucket;
mod decision;
mod departures;
mod detector;
mod detours;
mod entry_plaza;
mod fleet;
mod gate;
mod gridlock;
mod highway;
mod histogram;
mod incidents;
mod junction;
mod lanes;
mod layout;
mod ledger;
mod lines;
mod link;
mod memory;
mod merge;
mod mixed;
mod newell;
mod observation;
mod off_peak;
mod recorder;
mod regulator;
mod roadside;
mod routing;
mod shards;
mod simulation;
mod stations;
mod survey;
mod vehicle;
mod world;

pub use bucket::CARRY_OVER;
pub use decision::Decision;
pub use detector::Detector;
pub use memory::check_in_advance as check_memory;
pub use observation::{Observation, SegmentState, StationState};
pub use regulator::{Foresight, Regulator, RegulatorError, Unregulated};
pub use shards::side_by_side;
pub use simulation::{RunError, Simulation};
