//! The day in motion: a player in the report, and a GIF.

pub mod animation;
pub mod player;
