//! `two-layer`: the whole strategy of Wang and Wang (2025). The lower layer cuts what the upper one
//! has allocated.

use crate::requests::Layered;
use crate::strategies::quota::{self, UpperLayer};
use crate::strategies::segment::{self, LowerLayer};
use crate::strategy::Strategy;

pub const STRATEGY: Strategy = Strategy {
    name: "two-layer",
    summary: "Wang and Wang's whole strategy: quota, and then segment on what it admits.",
    gate: "booking",
    knows: "vehicles on the road, station queues, routes and the forecast; bookings one control \
            period ahead",
    specs: &[quota::SPECS, segment::SPECS],
    make: |parameters| {
        Box::new(Layered::new(vec![
            Box::new(UpperLayer::new(parameters)),
            Box::new(LowerLayer::new(parameters)),
        ]))
    },
};
