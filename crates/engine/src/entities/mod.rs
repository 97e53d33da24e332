//! The entities, and their components.
//!
//! | entity | components | systems that work on it |
//! |---|---|---|
//! | link | `Traffic`, `Entrance`, `Exit`, `MergeState` | junctions, incidents, the monitor |
//! | station | `Departures`, `Gate`, `EntryBooths` | releasing, feeding, recalling |
//! | vehicle | `Trip` | releasing, sending off, accounts |
//!
//! An entity's row in its columns is its id. Links and stations are spawned once. Vehicles have a
//! world of their own, so that one thread can work on them while another works on the links.

pub mod columns;
pub mod ids;
pub mod roads;
pub mod vehicles;
pub mod world;
