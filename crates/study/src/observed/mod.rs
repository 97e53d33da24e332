//! Sets runs against observations, and estimates demand and capacities from them.

pub mod calibrate;
pub mod demand_grid;
pub mod estimate;
pub mod validate;
