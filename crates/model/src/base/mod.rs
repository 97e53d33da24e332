//! Units, ids, the clock, random streams, limits and messages.
//!
//! Time is a whole number of microseconds, so that sums of it do not depend on their order. A
//! quantity or an id of one kind cannot be used as another.

pub mod clock;
pub mod date;
pub mod ids;
pub mod limits;
pub mod matrix;
pub mod money;
pub mod problem;
pub mod random;
pub mod text;
pub mod units;
