//! The vocabulary of Tollflow: units, ids, the network, demand, the checked scenario and results.
//!
//! This crate knows nothing of files or of how traffic is simulated.

mod base;
mod demand;
mod network;
mod observed;
mod outcome;
mod scenario;

pub use base::date::Date;
pub use base::ids::{
    ById, CityId, ClassId, DetectorId, End, Id, LinkId, NodeId, PairId, SegmentId, StationId,
};
pub use base::matrix::Matrix;
pub use base::money::Money;
pub use base::problem::{Place, Problem, Problems};
pub use base::text::suggestion;
pub use base::units::{Density, Duration, Flow, Length, Speed, Time, VehicleTime};
pub use base::{clock, limits, random, text};
pub use demand::daily;
pub use demand::plans::{Plan, Plans};
pub use demand::span::{TripSpan, WishedArrival};
pub use demand::trips::{Demand, DemandRow, Pair};
pub use network::detector::{DetectorLog, DetectorSample, DetectorSite};
pub use network::graph::Network;
pub use network::incident::{Incident, Restriction};
pub use network::parts::{City, Link, NetworkParts, Node, Position, Station};
pub use network::paths;
pub use network::plaza::{ByLaneKind, Plaza};
pub use network::road::{Highway, Road};
pub use network::segment::{Piece, Segment};
pub use network::toll::Toll;
pub use network::vehicle_class::VehicleClass;
pub use observed::{fitting, validation};
pub use outcome::{balance, comparison, response, results, series, stored};
pub use scenario::forecast::Forecast;
pub use scenario::load;
pub use scenario::parameter::Parameter;
pub use scenario::preferences::Preferences;
pub use scenario::response::Timing;
pub use scenario::settings::{
    Arrivals, EARLY_COSTS, LATE_COSTS, Refusal, Routing, SETTINGS, Setting, Settings,
};
pub use scenario::tariff::Tariff;
pub use scenario::uncertainty::Uncertainty;
pub use scenario::whole::{Scenario, ScenarioParts};
