//! What a road is like: its triangular fundamental diagram, and the highway beside it.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::{Density, Duration, Flow, Length, Speed};

/// One direction of a road.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Road {
    /// Its length, which may be zero.
    pub length: Length,
    /// Its lanes.
    pub lanes: f64,
    /// The speed of free-flowing traffic.
    pub free_speed: Speed,
    /// The most that one lane carries.
    pub lane_capacity: Flow,
    /// The density of one lane at a standstill.
    pub lane_jam_density: Density,
    /// Its capacity drop as a multiple of the setting `capacity_drop`.
    pub drop_factor: f64,
}

impl Road {
    /// A two-lane expressway whose jams grow backwards at 20 km/h.
    pub const USUAL: Self = Self {
        length: Length::from_km(0.0),
        lanes: 2.0,
        free_speed: Speed::from_kmh(100.0),
        lane_capacity: Flow::from_veh_per_h(2000.0),
        lane_jam_density: Density::from_veh_per_km(120.0),
        drop_factor: 1.0,
    };
    /// Accepted lengths, in km.
    pub const LENGTHS: RangeInclusive<f64> = 0.0..=10_000.0;
    /// Accepted lane counts.
    pub const LANES: RangeInclusive<f64> = 0.01..=1000.0;
    /// Accepted speeds, in km/h.
    pub const SPEEDS: RangeInclusive<f64> = 1.0..=1000.0;
    /// Accepted capacities, in vehicles an hour.
    pub const CAPACITIES: RangeInclusive<f64> = 1.0..=100_000.0;
    /// Accepted jam densities, in vehicles a kilometre.
    pub const JAM_DENSITIES: RangeInclusive<f64> = 1.0..=1e6;

    /// Accepted factors on the capacity drop.
    pub const DROP_FACTORS: RangeInclusive<f64> = 0.0..=100.0;

    /// Checks that the three corners of the diagram make a triangle.
    pub fn check(&self) -> Result<(), String> {
        let critical = (self.lane_capacity / self.free_speed).veh_per_km();
        if critical < self.lane_jam_density.veh_per_km() {
            return Ok(());
        }
        Err(format!(
            "{} veh/h a lane at {} km/h needs {critical:.0} veh/km, but the jam density is {}; \
             give the capacity of one lane, or raise the speed or the jam density",
            self.lane_capacity.veh_per_h(),
            self.free_speed.kmh(),
            self.lane_jam_density.veh_per_km()
        ))
    }

    /// The most that all lanes carry.
    pub fn capacity(&self) -> Flow {
        self.lane_capacity * self.lanes
    }

    /// The vehicles that it holds at a standstill.
    pub fn storage(&self) -> f64 {
        self.lane_jam_density.vehicles_on(self.length) * self.lanes
    }

    /// The speed at which freed room travels upstream.
    pub fn wave_speed(&self) -> Speed {
        self.lane_capacity / (self.lane_jam_density - self.lane_capacity / self.free_speed)
    }

    /// The time to drive it when it runs free.
    pub fn free_time(&self) -> Duration {
        self.length / self.free_speed
    }
}

/// The national or provincial highway beside a road, which refused vehicles may take.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Highway {
    /// Its length.
    pub length: Length,
    /// Its speed when no diverted traffic uses it.
    pub speed: Speed,
    /// The diverted flow that it can take on top of its own traffic.
    pub capacity: Flow,
}

impl Highway {
    /// The highway assumed where the scenario describes none.
    pub fn beside(road: &Road) -> Self {
        Self {
            length: road.length * 1.15,
            speed: Speed::from_kmh(road.free_speed.kmh().min(60.0)),
            capacity: Flow::from_veh_per_h(1000.0),
        }
    }
}
