//! What the user says about a fit.

use tollflow_model::Date;
use tollflow_model::fitting::Direction;

/// What the user says about a fit.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// The day; without one, the typical weekday.
    pub date: Option<Date>,
    /// The sites to withhold, by name.
    pub leave_out: Vec<String>,
    /// Which way a corridor's traffic runs; without it, the readings decide.
    pub direction: Option<Direction>,
}
