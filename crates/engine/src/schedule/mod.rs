//! When vehicles move: `junction` moves them, `agenda` says when each link is next due, and
//! `shards` spreads the work over threads, when `pace` finds that this pays.
//!
//! A result depends neither on the length of a window nor on the number of threads.

pub mod agenda;
pub mod junction;
pub mod pace;
pub mod shards;
