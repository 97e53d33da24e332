//! The two-layer network: cities with the volumes between them above, and the roads that carry
//! those below.

mod build;
mod layers;
mod shape;

pub use build::{of_demand, of_run};
pub use layers::{CityPair, CityVolumes, Layers, LowerNode, LowerSegment, SmallWorld};
