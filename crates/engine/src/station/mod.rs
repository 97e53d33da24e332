//! A trip's way onto the road: it departs, queues at its station's gate, passes any plaza, and
//! takes an on-ramp.
//!
//! Between two ticks no vehicle is on an on-ramp. It is either on the road or back in its queue,
//! where a regulator sees it.

pub mod booths;
pub mod departures;
pub mod entry_plaza;
pub mod gate;
pub mod on_ramps;
pub mod queues;
pub mod systems;
