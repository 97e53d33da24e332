//! The upper layer: shares a region's volume among its city pairs so that the cities' intensities
//! are even.
//!
//! No answer gives a pair less than its minimum or more than its maximum. Only the exact method
//! knows the roads.

mod exact;
mod from_network;
mod iteration;
mod problem;
mod rounding;
mod solve;

pub use from_network::{Passage, USUAL_MIN_SHARE, add_network, from_demand, from_scenario};
pub use problem::{Allocation, AllocationProblem, DUST, Iteration, Part, SegmentLimit};
pub use solve::{Method, allocate, allocate_rates};
