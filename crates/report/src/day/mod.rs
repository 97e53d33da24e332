//! A stored day, made ready for its figures.

pub mod bottleneck;
pub mod burden;
pub mod framing;
pub mod route_speeds;
pub mod view;
pub mod waves;
pub mod winners;
