//! How a regulator plugs in: it reads an `Observation`, and fills in a `Decision`.
//!
//! It never touches a world, and looking changes nothing.

pub mod decision;
pub mod detector;
pub mod foresight;
pub mod observation;
pub mod regulator;
