//! Drivers who pay, learn and choose.

mod departures;
mod routes;
mod tolls;
