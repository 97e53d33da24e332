//! The roads: what the input lists, the segments that links join up into, and paths over them.
//!
//! A network never changes once it is made. What changes through the day is an incident, which is
//! part of it.

pub mod detector;
pub mod graph;
pub mod incident;
pub mod parts;
pub mod paths;
pub mod plaza;
pub mod road;
pub mod segment;
pub mod toll;
pub mod vehicle_class;
