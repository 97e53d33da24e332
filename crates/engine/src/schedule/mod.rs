//! When vehicles move: `junction` moves them, `agenda` says when each link is next due, and
//! `regions` spreads the work over a `crew` of threads, when `pace` finds that this pays.
//!
//! A result depends neither on the length of a window nor on the number of threads.

pub mod agenda;
pub mod crew;
pub mod junction;
pub mod pace;
pub mod regions;
