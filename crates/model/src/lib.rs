//! The vocabulary of Tollflow: units, ids, the network, demand, the validated scenario and results.
//!
//! This crate knows nothing of files or of how traffic is simulated.

pub mod allocation;
pub mod balance;
pub mod clock;
pub mod comparison;
pub mod daily;
mod date;
mod demand;
mod detector;
mod ends;
pub mod fitting;
mod forecast;
mod ids;
mod incident;
pub mod layers;
pub mod limits;
pub mod load;
mod network;
mod parameter;
pub mod paths;
mod plaza;
mod problem;
pub mod random;
pub mod results;
mod road;
mod scenario;
mod segment;
pub mod series;
mod settings;
pub mod snapshot;
mod square;
pub mod stored;
pub mod text;
mod units;
pub mod validation;
mod vehicle_class;

pub use date::Date;
pub use demand::{Demand, DemandRow, Pair, TripSpan};
pub use detector::{DetectorLog, DetectorSample, DetectorSite};
pub use ends::End;
pub use forecast::Forecast;
pub use ids::{ById, CityId, ClassId, DetectorId, Id, LinkId, NodeId, PairId, SegmentId, StationId};
pub use incident::{Incident, Restriction};
pub use network::{City, Link, Network, NetworkParts, Node, Position, Station};
pub use parameter::Parameter;
pub use plaza::{ByLaneKind, Plaza};
pub use problem::{Place, Problem, Problems, suggestion};
pub use road::{Highway, Road};
pub use scenario::{Scenario, ScenarioParts};
pub use segment::{Piece, Segment};
pub use settings::{Arrivals, Refusal, Routing, SETTINGS, Setting, Settings};
pub use square::Square;
pub use units::{Density, Duration, Flow, Length, Speed, Time, VehicleTime};
pub use vehicle_class::VehicleClass;
