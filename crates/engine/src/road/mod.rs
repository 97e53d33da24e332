//! A road as a kinematic wave: vehicles go down a link at free speed, and the room that they free
//! comes back as a wave.
//!
//! No link holds more than its storage or passes more than its capacity. No news crosses one sooner
//! than the quicker of those two, which is what lets junctions run apart.

pub mod bucket;
pub mod drive_times;
pub mod highway;
pub mod incidents;
pub mod layout;
pub mod link;
pub mod merge;
pub mod newell;
pub mod standstill;
pub mod turns;
