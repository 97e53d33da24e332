//! A stored day, made ready for its figures.

pub mod burden;
pub mod view;
pub mod waves;
pub mod winners;
