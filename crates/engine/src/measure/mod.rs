//! The systems that measure: the account of every trip, and the samples of roads and stations.
//!
//! Sums are whole numbers, so their order does not matter.

pub mod accounts;
pub mod costs;
pub mod day_log;
pub mod gridlock;
pub mod histogram;
pub mod ledger;
pub mod monitor;
pub mod pair_accounts;
pub mod recorder;
pub mod roadside;
pub mod sampling;
pub mod survey;
