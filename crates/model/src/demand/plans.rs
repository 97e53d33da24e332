//! What each driver means to do on one day.

use serde::{Deserialize, Serialize};

use crate::base::ids::{ClassId, PairId};
use crate::base::units::{Duration, Time};
use crate::demand::span::WishedArrival;
use crate::network::paths::{Cursor, Routes};

/// One trip's plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// The stations that the demand gives it. Its delay counts from their quickest route.
    pub usual_pair: PairId,
    /// The stations that it uses.
    pub pair: PairId,
    /// Its class; the first if the scenario has none.
    pub class: ClassId,
    /// When the demand has it leave.
    pub usual_time: Time,
    /// When it leaves.
    pub leave: Time,
    /// When it wishes to arrive.
    pub arrive: Option<WishedArrival>,
    /// Its route, unless that is chosen on admission.
    pub route: Option<Cursor>,
    /// Whether the driver travels at all.
    pub is_made: bool,
    /// What the driver gives up by leaving at another time than usual, or by staying at home.
    pub sacrifice: Duration,
}

/// Every trip's plan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plans {
    /// By the trip's number.
    pub trips: Vec<Plan>,
    /// The demand's own routes, and after them those that were learned.
    pub routes: Routes,
}

impl Plans {
    /// Whether the trips that come to each station differ from the demand's.
    pub fn differ_from_demand(&self) -> bool {
        self.trips.iter().any(|plan| {
            !plan.is_made || plan.pair != plan.usual_pair || plan.leave != plan.usual_time
        })
    }
}
